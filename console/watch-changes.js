// A watch list's changes, each with the address to send instead.

import { get } from "./api.js";
import { badge, fill, h, problem, sentence, table, when } from "./dom.js";
import { submitWith, tick } from "./forms.js";
import { downloadButton, pathOf, rowCell } from "./watch-parts.js";

const CHANGES_SHOWN_AT_ONCE = 200;

/** @type {Record<string, [tone: string, label: string]>} */
const CAUSES = {
  renamed: ["warn", "Renamed"],
  renumbered: ["warn", "Renumbered"],
  retired: ["bad", "Retired"],
  replaced: ["warn", "Another record"],
  ambiguous: ["bad", "Several addresses fit"],
  unmatched: ["bad", "No address fits"],
  found: ["good", "Found"],
  undone: ["good", "Back as it was"],
};
const KINDS = { changed: "Noticed", planned: "Planned for", withdrawn: "No longer planned for" };
const STATES = {
  current: null,
  superseded: "Replaced by a later change",
  undone: "Since undone",
  closed: "You have since changed or dropped this row",
};

/** @param {string} name @param {AbortSignal} signal */
export function changesCard(name, signal) {
  const [content, errors, showsAll] = [h("div", "stack"), h("div", "stack"), h("input")];
  let latestLoad = 0;

  /** @param {RowChange[]} earlier Those already shown. @param {string} cursor */
  async function load(earlier = [], cursor = "") {
    const [thisLoad, shown] = [++latestLoad, [...earlier]];
    /** @type {WatchPage & {changes: RowChange[]}} */
    let page = { header: [], changes: [], cursor, more: true };
    // A whole page may hold only changes that are no longer waiting.
    while (page.more && shown.length < earlier.length + CHANGES_SHOWN_AT_ONCE) {
      page = await get(`${pathOf(name)}/changes`, { cursor: page.cursor, limit: CHANGES_SHOWN_AT_ONCE }, signal);
      if (thisLoad !== latestLoad) return;
      shown.push(...page.changes.filter((change) => showsAll.checked || change.state === "current"));
    }
    const rows = shown.map((it) => [rowCell(it, page.header), description(it), it.correction?.fullAddress]);
    const none = showsAll.checked ? "Nothing has changed since the list was stored." : "No changes are waiting.";
    fill(errors);
    fill(
      content,
      rows.length > 0 ? table(["Your address", "Change", "Send instead"], rows, "watch-table") : h("p", "muted", none),
      page.more && submitWith(h("form"), "Show later changes", () => load(shown, page.cursor)),
    );
  }

  const refresh = () => load().catch((error) => fill(errors, problem(error)));
  showsAll.onchange = refresh;
  const download = downloadButton(
    "Download changes",
    `${pathOf(name)}/changes?format=csv`,
    `${name}-changes.csv`,
    errors,
  );
  const heading = h("div", "spread", h("h2", {}, "Changes, oldest first"), download);
  const filter = tick("Also show changes that are no longer waiting", showsAll);
  return { card: h("section", "card stack", heading, filter, errors, content), refresh };
}

/** @param {RowChange} change */
function description({ kind, cause, state, changed, effective, after, message, noticed }) {
  const named = CAUSES[cause ?? ""];
  const psap = after.psap && (after.psap.displayName ?? after.psap.uri);
  const badges = [
    kind !== "changed" && badge("info", kind === "planned" ? "Planned" : "Withdrawn"),
    named && badge(...named),
    !cause && changed.includes("nguid") && badge("warn", "Another record"),
    changed.includes("verdict") && (after.valid ? badge("good", "Valid") : badge("bad", "Not valid")),
    changed.includes("psap") && badge("warn", psap ? `Goes to ${psap}` : "Goes to no PSAP"),
    STATES[state] && badge("plain", STATES[state]),
  ];
  // Most rows use postal abbreviations and were never valid, so show the message only if it explains the change.
  const isExplained = changed.includes("verdict") || cause === "ambiguous" || cause === "unmatched";
  const lines = [isExplained && message && sentence(message), `${KINDS[kind]} ${when(effective ?? noticed)}`];
  return h("div", {}, h("p", "watch-badges", ...badges), ...lines.map((line) => line && h("p", "muted small", line)));
}
