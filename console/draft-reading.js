// How a draft's file was read, and a form to correct that.

import { count, h, sentence } from "./dom.js";
import { keepCorrections, shownValue } from "./draft-unsaved.js";
import { LABELS } from "./elements.js";
import { field, submitWith, tick } from "./forms.js";

/** The fields that a column can be mapped to, for each kind of layer. @type {Record<string, Record<string, string>>} */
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
    range_from: "Single range, from number",
    range_to: "Single range, to number",
    range_side: "Single range, side",
    ...pick("PRM PRD STP STPS RD STS POD POM A3 A2 A1"),
    A3_L: "Left municipality",
    A3_R: "Right municipality",
    PC_L: "Left postal code",
    PC_R: "Right postal code",
    wkt: "Geometry",
    id: "Lasting id",
  },
};
/** @type {Record<string, string>} */
const TABLES = { points: "address points", roads: "roads", boundaries: "boundaries", aliases: "other names" };
/** The elements that files most often omit, because they are the same in every row. */
const UNDERSTOOD = pick("country A1 A2 A3");
const DATE_ORDERS = { "": "Detect automatically", "month-first": "Month first", "day-first": "Day first" };
/** In the draft's `set` values, a key with this prefix defines a street type code. */
const TYPE_PREFIX = "types.";

const KEPT_NOTE = "The values given for the last file still apply, unless you type others in their place.";

export const ONLY_CHANGES = "The file has only what changed";

/** @param {string} elements */
function pick(elements) {
  return Object.fromEntries(elements.split(" ").map((element) => [element, LABELS[element] ?? element]));
}

/**
 * Also returns whether the form has unsent changes, and a function that sends it for a new review.
 * @param {Draft} draft @param {(reading: object) => Promise<void>} reviewAgain
 */
export function readingSection({ id, read, reading, state, changes, canWrite }, reviewAgain) {
  const { layers = [], mappings = [], notes = [], rejections = [], missing = [], unclearTypes = [] } = read ?? {};
  const kept = read?.keptValues ?? {};
  const [columns, values] = [columnChoosers(mappings), valueFields({ ...kept, ...reading.set }, unclearTypes)];
  const crs = h("input", { value: reading.crs ?? "", placeholder: "EPSG:26911" });
  const overwrite = h("input", { checked: reading.overwriteEdits });
  const onlyChanges = h("input", { checked: reading.changes });
  const lacks = [...Map.groupBy(missing, ({ records }) => records)].map(([records, some]) => {
    const labels = some.map(({ element }) => (LABELS[element] ?? element).toLowerCase());
    return `${count(records, "record has", "records have")} no ${labels.join(", no ")}.`;
  });
  const controls = h(
    "fieldset",
    { className: "stack reading", disabled: !canWrite },
    tick(ONLY_CHANGES, onlyChanges),
    h("h2", {}, "Values for records that lack them"),
    lacks.length > 0 && h("p", "notice warn", lacks.join(" ")),
    Object.keys(kept).length > 0 && h("p", "muted small", KEPT_NOTE),
    h("div", "fields", ...values.controls, field("Coordinate system", crs)),
    (overwrite.checked || Boolean(changes?.edits.length)) && tick("Replace edits made here", overwrite),
    ...columns.groups,
  );
  const form = h(
    "form",
    "stack",
    ...layers.map(layer),
    ...notes.map((note) => h("p", "muted small", sentence(note))),
    ...rejections.slice(0, 10).map((rejection) => h("p", "notice bad", rejection)),
    controls,
  );
  function review() {
    const corrections = columns.corrections();
    // After a failed review, the columns shown are the server's unconfirmed guess. Sending them confirms it.
    const sendsColumns = Object.keys(corrections).length > 0 || (state === "failed" && mappings.length > 0);
    const ticks = { overwriteEdits: overwrite.checked, changes: onlyChanges.checked };
    const rest = { set: values.set(), crs: crs.value.trim() || null, ...ticks };
    return reviewAgain(sendsColumns ? { ...rest, columns: corrections } : rest);
  }
  if (canWrite) submitWith(form, "Read it again", async () => review());

  const inputs = { ...values.byName, ...columns.byName, crs, overwrite, onlyChanges };
  const onScreen = () => JSON.stringify(Object.values(inputs).map(shownValue));
  const asReviewed = onScreen();
  const isChanged = () => onScreen() !== asReviewed;
  // A read-only key sees the reviewed settings. Unsent corrections are restored only for a key that can write.
  if (canWrite) keepCorrections(id, inputs);
  const title = h("summary", {}, state === "failed" ? "Say how to read it" : "How it was read");
  const open = state === "failed" || isChanged() || missing.length + unclearTypes.length + rejections.length > 0;
  const element = h("details", { className: "group", open }, title, form);
  return { element, review, isChanged };
}

/** @param {ReadLayer} layer */
function layer({ source, content, schema, read, rejected, samples }) {
  const rejects = rejected > 0 ? `, ${count(rejected, "row")} rejected` : "";
  const about = [`${count(read)} ${content} (${schema})${rejects}`, ...samples.slice(0, 2)];
  return h("div", {}, h("strong", {}, source), ...about.map((line) => h("p", "muted small", line)));
}

/** @param {Record<string, string>} choices Labels by value. @param {string} chosen */
function select(choices, chosen) {
  const options = Object.entries(choices).map(([value, label]) => new Option(label, value, false, value === chosen));
  return h("select", {}, ...options);
}

/** Inputs for the values that apply to every record in the file. @param {Record<string, string>} given @param {UnclearType[]} unclearTypes */
function valueFields(given, unclearTypes) {
  const places = Object.entries(UNDERSTOOD).map(([name, label]) => {
    const placeholder = name === "country" ? "US or CA" : "";
    return { name, label, control: h("input", { value: given[name] ?? "", placeholder }) };
  });
  const questions = unclearTypes.map(({ code, meanings, records }) => ({
    name: TYPE_PREFIX + code,
    label: `${code} stands for (${count(records, "record")})`,
    control: select({ "": "Not known", ...Object.fromEntries(meanings.map((it) => [it, it])) }, ""),
  }));
  const dates = { name: "dates", label: "Dates", control: select(DATE_ORDERS, given.dates ?? "") };
  const single = [...places, ...questions, dates];

  const isType = (/** @type {[string, string]} */ [name]) => name.startsWith(TYPE_PREFIX);
  const pairs = Object.entries(given).filter(isType);
  const written = pairs.map(([name, meaning]) => `${name.slice(TYPE_PREFIX.length)}=${meaning}`).join(", ");
  const codes = h("input", { value: written, placeholder: "CR=Circle, GV=Grove" });
  function set() {
    const others = Object.entries(given).filter((pair) => !isType(pair));
    const named = single.map(({ name, control }) => [name, control.value.trim()]);
    const all = Object.fromEntries([...others, ...named, ...typeCodes(codes.value)]);
    return Object.fromEntries(Object.entries(all).filter(([, value]) => value));
  }
  const controls = [...single.map(({ label, control }) => field(label, control)), field("Street type codes", codes)];
  const byName = { ...Object.fromEntries(single.map(({ name, control }) => [`value ${name}`, control])), codes };
  return { controls, byName, set };
}

/** @param {string} text Such as `CR=Circle, GV=Grove`. */
function typeCodes(text) {
  const pairs = text.split(/[,;]/).filter((pair) => pair.trim());
  return pairs.map((pair) => {
    const [code, meaning, ...more] = pair.split("=").map((part) => part.trim());
    if (!code || !meaning || more.length > 0) {
      throw new Error(`“${pair.trim()}” is not a street type code. Write each as in CR=Circle, with commas between.`);
    }
    return [TYPE_PREFIX + code, meaning];
  });
}

/** A chooser for each column, grouped by the kind of layer. @param {DraftRead["mappings"]} mappings */
function columnChoosers(mappings) {
  // A correction applies to every layer of its kind that has the column.
  const distinct = Map.groupBy(
    mappings.flatMap(({ columns }) => columns),
    ({ table, name }) => `${table} ${name}`,
  );
  const choosers = [...distinct.values()].flatMap((same) => same.slice(0, 1).map(chooser));
  const tables = [...Map.groupBy(choosers, ({ column }) => column.table)];
  const groups = tables.map(([table, some]) => {
    const title = h("summary", {}, `Columns of ${TABLES[table] ?? table}`);
    return h("details", { open: tables.length === 1 }, title, h("div", "fields", ...some.map((it) => it.labelled)));
  });
  function corrections() {
    /** @type {Record<string, Record<string, string>>} */
    const corrected = {};
    for (const { column, control } of choosers.filter((it) => it.control.value !== it.column.field)) {
      corrected[column.table] = { ...corrected[column.table], [column.name]: control.value };
    }
    return corrected;
  }
  const named = choosers.map(({ column, control }) => [`column ${column.table} ${column.name}`, control]);
  return { groups, byName: Object.fromEntries(named), corrections };
}

/** @param {ReadColumn} column */
function chooser(column) {
  const label = column.label.charAt(0).toUpperCase() + column.label.slice(1) || column.field;
  const current = column.field ? { [column.field]: label } : {};
  const control = select({ "": "Kept as an attribute", ...current, ...FIELDS[column.table] }, column.field);
  control.ariaLabel = `Column ${column.name}`;
  const examples = column.examples.length > 0 ? ` · ${column.examples.slice(0, 2).join(", ")}` : "";
  return { column, control, labelled: field(column.name + examples, control) };
}
