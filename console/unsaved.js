// Typed work that has not been saved yet. It is kept in session storage, so it survives a link, a reload and a change of key.

const PREFIX = "lvf-unsaved ";

/** @template Work @param {string} id @returns {Work | undefined} */
export function recall(id) {
  try {
    return JSON.parse(sessionStorage.getItem(PREFIX + id) ?? "null") ?? undefined;
  } catch {
    return undefined;
  }
}

/** @param {string} id @param {object} work */
export function remember(id, work) {
  sessionStorage.setItem(PREFIX + id, JSON.stringify(work));
}

/** @param {string} id */
export function forget(id) {
  sessionStorage.removeItem(PREFIX + id);
}

/** The ids of all unsaved work that begin with `start`. @param {string} start */
export function unsavedIds(start) {
  const names = Object.keys(sessionStorage).filter((name) => name.startsWith(PREFIX + start));
  return names.map((name) => name.slice(PREFIX.length)).sort();
}

/**
 * Restores what was typed into these controls, and from then on remembers each change to the form.
 * @param {string} id
 * @param {HTMLFormElement} form
 * @param {Record<string, HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement>} controls
 */
export function keepTyping(id, form, controls) {
  /** @type {Record<string, string>} */
  const typed = recall(id) ?? {};
  for (const [name, control] of Object.entries(controls)) control.value = typed[name] ?? control.value;
  form.addEventListener("input", () => {
    remember(id, Object.fromEntries(Object.entries(controls).map(([name, control]) => [name, control.value])));
  });
}

/** Fires an input event for a change made by a script, so that it is remembered as typing is. @param {HTMLFormElement} form */
export function announceInput(form) {
  form.dispatchEvent(new Event("input"));
}

/** A random id, by which the server recognises a repeated request. `crypto.randomUUID` would need HTTPS. */
export function randomId() {
  const bytes = [...crypto.getRandomValues(new Uint8Array(12))];
  return bytes.map((byte) => byte.toString(16).padStart(2, "0")).join("");
}
