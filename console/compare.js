// The MSAG view: sends an ALI extract or an MSAG, and lets the user say where its fields are.

import { get, latestOnly, upload } from "./api.js";
import { comparisonResult } from "./compare-result.js";
import { button, byId, fill, h, problem } from "./dom.js";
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
const result = h("div", { className: "stack", tabIndex: -1 });
const drop = dropZone(
  "compare-file",
  "Drop an ALI extract or an MSAG here, or choose a file",
  "CSV, Excel or fixed-width text. Telephone numbers and names are not read, kept or logged.",
  compare,
);
const purpose = "Before a county leaves the old system, its points and centrelines must match 98% of its ALI records.";
const scope = h("div", "compare-scope", field("Compare with", dataset));
fill(byId("view-compare"), h("h1", {}, "Compare with the MSAG or ALI"), h("p", "muted", purpose), scope, drop, result);

export async function showCompare() {
  /** @type {{datasets: Dataset[]}} */
  const { datasets } = await get("v1/datasets").catch(() => ({ datasets: [] }));
  const options = datasets.map(({ name }) => new Option(name, name, false, name === dataset.value));
  fill(dataset, new Option("Every dataset", ""), ...options);
  scope.hidden = datasets.length < 2;
}

/** @param {File} file @param {Choices} choices @param {string[]} more @param {AbortSignal} [signal] */
function sendFile(file, { layout, columns }, more, signal) {
  const named = columns.map((column) => ["column", `${column.source}=${column.field}`]);
  const query = [["dataset", dataset.value], ["layout", layout], ...named, more].filter(([, value]) => value);
  return upload("POST", `v1/compare?${new URLSearchParams(query)}`, file, signal);
}

/** @param {File} file @param {Choices} choices */
async function compare(file, choices = { layout: "", columns: [] }) {
  const signal = nextSignal();
  dataset.onchange = () => compare(file, choices);
  fill(result, h("div", "card", h("p", { role: "status" }, `Comparing ${file.name}…`), h("progress")));
  try {
    /** @type {Comparison} */
    const comparison = await (await sendFile(file, choices, ["limit", String(FAILURES_LISTED)], signal)).json();
    const save = button("Download failing rows", () => download(file, choices), "primary");
    const [totals, ...details] = comparisonResult(file.name, comparison, save);
    const used = { layout: comparison.layout ?? "", columns: comparison.columns };
    fill(result, totals, chooser(file, used, choices, false), ...details);
    result.focus({ preventScroll: true });
  } catch (error) {
    if (!signal.aborted) fill(result, problem(error), chooser(file, choices, choices, true));
  }
}

/** @param {File} file @param {Choices} choices */
async function download(file, choices) {
  try {
    const href = URL.createObjectURL(await (await sendFile(file, choices, ["format", "csv"])).blob());
    h("a", { href, download: `${file.name.replace(/\.\w+$/, "")}-failing.csv` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  } catch (error) {
    result.prepend(problem(error) ?? "");
  }
}

/** @param {File} file @param {Choices} used @param {Choices} asked @param {boolean} open */
function chooser(file, used, asked, open) {
  const kinds = { "": "A table, or whatever fits", ali: "Fixed-width ALI", msag: "Fixed-width MSAG" };
  const options = Object.entries(kinds).map(([name, label]) => new Option(label, name, false, name === used.layout));
  const layout = h("select", {}, ...options);
  const inputs = Object.entries(FIELDS).map(([name, label]) => {
    const before = used.columns.find((column) => column.field === name)?.source ?? "";
    return { name, label, before, input: h("input", { value: before }) };
  });
  // Positions in one layout mean nothing in another.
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
