// Imports a county from Koop, Esri's open-source feature server, and from files, and compares the two.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { createServer } from "node:https";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { promisify } from "node:util";
import Koop from "@koopjs/koop-core";
import { LAYERS, STREET_TYPES } from "./county.js";

const PAGE = 500;
const TOKEN = "made-up-token";
const folder = await mkdtemp(join(tmpdir(), "lvf-koop-"));
const run = promisify(execFile);

/**
 * A layer as a county publishes it: with object ids, typed fields, and dates in milliseconds.
 * @param {import("./county.js").Layer} layer
 * @param {boolean} isCoded whether street types are numbers with a domain
 */
function published({ name, features }, isCoded) {
  const codedValues = STREET_TYPES.map((name, code) => ({ name, code }));
  const fields = Object.entries(features[0]?.properties ?? {}).map(([name, value]) => {
    if (name === "St_PosTyp" && isCoded) return { name, type: "Integer", domain: { type: "codedValue", codedValues } };
    return { name, type: name === "DateUpdate" ? "Date" : typeof value === "number" ? "Integer" : "String" };
  });
  const rows = structuredClone(features);
  for (const [index, { properties }] of rows.entries()) {
    properties.OBJECTID = 7 * index + 1;
    if (isCoded && "St_PosTyp" in properties) properties.St_PosTyp = STREET_TYPES.indexOf(`${properties.St_PosTyp}`);
  }
  fields.push({ name: "OBJECTID", type: "Integer" });
  const metadata = { name, idField: "OBJECTID", maxRecordCount: PAGE, fields };
  return { type: "FeatureCollection", features: rows, metadata };
}

class Model {
  /** @param {{params: {id: string, layer?: string}}} request */
  async getData({ params }) {
    const layers = LAYERS.map((layer) => published(layer, params.id === "coded"));
    return params.layer === undefined ? { layers, tables: [] } : layers[Number(params.layer)];
  }
}

const koop = new Koop({ logLevel: "error" });
koop.register({ type: "provider", name: "birch", version: "1.0.0", Model });

const certificate = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem";
const subject = "-subj /CN=koop -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE";
await run("openssl", `${certificate} ${subject}`.split(" "), { cwd: folder });
const [key, cert] = await Promise.all(["key.pem", "cert.pem"].map((name) => readFile(join(folder, name))));

/** The pages of address points that have been asked for. */
const pages = new Set();
const server = createServer({ key, cert }, (request, response) => {
  if (request.headers["x-esri-authorization"] !== `Bearer ${TOKEN}`) {
    response.writeHead(401).end();
    return;
  }
  if (/\/0\/query.*outFields/.test(request.url ?? "")) pages.add(request.url);
  koop.server(request, response);
});
await once(server.listen(0, "127.0.0.1"), "listening");
const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());

/** @param {string} name */
const service = (name) => `https://127.0.0.1:${port}/birch/rest/services/${name}/FeatureServer`;

after(async () => {
  server.close();
  await rm(folder, { recursive: true });
});

/** @type {(database: string, ...words: string[]) => Promise<string>} */
async function lvf(database, ...words) {
  const env = { DATABASE_URL: `sqlite://${database}.db`, SSL_CERT_FILE: "cert.pem", ARCGIS_TOKEN: TOKEN };
  return (await run(process.env.LVF ?? "lvf", words, { cwd: folder, env })).stdout;
}

/**
 * Imports into a database of its own, and returns every record as it is exported.
 * @type {(database: string, sources: string[]) => Promise<import("./county.js").Feature[]>}
 */
async function imported(database, sources) {
  await lvf(database, "import", "--dataset", "county", ...sources);
  await lvf(database, "export", "county", `${database}.geojson`);
  return JSON.parse(await readFile(join(folder, `${database}.geojson`), "utf8")).features;
}

for (const { name, features } of LAYERS) {
  await writeFile(join(folder, `${name}.geojson`), JSON.stringify({ type: "FeatureCollection", features }));
}
const files = LAYERS.map(({ name }) => `${name}.geojson`);
const expected = await imported("files", files);
const pointCount = LAYERS[0]?.features.length ?? 0;

test("a paged import of the service equals the import of the same files", async () => {
  assert.equal(expected.length, LAYERS.flatMap((layer) => layer.features).length);
  assert.deepEqual(await imported("service", [service("plain")]), expected);
  assert.equal(pages.size, Math.ceil(pointCount / PAGE));
  assert.match(await lvf("files", "import", "--dataset", "county", service("plain")), /already has this data/);
});

test("one layer equals its file", async () => {
  assert.deepEqual(await imported("layer", [`${service("plain")}/0`]), await imported("file", files.slice(0, 1)));
});

test("a coded domain gives the same addresses, and its codes are kept", async () => {
  const records = await imported("coded", [service("coded")]);
  assert.equal(`${records[0]?.properties.source_St_PosTyp}`, "0");
  for (const { properties } of records) delete properties.source_St_PosTyp;
  assert.deepEqual(records, expected);
});
