// The form that adds or changes an address point.

import { key, latestOnly, nearest, Refusal, send } from "./api.js";
import { button, byId, facts, fill, h, problem, route } from "./dom.js";
import { GROUPS, POSITION, UNIT } from "./editor-fields.js";
import { askForKey } from "./key.js";
import * as map from "./map.js";

/** @typedef {import("./editor-fields.js").Field} Field */
/** @typedef {Map<Field, HTMLInputElement | HTMLSelectElement>} Controls */
/** @typedef {{record: PointRecord, etag: string}} Loaded */

/** What a new point takes from its nearest neighbour. */
const INHERITED = ["country", "A1", "A2", "A3", "PCN", "PC"];

const panel = byId("view-edit");
const nextSignal = latestOnly();
const recordPath = (/** @type {string} */ nguid) => `v1/records/${encodeURIComponent(nguid)}`;

/** @param {URLSearchParams} query */
export async function showEditor(query) {
  const [nguid, signal] = [query.get("nguid"), nextSignal()];
  /** @type {PointRecord} */
  const blank = { dataset: query.get("dataset") ?? "", address: {}, aliases: [], attributes: {} };
  fill(panel);
  try {
    const loaded = nguid ? await read(await send(recordPath(nguid), { signal })) : { record: blank, etag: "" };
    if (panel.hidden) return;
    if (nguid && loaded.record.layer !== "addressPoint") return showOtherLayer(loaded.record);
    show(loaded);
    if (loaded.record.location) map.frame([loaded.record.location]);
  } catch (error) {
    if (!signal.aborted) fill(panel, ...heading("Address point"), problem(error));
  }
}

/** @param {Response} response @returns {Promise<Loaded>} */
async function read(response) {
  return { record: await response.json(), etag: response.headers.get("ETag") ?? "" };
}

/** @param {string} title */
function heading(title) {
  return [h("a", { className: "small", href: "#data" }, "← Data"), h("h1", {}, title)];
}

/** @param {PointRecord} record */
function showOtherLayer({ nguid, dataset, status, attributes, layer }) {
  const note = h(
    "p",
    "notice warn",
    "Only address points are edited here. Mend this record in its source, and import it.",
  );
  const known = facts([["NGUID", nguid], ["Dataset", dataset], ["Status", status], ...Object.entries(attributes)]);
  fill(panel, ...heading(layer === "roadCenterline" ? "Road segment" : "Service boundary"), note, known);
}

/** @param {Loaded} loaded @param {HTMLElement} [notice] */
function show(loaded, notice) {
  const { record } = loaded;
  /** @type {Controls} */
  const controls = new Map();
  const grid = (/** @type {Field[]} */ fields) =>
    h("div", "fields", ...fields.map((field) => control(field, record, controls)));
  const groups = GROUPS.map(({ title, isOpen = false, fields }) => {
    const isEditable = fields.some((field) => field.write);
    const content = isEditable ? grid(fields) : facts(fields.map((it) => [it.label, String(it.read(record) ?? "–")]));
    return h("details", { className: "group", open: isOpen }, h("summary", {}, title), content);
  });
  const outcome = h("div", "outcome", notice);
  const submit = key.get()
    ? h("button", { className: "primary" }, "Save")
    : button("Enter a key to edit", askForKey, "primary");
  const hint = key.get() && h("p", "muted small", `Click the map to ${record.nguid ? "move" : "place"} the point.`);
  const form = h("form", {}, hint, grid(POSITION), ...groups, h("div", "save", outcome, submit));
  form.onsubmit = async (event) => {
    event.preventDefault();
    submit.disabled = true;
    await save(loaded, controls, outcome);
    submit.disabled = false;
  };
  fill(panel, ...heading(record.fullAddress ?? `New address point in ${record.dataset}`), form);

  const mark = () => {
    const [latitude, longitude] = POSITION.map((field) => Number.parseFloat(controls.get(field)?.value ?? ""));
    map.mark(latitude && longitude ? [{ location: { latitude, longitude }, tone: "info", label: "•" }] : []);
  };
  form.onchange = mark;
  mark();
  if (!key.get()) return;
  map.pickWith(async (position) => {
    suggest(controls, { latitude: position.latitude.toFixed(7), longitude: position.longitude.toFixed(7) }, true);
    mark();
    const neighbour = record.nguid ? undefined : await nearest(position).catch(() => undefined);
    suggest(controls, Object.fromEntries(INHERITED.map((name) => [name, neighbour?.address[name] ?? ""])), false);
  });
}

/** @param {Controls} controls @param {Record<string, string>} values @param {boolean} replaces */
function suggest(controls, values, replaces) {
  for (const [{ name }, input] of controls) {
    if (replaces || !input.value) input.value = values[name] ?? input.value;
  }
}

/** @param {Field} field @param {PointRecord} record @param {Controls} controls */
function control(field, record, controls) {
  const input = field.choices
    ? h("select", {}, ...field.choices.map((choice) => new Option(choice)))
    : h("input", { type: field.type ?? "text", step: "any", required: POSITION.includes(field), autocomplete: "off" });
  input.value = String(field.read(record) ?? "");
  input.dataset.before = input.value;
  input.disabled = !(field.write && key.get());
  controls.set(field, input);
  return h("label", "field", h("span", {}, field.label), input);
}

/** @param {Loaded} loaded @param {Controls} controls @param {HTMLElement} outcome */
async function save({ record, etag }, controls, outcome) {
  // Only what was changed is written, so whatever the form cannot show is kept. The unit depends on the country.
  const edited = structuredClone(record);
  for (const [field, input] of [...controls].sort(([a], [b]) => Number(a === UNIT) - Number(b === UNIT))) {
    if (input.value !== input.dataset.before) field.write?.(edited, input.value.trim());
  }
  const [method, path] = record.nguid
    ? ["PUT", recordPath(record.nguid)]
    : ["POST", `v1/datasets/${encodeURIComponent(record.dataset ?? "")}/records`];
  const headers = { "Content-Type": "application/json", ...(etag && { "If-Match": etag }) };
  try {
    const saved = await read(await send(path, { method, headers, body: JSON.stringify(edited) }));
    map.reload();
    if (!outcome.isConnected || panel.hidden) return;
    const notice = h(
      "p",
      { className: "notice good", role: "status", tabIndex: -1 },
      `Saved as version ${saved.record.version}.`,
    );
    history.replaceState(null, "", route("edit", { nguid: saved.record.nguid ?? "" }));
    show(saved, notice);
    notice.focus();
  } catch (error) {
    const errors = error instanceof Refusal ? error.errors : [];
    fill(outcome, problem(errors.length > 0 ? `Not saved. ${errors.map((it) => it.message).join(" ")}` : error));
    for (const [{ name }, input] of [...controls].reverse()) {
      input.ariaInvalid = String(errors.some(({ field }) => field === name));
      if (input.ariaInvalid !== "true") continue;
      input.closest("details")?.setAttribute("open", "");
      input.focus();
    }
  }
}
