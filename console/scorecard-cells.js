// Formats the figures in the scorecard's cells.

import { badge, count, h } from "./dom.js";

const DAY_MS = 24 * 60 * 60 * 1000;

/** @param {number} days */
export function age(days) {
  return days < 1 ? "Less than a day ago" : `${count(days, "day")} ago`;
}

/** @param {Counts} counts */
export function sizes({ addressPoints, roadSegments, serviceBoundaries }) {
  const others = [count(roadSegments, "road"), count(serviceBoundaries, "boundary", "boundaries")];
  return h("div", {}, count(addressPoints, "point"), h("p", "muted small", others.join(", ")));
}

/** @param {FindingCounts} findings @param {"critical" | "warnings"} severity */
export function findingCount(findings, severity) {
  const tone = severity === "critical" ? "bad" : "warn";
  return badge(findings[severity] > 0 ? tone : "good", count(findings[severity]));
}

/**
 * A bar for each checked version, oldest first. Null until there are two.
 * @param {VersionScore[]} trend @param {"critical" | "warnings"} severity
 */
export function findingsTrend(trend, severity) {
  const numbers = trend.flatMap(({ findings }) => (findings ? [findings[severity]] : [])).reverse();
  if (numbers.length < 2) return null;
  const highest = Math.max(1, ...numbers);
  const bars = numbers.map((number) => {
    const bar = h("span");
    bar.style.height = `${(100 * number) / highest}%`;
    return bar;
  });
  const label = `By version, oldest first: ${numbers.join(", ")}`;
  return h("div", { className: "score-bars", role: "img", ariaLabel: label, title: label }, ...bars);
}

/** @param {ReportCounts | null} reports @param {number} at The time at which they were open. */
export function openReports(reports, at) {
  if (!reports) return "–";
  if (!reports.oldest) return "None";
  const days = Math.floor((at - Date.parse(reports.oldest)) / DAY_MS);
  const oldest = `oldest: ${days < 1 ? "under a day" : count(days, "day")}`;
  return h("div", {}, `${count(reports.open)} open`, h("p", "muted small", oldest));
}

/** @param {MatchRate} rate */
export function matchRate({ kind, compared, rows, pointsPercent, roadsPercent, targetPercent, meetsTarget }) {
  const layers = Object.entries({ points: pointsPercent, roads: roadsPercent });
  const percents = layers.flatMap(([layer, percent]) => (percent === null ? [] : `${percent.toFixed(1)}% on ${layer}`));
  const date = new Date(compared).toLocaleDateString("en", { dateStyle: "medium" });
  return h(
    "div",
    {},
    badge(meetsTarget ? "good" : "bad", `${meetsTarget ? "Meets" : "Below"} ${targetPercent}%`),
    h("p", "small", percents.join(", ")),
    h("p", "muted small", `${kind.toUpperCase()} of ${count(rows, "row")}, ${date}`),
  );
}
