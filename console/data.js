// The Data view: datasets, their versions, and their quality findings on the map.

import { get, latestOnly } from "./api.js";
import { badge, button, byId, count, fill, h, problem, route, table, when, words } from "./dom.js";
import * as map from "./map.js";

const FINDINGS_FETCHED = 5_000;
const FINDINGS_LISTED = 100;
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
      fill(quality, ...findings(report));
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
  return h(
    "section",
    "card stack",
    h("div", {}, h("h2", {}, name), h("p", "muted small", `Version ${version} · ${when(updated)}`)),
    h("div", "sizes", ...sizes.map(([label, size]) => h("p", {}, h("strong", {}, count(size)), label))),
    h("div", "actions", button("Check quality", check, "primary"), add),
    versions(path),
    quality,
  );
}

/** @param {string} path */
function versions(path) {
  const body = h("div");
  const row = (/** @type {Version} */ { version, kind, source, made, added, changed, removed }) => [
    String(version),
    h("div", {}, [kind, source].filter(Boolean).join(": "), h("p", "muted small", when(made))),
    Object.entries({ added, changed, removed })
      .flatMap(([what, number]) => (number ? `${count(number)} ${what}` : []))
      .join(", "),
  ];
  async function load() {
    try {
      /** @type {{versions: Version[]}} */
      const reply = await get(`${path}/versions`, { limit: VERSIONS_LISTED });
      fill(body, table(["No.", "Made by", "Records"], reply.versions.map(row)));
    } catch (error) {
      fill(body, problem(error));
    }
  }
  return h("details", { ontoggle: load }, h("summary", {}, "Versions"), body);
}

/** @param {QualityReport} report */
function findings({ critical, warnings, findings: all, skipped }) {
  const kinds = Map.groupBy(all, (finding) => finding.kind);
  const options = [...kinds].map(([kind, some]) => new Option(`${words(kind)} (${count(some.length)})`, kind));
  const filter = h("select", { ariaLabel: "Kind of finding" }, new Option("Every kind", ""), ...options);
  const list = h("ul", "findings");
  function show() {
    const some = kinds.get(filter.value) ?? all;
    const item = (/** @type {Finding} */ finding) => {
      const go = h(
        "button",
        { type: "button", onclick: () => visit(finding) },
        severity(finding),
        ` ${finding.message}`,
      );
      return h("li", {}, go);
    };
    const more = some.length - FINDINGS_LISTED;
    fill(
      list,
      ...some.slice(0, FINDINGS_LISTED).map(item),
      more > 0 && h("li", "muted", `${count(more)} more are on the map.`),
    );
    if (!byId("view-data").hidden) map.mark(some.flatMap(marker));
  }
  filter.onchange = show;
  show();
  const totals = [
    badge(critical ? "bad" : "good", `${count(critical)} critical`),
    badge("warn", count(warnings, "warning")),
  ];
  const cut = `The first ${count(all.length)} are shown. “lvf check” lists them all.`;
  return [
    h("p", { className: "actions", role: "status" }, ...totals),
    all.length < critical + warnings && h("p", "muted small", cut),
    ...skipped.map((why) => h("p", "muted small", why)),
    all.length > 0 && filter,
    list,
  ];
}

/** @param {Finding} finding */
function severity(finding) {
  return finding.severity === "critical" ? badge("bad", "Critical") : badge("warn", "Warning");
}

/** @param {Finding} finding @returns {Marker[]} */
function marker(finding) {
  const tone = finding.severity === "critical" ? "bad" : "warn";
  return finding.location ? [{ location: finding.location, tone, choose: () => visit(finding) }] : [];
}

/** @param {Finding} finding */
function visit(finding) {
  const { message, advice, nguid, location } = finding;
  const open = h("a", { className: "button", href: route("edit", { nguid }) }, "Open record");
  map.card(h("div", {}, h("p", {}, severity(finding), ` ${message}`), h("p", "muted small", advice)), nguid && open);
  if (location) {
    map.pin({ location, tone: finding.severity === "critical" ? "bad" : "warn", label: "!" });
    map.frame([location]);
  }
  byId("map").scrollIntoView({ block: "nearest" });
}
