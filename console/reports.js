// The Reports view: an agency's queue of discrepancy reports, on the map too.

import { get, key, latestOnly, Refusal } from "./api.js";
import { button, byId, fill, h, problem, route, when } from "./dom.js";
import { askForKey } from "./key.js";
import * as map from "./map.js";
import { reportDetail, standing, titleOf } from "./report-detail.js";
import { sentReports } from "./report-form.js";

const panel = byId("view-reports");
const nextSignal = latestOnly();

/** @param {URLSearchParams} query */
export async function showReports(query) {
  const [id, signal] = [query.get("id"), nextSignal()];
  const content = h("div", "stack");
  const back = h("a", { className: "small", href: "#reports" }, "← Reports");
  fill(panel, ...(id ? [back, content] : [h("h1", {}, "Discrepancy reports"), sentReports(), content]));
  if (!key.get()) return fill(content, ...needsKey());
  try {
    if (id) await showOne(id, content, signal);
    else await showQueue(query, content, signal);
  } catch (error) {
    if (error instanceof Refusal && error.status === 403) fill(content, ...needsKey());
    else fill(content, problem(error));
  }
}

function needsKey() {
  return [
    h("p", "muted", "To file a report, validate the address and use the button under the verdict."),
    h("p", "muted", "An agency sees its queue here, with a key that may read or write."),
    h("div", "actions", button("Enter an agency's key", askForKey)),
  ];
}

/** @param {string} id @param {HTMLElement} content @param {AbortSignal} signal @param {string} [notice] */
async function showOne(id, content, signal, notice) {
  /** @type {ReportDetail} */
  const detail = await get(`v1/reports/${encodeURIComponent(id)}`, {}, signal);
  if (panel.hidden) return;
  async function again(/** @type {string | undefined} */ notice) {
    if (!content.isConnected || panel.hidden) return;
    map.reset(true);
    await showOne(id, content, nextSignal(), notice);
    content.querySelector("h1")?.focus();
  }
  const [title, ...rest] = reportDetail(detail, again);
  fill(content, title, notice && h("p", { className: "notice warn", role: "alert" }, notice), ...rest);
}

/** @param {URLSearchParams} query @param {HTMLElement} content @param {AbortSignal} signal */
async function showQueue(query, content, signal) {
  const status = query.get("status") === "resolved" ? "resolved" : "open";
  /** @type {Reply<"listReports">} */
  const { reports, next } = await get("v1/reports", { status, after: query.get("after") ?? "" }, signal);
  if (panel.hidden) return;
  const tabs = Object.entries({ open: "Open", resolved: "Resolved" }).map(([name, label]) => {
    const href = route("reports", { status: name });
    return h("a", { className: "button", href, ariaCurrent: name === status ? "page" : null }, label);
  });
  fill(
    content,
    h("div", "spread report-tabs", h("h2", {}, "Queue"), h("div", "actions", ...tabs)),
    reports.length === 0 && h("p", "muted", `There are no ${status} reports.`),
    h("ol", "report-list", ...reports.map(queueItem)),
    next && h("a", { href: route("reports", { status, after: next }) }, "Next page"),
  );
  const markers = reports.flatMap(marker);
  map.mark(markers);
  map.frame(markers.map((it) => it.location));
}

/** @param {DiscrepancyReport} report @param {number} index */
function queueItem(report, index) {
  const link = h("a", { href: route("reports", { id: report.id }) }, titleOf(report));
  const from = h("p", "muted small", `${report.reportingAgency} · ${when(report.received)}`);
  const about = h("div", {}, h("strong", {}, link), from);
  return h("li", "card queued", h("span", "pin", String(index + 1)), about, standing(report));
}

/** @param {DiscrepancyReport} report @param {number} index @returns {Marker[]} */
function marker(report, index) {
  const open = h("a", { className: "button primary", href: route("reports", { id: report.id }) }, "Open report");
  const choose = () => map.card(h("strong", {}, titleOf(report)), open);
  return report.location ? [{ location: report.location, tone: "info", label: String(index + 1), choose }] : [];
}
