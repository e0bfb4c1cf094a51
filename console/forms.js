// The parts that the views' forms share.

import { fill, h, problem } from "./dom.js";

/** @param {string} label @param {HTMLElement} control */
export function field(label, control) {
  return h("label", "field", h("span", {}, label), control);
}

/** @param {string} label @param {HTMLInputElement} box */
export function tick(label, box) {
  box.type = "checkbox";
  return h("label", "tick", box, label);
}

/**
 * Adds a submit button that is disabled while the action runs, and shows any error.
 * @param {HTMLFormElement} form @param {string} label @param {() => Promise<void>} action
 */
export function submitWith(form, label, action) {
  const [submit, outcome] = [h("button", { className: "primary" }, label), h("div", "stack")];
  form.append(outcome, h("div", "actions", submit));
  form.onsubmit = async (event) => {
    event.preventDefault();
    submit.disabled = true;
    fill(outcome);
    await action().catch((error) => fill(outcome, problem(error)));
    submit.disabled = false;
  };
  return form;
}

/**
 * A place to drop a file, which also opens the file chooser.
 * @param {string} id @param {string} invitation @param {string} hint @param {(file: File) => unknown} take
 */
export function dropZone(id, invitation, hint, take) {
  const picker = h("input", { id, className: "unseen", type: "file" });
  const zone = h("label", "drop", picker, h("strong", {}, invitation), h("span", "muted", hint));
  const takeFirst = (/** @type {FileList | null | undefined} */ files) => files?.[0] && take(files[0]);
  picker.onchange = () => {
    takeFirst(picker.files);
    // Otherwise choosing the same file again, after fixing it, would fire no event.
    picker.value = "";
  };
  zone.ondragover = (event) => {
    event.preventDefault();
    zone.classList.add("over");
  };
  zone.ondragleave = () => zone.classList.remove("over");
  zone.ondrop = (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    takeFirst(event.dataTransfer?.files);
  };
  return zone;
}
