// The API view's runnable examples. They use an address from the loaded data, and none of them changes anything.

import { asCurl, get, latestOnly, nearest, send } from "./api.js";
import { button, fill, h, problem } from "./dom.js";

/** @typedef {Pick<Match, "fullAddress" | "nguid" | "location"> & {dataset: string}} Subject What an example asks about. */
/** @typedef {{path: string, type?: string, body?: string}} ExampleRequest */

/** An address in the made-up town, for when the loaded data cannot be searched. @type {Subject} */
const DEMO = {
  fullAddress: "12 Maple Street, Fernhollow, NH 03999",
  nguid: "urn:emergency:uid:gis:SSAP:12:demo.example",
  location: { latitude: 44.994, longitude: -71.4 },
  dataset: "demo",
};

/** Each operation's example, by its `operationId`. @type {Record<string, (subject: Subject) => ExampleRequest>} */
const EXAMPLES = {
  validate: ({ fullAddress }) => postJson("v1/validate", { text: fullAddress }),
  validateBatch: ({ fullAddress }) => postJson("v1/validate/batch", [fullAddress]),
  parse: ({ fullAddress }) => postJson("v1/parse", { text: fullAddress }),
  requiredElements: () => ({ path: "v1/required-elements" }),
  lost: ({ location }) => ({ path: "lost", type: "application/lost+xml", body: findService(location) }),
  autocomplete: ({ fullAddress }) => withQuery("v1/autocomplete", { q: fullAddress.split(",")[0] ?? "", limit: 3 }),
  nearest: ({ location }) => withQuery("v1/nearest", { ...location, limit: 3 }),
  listDatasets: () => ({ path: "v1/datasets" }),
  listVersions: ({ dataset }) => withQuery(`v1/datasets/${encodeURIComponent(dataset)}/versions`, { limit: 3 }),
  listRecords: ({ dataset }) => withQuery(`v1/datasets/${encodeURIComponent(dataset)}/records`, { limit: 2 }),
  getRecord: ({ nguid }) => ({ path: `v1/records/${encodeURIComponent(nguid)}` }),
  getHistory: ({ nguid }) => ({ path: `v1/records/${encodeURIComponent(nguid)}/history` }),
};

/** The search for an address is made once, and again after the key or the data changes. @type {Promise<Subject> | undefined} */
let search;
for (const event of ["keychange", "datachange"]) {
  addEventListener(event, () => {
    search = undefined;
  });
}

/**
 * An operation's example as a curl command, with a button that sends it. Null if the operation has none.
 * @param {string} operationId @param {HTMLDetailsElement} card The example is filled in while this is open.
 */
export function runnableExample(operationId, card) {
  const requestFor = EXAMPLES[operationId];
  if (!requestFor) return null;
  const content = h("div", "stack");
  const nextSignal = latestOnly();
  const refresh = async () => {
    if (!card.open) return;
    const signal = nextSignal();
    search ??= findSubject();
    const found = await search.catch((/** @type {Error} */ error) => error);
    if (signal.aborted) return;
    if (found instanceof Error) {
      search = undefined;
      const why = `This example uses a made-up address, because none could be read from this server. ${found.message}`;
      fill(content, h("p", "notice warn", why), ...runner(requestFor(DEMO)));
    } else {
      fill(content, ...runner(requestFor(found)));
    }
  };
  card.addEventListener("toggle", refresh);
  addEventListener("keychange", refresh);
  return h("div", "example stack", h("h3", {}, "Example"), content);
}

/** @returns {Promise<Subject>} */
async function findSubject() {
  /** @type {[MapLayers, Reply<"listDatasets">]} */
  const [{ points, roads }, { datasets }] = await Promise.all([get("v1/map"), get("v1/datasets")]);
  const at = points[0]?.at ?? roads[0]?.line[0]?.[0];
  const found = at && (await nearest({ latitude: at[1], longitude: at[0] }));
  if (!found || !datasets[0]) throw new Error("No addresses are loaded.");
  return { ...found, dataset: datasets[0].name };
}

/** @param {ExampleRequest} request */
function runner({ path, type, body }) {
  const status = h("p", { role: "status" });
  const output = h("div");
  const nextSignal = latestOnly();
  const run = async () => {
    const signal = nextSignal();
    fill(status, "Sending…");
    fill(output);
    try {
      const options = type ? { method: "POST", headers: { "Content-Type": type }, body } : {};
      const response = await send(path, { ...options, signal });
      const isJson = response.headers.get("Content-Type")?.startsWith("application/json");
      const text = isJson ? JSON.stringify(await response.json(), null, 2) : await response.text();
      fill(status, `This server replied ${response.status}:`);
      fill(output, h("pre", { className: "reply", tabIndex: 0 }, text));
    } catch (error) {
      if (signal.aborted) return;
      fill(status);
      fill(output, problem(error));
    }
  };
  return [h("pre", { tabIndex: 0 }, asCurl(path, type, body)), h("div", "actions", button("Run", run)), status, output];
}

/** @param {string} path @param {unknown} value */
function postJson(path, value) {
  return { path, type: "application/json", body: JSON.stringify(value) };
}

/** @param {string} path @param {Record<string, string | number>} query */
function withQuery(path, query) {
  return { path: `${path}?${new URLSearchParams(Object.entries(query).map(([name, value]) => [name, `${value}`]))}` };
}

/** A LoST query for the PSAP that serves a position. @param {Position} position */
function findService({ latitude, longitude }) {
  return `<findService xmlns="urn:ietf:params:xml:ns:lost1">
  <location id="caller" profile="geodetic-2d">
    <Point xmlns="http://www.opengis.net/gml" srsName="urn:ogc:def:crs:EPSG::4326">
      <pos>${latitude} ${longitude}</pos>
    </Point>
  </location>
  <service>urn:service:sos</service>
</findService>`;
}
