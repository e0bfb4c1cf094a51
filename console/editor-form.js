// The controls of the address point form, and conversion between them and a record.

import { key } from "./api.js";
import { facts, h } from "./dom.js";
import { GROUPS, POSITION, UNIT } from "./editor-fields.js";

/** @typedef {import("./editor-fields.js").Field} Field */

/** A field's value as its control shows it. @param {Field} field @param {PointRecord} record */
export function shownValue(field, record) {
  return String(field.read(record) ?? "");
}

/** @param {Field} field @param {string} one @param {string} other */
export function isSameValue(field, one, other) {
  return field.type === "number" && one && other ? Number(one) === Number(other) : one.trim() === other.trim();
}

export class PointForm {
  /** @type {Map<Field, HTMLInputElement | HTMLSelectElement>} */
  #controls = new Map();

  /** @param {PointRecord} record */
  constructor(record) {
    this.record = record;
    this.positionFields = this.#grid(POSITION);
    this.groups = GROUPS.map(({ title, isOpen = false, fields }) => {
      const isEditable = fields.some((field) => field.write);
      const content = isEditable
        ? this.#grid(fields)
        : facts(fields.map((it) => [it.label, shownValue(it, record) || "–"]));
      return h("details", { className: "group", open: isOpen }, h("summary", {}, title), content);
    });
  }

  /** @param {Field[]} fields */
  #grid(fields) {
    return h("div", "fields", ...fields.map((field) => this.#control(field)));
  }

  /** @param {Field} field */
  #control(field) {
    const input = field.choices
      ? h("select", {}, ...field.choices.map((choice) => new Option(choice)))
      : h("input", {
          type: field.type ?? "text",
          step: "any",
          required: POSITION.includes(field),
          autocomplete: "off",
        });
    input.value = shownValue(field, this.record);
    input.disabled = !(field.write && key.get());
    this.#controls.set(field, input);
    return h("label", "field", h("span", {}, field.label), input);
  }

  /** @returns {[string, HTMLInputElement | HTMLSelectElement][]} */
  namedControls() {
    return [...this.#controls].map(([{ name }, input]) => [name, input]);
  }

  /** @param {string} name */
  value(name) {
    return this.namedControls().find(([other]) => other === name)?.[1].value ?? "";
  }

  /** @param {Record<string, string>} values By the name of their field. */
  set(values) {
    for (const [name, input] of this.namedControls()) input.value = values[name] ?? input.value;
  }

  /** Opens the groups that hold these fields. @param {string[]} names */
  reveal(names) {
    for (const [name, input] of this.namedControls()) {
      if (names.includes(name)) input.closest("details")?.setAttribute("open", "");
    }
  }

  position() {
    const latitude = Number.parseFloat(this.value("latitude"));
    const longitude = Number.parseFloat(this.value("longitude"));
    return Math.abs(latitude) <= 90 && Math.abs(longitude) <= 180 ? { latitude, longitude } : undefined;
  }

  /** The values that differ from the record's, by the name of their field. */
  changes() {
    const changed = [...this.#controls].filter(
      ([field, { value }]) => !isSameValue(field, value, shownValue(field, this.record)),
    );
    return Object.fromEntries(changed.map(([{ name }, { value }]) => [name, value]));
  }

  /**
   * A copy of the record with these changes applied. Fields that the form does not show are kept.
   * @param {Record<string, string>} changes
   */
  recordWith(changes) {
    const edited = structuredClone(this.record);
    // The unit comes last, since its element depends on the country.
    const fields = [...this.#controls.keys()].sort((a, b) => Number(a === UNIT) - Number(b === UNIT));
    for (const field of fields) {
      const value = changes[field.name];
      if (value !== undefined) field.write?.(edited, value.trim());
    }
    return edited;
  }
}
