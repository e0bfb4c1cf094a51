// How a draft's file was read, and a form to correct that.

import { count, h } from "./dom.js";
import { LABELS } from "./elements.js";
import { field, submitWith, tick } from "./forms.js";

/** What a column may hold, by the table of the mapping that it is in. @type {Record<string, Record<string, string>>} */
const FIELDS = {
  points: {
    full_address: "Whole address",
    full_number: "Whole house number",
    full_street: "Whole street name",
    ...LABELS,
    x: "Longitude or easting",
    y: "Latitude or northing",
    wkt: "Geometry",
    id: "Lasting id",
    status: "Status",
  },
  roads: {
    full_street: "Whole street name",
    FromAddr_L: "Left, from number",
    ToAddr_L: "Left, to number",
    FromAddr_R: "Right, from number",
    ToAddr_R: "Right, to number",
    range_from: "Only range, from number",
    range_to: "Only range, to number",
    range_side: "Only range, side",
    ...pick("PRM PRD STP STPS RD STS POD POM A3 A2 A1"),
    A3_L: "Left municipality",
    A3_R: "Right municipality",
    PC_L: "Left postal code",
    PC_R: "Right postal code",
    wkt: "Geometry",
    id: "Lasting id",
  },
};
/** The values that a file most often leaves to be understood. */
const UNDERSTOOD = pick("A1 A2 A3");

/** @param {string} elements */
function pick(elements) {
  return Object.fromEntries(elements.split(" ").map((element) => [element, LABELS[element] ?? element]));
}

/** @param {Draft} draft @param {(reading: object) => Promise<void>} reviewAgain */
export function readingSection({ read, reading, state, changes }, reviewAgain) {
  const { layers = [], mappings = [], notes = [], rejections = [] } = read ?? {};
  const choosers = mappings.flatMap(({ columns }) => columns.map(chooser));
  const values = Object.entries(UNDERSTOOD).map(([element, label]) => {
    return { element, label, input: h("input", { value: reading.set[element] ?? "" }) };
  });
  const crs = h("input", { value: reading.crs ?? "", placeholder: "EPSG:26911" });
  const overwrite = h("input", { checked: reading.overwriteEdits });
  const form = h(
    "form",
    "stack",
    ...layers.map(layer),
    ...notes.map((note) => h("p", "muted small", note)),
    ...rejections.slice(0, 10).map((rejection) => h("p", "notice bad", rejection)),
    choosers.length > 0 && h("div", "fields", ...choosers.map(({ control }) => control)),
    h("h3", {}, "Where the file does not say"),
    h("div", "fields", ...values.map(({ label, input }) => field(label, input)), field("Coordinate system", crs)),
    (overwrite.checked || Boolean(changes?.conflictingEdits.length)) && tick("Replace edits made here", overwrite),
  );
  submitWith(form, "Read it again", () => {
    const given = { ...reading.set, ...Object.fromEntries(values.map((it) => [it.element, it.input.value.trim()])) };
    const set = Object.fromEntries(Object.entries(given).filter(([, value]) => value));
    const corrected = choosers.filter(({ column, select }) => select.value !== column.field);
    const tables = Map.groupBy(corrected, ({ column }) => column.table);
    const fieldsOf = (/** @type {typeof corrected} */ some) => some.map((it) => [it.column.name, it.select.value]);
    const columns = Object.fromEntries([...tables].map(([table, some]) => [table, Object.fromEntries(fieldsOf(some))]));
    // After a failure the columns shown are a guess that was in doubt, and sending them confirms it.
    const isTakenOver = corrected.length > 0 || (state === "failed" && choosers.length > 0);
    const rest = { set, crs: crs.value.trim() || null, overwriteEdits: overwrite.checked };
    return reviewAgain(isTakenOver ? { ...rest, columns } : rest);
  });
  const title = h("summary", {}, state === "failed" ? "Say how to read it" : "How it was read");
  return h("details", { className: "group", open: state === "failed" }, title, form);
}

/** @param {ReadLayer} layer */
function layer({ source, content, schema, read, rejected, samples }) {
  const rejects = rejected > 0 ? `, ${count(rejected, "row")} rejected` : "";
  const about = [`${count(read)} ${content} (${schema})${rejects}`, ...samples.slice(0, 2)];
  return h("div", {}, h("strong", {}, source), ...about.map((line) => h("p", "muted small", line)));
}

/** @param {ReadColumn} column */
function chooser(column) {
  const choices = { "": "Kept, and not read", [column.field]: column.field, ...FIELDS[column.table] };
  const options = Object.entries(choices).map(([value, label]) => {
    return new Option(label || "Kept, and not read", value, false, value === column.field);
  });
  const select = h("select", { ariaLabel: `Column ${column.name}` }, ...options);
  const examples = column.examples.length > 0 ? ` · ${column.examples.slice(0, 2).join(", ")}` : "";
  return { column, select, control: field(column.name + examples, select) };
}
