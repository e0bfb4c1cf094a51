// The Watch view: a carrier's watch lists, and what has changed for their rows.

import { get, key, latestOnly, post, send, upload } from "./api.js";
import { badge, button, byId, count, fill, h, problem, route, table, when } from "./dom.js";
import { dropZone, field, submitWith, tick } from "./forms.js";
import { askForKey } from "./key.js";
import { columnChooser, columnRefusal } from "./list-columns.js";

const CHANGES_FETCHED = 200;
const PURPOSE = "Leave your registered addresses here, and see each one whose verdict, NGUID or PSAP changes.";

const page = byId("view-watch");
const nextSignal = latestOnly();
const pathOf = (/** @type {string} */ name) => `v1/watchlists/${encodeURIComponent(name)}`;

/** @param {URLSearchParams} query */
export async function showWatchlists(query) {
  const [name, signal] = [query.get("name"), nextSignal()];
  const content = h("div", "stack");
  const back = h("a", { className: "small", href: "#watch" }, "← Watch lists");
  fill(page, ...(name ? [back] : [h("h1", {}, "Watch lists"), h("p", "muted", PURPOSE)]), content);
  if (!key.get()) return fill(content, h("div", "actions", button("Enter your key", askForKey)));
  try {
    fill(content, ...(name ? await oneList(name, signal) : await allLists(signal)));
  } catch (error) {
    fill(content, problem(error));
  }
}

/** @param {AbortSignal} signal */
async function allLists(signal) {
  const [name, outcome, lists] = [h("input", { maxLength: 100 }), h("div", "stack"), h("div", "stack")];
  async function load() {
    /** @type {{watchlists: Watchlist[]}} */
    const { watchlists } = await get("v1/watchlists", {}, signal);
    const card = (/** @type {Watchlist} */ list) => {
      const link = h("a", { href: route("watch", { name: list.name }) }, list.name);
      return h("section", "card", h("h2", {}, link), totals(list));
    };
    fill(lists, ...watchlists.map(card));
  }
  /** @param {File} file @param {ListColumn[]} chosen */
  async function store(file, chosen = []) {
    const listName = name.value.trim() || file.name.replace(/\.\w+$/, "").replace(/[^\w .-]/g, "_");
    const query = new URLSearchParams(chosen.map((column) => ["column", `${column.name}=${column.role}`]));
    const again = (/** @type {ListColumn[]} */ columns) => store(file, columns);
    fill(outcome, h("p", { className: "muted", role: "status" }, `Validating ${file.name}…`), h("progress"));
    try {
      /** @type {Watchlist & {columns: ListColumn[], firstUnreadable: {row: number, error: string}[]}} */
      const { columns, firstUnreadable } = await (await upload("PUT", `${pathOf(listName)}?${query}`, file)).json();
      fill(
        outcome,
        h("p", { className: "notice good", role: "status" }, `${listName} is being watched.`),
        ...firstUnreadable.map(({ row, error }) => h("p", "notice warn", `Row ${row} is not watched. ${error}`)),
        columns.length > 0 && columnChooser(columns, false, again),
      );
      await load();
    } catch (error) {
      fill(outcome, ...columnRefusal(error, chosen, again));
    }
  }
  await load();
  name.placeholder = "The file's name";
  const hint = "CSV, Excel or JSON. Only this key sees it. It replaces any list with the same name.";
  const drop = dropZone("watch-file", "Drop a list here, or choose a file", hint, store);
  return [lists, h("div", "compare-scope", field("Name of a new list", name)), drop, outcome];
}

/** @param {Watchlist} list */
function totals({ rows, valid, invalid, unreadable, made }) {
  const shares = `${count(valid)} valid, ${count(invalid)} not valid${unreadable ? `, ${count(unreadable)} unreadable` : ""}`;
  return h("p", "muted", `${count(rows, "row")}: ${shares} · stored ${when(made)}`);
}

/** @param {string} name @param {AbortSignal} signal */
async function oneList(name, signal) {
  const [title, changes] = [h("div"), h("div", "stack")];
  /** @type {RowChange[]} */
  const known = [];
  async function load(/** @type {string} */ cursor) {
    /** @type {{header: string[], changes: RowChange[], cursor: string, more: boolean}} */
    const reply = await get(`${pathOf(name)}/changes`, { cursor, limit: CHANGES_FETCHED }, signal);
    // Asking for the changes brings the counts up to date, so it comes first.
    fill(title, h("h1", {}, name), totals(await get(pathOf(name), {}, signal)));
    known.push(...reply.changes);
    const headings = ["Row", ...reply.header, "Change", "Send instead"];
    const rows = known.map((change) => changeRow(change, reply.header.length));
    const next = submitWith(h("form"), reply.more ? "Show later changes" : "Look again", () => load(reply.cursor));
    const none = h("p", "muted", "Nothing has changed for these rows since the list was stored.");
    fill(changes, known.length > 0 ? table(headings, rows) : none, next);
  }
  await load("");
  return [title, h("section", "card", h("h3", {}, "Changes, oldest first"), changes), upkeep(name)];
}

/** @param {RowChange} change @param {number} width */
function changeRow({ row, cells, kind, changed, effective, after, message, correction, noticed }, width) {
  const psap = `Goes to ${after.psap?.displayName ?? after.psap?.uri ?? "no PSAP"}`;
  const what = changed.map((aspect) => {
    if (aspect === "verdict") return after.valid ? badge("good", "Valid") : badge("bad", "Not valid");
    return badge("warn", aspect === "psap" ? psap : "Another NGUID");
  });
  const time = { changed: "Noticed", planned: "Planned for", withdrawn: "No longer planned for" }[kind];
  const about = [message, `${time} ${when(effective ?? noticed)}`].map((line) => line && h("p", "muted small", line));
  const own = Array.from({ length: width }, (_, place) => cells[place]);
  return [String(row), ...own, h("div", {}, ...what, ...about), correction?.fullAddress];
}

/** @param {string} name */
function upkeep(name) {
  const leave = () => void Object.assign(location, { hash: "#watch" });
  const heir = h("input", { type: "password", required: true, autocomplete: "off" });
  const move = submitWith(h("form", "stack", field("The new key", heir)), "Move the list", () =>
    post(`${pathOf(name)}/move`, { key: heir.value }).then(leave),
  );
  const sure = tick("Its rows and changes will be gone", h("input", { required: true }));
  const remove = submitWith(h("form", "stack", sure), "Delete the list", () =>
    send(pathOf(name), { method: "DELETE" }).then(leave),
  );
  return h("details", "card", h("summary", {}, "Move to another key, or delete"), h("div", "pair", move, remove));
}
