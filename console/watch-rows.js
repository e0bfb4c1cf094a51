// The rows of a watch list that the server cannot follow, each with the reason.

import { get } from "./api.js";
import { badge, fill, h, problem, sentence, table } from "./dom.js";
import { submitWith } from "./forms.js";
import { downloadButton, pathOf, rowCell } from "./watch-parts.js";

const ROWS_SHOWN_AT_ONCE = 50;
const EXPLANATION =
  "These rows do not lead to one address in the data, so changes to them cannot be reported. " +
  "Correct them, and store the list again.";

/** @type {Record<string, string>} */
const REASONS = {
  unreadable: "Cannot be read",
  retired: "Retired",
  noMatch: "No address fits",
  ambiguous: "Several addresses fit",
  missingElement: "A part is missing",
  malformedElement: "A part is malformed",
  outsideCoverage: "Outside this server's area",
};

/** The card is hidden while every row is followed. @param {string} name @param {AbortSignal} signal */
export function notFollowedCard(name, signal) {
  const [content, errors] = [h("div", "stack"), h("div", "stack")];
  const path = `${pathOf(name)}/rows`;
  const csv = `${path}?followed=false&format=csv`;
  const download = downloadButton("Download these rows", csv, `${name}-not-followed.csv`, errors);
  const heading = h("div", "spread", h("h2", {}, "Rows that are not followed"), download);
  const explanation = h("p", "muted", EXPLANATION);
  const card = h("section", { className: "card stack", hidden: true }, heading, explanation, errors, content);

  /** @param {WatchedRow[]} earlier Those already shown. @param {string} cursor */
  async function load(earlier = [], cursor = "") {
    /** @type {WatchPage & {rows: WatchedRow[]}} */
    const page = await get(path, { followed: "false", limit: ROWS_SHOWN_AT_ONCE, ...(cursor && { cursor }) }, signal);
    const shown = [...earlier, ...page.rows];
    const rows = shown.map((row) => [rowCell(row, page.header), reasonCell(row)]);
    card.hidden = shown.length === 0 && !page.more;
    fill(errors);
    fill(
      content,
      rows.length > 0 && table(["Your address", "Reason"], rows, "watch-table"),
      page.more && submitWith(h("form"), "Show more rows", () => load(shown, page.cursor)),
    );
  }

  const refresh = () =>
    load().catch((error) => {
      card.hidden = false;
      fill(errors, problem(error));
    });
  return { card, refresh };
}

/** @param {WatchedRow} row */
function reasonCell({ reason, message }) {
  const label = badge("bad", REASONS[reason ?? ""] ?? "Not followed");
  return h("div", {}, h("p", "watch-badges", label), message && h("p", "muted small", sentence(message)));
}
