// The Data view: datasets, their versions, and their quality findings on the map.

import { get, key, latestOnly, post } from "./api.js";
import { button, byId, count, fill, h, problem, route, table, when } from "./dom.js";
import { qualityReport } from "./findings.js";
import { field, submitWith } from "./forms.js";
import * as map from "./map.js";

const FINDINGS_FETCHED = 5_000;
const VERSIONS_LISTED = 50;

const nextSignal = latestOnly();
/** Checks are slow, so each is kept while its dataset's version is current. @type {Map<string, QualityReport>} */
const reports = new Map();

export async function showData() {
  try {
    /** @type {{datasets: Dataset[]}} */
    const { datasets } = await get("v1/datasets", {}, nextSignal());
    const none = h("p", "muted", "There is no data yet. Load some with ", h("code", {}, "lvf import"), ".");
    fill(byId("datasets"), ...datasets.map(datasetCard), datasets.length === 0 && none);
  } catch (error) {
    fill(byId("datasets"), problem(error));
  }
}

/** @param {Dataset} dataset */
function datasetCard({ name, version, updated, addressPoints, roadSegments, serviceBoundaries }) {
  const [path, id] = [`v1/datasets/${encodeURIComponent(name)}`, `${name} ${version}`];
  const quality = h("div", "stack");
  async function check() {
    if (quality.ariaBusy) return;
    quality.ariaBusy = "true";
    fill(quality, h("p", { className: "muted", role: "status" }, "Checking every record…"), h("progress"));
    try {
      /** @type {QualityReport} */
      const report = reports.get(id) ?? (await get(`${path}/findings`, { limit: FINDINGS_FETCHED }));
      reports.set(id, report);
      fill(quality, ...qualityReport(name, report, () => reports.delete(id) && check()));
    } catch (error) {
      fill(quality, problem(error));
    }
    quality.ariaBusy = null;
  }
  if (reports.has(id)) check();

  const sizes = Object.entries({
    "address points": addressPoints,
    "road segments": roadSegments,
    boundaries: serviceBoundaries,
  });
  const add = h("a", { className: "button", href: route("edit", { dataset: name }) }, "Add an address point");
  const next = h("a", { className: "button", href: route("drafts", { dataset: name }) }, "Upload a version");
  return h(
    "section",
    "card stack",
    h("div", {}, h("h2", {}, name), h("p", "muted small", `Version ${version} · ${when(updated)}`)),
    h("div", "sizes", ...sizes.map(([label, size]) => h("p", {}, h("strong", {}, count(size)), label))),
    h("div", "actions", button("Check quality", check, "primary"), add, next),
    versions(path),
    quality,
  );
}

/** @param {string} path */
function versions(path) {
  const body = h("div");
  const row = (/** @type {Version} */ { version, kind, source, author, made, added, changed, removed }) => [
    String(version),
    h(
      "div",
      {},
      [kind, source].filter(Boolean).join(": "),
      h("p", "muted small", when(made), author && ` · ${author}`),
    ),
    Object.entries({ added, changed, removed })
      .flatMap(([what, number]) => (number ? `${count(number)} ${what}` : []))
      .join(", "),
  ];
  async function load() {
    try {
      /** @type {{versions: Version[]}} */
      const reply = await get(`${path}/versions`, { limit: VERSIONS_LISTED });
      const earlier = key.get() ? reply.versions.slice(1) : [];
      const all = table(["No.", "Made by", "Records"], reply.versions.map(row));
      fill(body, all, earlier.length > 0 && rollback(path, earlier));
    } catch (error) {
      fill(body, problem(error));
    }
  }
  return h("details", { ontoggle: load }, h("summary", {}, "Versions"), body);
}

/** @param {string} path @param {Version[]} earlier */
function rollback(path, earlier) {
  const options = earlier.map(
    ({ version, kind, made }) => new Option(`${version}: ${kind}, ${when(made)}`, `${version}`),
  );
  const to = h("select", {}, ...options);
  const effect = h("p", "muted small", "This makes a new version, so it can be undone. Edits made here are kept.");
  return submitWith(h("form", "stack group", field("Go back to version", to), effect), "Roll back", async () => {
    await post(`${path}/rollback`, { to: Number(to.value) });
    map.reload();
    await showData();
  });
}
