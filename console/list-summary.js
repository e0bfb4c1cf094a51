// Shows the summary of a validated list in the Lists view.

import { badge, count, h, sentence, table } from "./dom.js";
import { labelOf, withoutElementNames } from "./elements.js";
import { linkTo } from "./question-link.js";

const SHARES = /** @type {const} */ ([
  ["valid", "good", "Valid"],
  ["correctable", "info", "Confident correction"],
  ["needsReview", "warn", "To review"],
  ["unreadable", "bad", "Unreadable"],
]);

/** @param {string} name @param {BatchSummary} summary @param {HTMLElement} download */
export function listSummary(name, summary, download) {
  const { streets, firstFailures, rows, valid } = summary;
  const title = h("div", {}, h("h2", {}, name), h("p", "muted", count(rows, "row")));
  const streetRows = streets.map(({ street, failures, correctable }) => [street, count(failures), count(correctable)]);
  const elementRows = Object.entries(summary.failingElements)
    .sort(([, a], [, b]) => b - a)
    .map(([element, failures]) => [labelOf(element), count(failures)]);
  const causes = [
    section(
      "Streets with the most failures",
      table(["Street", "Failures", "Correctable"], streetRows, "numbers brief"),
    ),
    section("Where rows fail", table(["Element", "Failures"], elementRows, "numbers")),
  ];
  const isPart = firstFailures.length < rows - valid;
  const failures = table(["Row", "Address", "Best correction"], firstFailures.map(failureRow), "failures");
  return [
    h("section", "card stack", h("div", "spread", title, download), rate(summary), ...shares(summary)),
    summary.correctable > 0 && h("p", "muted small", kinds(summary.changes)),
    ...summary.notes.map((note) => h("p", "notice warn", sentence(note))),
    elementRows.length > 0 && h("div", "pair", ...causes),
    rows > valid && section(isPart ? `The first ${firstFailures.length} failures` : "Failures", failures),
  ];
}

/** @param {BatchSummary["changes"]} changes */
function kinds({ form, slip }) {
  const rewritten = `${count(form, "change")} of form only, such as St to Street`;
  return `Confident corrections: ${rewritten}, and ${count(slip, "correction")} of a misspelling or an omission.`;
}

/** @param {string} heading @param {HTMLElement} content */
function section(heading, content) {
  return h("section", "card", h("h3", {}, heading), content);
}

/** @param {BatchSummary} summary */
function rate({ matchPercent, correctedPercent, targetPercent, meetsTarget, correctable }) {
  const standing = badge(meetsTarget ? "good" : "bad", `${meetsTarget ? "Meets" : "Below"} ${targetPercent}%`);
  const figure = (/** @type {number} */ percent) => h("strong", {}, `${percent.toFixed(1)}%`);
  return h(
    "div",
    "rates",
    h("p", {}, figure(matchPercent), "match rate ", standing),
    correctable > 0 && h("p", {}, figure(correctedPercent), "with the confident corrections"),
  );
}

/** @param {BatchSummary} summary */
function shares(summary) {
  const parts = SHARES.map(([share, tone]) => {
    const part = h("span", tone);
    part.style.flexGrow = String(summary[share]);
    return part;
  });
  const key = SHARES.map(([share, tone, label]) => h("li", tone, `${label} `, h("strong", {}, count(summary[share]))));
  return [h("div", "shares", ...parts), h("ul", "share-key", ...key)];
}

/** @param {BatchFailure} failure */
function failureRow({ row, address, message, correction, confident, request }) {
  const link = request
    ? h("a", { href: linkTo(/** @type {Question} */ (request)) }, address || "An empty address")
    : address;
  return [
    String(row),
    h("div", {}, link, h("p", "muted small", withoutElementNames(message))),
    correction && h("div", {}, `${correction} `, confident && badge("good", "Confident")),
  ];
}
