// Storing a file as a watch list. The user is always asked before an existing list is replaced.

import { get, Refusal, upload } from "./api.js";
import { button, count, fill, h, problem, route, sentence } from "./dom.js";
import { dropZone, field } from "./forms.js";
import { columnChooser, columnRefusal } from "./list-columns.js";
import { pathOf } from "./watch-parts.js";

const MAX_NAME_LENGTH = 100;

/** @typedef {{file: File, name: string, idColumn: string}} Upload */

/** @param {() => unknown} refreshLists */
export function uploadForm(refreshLists) {
  const nameBox = h("input", { maxLength: MAX_NAME_LENGTH, placeholder: "The file's name" });
  const idBox = h("input", { placeholder: "None" });
  const outcome = h("div", "stack");
  // Uploads are queued. Otherwise a file dropped during an upload could replace that list without asking.
  let previous = Promise.resolve();
  const inTurn = (/** @type {() => Promise<void>} */ step) => {
    previous = previous.then(step).catch((error) => fill(outcome, problem(error)));
  };

  /** @param {File} file */
  async function take(file) {
    const name = nameBox.value.trim().normalize() || nameFor(file);
    const planned = { file, name, idColumn: idBox.value.trim() };
    /** @type {Reply<"listWatchlists">} */
    const { watchlists } = await get("v1/watchlists");
    const existing = watchlists.find((list) => list.name === name);
    if (!existing) return store(planned, []);
    const question = replacementQuestion(planned, existing, unusedName(name, watchlists), (answer) => {
      fill(outcome);
      if (answer) inTurn(() => (answer.name === name ? store(answer, []) : takeAs(answer)));
    });
    fill(outcome, question);
    question.focus();
    // The list's card must agree with the counts in the question.
    refreshLists();
  }

  /** The other name may have been used since the question was asked, so it is checked too. @param {Upload} answer */
  function takeAs({ file, name }) {
    nameBox.value = name;
    return take(file);
  }

  /** @param {Upload} planned @param {ListColumn[]} chosen */
  async function store(planned, chosen) {
    const { file, name, idColumn } = planned;
    const query = new URLSearchParams(chosen.map((column) => ["column", `${column.name}=${column.role}`]));
    if (idColumn) query.set("id", idColumn);
    const again = (/** @type {ListColumn[]} */ columns) => inTurn(() => store(planned, columns));
    const status = h("p", { className: "muted", role: "status" }, `Validating ${file.name}…`);
    fill(outcome, status, h("progress", { ariaLabel: "Validating" }));
    try {
      /** @type {StoredWatchlist} */
      const list = await (await upload("PUT", `${pathOf(name)}?${query}`, file)).json();
      // Clear the inputs, which applied only to this file.
      nameBox.value = "";
      idBox.value = "";
      fill(outcome, ...receipt(list), list.columns.length > 0 && columnChooser(list.columns, false, again));
      refreshLists();
    } catch (error) {
      fill(outcome, ...(idColumnRefusal(error, idColumn) ?? columnRefusal(error, chosen, again)));
    }
  }

  const fields = [field("Name of the list", nameBox), field("Column with your own id for each row", idBox)];
  const idHint = "With an id column, a later file updates the list and keeps its changes.";
  const hint = "CSV, Excel or JSON. Only this key sees it.";
  const drop = dropZone("watch-file", "Drop a list here, or choose a file", hint, (file) => inTurn(() => take(file)));
  return [h("div", {}, h("div", "watch-fields", ...fields), h("p", "muted small", idHint)), drop, outcome];
}

/** The file's name without its extension, and with only the characters that a list's name may have. @param {File} file */
function nameFor(file) {
  // macOS writes an accent as a separate character, which is not a letter until it is joined to one.
  const stem = file.name.normalize().replace(/\.\w+$/, "");
  const name = shortened(stem.replace(/[^\p{Alphabetic}\p{N} ._-]+/gu, " ").replace(/ +/g, " "), MAX_NAME_LENGTH);
  return /[\p{Alphabetic}\p{N}]/u.test(name) ? name : "list";
}

/** @param {string} text @param {number} length In characters, as the server counts them. */
function shortened(text, length) {
  return [...text].slice(0, length).join("").trim();
}

/** @param {string} name @param {Watchlist[]} lists */
function unusedName(name, lists) {
  for (let number = 2; ; number++) {
    const numbered = `${shortened(name, MAX_NAME_LENGTH - ` ${number}`.length)} ${number}`;
    if (!lists.some((list) => list.name === numbered)) return numbered;
  }
}

/**
 * The error to show if the file lacks the id column. Choosing its columns' roles would not help then.
 * @param {unknown} error @param {string} idColumn
 */
function idColumnRefusal(error, idColumn) {
  if (!(error instanceof Refusal && error.code === "idColumnMissing") || error.columns.length === 0) return null;
  const message = `The list was not stored, because it has no column named ${idColumn} for the ids.`;
  return [problem(new Error(`${message} Its columns are: ${error.columns.join(", ")}.`))];
}

/**
 * @param {Upload} planned @param {Watchlist} existing @param {string} otherName
 * @param {(answer: Upload | null) => void} answer
 */
function replacementQuestion(planned, existing, otherName, answer) {
  const { file, name } = planned;
  const idColumn = planned.idColumn || existing.idColumn || "";
  const replace = button("Replace the list", () => answer(existing.idColumn ? { ...planned, idColumn: "" } : planned));
  const update = button("Update the list", () => answer({ ...planned, idColumn }), "primary");
  const keepBoth = button(
    "Keep both",
    () => answer({ ...planned, name: otherName }),
    existing.idColumn ? "" : "primary",
  );
  const contents = `${count(existing.rows, "row")} and ${count(existing.changes, "change")}`;
  const consequences = [
    existing.idColumn &&
      `Updating matches the rows by ${idColumn}, keeps the changes, and drops the rows that the file lacks.`,
    `Replacing deletes its ${contents}${existing.idColumn ? ", and stores the file without ids" : ""}.`,
    `Keeping both stores ${file.name} as ${otherName}.`,
  ];
  const title = `You already have a list named ${name}`;
  const cancel = button("Cancel", () => answer(null));
  return h(
    "section",
    { className: "card stack", tabIndex: -1, ariaLabel: title },
    h("h2", {}, title),
    h("p", {}, consequences.filter(Boolean).join(" ")),
    h("div", "actions", existing.idColumn && update, keepBoth, replace, cancel),
  );
}

/** @param {StoredWatchlist} list */
function receipt({ name, notes, merged, notFollowed }) {
  const said = merged
    ? `${name} was updated: ${count(merged.added, "row")} added, ${count(merged.changed)} changed, ` +
      `${count(merged.removed)} dropped and ${count(merged.kept)} kept.`
    : `${name} is being watched.`;
  const link = h("a", { href: route("watch", { name }) }, "See which");
  return [
    h("p", { className: "notice good", role: "status" }, said),
    notFollowed > 0 && h("p", "notice warn", `${count(notFollowed, "row")} cannot be followed. `, link),
    ...notes.map((note) => h("p", "notice info", sentence(note))),
  ];
}
