// A dataset's quality check in the Data view. What it shows is always of the data as it is.

import { get, latestOnly } from "./api.js";
import { fill, h, problem } from "./dom.js";
import { qualityReport } from "./findings.js";

const FINDINGS_FETCHED = 5_000;

export class QualityPanel {
  /** The datasets that have been checked in this tab. Their findings come back with the view. @type {Set<string>} */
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

  /** Takes the old findings off the screen, and asks again. The server keeps a check for as long as it holds. */
  async check() {
    QualityPanel.#checked.add(this.dataset);
    this.#shown = "";
    const progress = h("progress", { ariaLabel: "Checking" });
    fill(this.element, h("p", { className: "muted", role: "status" }, "Checking every record…"), progress);
    await this.#ask();
  }

  /** For data that is known to have changed. */
  async checkAgain() {
    if (QualityPanel.#checked.has(this.dataset)) await this.check();
  }

  /** Accepting a finding makes no new version, so only asking shows it. A report that is the same stays as it is. */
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
