// Corrections that were typed in a draft's form and not yet sent.

import { forget, recall, remember } from "./unsaved.js";

/** @typedef {HTMLInputElement | HTMLSelectElement} Control */

/** @param {string} draftId */
const workId = (draftId) => `draft ${draftId}`;

/** @param {Control} control */
export function shownValue(control) {
  return control instanceof HTMLInputElement && control.type === "checkbox" ? control.checked : control.value.trim();
}

/**
 * Puts back what was typed, and remembers each change. Only the controls that the user changed are kept, so the rest
 * follow a newer review.
 * @param {string} draftId @param {Record<string, Control>} controls By a name that is the same in every review.
 */
export function keepCorrections(draftId, controls) {
  /** @type {Record<string, string | boolean>} */
  const typed = recall(workId(draftId)) ?? {};
  for (const [name, control] of Object.entries(controls)) {
    const [asReviewed, value] = [shownValue(control), typed[name]];
    if (typeof value === "string") control.value = value;
    else if (value !== undefined && control instanceof HTMLInputElement) control.checked = value;
    control.addEventListener("input", () => {
      if (shownValue(control) === asReviewed) delete typed[name];
      else typed[name] = shownValue(control);
      remember(workId(draftId), typed);
    });
  }
}

/** @param {string} draftId */
export function forgetCorrections(draftId) {
  forget(workId(draftId));
}
