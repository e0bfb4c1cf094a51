// A dataset's quality check in the Data view. It runs again whenever the data changes.

import { get, latestOnly } from "./api.js";
import { fill, h, problem } from "./dom.js";
import { qualityReport } from "./findings.js";

const FINDINGS_FETCHED = 5_000;

export class QualityPanel {
  /** The datasets that have been checked in this tab. Their findings are shown again when the view reopens. @type {Set<string>} */
  static #checked = new Set();

  element = h("div", "stack");
  #nextSignal = latestOnly();
  /** The report on the screen, as JSON. */
  #shown = "";
  #isWaiting = false;

  /** @param {string} dataset @param {string} path */
  constructor(dataset, path) {
    this.dataset = dataset;
    this.path = path;
  }

  /** Clears the old findings and requests new ones. The server caches a check until the data changes. */
  async check() {
    QualityPanel.#checked.add(this.dataset);
    this.#shown = "";
    const progress = h("progress", { ariaLabel: "Checking" });
    fill(this.element, h("p", { className: "muted", role: "status" }, "Checking every record…"), progress);
    await this.#ask();
  }

  /** Checks again, after the data is known to have changed. */
  async checkAgain() {
    if (QualityPanel.#checked.has(this.dataset)) await this.check();
  }

  /** Fetches the report and redraws it if it differs. Accepting a finding changes the report but not the version. */
  async confirm() {
    if (this.#shown && !this.#isWaiting) await this.#ask();
  }

  async #ask() {
    const signal = this.#nextSignal();
    this.#isWaiting = true;
    try {
      /** @type {QualityReport} */
      const report = await get(`${this.path}/findings`, { limit: FINDINGS_FETCHED }, signal);
      const json = JSON.stringify(report);
      if (json !== this.#shown) fill(this.element, ...qualityReport(this.dataset, report, () => this.check()));
      this.#shown = json;
    } catch (error) {
      if (signal.aborted) return;
      this.#shown = "";
      fill(this.element, problem(error));
    }
    this.#isWaiting = false;
  }
}
