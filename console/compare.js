// The MSAG view: sends an ALI extract or an MSAG, and lets the user say where its fields are.

import { get, latestOnly, upload } from "./api.js";
import { comparisonResult } from "./compare-result.js";
import { byId, fill, h, problem, sentence } from "./dom.js";
import { FileResults, isAboutTheFile } from "./file-results.js";
import { dropZone, field, submitWith } from "./forms.js";

const FAILURES_LISTED = 100;
const FIELDS = {
  number: "House number (ALI)",
  suffix: "Number suffix (ALI)",
  low: "Low number (MSAG)",
  high: "High number (MSAG)",
  parity: "Parity (MSAG)",
  predirection: "Leading direction",
  street: "Street",
  type: "Street type",
  postdirection: "Trailing direction",
  community: "Community",
  state: "State",
  esn: "ESN",
};

/** @typedef {{layout: string, columns: LegacyColumn[]}} Choices */

const nextSignal = latestOnly();
const dataset = h("select", {}, new Option("Every dataset", ""));
const [progress, results] = [h("div", "stack"), new FileResults()];
let failuresUrl = "";
const drop = dropZone(
  "compare-file",
  "Drop an ALI extract or an MSAG here, or choose a file",
  "CSV, Excel or fixed-width text. Telephone numbers and names are not read, kept or logged.",
  compare,
);
const purpose = "Before a county leaves the old system, its points and centrelines must match 98% of its ALI records.";
const scope = h("div", "compare-scope", field("Compare with", dataset));
fill(
  byId("view-compare"),
  h("h1", {}, "Compare with the MSAG or ALI"),
  h("p", "muted", purpose),
  scope,
  drop,
  progress,
  results.element,
);

export async function showCompare() {
  /** @type {Reply<"listDatasets">} */
  const { datasets } = await get("v1/datasets").catch(() => ({ datasets: [] }));
  const options = datasets.map(({ name }) => new Option(name, name, false, name === dataset.value));
  fill(dataset, new Option("Every dataset", ""), ...options);
  scope.hidden = datasets.length < 2;
}

/**
 * The download comes in the same reply as the figures, so that the two always agree.
 * @param {File} file @param {Choices} choices @param {AbortSignal} signal
 * @returns {Promise<Required<Comparison>>}
 */
async function sendFile(file, { layout, columns }, signal) {
  const named = columns.map((column) => ["column", `${column.source}=${column.field}`]);
  const wanted = { dataset: dataset.value, layout, format: "both", limit: String(FAILURES_LISTED) };
  const query = [...Object.entries(wanted).filter(([, value]) => value), ...named];
  return (await upload("POST", `v1/compare?${new URLSearchParams(query)}`, file, signal)).json();
}

/** @param {File} file @param {Choices} choices */
async function compare(file, choices = { layout: "", columns: [] }) {
  const signal = nextSignal();
  const again = () => compare(file, choices);
  dataset.onchange = again;
  results.hide();
  fill(progress, h("div", "card", h("p", { role: "status" }, `Comparing ${file.name}…`), h("progress")));
  try {
    const against = dataset.value && ` against ${dataset.value}`;
    const comparison = await sendFile(file, choices, signal);
    URL.revokeObjectURL(failuresUrl);
    failuresUrl = URL.createObjectURL(new Blob([comparison.csv], { type: "text/csv" }));
    const download = `${file.name.replace(/\.\w+$/, "")}-failing.csv`;
    const save = h("a", { className: "button primary", href: failuresUrl, download }, "Download failing rows");
    const [totals, ...details] = comparisonResult(file.name + against, comparison, save);
    const used = { layout: comparison.layout ?? "", columns: comparison.columns };
    results.show([totals, chooser(file, used, choices, false), ...details], again);
  } catch (error) {
    if (signal.aborted) return;
    if (isAboutTheFile(error)) results.show([refusal(error), chooser(file, choices, choices, true)]);
    else results.offerRetry(error, again);
  }
  fill(progress);
}

/** @param {import("./api.js").Refusal} error */
function refusal(error) {
  const { question } = error.body;
  const asking = question && `One question before the file is compared. ${sentence(question)}`;
  return asking ? h("p", { className: "notice info", role: "status" }, asking) : problem(error);
}

/** @param {File} file @param {Choices} used @param {Choices} asked @param {boolean} open */
function chooser(file, used, asked, open) {
  const kinds = { "": "Detect automatically", ali: "Fixed-width ALI", msag: "Fixed-width MSAG" };
  const options = Object.entries(kinds).map(([name, label]) => new Option(label, name, false, name === used.layout));
  const layout = h("select", {}, ...options);
  const inputs = Object.entries(FIELDS).map(([name, label]) => {
    const before = used.columns.find((column) => column.field === name)?.source ?? "";
    return { name, label, before, input: h("input", { value: before }) };
  });
  // Field positions apply to one fixed-width layout, so they are dropped when the layout changes.
  layout.onchange = () => {
    for (const entry of inputs) entry.input.value = entry.before = "";
  };
  const form = h(
    "form",
    "stack",
    h("p", "muted small", "Give a column's header or, in fixed-width text, its positions, such as 12-21."),
    h("div", "column-roles", field("Layout", layout), ...inputs.map(({ label, input }) => field(label, input))),
  );
  submitWith(form, "Compare again", async () => {
    const columns = inputs.map(({ name, input }) => ({ source: input.value.trim(), field: name }));
    const earlier = layout.value === used.layout ? asked.columns.filter((it) => it.field === "ignore") : [];
    const dropped = [...earlier, ...inputs.map(({ before }) => ({ source: before, field: "ignore" }))];
    const unused = dropped.filter(({ source }) => columns.every((column) => column.source !== source));
    await compare(file, { layout: layout.value, columns: [...unused, ...columns].filter(({ source }) => source) });
  });
  const read = used.columns.map((column) => `${column.source} as ${column.field}`).join(", ");
  const heading = open ? "Say where the fields are" : `Fields read: ${read}. Change…`;
  return h("details", { className: "card", open }, h("summary", {}, heading), form);
}
