// A new point takes its town and postal code from the nearest address, again each time that it is moved.

import { latestOnly, nearest } from "./api.js";
import { fill, h } from "./dom.js";

/** The elements that are copied, in display order. */
const INHERITED = ["A3", "A2", "A1", "PCN", "PC", "country"];

export class InheritedPlace {
  #nextSignal = latestOnly();
  /** Most of these fields are in closed groups, so this line shows what would be saved. */
  summary = h("p", { className: "small place-summary", role: "status" });
  /** Resolves once the fields have been filled for the latest position. */
  ready = Promise.resolve();

  /**
   * @param {import("./editor-form.js").PointForm} form
   * @param {Address} taken What was last taken from a neighbour. A field with any other value was typed, and is left alone.
   */
  constructor(form, taken) {
    this.form = form;
    this.taken = taken;
  }

  /** @param {Position} position */
  moveTo(position) {
    const signal = this.#nextSignal();
    // Clear the previous position's values first, in case the request is slow or fails.
    this.#take({});
    this.ready = nearest(position, signal).then(
      (neighbour) => this.#take(neighbour?.address ?? {}),
      () => {},
    );
    return this.ready;
  }

  /** @param {Address} address */
  #take(address) {
    const untyped = INHERITED.filter((name) => ["", this.taken[name]].includes(this.form.value(name)));
    this.taken = Object.fromEntries(untyped.map((name) => [name, address[name] ?? ""]));
    this.form.set(this.taken);
  }

  describe() {
    const values = INHERITED.flatMap((name) => {
      const value = this.form.value(name).trim();
      return name === "PCN" && value === this.form.value("A3") ? [] : value || [];
    });
    const line = values.length > 0 ? `Place: ${values.join(", ")}` : "";
    if (line !== this.summary.textContent) fill(this.summary, line);
  }
}
