// Shows why the server did not save a point. The editor and the report form both use it.

import { Refusal } from "./api.js";
import { button, h, problem, route } from "./dom.js";
import { withoutElementNames } from "./elements.js";

/**
 * @typedef {object} Choices What a person can do about the server's concerns.
 * @property {(kinds: string[]) => unknown} confirm Saves again, with these concerns confirmed.
 * @property {(street: Address) => unknown} splitStreet Puts these elements in the form.
 * @property {() => unknown} cancel
 * @property {(nguid: string) => unknown} [useExisting] If given, it is offered in place of saving a duplicate.
 */

/** The parameters of a save. They ask the server to warn of every address that it would break. @param {string[]} confirmed */
export function saveParameters(confirmed) {
  return new URLSearchParams({ checkImpact: "true", confirm: confirmed.join() });
}

/** @param {unknown} error @param {Choices} choices */
export function refusalNotice(error, choices) {
  if (!(error instanceof Refusal)) return problem(error);
  if (error.body.concerns) return concernsNotice(error.body.concerns, choices);
  const reasons = error.errors.map(({ message }) => message);
  return problem(reasons.length > 0 ? `Not saved. ${reasons.join(" ")}` : error);
}

/** @param {Concern[]} concerns @param {Choices} choices */
function concernsNotice(concerns, { confirm, splitStreet, cancel, useExisting }) {
  const item = (/** @type {Concern} */ { message, nguid, proposed }) =>
    h(
      "li",
      {},
      `${withoutElementNames(message)} `,
      nguid && h("a", { href: route("edit", { nguid }) }, "Open the existing point"),
      proposed && button("Put each part in its field", () => splitStreet(proposed), "link"),
    );
  const kinds = concerns.map(({ kind }) => kind);
  const existing = concerns.find(({ nguid }) => nguid)?.nguid;
  const goAhead =
    useExisting && existing
      ? button("Resolve with the existing point", () => useExisting(existing))
      : !kinds.includes("stillInvalid") && button("Save anyway", () => confirm(kinds));
  return h(
    "div",
    { className: "notice warn concerns", role: "alert", tabIndex: -1 },
    h("strong", {}, "Not saved yet. Please check:"),
    h("ul", {}, ...concerns.map(item)),
    h("div", "actions", button("Go back", cancel), goAhead),
  );
}

/**
 * Marks the controls whose values the server rejected, and moves the focus to the first.
 * @param {unknown} error @param {[string, HTMLElement][]} controls By the name of their field.
 */
export function markFaults(error, controls) {
  const fields = error instanceof Refusal ? error.errors.map(({ field }) => field) : [];
  const faulty = fields.flatMap((field) => (field === "geometry" ? ["latitude", "longitude"] : field));
  for (const [name, control] of controls.toReversed()) {
    control.ariaInvalid = String(faulty.includes(name));
    if (!faulty.includes(name)) continue;
    control.closest("details")?.setAttribute("open", "");
    control.focus();
  }
}
