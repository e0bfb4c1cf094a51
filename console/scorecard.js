// The Scorecard view: how every dataset is doing, and one dataset's figures over its versions.

import { get, latestOnly } from "./api.js";
import { byId, count, fill, h, problem, route, table, when } from "./dom.js";
import { field } from "./forms.js";
import { age, findingCount, findingsTrend, matchRate, openReports, sizes } from "./scorecard-cells.js";

/** While figures are missing, the view polls with a growing delay. */
const FIRST_PAUSE_MS = 500;
const LONGEST_PAUSE_MS = 15_000;

/** The sort orders. Each gives a dataset a number, and the highest comes first. @type {Record<string, (dataset: DatasetScore) => number>} */
const ORDERS = {
  Name: () => 0,
  "Most critical findings": ({ findings }) => findings?.critical ?? -1,
  "Longest without an update": ({ updated }) => -Date.parse(updated),
  "Oldest open report": ({ reports }) => (reports?.oldest ? Date.now() - Date.parse(reports.oldest) : -1),
  "Lowest match rate": ({ matchRate: rate }) =>
    rate ? -Math.min(rate.pointsPercent ?? 100, rate.roadsPercent ?? 100) : -101,
};

const view = byId("view-scorecard");
const nextSignal = latestOnly();
const order = h("select", {}, ...Object.keys(ORDERS).map((name) => new Option(name)));
const orderField = h("div", "score-order", field("Sort by", order));

/** @param {URLSearchParams} query */
export function showScorecard(query) {
  const name = query.get("dataset");
  const [status, content] = [h("p", { className: "muted small", role: "status" }), h("div", "stack")];
  const heading = name
    ? [h("a", { className: "small", href: "#scorecard" }, "← Scorecard"), h("h1", {}, name)]
    : [h("div", "spread", h("h1", {}, "Scorecard"), orderField)];
  fill(view, ...heading, content, status);

  let shown = "";
  /** @param {number} pause */
  async function load(pause) {
    if (view.hidden || !content.isConnected) return;
    const signal = nextSignal();
    try {
      /** @type {Reply<"getScorecard">} */
      const reply = await get("v1/scorecard", {}, signal);
      const datasets = reply.datasets.filter((dataset) => !name || dataset.name === name);
      const draw = () => fill(content, ...(name ? versionsOf(datasets[0]) : overview(datasets)));
      order.onchange = draw;
      orderField.hidden = datasets.length < 2;
      // Drawing the same figures again would take the keyboard's focus away.
      if (shown !== JSON.stringify(datasets)) draw();
      shown = JSON.stringify(datasets);
      const waiting = datasets.filter((dataset) => dataset.check === "waiting").length;
      fill(status, waiting > 0 && `${count(waiting, "dataset is", "datasets are")} waiting to be checked.`);
      if (waiting > 0 || datasets.some(isStillFillingIn)) {
        setTimeout(() => signal.aborted || load(Math.min(pause * 1.5, LONGEST_PAUSE_MS)), pause);
      }
    } catch (error) {
      if (signal.aborted) return;
      shown = "";
      fill(content, problem(error));
    }
  }
  refresh = () => load(FIRST_PAUSE_MS);
  return refresh();
}

/** @type {(() => unknown) | undefined} */
let refresh;
addEventListener("datachange", () => refresh?.());

/** Earlier versions are checked after the latest. @param {DatasetScore} dataset */
function isStillFillingIn({ check, agencies, trend }) {
  return check === "tooLarge" ? !agencies : trend.some((entry) => !entry.findings);
}

/** @param {DatasetScore[]} datasets */
function overview(datasets) {
  if (datasets.length === 0) return [h("p", "muted", "There is no data yet.")];
  const rank = ORDERS[order.value] ?? (() => 0);
  const rows = [...datasets].sort((one, other) => rank(other) - rank(one)).map(overviewRow);
  const headings = ["Dataset", "Updated", "Records", "Critical findings", "Warnings", "Open reports", "Match rate"];
  const hidesReports = datasets.some(({ agencies, reports }) => agencies && !reports);
  const reportsNote = "Open reports are shown to their agency's key, and to a key that reads for every agency.";
  return [h("div", "card", table(headings, rows, "scores")), hidesReports && h("p", "muted small", reportsNote)];
}

/** @param {DatasetScore} dataset */
function overviewRow(dataset) {
  const { name, version, ageDays, check, findings, trend } = dataset;
  const link = h("a", { href: route("scorecard", { dataset: name }) }, name);
  /** @param {"critical" | "warnings"} severity */
  function counted(severity) {
    if (!findings) return h("span", "muted", check === "tooLarge" ? "Too large to check" : "Not checked yet");
    const earlier = findings.version !== version && h("p", "muted small", `in version ${findings.version}`);
    return h("div", {}, findingCount(findings, severity), earlier, findingsTrend(trend, severity));
  }
  return [
    h("div", {}, h("strong", {}, link), h("p", "muted small", `Version ${version}`)),
    age(ageDays),
    sizes(dataset),
    counted("critical"),
    counted("warnings"),
    openReports(dataset.reports, Date.now()),
    dataset.matchRate ? matchRate(dataset.matchRate) : h("span", "muted", "Not compared"),
  ];
}

/** @param {DatasetScore | undefined} dataset */
function versionsOf(dataset) {
  if (!dataset) return [h("p", "muted", "There is no dataset with this name.")];
  const rows = dataset.trend.map(({ version, kind, made, findings, reports, matchRates, ...counts }) => {
    /** @param {"critical" | "warnings"} severity */
    const counted = (severity) =>
      findings
        ? h("span", {}, findingCount(findings, severity), !findings.betweenDatasets && " *")
        : h("span", "muted", "Not checked");
    return [
      h("div", {}, h("strong", {}, `Version ${version}`), h("p", "muted small", `${kind}, ${when(made)}`)),
      sizes(counts),
      counted("critical"),
      counted("warnings"),
      findings ? count(findings.accepted) : "–",
      openReports(reports, Date.parse(made)),
      matchRates.length > 0 ? h("div", {}, ...matchRates.map(matchRate)) : "–",
    ];
  });
  const headings = [
    "Version",
    "Records",
    "Critical findings",
    "Warnings",
    "Accepted",
    "Open reports at the time",
    "Match rate",
  ];
  const hasPartial = dataset.trend.some(({ findings }) => findings && !findings.betweenDatasets);
  const partialNote = "* Checked after it was replaced, so findings between this dataset and others are not counted.";
  return [
    h("p", "muted", "Its latest versions, with its earlier imports and comparisons."),
    h("div", "card", table(headings, rows, "scores")),
    hasPartial && h("p", "muted small", partialNote),
    h("div", "actions", h("a", { className: "button", href: "#data" }, "See the findings under Data")),
  ];
}
