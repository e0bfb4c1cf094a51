// The view that adds or changes an address point.

import { key, latestOnly, Refusal, send } from "./api.js";
import { button, byId, facts, fill, h, problem, route } from "./dom.js";
import { PointForm } from "./editor-form.js";
import { InheritedPlace } from "./editor-place.js";
import { markFaults, refusalNotice, saveParameters } from "./editor-refusal.js";
import { hasChanges, historyOf, staleNotice } from "./editor-stale.js";
import { hasExpired, savedNotice, whyNotInUse } from "./editor-standing.js";
import { askForKey } from "./key.js";
import * as map from "./map.js";
import { announceInput, forget, randomId, recall, remember } from "./unsaved.js";

/** @typedef {{record: PointRecord, etag: string}} Loaded */

/** The form's footer is always in view, so moving the focus there must not scroll the fields away. */
const IN_FOOTER = { preventScroll: true };

const panel = byId("view-edit");
const nextSignal = latestOnly();
const recordPath = (/** @type {string} */ nguid) => `v1/records/${encodeURIComponent(nguid)}`;

/** The link to a point's form. Its unsaved work is kept under the same name. @param {Partial<PointRecord>} record */
function linkTo({ nguid, dataset }) {
  return route("edit", nguid ? { nguid } : { dataset: dataset ?? "" });
}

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
    const editor = await Editor.resuming(loaded, recall(linkTo(loaded.record)));
    if (signal.aborted || panel.hidden) return;
    editor.show();
    const position = editor.fields.position();
    if (position) map.frame([position]);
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
  return [h("a", { className: "small", href: "#data" }, "← Data"), h("h1", { tabIndex: -1 }, title)];
}

/** @param {PointRecord} record */
function showOtherLayer({ nguid, dataset, status, attributes, layer }) {
  const note = h(
    "p",
    "notice warn",
    "Only address points are edited here. Correct this record in its source, and import it.",
  );
  const known = facts([["NGUID", nguid], ["Dataset", dataset], ["Status", status], ...Object.entries(attributes)]);
  fill(panel, ...heading(layer === "roadCenterline" ? "Road segment" : "Service boundary"), note, known);
}

/** The form for one state of a point. A save or a newer state replaces it with another. */
class Editor {
  form = h("form");
  /** Notices above the fields, about restored changes and other people's edits. */
  preface = h("div", "stack");
  /** The result of the last save, shown beside the buttons. */
  outcome = h("div", "outcome");
  discard = button("Discard changes", () => this.#discard());

  /** @param {Loaded} loaded @param {UnsavedPoint} [work] */
  constructor(loaded, work) {
    this.loaded = loaded;
    this.record = loaded.record;
    this.title = this.record.fullAddress ?? `New address point in ${this.record.dataset}`;
    /** The record's version when editing began. Other people's changes since then are shown until the next save. */
    this.version = work?.version ?? this.record.version;
    /** Unique to each new point, so that a retry after a lost reply does not add a second point. */
    this.idempotencyKey = work?.idempotencyKey ?? randomId();
    this.fields = new PointForm(this.record);
    this.place = new InheritedPlace(this.fields, work?.inherited ?? {});
    this.fields.set(work?.changes ?? {});
    this.fields.reveal(Object.keys(work?.changes ?? {}).filter((name) => !(name in this.place.taken)));
  }

  /** Makes an editor with unsaved changes restored, and shows what other people have changed since. @param {Loaded} loaded @param {UnsavedPoint} [work] */
  static async resuming(loaded, work) {
    const [{ record }, editor] = [loaded, new Editor(loaded, work)];
    if (!work) return editor;
    if (record.nguid && work.version !== record.version) {
      const takeTheirs = (/** @type {Record<string, string>} */ values) => editor.#put(values);
      fill(editor.preface, staleNotice(record, await historyOf(recordPath(record.nguid)), work, takeTheirs));
    } else {
      fill(editor.preface, h("p", "notice info", "The form has changes of yours that are not saved yet."));
    }
    return editor;
  }

  show() {
    const { record, fields, form } = this;
    const unused = record.nguid && whyNotInUse(record);
    const hint = key.get() && h("p", "muted small", `Click the map to ${record.nguid ? "move" : "place"} the point.`);
    const footer = h("div", "save", this.outcome, h("div", "actions", ...this.#buttons()));
    fill(form, hint, fields.positionFields, this.place.summary, ...fields.groups, footer);
    form.onsubmit = (event) => {
      event.preventDefault();
      this.#save([]);
    };
    form.oninput = () => {
      // The server's concerns were about the old values, so they no longer apply.
      fill(this.outcome);
      this.#keep();
      this.#refresh();
    };
    fields.positionFields.onchange = () => this.#moved();
    const standing = unused && h("p", "notice warn", `This point is not in use: ${unused}.`);
    fill(panel, ...heading(this.title), standing, this.preface, form);
    this.#refresh();
    if (!key.get()) return;
    map.pickWith(async ({ latitude, longitude }) => {
      if (form.inert) return;
      this.#put({ latitude: latitude.toFixed(7), longitude: longitude.toFixed(7) });
      await this.#moved();
    });
  }

  #buttons() {
    const { record } = this;
    if (!key.get()) return [button("Enter a key to edit", askForKey, "primary"), this.discard];
    const revival = { status: "active", ...(hasExpired(record) && { expires: "" }) };
    const lifetime =
      record.status === "retired" || hasExpired(record)
        ? button("Put back in use", () => this.#save([], revival))
        : button("Retire", () => this.#askToRetire());
    return [h("button", { className: "primary" }, "Save"), record.nguid && lifetime, this.discard];
  }

  /** Always asks before retiring. The server raises no concern if a road's range still covers the number. */
  #askToRetire() {
    const question = h("p", {}, "Retire this point? It stays on record as a former address.");
    if (Object.keys(this.fields.changes()).length > 0) question.append(" Your other changes are not saved with it.");
    const goBack = button("Go back", () => this.#backToForm());
    const retire = button("Retire the point", () => this.#save([], { status: "retired" }));
    const properties = { className: "notice warn concerns", role: "alert" };
    fill(this.outcome, h("div", properties, question, h("div", "actions", goBack, retire)));
    goBack.focus(IN_FOOTER);
  }

  #backToForm() {
    fill(this.outcome);
    this.form.querySelector("button")?.focus(IN_FOOTER);
  }

  #refresh() {
    const location = this.fields.position();
    map.mark(location ? [{ location, tone: "info", label: "•" }] : []);
    this.place.describe();
    this.discard.hidden = Object.keys(this.fields.changes()).length === 0;
  }

  /** @param {Record<string, string>} values */
  #put(values) {
    this.fields.set(values);
    announceInput(this.form);
  }

  async #moved() {
    const position = this.fields.position();
    if (this.record.nguid || !position) return;
    const inheriting = this.place.moveTo(position);
    announceInput(this.form);
    await inheriting;
    if (this.#isShown()) announceInput(this.form);
  }

  #isShown() {
    return this.form.isConnected && !panel.hidden;
  }

  /** @returns {UnsavedPoint} */
  #work(changes = this.fields.changes()) {
    const { title, version, idempotencyKey } = this;
    return { title, version, idempotencyKey, changes, inherited: this.place.taken };
  }

  #keep() {
    const work = this.#work();
    if (Object.keys(work.changes).length > 0) remember(linkTo(this.record), work);
    else forget(linkTo(this.record));
  }

  #discard() {
    forget(linkTo(this.record));
    new Editor(this.loaded).show();
    panel.querySelector("h1")?.focus();
  }

  /**
   * @param {string[]} confirmed The concerns that have been confirmed.
   * @param {Record<string, string>} [only] A button's changes, which are saved alone. What was typed stays in the form.
   */
  async #save(confirmed, only) {
    if (this.form.inert || !(only || this.form.reportValidity())) return;
    // Nothing may be typed between sending the form and showing the result, since it would be lost.
    this.form.inert = true;
    await this.place.ready;
    const changes = only ?? this.fields.changes();
    const unsent = Object.fromEntries(Object.entries(this.fields.changes()).filter(([name]) => !(name in changes)));
    try {
      await this.#send(changes, confirmed).then(
        (saved) => this.#showSaved(saved, unsent),
        (error) => this.#recover(error, changes, unsent),
      );
    } catch (error) {
      this.form.inert = false;
      this.#showRefusal(error, (kinds) => this.#save([...confirmed, ...kinds], only));
    }
  }

  /** @param {Record<string, string>} changes @param {string[]} confirmed */
  async #send(changes, confirmed) {
    const { nguid, dataset } = this.record;
    const path = nguid ? recordPath(nguid) : `v1/datasets/${encodeURIComponent(dataset ?? "")}/records`;
    /** @type {Record<string, string>} */
    const headers = nguid ? { "If-Match": this.loaded.etag } : { "Idempotency-Key": this.idempotencyKey };
    headers["Content-Type"] = "application/json";
    const body = JSON.stringify(this.fields.recordWith(changes));
    return read(await send(`${path}?${saveParameters(confirmed)}`, { method: nguid ? "PUT" : "POST", headers, body }));
  }

  /** @param {Loaded} saved @param {Record<string, string>} unsent Typed changes that were not part of the save. */
  async #showSaved(saved, unsent) {
    forget(linkTo(this.record));
    map.reload();
    const work = Object.keys(unsent).length > 0 ? { ...this.#work(unsent), version: saved.record.version } : undefined;
    const next = await Editor.resuming(saved, work);
    next.#keep();
    const notice = await savedNotice(saved.record);
    fill(next.outcome, notice);
    this.#replaceWith(next);
    notice.focus(IN_FOOTER);
  }

  /**
   * Moves the unsaved changes onto the stored record, if that is newer than the form. Someone else may have changed
   * it, or an earlier try may have saved it and lost its reply.
   * @param {unknown} error @param {Record<string, string>} changes @param {Record<string, string>} unsent
   */
  async #recover(error, changes, unsent) {
    const nguid = error instanceof Refusal && (error.code === "recordChanged" ? this.record.nguid : error.body.nguid);
    if (!nguid) throw error;
    const current = await read(await send(recordPath(nguid)));
    if (Object.keys(changes).length > 0 && hasChanges(current.record, changes)) return this.#showSaved(current, unsent);
    const version = this.version ?? current.record.version;
    const next = await Editor.resuming(current, { ...this.#work({ ...unsent, ...changes }), version });
    if (!this.record.nguid) {
      const earlier =
        "An earlier attempt already added this point. What you changed after it is in the form, and is not saved yet.";
      fill(next.preface, h("p", { className: "notice warn", role: "alert", tabIndex: -1 }, earlier));
    }
    forget(linkTo(this.record));
    next.#keep();
    this.#replaceWith(next);
    const notice = next.preface.firstElementChild;
    if (notice instanceof HTMLElement) notice.focus();
  }

  /** @param {Editor} next */
  #replaceWith(next) {
    if (!this.#isShown()) return;
    history.replaceState(null, "", linkTo(next.record));
    next.show();
  }

  /** @param {unknown} error @param {(kinds: string[]) => unknown} confirm */
  #showRefusal(error, confirm) {
    const splitStreet = (/** @type {Address} */ street) => {
      this.#put(street);
      this.#backToForm();
    };
    const notice = refusalNotice(error, { confirm, splitStreet, cancel: () => this.#backToForm() });
    fill(this.outcome, notice);
    if (notice) Object.assign(notice, { tabIndex: -1 }).focus(IN_FOOTER);
    markFaults(error, this.fields.namedControls());
  }
}
