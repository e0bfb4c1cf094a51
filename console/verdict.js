// An answer, as the Validate view shows it.

import { badge, button, facts, h, route, table, when } from "./dom.js";
import { bySpokenOrder, labelOf, withoutElementNames } from "./elements.js";
import { explainCorrection, explainVeto } from "./suggestion-wording.js";

const STANDINGS = /** @type {const} */ ([
  ["valid", "good", "Valid"],
  ["invalid", "bad", "Invalid"],
  ["unchecked", "plain", "Unchecked"],
]);

const NEXT_STEPS = {
  accept: "Accept this address.",
  confirm: "Have a person confirm this address.",
  addUnit: "Add the unit. This building has units on record.",
  fix: "Fix the address.",
};

/**
 * @param {Answer} answer
 * @param {{submitted: Address, asOf?: string, curl: string}} asked
 * @param {(found: Match) => void} apply
 */
export function verdict(answer, { submitted, asOf, curl }, apply) {
  const { match, suggestions, duplicates, places, warnings } = answer;
  const offered = suggestions.map((suggestion, index) => suggestionCard(suggestion, index, apply));
  const { tone, heading, detail } = headline(answer);
  const date = asOf && h("p", "small", h("strong", {}, `As of ${asOf}, not as of today.`));
  const next = places.length > 0 ? "Choose the nearest address, if one is needed." : NEXT_STEPS[answer.next];
  return [
    h("div", `banner ${tone}`, h("h2", {}, heading), h("p", {}, detail), date),
    ...warnings.map((warning) => h("p", "notice warn", withoutElementNames(warning.message))),
    match ? matchFacts(answer.resolved ?? match, answer) : facts([["Next", next]]),
    cards("Records with this address", duplicates.map(duplicateCard)),
    cards(
      "Places",
      places.map((place, index) => placeCard(place, duplicates.length + index, apply)),
    ),
    cards("Suggestions", offered),
    places.length === 0 && elementTable(answer, submitted),
    request(curl),
  ];
}

/** The banner's colour, heading and one line of detail. @param {Answer} answer */
export function headline({ match, resolved, places: [place], message }) {
  // The match is the record's own address, which lacks the caller's floor or room.
  if (match) return { tone: "good", heading: "Valid", detail: (resolved ?? match).fullAddress };
  const detail = withoutElementNames(message);
  // A place has no house number and so is never valid, but finding it is what the user wanted.
  if (place) return { tone: "info", heading: place.kind === "block" ? "Block found" : "Intersection found", detail };
  return { tone: "bad", heading: "Not valid", detail };
}

/** @param {string} heading @param {HTMLElement[]} items */
function cards(heading, items) {
  return items.length > 0 && h("section", {}, h("h3", {}, heading), h("ol", "suggestions", ...items));
}

/** Duplicates and places have letters on the map, as suggestions have numbers. @param {number} index */
export function letter(index) {
  return String.fromCharCode(65 + (index % 26));
}

/** @param {Match} record @param {number} index */
function duplicateCard({ fullAddress, nguid, layer }, index) {
  const open = layer === "addressPoint" && h("a", { href: route("edit", { nguid }) }, "Open record");
  const title = [h("span", "pin", letter(index)), h("strong", {}, fullAddress)];
  return h("li", "card", ...title, open, h("div", "muted small", h("code", {}, nguid)));
}

/** @param {Place} place @param {number} index @param {(found: Match) => void} apply */
function placeCard({ kind, label, psap, nearest }, index, apply) {
  const nearby = nearest.map((found) => {
    const link = button(found.fullAddress, () => apply(found), "link");
    return h("li", {}, link, h("span", "muted", ` ${Math.round(found.distanceMeters)} m`));
  });
  const served = psap && h("p", "muted small", `PSAP: ${psap.displayName ?? psap.uri}`);
  const title = [h("span", "pin", letter(index)), h("strong", {}, label), badge("plain", kind)];
  return h("li", "card", ...title, h("div", {}, served, h("ul", "changes", ...nearby)));
}

/** @param {Match} match @param {Answer} answer */
function matchFacts({ nguid, layer, location }, { next, resolved, revalidateAfter }) {
  const edit = h("a", { href: route("edit", { nguid }) }, "Open record");
  const { psap, msag, accessPoint, unverified = [] } = resolved ?? {};
  const legacy = msag && [msag.street, msag.community, msag.esn && `ESN ${msag.esn}`].filter(Boolean).join(", ");
  return facts([
    ["Next", NEXT_STEPS[next]],
    ["Matched", layer === "addressPoint" ? h("span", {}, "An address point · ", edit) : "A road's address range"],
    ["Not on record", unverified.map(labelOf).join(", ")],
    ["PSAP", psap && (psap.displayName ?? psap.uri)],
    ["MSAG", legacy],
    ["Position", degrees(location)],
    ["Access point", accessPoint && degrees(accessPoint)],
    ["Check again", revalidateAfter && when(revalidateAfter)],
    ["NGUID", h("code", {}, nguid)],
  ]);
}

/** @param {Position} position */
function degrees({ latitude, longitude }) {
  return `${latitude.toFixed(6)}, ${longitude.toFixed(6)}`;
}

/** @param {Suggestion} suggestion @param {number} index @param {(found: Match) => void} apply */
function suggestionCard(suggestion, index, apply) {
  const use = button("Apply", () => apply(suggestion), suggestion.confident ? "primary" : "");
  use.ariaLabel = `Apply ${suggestion.fullAddress}`;
  const standing = h(
    "p",
    "muted small",
    suggestion.confident && badge("good", "Confident"),
    ` Score ${suggestion.score}`,
    index === 0 && suggestion.veto && ` · ${explainVeto(suggestion.veto)}`,
    suggestion.layer === "roadCenterline" && " · From a road's range",
  );
  const changes = h("ul", "changes", ...suggestion.corrections.map(change));
  const title = [h("span", "pin", String(index + 1)), h("strong", {}, suggestion.fullAddress)];
  return h("li", "card", ...title, use, h("div", {}, changes, standing));
}

/** @param {Correction} correction */
function change({ element, submitted, suggested, reason }) {
  return h(
    "li",
    {},
    h("span", "muted", `${labelOf(element)} `),
    submitted ? h("del", {}, submitted) : "add ",
    submitted && (suggested ? " → " : " removed"),
    suggested && h("ins", {}, suggested),
    h("span", "muted", ` ${explainCorrection(reason)}`),
  );
}

/** @param {Answer} answer @param {Address} submitted */
function elementTable({ elements, resolved, suggestions }, submitted) {
  // A line can be split into elements in several ways. The verdict uses the split of the best suggestion.
  const corrected = new Map(suggestions[0]?.corrections.map((change) => [change.element, change.submitted]));
  const listed = STANDINGS.flatMap(([list, tone, word]) => elements[list].map((name) => ({ name, tone, word })));
  const rows = listed
    .sort((a, b) => bySpokenOrder(a.name, b.name))
    .map(({ name, tone, word }) => [
      h("span", { title: name }, labelOf(name)),
      corrected.get(name) || submitted[name] || resolved?.address[name] || h("span", "muted", "–"),
      badge(tone, word),
    ]);
  return rows.length > 0 && table(["Element", "Value", "Result"], rows, "brief");
}

/** @param {string} curl */
function request(curl) {
  const command = h("pre", { tabIndex: 0 }, curl);
  const details = h("details", {}, h("summary", {}, "The request"), command);
  const copy = button("Copy as curl", async () => {
    try {
      await navigator.clipboard.writeText(curl);
      copy.textContent = "Copied";
    } catch {
      // Browsers allow the clipboard only on HTTPS or localhost, so select the command for the user to copy.
      details.open = true;
      getSelection()?.selectAllChildren(command);
      copy.textContent = "Now press Ctrl+C";
    }
  });
  return h("div", "request", details, copy);
}
