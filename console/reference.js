// The API view: a reference made from the server's own OpenAPI description.

import { asCurl, get } from "./api.js";
import { badge, byId, fill, h, problem, table } from "./dom.js";

const TONES = new Map(Object.entries({ get: "info", post: "good", put: "warn", delete: "bad" }));

const page = byId("view-api");
/** @type {Description | undefined} */
let description;

export async function showReference() {
  if (description) return;
  try {
    description = /** @type {Description} */ (await get("openapi.json"));
    fill(page, ...reference(description));
  } catch (error) {
    fill(page, problem(error));
  }
}

/** @param {Description} description */
function reference({ info, tags, paths, components }) {
  const operations = Object.entries(paths).flatMap(([path, item]) =>
    Object.entries(item)
      .filter(([method]) => TONES.has(method))
      .map(([method, operation]) => ({ path, method, shared: item.parameters ?? [], operation })),
  );
  const sections = tags.map(({ name, description }) => {
    const own = operations.filter(({ operation }) => /** @type {Operation} */ (operation).tags.includes(name));
    const entries = own.map((it) => entry(it.method, it.path, /** @type {Operation} */ (it.operation), it.shared));
    return h("section", "reference", h("h2", {}, name), ...prose(description), ...entries);
  });
  const schemas = Object.entries(components.schemas).map(([name, schema]) => {
    const title = h("summary", {}, h("code", {}, name));
    return h(
      "details",
      { className: "card", id: `schema-${name}` },
      title,
      ...prose(schema.description),
      shape(schema),
    );
  });
  const links = ["openapi.yaml", "openapi.json"].map((href) => h("a", { className: "button", href }, href));
  return [
    h("div", "spread", h("h1", {}, "API reference ", badge("plain", info.version)), h("div", "actions", ...links)),
    h("div", "reference", ...prose(info.description)),
    ...sections,
    h("section", "reference", h("h2", {}, "Schemas"), ...schemas),
  ];
}

/** @param {string} method @param {string} path @param {Operation} operation @param {Parameter[]} shared */
function entry(method, path, { summary, description, parameters = [], requestBody, responses }, shared) {
  const rows = [...shared, ...parameters]
    .map(resolve)
    .map((it) => [
      fieldName(it.name, it.required),
      h("span", {}, ...typeOf(it.schema), h("span", "muted", ` in ${it.in}`)),
      h("div", {}, ...prose(it.description ?? resolve(it.schema).description)),
    ]);
  const body = requestBody && resolve(requestBody);
  const example = body?.content?.["application/json"]?.example;
  const replies = Object.entries(responses)
    .sort(([a], [b]) => a.localeCompare(b))
    .flatMap(([status, response]) => {
      const reply = resolve(response);
      return [
        h("h3", {}, `Reply ${status}`),
        ...prose(reply.description),
        ...(Number(status) < 300 ? bodies(reply) : []),
      ];
    });
  const canRun = example !== undefined && method === "post" && !path.includes("{");
  const sample = canRun
    ? asCurl(path.slice(1), "application/json", JSON.stringify(example))
    : JSON.stringify(example, null, 2);
  return h(
    "details",
    "card",
    h(
      "summary",
      {},
      badge(`method ${TONES.get(method)}`, method.toUpperCase()),
      h("code", {}, path),
      h("span", "muted", summary),
    ),
    ...prose(description),
    rows.length > 0 && table(["Parameter", "Type", "Meaning"], rows),
    ...(body ? [h("h3", {}, "Request"), ...bodies(body)] : []),
    sample && h("pre", { tabIndex: 0 }, sample),
    ...replies,
  );
}

/** @param {Content} content */
function bodies({ content = {} }) {
  return Object.entries(content).flatMap(([mediaType, { schema }]) => {
    const about = schema?.description && h("span", "muted", " ", ...inline(schema.description));
    const title = h("p", {}, h("code", {}, mediaType), " ", ...(schema ? typeOf(schema) : []), about);
    return schema && propertiesOf(schema).length > 0 ? [title, shape(schema)] : [title];
  });
}

/** A table of an object's fields, or else its type. @param {Schema} schema */
function shape(schema) {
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
  return [...allOf.flatMap((part) => propertiesOf(part, prefix)), ...own];
}

/** @param {Schema} schema @returns {(string | HTMLElement)[]} */
function typeOf(schema) {
  const name = schema.$ref?.split("/").at(-1);
  if (name) return [h("button", { type: "button", className: "link", onclick: () => reveal(name) }, name)];
  if (schema.items) return ["list of ", ...typeOf(schema.items)];
  if (schema.enum ?? schema.const) return [h("code", {}, (schema.enum ?? [schema.const]).map(String).join(" | "))];
  const choices = schema.oneOf ?? schema.anyOf;
  if (choices && !schema.type) return choices.flatMap((choice) => [" or ", ...typeOf(choice)]).slice(1);
  const range = schema.maximum === undefined ? "" : `, ${schema.minimum} to ${schema.maximum}`;
  const usual = schema.default === undefined ? "" : `, default ${schema.default}`;
  return [[schema.type ?? "object"].flat().join(" or ") + range + usual];
}

/** @param {string} name */
function reveal(name) {
  const target = byId(`schema-${name}`, HTMLDetailsElement);
  target.open = true;
  target.scrollIntoView({ block: "start" });
  target.querySelector("summary")?.focus();
}

/** Follows a `$ref`. @template {object} Part @param {Part} part @returns {Part} */
function resolve(part) {
  if (!("$ref" in part)) return part;
  const steps = String(part.$ref).split("/").slice(1);
  return /** @type {Part} */ (steps.reduce((parent, step) => Reflect.get(parent, step), Object(description)));
}

/** @param {string} name @param {boolean | undefined} isRequired */
function fieldName(name, isRequired) {
  return h("span", "name", h("code", {}, name), isRequired && h("span", "muted small", " required"));
}

/** The description's Markdown has only paragraphs and code spans. */
function prose(text = "") {
  return text.split("\n\n").flatMap((paragraph) => (paragraph ? h("p", {}, ...inline(paragraph)) : []));
}

/** @param {string} text */
function inline(text) {
  return text.split("`").map((part, index) => (index % 2 ? h("code", {}, part) : part));
}
