// What someone else changed in a record while it was being edited.

import { get } from "./api.js";
import { button, h, table, when } from "./dom.js";
import { GROUPS, POSITION } from "./editor-fields.js";
import { isSameValue, shownValue } from "./editor-form.js";

/** @typedef {Reply<"getHistory">["history"][number] & {record: PointRecord}} PastState */

const EDITABLE = [...POSITION, ...GROUPS.flatMap(({ fields }) => fields)].filter((field) => field.write);

/** Whether the record already has each of these changes. @param {PointRecord} record @param {Record<string, string>} changes */
export function hasChanges(record, changes) {
  const changed = EDITABLE.filter(({ name }) => name in changes);
  return changed.every((field) => isSameValue(field, changes[field.name] ?? "", shownValue(field, record)));
}

/** The record's states, newest first. @param {string} path */
export async function historyOf(path) {
  /** @type {{history: PastState[]}} */
  const { history } = await get(`${path}/history`);
  return history;
}

/**
 * @param {PointRecord} record As it is now.
 * @param {PastState[]} history
 * @param {UnsavedPoint} work
 * @param {(values: Record<string, string>) => void} takeTheirs Puts values in the form.
 */
export function staleNotice(record, history, { version, changes }, takeTheirs) {
  const opened = history.find((state) => state.record.version === version)?.record;
  // A restore from backup can remove the version that was opened. Every difference from the form is then shown.
  const differing = EDITABLE.filter((field) =>
    opened ? shownValue(field, opened) !== shownValue(field, record) : field.name in changes,
  );
  const rows = differing.map((field) => {
    const [theirs, yours] = [shownValue(field, record), changes[field.name]];
    const isConflict = yours !== undefined && !isSameValue(field, yours, theirs);
    const choice = h("span", {}, isConflict && `${yours || "(blank)"} `);
    const yieldField = () => {
      takeTheirs({ [field.name]: theirs });
      choice.textContent = "Theirs is used";
    };
    if (isConflict) choice.append(Object.assign(button("Use theirs", yieldField, "link"), { title: field.label }));
    return [field.label, (opened && shownValue(field, opened)) || "–", theirs || "–", isConflict && choice];
  });
  // A history always has at least one entry.
  const { kind, source, made } = /** @type {PastState} */ (history[0]);
  const how = kind === "edit" ? `by ${source ?? "another editor"}` : `by the ${kind}`;
  return h(
    "div",
    { className: "notice warn stack stale", role: "alert", tabIndex: -1 },
    h(
      "p",
      {},
      h("strong", {}, "Not saved yet. "),
      `This point was changed ${how} on ${when(made)}, after you opened it.`,
    ),
    rows.length > 0
      ? table(["Field", "Was", "Is now", "Yours"], rows)
      : h("p", {}, "None of the fields of this form changed."),
    h("p", {}, "The form has their changes, with yours on top. Check it, and save again."),
  );
}
