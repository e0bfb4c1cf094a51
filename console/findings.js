// A dataset's quality findings, and accepting one with a reason.

import { get, key, post, send } from "./api.js";
import { badge, button, count, fill, h, problem, route, table, when, words } from "./dom.js";
import { field, submitWith } from "./forms.js";
import * as map from "./map.js";
import { spotList } from "./spot-list.js";

/** @param {string} dataset */
const acceptedPath = (dataset) => `v1/datasets/${encodeURIComponent(dataset)}/accepted-findings`;

/** Titles for the kinds and subkinds whose own names would not read well. @type {Record<string, string>} */
const TITLES = {
  psapGap: "gap between PSAP areas",
  psapOverlap: "overlapping PSAP areas",
  borderGap: "gap at a neighbour’s border",
  borderOverlap: "overlap with a neighbour’s PSAP area",
  roadEndsApart: "road that does not meet a neighbour’s",
  outsideTerritory: "outside the agency’s territory",
  roadOutsideTerritory: "road outside the agency’s territory",
  territoryGap: "gap between territories",
  territoryOverlap: "overlapping territories",
};

/** @type {Record<string, string>} */
const LAYERS = { addressPoint: "address points", roadCenterline: "road segments", serviceBoundary: "boundaries" };

/** Replaces command-line flags and layer codes. The server cannot, because a finding's id depends on its message. @param {string} message */
function inPlainWords(message) {
  return message
    .replace(/it with --set \w+=VALUE/, "one value for the whole file")
    .replace(/(\w+) records\.$/, (whole, layer) => (Object.hasOwn(LAYERS, layer) ? `${LAYERS[layer]}.` : whole));
}

/** @param {Finding} finding @returns {Spot} */
export function findingSpot({ severity, message, location }) {
  const isCritical = severity === "critical";
  const text = inPlainWords(message);
  return { location, tone: isCritical ? "bad" : "warn", tag: isCritical ? "Critical" : "Warning", text };
}

/** @param {string} dataset @param {Finding} finding @param {() => unknown} afterwards */
export function acceptance(dataset, finding, afterwards) {
  const reason = h("input", { required: true, maxLength: 500 });
  return submitWith(h("form", "stack accepting", field("Reason for accepting", reason)), "Accept", async () => {
    await post(acceptedPath(dataset), { ...finding, reason: reason.value });
    map.card();
    await afterwards();
  });
}

/** @param {string} dataset @param {QualityReport} report @param {() => unknown} checkAgain */
export function qualityReport(dataset, { critical, warnings, accepted, findings, skipped }, checkAgain) {
  const kinds = Map.groupBy(findings, (finding) => finding.subkind ?? finding.kind);
  const options = [...kinds].map(
    ([kind, some]) => new Option(`${TITLES[kind] ?? words(kind)} (${count(some.length)})`, kind),
  );
  const filter = h("select", { ariaLabel: "Kind of finding" }, new Option("Every kind", ""), ...options);
  const listed = h("div");
  function spotOf(/** @type {Finding} */ finding) {
    const { advice, nguid } = finding;
    const open = h("a", { className: "button", href: route("edit", { nguid }) }, "Open record");
    const accept = () => key.get() && acceptance(dataset, finding, checkAgain);
    const action = () =>
      h("div", "stack accepting", h("p", "muted small", advice), nguid && h("p", {}, open), accept());
    return { ...findingSpot(finding), action };
  }
  function show() {
    const { list, showOnMap } = spotList((kinds.get(filter.value) ?? findings).map(spotOf));
    fill(listed, list);
    if (location.hash.startsWith("#data")) showOnMap(false);
  }
  filter.onchange = show;
  show();
  const totals = [
    badge(critical ? "bad" : "good", `${count(critical)} critical`),
    badge("warn", count(warnings, "warning")),
  ];
  const cut = `The first ${count(findings.length)} are shown. “lvf check” lists them all.`;
  return [
    h("p", { className: "actions", role: "status" }, ...totals),
    findings.length < critical + warnings && h("p", "muted small", cut),
    ...skipped.map((why) => h("p", "muted small", why)),
    accepted > 0 && acceptedFindings(dataset, accepted, checkAgain),
    findings.length > 0 && filter,
    listed,
  ];
}

/** @param {string} dataset @param {number} number @param {() => unknown} checkAgain */
function acceptedFindings(dataset, number, checkAgain) {
  const body = h("div");
  const fail = (/** @type {unknown} */ error) => fill(body, problem(error));
  function row(/** @type {Acceptance} */ { id, message, reason, author, agency, made }) {
    const reopen = () => send(`${acceptedPath(dataset)}?id=${id}`, { method: "DELETE" }).then(checkAgain, fail);
    const by = [author, agency].filter(Boolean).join(" of ");
    const signature = h("p", "muted small", by ? `Accepted by ${by}, ${when(made)}` : `Accepted ${when(made)}`);
    return [
      h("div", {}, inPlainWords(message), h("p", "muted small", reason), signature),
      button("Reopen", reopen, "link"),
    ];
  }
  async function load() {
    /** @type {Reply<"listAcceptedFindings">} */
    const { accepted } = await get(acceptedPath(dataset));
    fill(body, table(["Finding and reason", "Action"], accepted.map(row)));
  }
  return h("details", { ontoggle: () => load().catch(fail) }, h("summary", {}, `${count(number)} accepted`), body);
}
