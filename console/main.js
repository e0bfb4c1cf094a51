// The console's entry point. It shows the view that the URL names, and the server's health.

import { showCompare } from "./compare.js";
import { showData } from "./data.js";
import { byId, count } from "./dom.js";
import { showDrafts } from "./drafts.js";
import { showEditor } from "./editor.js";
import * as map from "./map.js";
import { showReference } from "./reference.js";
import { showReports } from "./reports.js";
import { showScorecard } from "./scorecard.js";
import { showValidate } from "./validate.js";
import { showWatchlists } from "./watchlists.js";
import "./key.js";
import "./lists.js";

/** @type {Map<string, {title: string, tab?: string, hasMap?: boolean, show?: (query: URLSearchParams) => unknown}>} */
const VIEWS = new Map([
  ["validate", { title: "Validate", hasMap: true, show: showValidate }],
  ["lists", { title: "Lists" }],
  ["watch", { title: "Watch lists", show: showWatchlists }],
  ["data", { title: "Data", hasMap: true, show: showData }],
  ["edit", { title: "Address point", tab: "data", hasMap: true, show: showEditor }],
  ["drafts", { title: "Drafts", hasMap: true, show: showDrafts }],
  ["reports", { title: "Reports", hasMap: true, show: showReports }],
  ["compare", { title: "MSAG and ALI", show: showCompare }],
  ["scorecard", { title: "Scorecard", show: showScorecard }],
  ["api", { title: "API", show: showReference }],
]);

function navigate() {
  const [wanted = "", query] = location.hash.slice(1).split("?");
  const name = VIEWS.has(wanted) ? wanted : "validate";
  const view = VIEWS.get(name);
  for (const other of VIEWS.keys()) byId(`view-${other}`).hidden = other !== name;
  for (const link of document.querySelectorAll(".bar nav a")) {
    link.ariaCurrent = link.getAttribute("href") === `#${view?.tab ?? name}` ? "page" : null;
  }
  document.title = `${view?.title} · lvf`;
  map.reset(Boolean(view?.hasMap));
  view?.show?.(new URLSearchParams(query));
}

/** @type {number | undefined} */
let dataVersion;

async function showHealth() {
  /** @type {Partial<Omit<Reply<"ready">, "status">> & {status: Reply<"ready">["status"] | "unreachable"}} */
  const health = await fetch("health/ready")
    .then((response) => response.json())
    .catch(() => ({ status: "unreachable" }));
  const { addressPoints = 0, roadSegments = 0 } = health.counts ?? {};
  const size = addressPoints ? count(addressPoints, "address point") : count(roadSegments, "road segment");
  byId("health").textContent = health.status === "ready" ? `Ready · ${size}` : `Server ${health.status}`;
  byId("health").classList.toggle("ready", health.status === "ready");
  if (dataVersion !== undefined && health.dataVersion !== dataVersion) {
    map.reload();
    // Views listen for this to replace what they show of the old data.
    dispatchEvent(new Event("datachange"));
  }
  dataVersion = health.dataVersion ?? dataVersion;
}

addEventListener("hashchange", navigate);
addEventListener("keychange", () => {
  map.reload();
  navigate();
});
// The data may have been changed in another tab.
addEventListener("focus", showHealth);
document.addEventListener("visibilitychange", () => document.hidden || showHealth());
navigate();
showHealth();
setInterval(showHealth, 15_000);
