// Says which of a list's columns were read, and as what, and lets the user change that.

import { Refusal } from "./api.js";
import { h, problem, sentence } from "./dom.js";
import { LABELS, labelOf } from "./elements.js";

/** @type {Record<string, string>} */
const ROLES = { text: "Address, or a line of it", ignore: "Not read" };
const MAX_NAMED = 60;

/**
 * @param {ListColumn[]} columns A column with no role is left for the server to work out.
 * @param {boolean} isOpen
 * @param {(chosen: ListColumn[]) => void} again
 */
export function columnChooser(columns, isOpen, again) {
  const roles = Object.entries({ ...ROLES, ...LABELS });
  const choosers = columns.map(({ name, role, samples }) => {
    const known = roles.some(([other]) => other === role) ? [] : [[role, role || "Detect automatically"]];
    const options = [...known, ...roles].map(([value, label]) => new Option(label, value, false, value === role));
    return { name, samples, select: h("select", { ariaLabel: `Column ${name}` }, ...options) };
  });
  const isNarrow = columns.length <= MAX_NAMED;
  /** @param {SubmitEvent} event */
  function onsubmit(event) {
    event.preventDefault();
    const all = choosers.map(({ name, select }) => ({ name, role: select.value }));
    // Naming each of a wide list's unread columns would make the request too long.
    again(
      all.filter(({ role }, place) => role && (role !== "ignore" || columns[place]?.role !== "ignore" || isNarrow)),
    );
  }
  const fields = choosers.map(({ name, samples, select }) => {
    const values = samples && h("span", "samples", samples.join(" · ") || "(empty)");
    return h("label", "field", h("span", {}, name || "(no name)"), select, values);
  });
  const submit = h("div", "actions", h("button", { type: "submit" }, "Validate again"));
  const form = h("form", { className: "stack", onsubmit }, h("div", "column-roles", ...fields), submit);
  return h("details", { className: "card", open: isOpen }, h("summary", {}, ...heading(columns)), form);
}

/**
 * Why a list was refused and, if its columns are the cause, a form to name them.
 * @param {unknown} error @param {ListColumn[]} chosen @param {(chosen: ListColumn[]) => void} again
 */
export function columnRefusal(error, chosen, again) {
  const { columns: header = [], samples, question } = error instanceof Refusal ? error.body : {};
  if (header.length === 0) return [problem(error)];
  const columns = header.map((name, place) => {
    const role = chosen.find((column) => column.name === name)?.role ?? "";
    return { name, role, samples: samples?.[place] };
  });
  const asking = `One question before the list is read. ${sentence(question ?? "its columns are in doubt")}`;
  return [h("p", { className: "notice info", role: "status" }, asking), columnChooser(columns, true, again)];
}

/** @param {ListColumn[]} columns */
function heading(columns) {
  const read = columns.filter(({ role }) => role && role !== "ignore");
  if (read.length === 0) return ["Say what the columns hold"];
  const meaning = (/** @type {string} */ role) => (role === "text" ? "address" : labelOf(role).toLowerCase());
  const parts = read.flatMap(({ name, role }, place) => [
    place > 0 && ", ",
    h("strong", {}, name),
    ` as ${meaning(role)}`,
  ]);
  const unread = columns.length - read.length;
  return ["Columns read: ", ...parts, unread > 0 ? `; ${unread} not read. Change…` : ". Change…"];
}
