// The API view: a reference built from the server's own OpenAPI document.

import { get } from "./api.js";
import { badge, byId, fill, h, problem, table } from "./dom.js";
import { runnableExample } from "./reference-examples.js";
import { bodies, fieldName, prose, resolve, shape, typeOf, useDescription } from "./reference-schemas.js";

/** @typedef {{method: string, path: string, operation: Operation, pathParameters: Parameter[]}} Route */

const TONES = new Map(Object.entries({ get: "info", post: "good", put: "warn", delete: "bad" }));

const page = byId("view-api");
let isLoaded = false;

export async function showReference() {
  if (isLoaded) return;
  try {
    /** @type {ApiDescription} */
    const description = await get("openapi.json");
    useDescription(description);
    fill(page, ...reference(description));
    isLoaded = true;
  } catch (error) {
    fill(page, problem(error));
  }
}

/** @param {ApiDescription} description */
function reference(description) {
  const { info, tags, components } = description;
  const routes = routesOf(description);
  const sections = tags.map(({ name, description }) => {
    const own = routes.filter(({ operation }) => operation.tags.includes(name));
    return h("section", "reference", h("h2", {}, name), ...prose(description), ...own.map(routeCard));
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
    h("div", "reference", ...prose(info.description), browserCalls()),
    ...sections,
    h("section", "reference", h("h2", {}, "Schemas"), ...schemas),
  ];
}

/** The server's operations, and then the requests that it sends to webhooks. @param {ApiDescription} description */
function routesOf({ paths, webhooks }) {
  /** @type {[string, ApiDescription["paths"][string]][]} */
  const items = Object.entries(paths);
  for (const item of Object.values(webhooks)) items.push(["your webhook’s URL", item]);
  return items.flatMap(([path, item]) =>
    [...TONES.keys()].flatMap((method) => {
      const operation = item[method];
      return operation ? { method, path, operation, pathParameters: item.parameters ?? [] } : [];
    }),
  );
}

function browserCalls() {
  const call = `const response = await fetch(${JSON.stringify(new URL("v1/validate", location.href))}, {
  method: "POST",
  headers: { Authorization: "Bearer YOUR_SEARCH_KEY", "Content-Type": "application/json" },
  body: JSON.stringify({ text: address }),
});
const reply = await response.json();
if (!response.ok) throw new Error(reply.code);`;
  return h(
    "details",
    { className: "card", id: "browser-calls" },
    h("summary", {}, "Calling from a web page"),
    ...prose(
      "A browser lets a page at another origin read a reply only if this server allows that origin (CORS). " +
        "Anyone can read a key that is in a page, so use a search key. Ask the operator to make one for your site:",
    ),
    codeBlock("lvf keys create web --scope search --origin https://shop.example"),
    ...prose(
      "Pages at that origin can then call `/v1/validate`, `/v1/parse`, `/v1/autocomplete` and " +
        "`/v1/required-elements`. A page that is served over HTTPS can call only an HTTPS server.",
    ),
    codeBlock(call),
    ...prose(
      "For any other route, the operator must add your origin to `access.cors_origins`. " +
        "Never put a `read` or `write` key in a public page, because it can read private notes such as gate codes.\n\n" +
        "If `fetch` fails with a network error while curl works, your origin is probably not allowed. " +
        "After a 429, wait for the seconds given in `Retry-After`. For a ready-made address box, load `/widget.js`.",
    ),
  );
}

/** @param {Route} route */
function routeCard({ method, path, operation, pathParameters }) {
  const { operationId, summary, description, parameters = [], requestBody, responses } = operation;
  const rows = [...pathParameters, ...parameters]
    .map(resolve)
    .map((it) => [
      fieldName(it.name, it.required),
      h("span", {}, ...typeOf(it.schema), h("span", "muted", ` in ${it.in}`)),
      h("div", {}, ...prose(it.description)),
    ]);
  const body = requestBody && resolve(requestBody);
  const replies = Object.entries(responses)
    .sort(([a], [b]) => a.localeCompare(b))
    .flatMap(([status, response]) => {
      const reply = resolve(response);
      const content = status.startsWith("2")
        ? [...bodies(reply), ...sample("Sample reply", reply)]
        : problemLink(reply);
      return [h("h3", {}, `Reply ${status}`), ...prose(reply.description), ...content];
    });
  const methodBadge = badge(`method ${TONES.get(method)}`, method.toUpperCase());
  const title = h("summary", {}, methodBadge, h("code", {}, path), h("span", "muted", summary));
  const card = h("details", { className: "card", id: `operation-${operationId}` }, title, ...prose(description));
  const example = runnableExample(operationId, card);
  if (example) card.append(example);
  if (rows.length > 0) card.append(table(["Parameter", "Type", "Meaning"], rows));
  if (body) card.append(h("h3", {}, "Request"), ...bodies(body), ...sample("Sample request", body));
  card.append(...replies);
  return card;
}

/** @param {Content} reply */
function problemLink({ content }) {
  const schema = content?.["application/problem+json"]?.schema;
  return schema ? [h("p", {}, h("code", {}, "application/problem+json"), " ", ...typeOf(schema))] : [];
}

/** The document's own example of a body, if it has one. @param {string} label @param {Content} body */
function sample(label, { content = {} }) {
  const example = Object.values(content).find((it) => it.example !== undefined)?.example;
  if (example === undefined) return [];
  const text = typeof example === "string" ? example : JSON.stringify(example, null, 2);
  return [h("figure", "sample", h("figcaption", {}, label), codeBlock(text))];
}

/** It takes the focus so that a keyboard can scroll it. @param {string} text */
function codeBlock(text) {
  return h("pre", { tabIndex: 0 }, text);
}
