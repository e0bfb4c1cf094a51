// The Watch view: an overview of a carrier's watch lists, and a page for each.

import { get, key, latestOnly, post, send } from "./api.js";
import { button, byId, fill, h, problem, route } from "./dom.js";
import { field, submitWith, tick } from "./forms.js";
import { askForKey } from "./key.js";
import { changesCard } from "./watch-changes.js";
import { downloadButton, listStatus, pathOf } from "./watch-parts.js";
import { notFollowedCard } from "./watch-rows.js";
import { uploadForm } from "./watch-upload.js";
import { webhookCard } from "./watch-webhook.js";

const PURPOSE =
  "Store your registered addresses here, and see each one that is renamed, renumbered, retired or moved to another PSAP.";
const WAIT_FOR_CHECK = 3_000;

/** @typedef {{content: HTMLElement[], refresh: () => Promise<void>}} WatchScreen */

const page = byId("view-watch");
const nextSignal = latestOnly();

// Leaving the view ends its requests, and with them its timers and listeners.
addEventListener("hashchange", () => location.hash.startsWith("#watch") || nextSignal());

/** @param {URLSearchParams} query */
export async function showWatchlists(query) {
  const [name, signal] = [query.get("name"), nextSignal()];
  const body = h("div", "stack");
  const back = h("a", { className: "small", href: "#watch" }, "← Watch lists");
  fill(page, name && back, h("h1", {}, name || "Watch lists"), !name && h("p", "muted", PURPOSE), body);
  if (!key.get()) return fill(body, h("div", "actions", button("Enter your key", askForKey)));
  try {
    const { content, refresh } = name ? oneList(name, signal) : overview(signal);
    await refresh();
    fill(body, ...content);
  } catch (error) {
    fill(body, problem(error));
  }
}

/**
 * Runs `load` again whenever the data changes, and until it finds that the lists are up to date.
 * @param {() => Promise<Watchlist[]>} load @param {AbortSignal} signal
 */
function keptCurrent(load, signal) {
  const errors = h("div", "stack");
  let timer = 0;
  async function refresh() {
    const lists = await load();
    fill(errors);
    clearTimeout(timer);
    if (lists.some((list) => !list.upToDate)) timer = setTimeout(refreshOrReport, WAIT_FOR_CHECK);
  }
  const refreshOrReport = () => refresh().catch((error) => fill(errors, problem(error)));
  addEventListener("datachange", refreshOrReport, { signal });
  return { errors, refresh, refreshOrReport };
}

/** @param {AbortSignal} signal @returns {WatchScreen} */
function overview(signal) {
  const cards = h("div", "stack");
  const card = (/** @type {Watchlist} */ list) => {
    const link = h("a", { href: route("watch", { name: list.name }) }, list.name);
    return h("section", "card watch-status", h("h2", {}, link), ...listStatus(list));
  };
  let latestLoad = 0;
  async function load() {
    const thisLoad = ++latestLoad;
    /** @type {Reply<"listWatchlists">} */
    const { watchlists } = await get("v1/watchlists", {}, signal);
    if (thisLoad === latestLoad) fill(cards, ...watchlists.map(card));
    return watchlists;
  }
  const { errors, refresh, refreshOrReport } = keptCurrent(load, signal);
  return { content: [errors, cards, ...uploadForm(refreshOrReport)], refresh };
}

/** @param {string} name @param {AbortSignal} signal @returns {WatchScreen} */
function oneList(name, signal) {
  const status = h("div", "watch-status");
  const parts = [changesCard, notFollowedCard, webhookCard].map((make) => make(name, signal));
  async function load() {
    // Fetching the list makes the server update it, so fetch it before its rows and changes.
    /** @type {Watchlist} */
    const list = await get(pathOf(name), {}, signal);
    fill(status, ...listStatus(list));
    for (const part of parts) await part.refresh();
    return [list];
  }
  const { errors, refresh, refreshOrReport } = keptCurrent(load, signal);
  const download = downloadButton("Download all rows", `${pathOf(name)}/rows?format=csv`, `${name}-rows.csv`, errors);
  const top = h("div", "spread", status, h("div", "actions", button("Look again", refreshOrReport), download));
  return { content: [top, errors, ...parts.map((part) => part.card), moveOrDelete(name)], refresh };
}

/** @param {string} name */
function moveOrDelete(name) {
  const leave = () => void Object.assign(location, { hash: "#watch" });
  const heir = h("input", { type: "password", required: true, autocomplete: "off" });
  const move = submitWith(h("form", "stack", field("The new key", heir)), "Move the list", () =>
    post(`${pathOf(name)}/move`, { key: heir.value }).then(leave),
  );
  const sure = tick("Its rows, changes and webhook will be gone", h("input", { required: true }));
  const remove = submitWith(h("form", "stack", sure), "Delete the list", () =>
    send(pathOf(name), { method: "DELETE" }).then(leave),
  );
  return h("details", "card", h("summary", {}, "Move to another key, or delete"), h("div", "pair", move, remove));
}
