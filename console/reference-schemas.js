// Shows the schemas and descriptions of an OpenAPI document as tables and text, for the API view.

import { byId, h, table } from "./dom.js";

/** The document in which a `$ref` is looked up. @type {ApiDescription | undefined} */
let description;

/** @param {ApiDescription} loaded */
export function useDescription(loaded) {
  description = loaded;
}

/** Each media type of a request or a reply, with its fields. @param {Content} content */
export function bodies({ content, "x-content-on-request": onRequest }) {
  return Object.entries({ ...content, ...onRequest }).flatMap(([mediaType, { schema }]) => {
    const about = schema?.description && h("span", "muted", " ", ...inline(schema.description));
    const title = h("p", {}, h("code", {}, mediaType), " ", ...(schema ? typeOf(schema) : []), about);
    return schema && propertiesOf(schema).length > 0 ? [title, shape(schema)] : [title];
  });
}

/** A table of an object's fields, or else its type. @param {Schema} schema */
export function shape(schema) {
  const rows = propertiesOf(schema).map(({ name, isRequired, field }) => [
    fieldName(name, isRequired),
    h("span", {}, ...typeOf(field)),
    h("div", {}, ...prose(field.description ?? resolve(field).description)),
  ]);
  const choices = (schema.oneOf ?? schema.anyOf)?.filter((choice) => propertiesOf(choice).length > 0) ?? [];
  /** @type {HTMLElement[]} */
  const alternatives = choices.flatMap((choice, index) => [h("h3", {}, index ? "Or" : "Either"), shape(choice)]);
  if (rows.length + choices.length === 0) return h("p", {}, ...typeOf(schema));
  return h("div", {}, rows.length > 0 && table(["Field", "Type", "Meaning"], rows), ...alternatives);
}

/**
 * Nested fields are included, under dotted names, unless they have a schema of their own to link to.
 * @param {Schema} schema
 * @returns {{name: string, isRequired: boolean, field: Schema}[]}
 */
function propertiesOf(schema, prefix = "") {
  const { allOf = [], properties = {}, required = [] } = resolve(schema);
  const own = Object.entries(properties).flatMap(([name, field]) => {
    const inner = field.items ?? field;
    const nested = inner.$ref ? [] : propertiesOf(inner, `${prefix}${name}${field.items ? "[]" : ""}.`);
    return [{ name: prefix + name, isRequired: required.includes(name), field }, ...nested];
  });
  const inherited = allOf.flatMap((part) => propertiesOf(part, prefix));
  return [...inherited.map((it) => ({ ...it, isRequired: it.isRequired || required.includes(it.name) })), ...own];
}

/** @param {Schema} schema @returns {(string | HTMLElement)[]} */
export function typeOf(schema) {
  const name = schema.$ref?.split("/").at(-1);
  if (name) return [h("button", { type: "button", className: "link", onclick: () => reveal(name) }, name)];
  if (schema.items) return ["list of ", ...typeOf(schema.items)];
  if (schema.enum) return [h("code", {}, schema.enum.map(String).join(" | "))];
  const choices = schema.oneOf ?? schema.anyOf;
  if (choices && !schema.type) return choices.flatMap((choice) => [" or ", ...typeOf(choice)]).slice(1);
  const range = schema.maximum === undefined ? "" : `, ${schema.minimum} to ${schema.maximum}`;
  const usual = schema.default === undefined ? "" : `, default ${schema.default}`;
  const type = schema.format === "binary" ? "file" : (schema.format ?? schema.type ?? "object");
  return [[type].flat().join(" or ") + range + usual];
}

/** @param {string} name */
function reveal(name) {
  const target = byId(`schema-${name}`, HTMLDetailsElement);
  target.open = true;
  target.scrollIntoView({ block: "start" });
  target.querySelector("summary")?.focus();
}

/** Follows a `$ref`. @template {object} Part @param {Part} part @returns {Part} */
export function resolve(part) {
  if (!("$ref" in part)) return part;
  const steps = String(part.$ref).split("/").slice(1);
  return /** @type {Part} */ (steps.reduce((parent, step) => Reflect.get(parent, step), Object(description)));
}

/** @param {string} name @param {boolean | undefined} isRequired */
export function fieldName(name, isRequired) {
  return h("span", "name", h("code", {}, name), isRequired && h("span", "muted small", " required"));
}

/** Renders the only Markdown that the document uses: paragraphs, tables and code spans. */
export function prose(text = "") {
  const blocks = text.split("\n\n").filter(Boolean);
  return blocks.map((block) => (block.startsWith("|") ? markdownTable(block) : h("p", {}, ...inline(block))));
}

/** @param {string} block */
function markdownTable(block) {
  const cellsOf = (/** @type {string} */ line) =>
    line
      .split("|")
      .slice(1, -1)
      .map((cell) => cell.trim());
  const [headings = [], _rule, ...rows] = block.trim().split("\n").map(cellsOf);
  return table(
    headings,
    rows.map((cells) => cells.map((cell) => h("span", {}, ...inline(cell)))),
  );
}

/** @param {string} text */
function inline(text) {
  return text.split("`").map((part, index) => (index % 2 ? h("code", {}, part) : part));
}
