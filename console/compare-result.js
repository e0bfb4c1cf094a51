// How a legacy file fared, as the MSAG view shows it.

import { badge, count, h, route, table } from "./dom.js";

const FIXES_LISTED = 25;

/** @param {string} cause */
const causeName = (cause) => (cause === "esn" ? "ESN" : cause);

/** @param {string} name @param {Comparison} comparison @param {HTMLElement} download */
export function comparisonResult(name, { summary, fixes, failures, notes }, download) {
  const { kind, rows, unreadable, failing, meetsTarget, targetPercent } = summary;
  const size = `${kind === "ali" ? "An ALI extract" : "An MSAG"} of ${count(rows, "row")}, ${count(unreadable)} unreadable `;
  const standing = badge(meetsTarget ? "good" : "bad", `${meetsTarget ? "Meets" : "Below"} ${targetPercent}%`);
  const title = h("div", {}, h("h2", {}, name), h("p", "muted", size, standing));
  const rates = [
    rate("address points", summary.pointsPercent, summary.matchedPoints, summary.pointCauses),
    rate("road centrelines", summary.roadsPercent, summary.matchedRoads, summary.roadCauses),
  ];
  const remarks = h("ul", "muted small", ...notes.map((note) => h("li", {}, `Note: ${note}.`)));
  const fixRows = fixes.slice(0, FIXES_LISTED).map((fix) => {
    const more =
      fix.stillFailing > 0 && h("p", "muted small", `${count(fix.stillFailing)} more would need another fix too.`);
    return [h("div", {}, fix.action, more), count(fix.rows), count(fix.points), count(fix.roads)];
  });
  const failureRows = failures.map(({ row, address, unreadable: fault, points, roads }) => [
    String(row),
    address ?? h("span", {}, badge("bad", "unreadable"), ` ${fault}`),
    address && miss(points, summary.pointsPercent),
    address && miss(roads, summary.roadsPercent),
  ]);
  const fixTable = table(["Fix", "Rows gained", "On points", "On roads"], fixRows, "numbers");
  const failureTable = table(["Row", "In the file", "Points", "Roads"], failureRows, "compare-failures");
  const listed =
    failures.length < failing ? `The first ${failures.length} of ${count(failing)} failing rows` : "Failing rows";
  return [
    h(
      "section",
      "card stack",
      h("div", "spread", title, failing > 0 && download),
      h("div", "rates", ...rates),
      remarks,
    ),
    fixes.length > 0 && h("section", "card", h("h3", {}, "Fixes, by the rows that each would gain"), fixTable),
    failing > 0 && h("section", "card", h("h3", {}, listed), failureTable),
  ];
}

/** @param {string} layer @param {number | null} percent @param {number} matched @param {Record<string, number>} causes */
function rate(layer, percent, matched, causes) {
  const why = Object.entries(causes).map(([cause, rows]) => `${causeName(cause)} ${count(rows)}`);
  const figure = h("p", {}, h("strong", {}, `${percent?.toFixed(1)}%`), `${count(matched)} match ${layer}`);
  return percent !== null && h("div", {}, figure, why.length > 0 && h("p", "small", `Failing: ${why.join(", ")}`));
}

/** @param {Miss | null} found @param {number | null} percent Null if the data lacks the layer. */
function miss(found, percent) {
  if (!found) return percent !== null && badge("good", "matches");
  const { cause, message, nearest } = found;
  const link = nearest && h("a", { href: route("edit", { nguid: nearest.nguid }) }, nearest.address);
  return h("div", {}, badge("warn", causeName(cause)), ` ${message}`, link && h("p", "muted small", "Nearest: ", link));
}
