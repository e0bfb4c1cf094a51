// Shows the result of comparing an ALI extract or an MSAG with the GIS data.

import { badge, button, count, fill, h, route, sentence, table } from "./dom.js";

const FIXES_AT_FIRST = 25;

/** @param {string} cause */
const causeName = (cause) => (cause === "esn" ? "ESN" : cause);

/** @param {string} name @param {Comparison} comparison @param {HTMLElement} download */
export function comparisonResult(name, { summary, fixes, fixCount, failures, notes }, download) {
  const { kind, rows, unreadable, failing, meetsTarget, targetPercent } = summary;
  const size = `${kind === "ali" ? "An ALI extract" : "An MSAG"} of ${count(rows, "row")}, ${count(unreadable)} unreadable`;
  const standing = badge(meetsTarget ? "good" : "bad", `${meetsTarget ? "Meets" : "Below"} ${targetPercent}%`);
  const title = h("div", {}, h("h2", {}, name), h("p", "muted", size));
  const rates = [
    rate("address points", summary.pointsPercent, summary.matchedPoints, summary.pointCauses),
    rate("road centrelines", summary.roadsPercent, summary.matchedRoads, summary.roadCauses),
  ];
  const remarks = h("ul", "muted small", ...notes.map((note) => h("li", {}, sentence(note))));
  const failureRows = failures.map(({ row, address, unreadable: fault, points, roads }) => [
    String(row),
    address ?? h("span", {}, badge("bad", "unreadable"), ` ${fault}`),
    address && miss(points, summary.pointsPercent),
    address && miss(roads, summary.roadsPercent),
  ]);
  const failureTable = table(["Row", "In the file", "Points", "Roads"], failureRows, "compare-failures");
  const listed =
    failures.length < failing ? `The first ${failures.length} of ${count(failing)} failing rows` : "Failing rows";
  return [
    h(
      "section",
      "card stack",
      h("div", "spread", title, failing > 0 && download),
      h("p", {}, standing, ` ${whatDecides(summary)}`),
      h("div", "rates", ...rates),
      remarks,
    ),
    fixes.length > 0 && fixList(fixes, fixCount),
    failing > 0 && h("section", "card", h("h3", {}, listed), failureTable),
  ];
}

/** @param {Comparison["summary"]} summary */
function whatDecides({ decidedBy, pointsPercent }) {
  if (decidedBy.length > 1) return "Address points and road centrelines must both reach the target.";
  if (decidedBy[0] === "addressPoint") return "Address points decide, since the data has no road centrelines.";
  if (pointsPercent === null) return "Road centrelines decide, since the data has no address points.";
  return "Road centrelines decide. The rate on address points does not count, since an MSAG range may have no house.";
}

/** @param {Comparison["fixes"]} fixes @param {number} fixCount */
function fixList(fixes, fixCount) {
  const section = h("section", "card");
  /** @param {number} listed */
  function list(listed) {
    const rows = fixes.slice(0, listed).map((fix) => {
      const more = fix.stillFailing > 0 && `${count(fix.stillFailing)} more would need another fix too.`;
      const action = h("div", {}, fix.action, more && h("p", "muted small", more));
      return [action, count(fix.rows), count(fix.points), count(fix.roads)];
    });
    const heading = rows.length < fixCount ? `The first ${count(rows.length)} of ${count(fixCount)} fixes` : "Fixes";
    fill(
      section,
      h("h3", {}, `${heading}, by the rows that each would gain`),
      table(["Fix", "Rows gained", "On points", "On roads"], rows, "numbers"),
      rows.length < fixes.length && button(`Show ${count(fixes.length - rows.length)} more`, () => list(fixes.length)),
    );
  }
  list(FIXES_AT_FIRST);
  return section;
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
