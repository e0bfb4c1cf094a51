// Holds the results of an uploaded file. They are kept if a retry fails, and get a notice when the data changes.

import { Refusal } from "./api.js";
import { button, fill, h, problem } from "./dom.js";

/** The statuses which mean that the same file, sent the same way, would be refused again. */
const FILE_FAULTS = [400, 413, 415, 422];

/** @param {unknown} error @returns {error is Refusal} */
export function isAboutTheFile(error) {
  return error instanceof Refusal && FILE_FAULTS.includes(error.status);
}

export class FileResults {
  #fault = h("div", "stack");
  #outdated = h("div", { className: "stack", role: "status" });
  #content = h("div", "stack");
  element = h("div", { className: "stack", tabIndex: -1 }, this.#fault, this.#outdated, this.#content);
  /** @type {(() => unknown) | undefined} */
  #repeat;

  constructor() {
    addEventListener("datachange", () => {
      if (!this.#repeat) return;
      const warning = h("span", {}, "The address data has changed, so these results may be out of date.");
      fill(this.#outdated, h("div", "notice warn spread", warning, button("Run it again", this.#repeat)));
    });
  }

  /** Hides the old results, so that they are not mistaken for those of the file being sent. */
  hide() {
    fill(this.#fault);
    this.element.hidden = true;
  }

  restore() {
    this.element.hidden = false;
  }

  /** @param {import("./dom.js").Child[]} content @param {() => unknown} [repeat] Makes the same results afresh. */
  show(content, repeat) {
    this.#repeat = repeat;
    fill(this.#outdated);
    fill(this.#content, ...content);
    this.restore();
    this.element.focus({ preventScroll: true });
  }

  /** @param {unknown} error @param {() => unknown} retry */
  offerRetry(error, retry) {
    const kept =
      this.#content.hasChildNodes() && h("span", "muted", "The results below are from the previous attempt.");
    fill(this.#fault, problem(error), h("div", "actions", button("Try again", retry, "primary"), kept));
    this.restore();
  }
}
