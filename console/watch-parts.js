// Helpers shared by the parts of the Watch view.

import { send } from "./api.js";
import { badge, button, count, facts, fill, h, problem, when } from "./dom.js";

/** @param {string} name */
export function pathOf(name) {
  return `v1/watchlists/${encodeURIComponent(name)}`;
}

/** A list's counts, and whether it needs attention. @param {Watchlist} list */
export function listStatus({ rows, valid, invalid, unreadable, notFollowed, waiting, upToDate, made }) {
  const shares = [
    `${count(valid)} valid`,
    `${count(invalid)} not valid as written`,
    ...(unreadable > 0 ? [`${count(unreadable)} unreadable`] : []),
  ];
  const badges = [
    waiting > 0 && badge("warn", `${count(waiting, "change")} waiting`),
    waiting === 0 && upToDate && badge("good", "No changes waiting"),
    !upToDate && badge("plain", "Not yet checked against the latest data"),
    notFollowed > 0 && badge("bad", `${count(notFollowed, "row")} not followed`),
  ];
  const totals = `${count(rows, "row")}: ${shares.join(", ")} · stored ${when(made)}`;
  return [h("p", "actions", ...badges), h("p", "muted", totals)];
}

/**
 * One table cell that says which row is meant. The carrier's own columns are folded away, however many
 * there are, so that the rest of the table stays on the screen.
 * @param {RowIdentity} identity @param {string[]} header
 */
export function rowCell({ row, id, cells, submitted }, header) {
  const columns = facts(cells.map((value, place) => [header[place] || `Column ${place + 1}`, value]));
  // Without an id, the first column is most often the carrier's own reference.
  const reference = id ?? [`Row ${row}`, cells.length > 1 && cells[0]].filter(Boolean).join(" · ");
  const details = h("details", "small", h("summary", {}, "Your columns"), columns);
  return h("div", {}, h("strong", {}, submitted || "No address"), h("p", "muted small", reference), details);
}

/**
 * A link cannot send the key, so the file is fetched and then saved.
 * @param {string} label @param {string} path @param {string} fileName @param {HTMLElement} errors
 */
export function downloadButton(label, path, fileName, errors) {
  return button(label, async () => {
    fill(errors);
    try {
      const href = URL.createObjectURL(await (await send(path)).blob());
      h("a", { href, download: fileName }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
    } catch (error) {
      fill(errors, problem(error));
    }
  });
}
