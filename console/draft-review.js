// What a draft or a rollback would do: its impact, changes and findings. The open section is on the map.

import { badge, count, h, sentence, when } from "./dom.js";
import { acceptance, findingSpot } from "./findings.js";
import { spotList } from "./spot-list.js";

/** @type {Record<string, [Marker["tone"], string]>} */
const CHANGES = { added: ["good", "Added"], changed: ["warn", "Changed"], removed: ["bad", "Removed"] };
const EFFECTS = { invalid: "Not valid", rerouted: "Other PSAP", changed: "Other record" };

/** @param {Record<"added" | "changed" | "removed", number>} counts */
export function changeCounts({ added, changed, removed }) {
  return `${count(added)} added, ${count(changed)} changed, ${count(removed)} removed`;
}

/** @param {DraftChanges} changes */
export function changesNothing({ added, changed, removed }) {
  return added + changed + removed === 0;
}

/**
 * The summary banner. It is green only when the review found nothing to check.
 * @param {Impact} impact @param {DraftChanges} changes @param {string[]} warnings Clauses, as the server gives them.
 */
export function verdict(impact, changes, warnings) {
  const notices = warnings.map((warning) => h("p", "notice warn", sentence(warning)));
  if (changes.movedFar > 0) {
    notices.push(h("p", "notice warn", `${count(changes.movedFar, "record")} would be more than 500 m from before.`));
  }
  if (impact.addresses.length > 0) return [...notices, harm(impact)];
  if (notices.length > 0 || changesNothing(changes)) return notices;
  return [h("p", "notice good", "Every address that is valid now would stay valid, with the same PSAP.")];
}

/** @param {Impact} impact @param {DraftChanges} changes */
export function changeSections(impact, changes) {
  const isHarmless = impact.addresses.length === 0;
  const { attributesOnly, records, edits } = changes;
  return [
    !isHarmless && section("Addresses affected", true, impact.addresses.map(affectedSpot)),
    section(
      `Records: ${changeCounts(changes)}`,
      isHarmless && !changesNothing(changes),
      records.map(changeSpot),
      attributesOnly > 0 && `${count(attributesOnly)} differ only in fields that validation does not use.`,
    ),
    editsSection(edits, changesNothing(changes)),
  ];
}

/** Names the edits that the new data disagrees with. @param {ConflictingEdit[]} edits @param {boolean} open */
export function editsSection(edits, open) {
  const [first] = edits;
  if (!first) return null;
  const title = `Edits made here: ${count(edits.length)} ${first.kept ? "kept" : "replaced"}`;
  const note = first.kept ? "These stay as they were edited, although the other data differs." : "These are undone.";
  return section(title, open, edits.map(editSpot), note);
}

/** @param {Draft} draft @param {Review["findings"]} findings @param {() => Promise<void>} refresh */
export function findingsSection({ dataset, canWrite }, findings, refresh) {
  const spotOf = (/** @type {DraftFinding} */ finding) => ({
    ...findingSpot(finding),
    note: finding.accepted ? `Accepted: ${finding.accepted}` : finding.advice,
    ...(finding.accepted && { tone: /** @type {const} */ ("good"), tag: "Accepted" }),
    action: () => canWrite && !finding.accepted && acceptance(dataset, finding, refresh),
  });
  return section(
    `Findings: ${count(findings.newCritical)} new critical, ${count(findings.newWarnings, "new warning")}`,
    false,
    findings.listed.map(spotOf),
    findings.critical > findings.newCritical && "Critical findings that the dataset has already are listed too.",
  );
}

/** @param {Impact} impact */
function harm({ invalid, rerouted, invalidRanges, reroutedRanges, watched }) {
  const figure = (/** @type {number} */ number, /** @type {string} */ label) =>
    h("p", {}, h("strong", {}, count(number)), label);
  const sides = invalidRanges + reroutedRanges;
  const rows = `${count(watched.rows, "row")} of ${count(watched.lists, "list")}`;
  return h(
    "section",
    "card stack",
    h(
      "div",
      "sizes",
      figure(invalid, "would not be valid"),
      figure(rerouted, "would change PSAP"),
      figure(watched.addresses, "are watched"),
    ),
    watched.rows > 0 && h("p", "notice warn", `Carriers watch them in ${rows}.`),
    sides > 0 && h("p", "muted small", `Numbers with no point are affected too, on ${count(sides, "road side")}.`),
  );
}

/** @param {string} title @param {boolean} open @param {Spot[]} spots @param {...(string | false)} notes */
function section(title, open, spots, ...notes) {
  const { list, showOnMap } = spotList(spots);
  const content = [h("summary", {}, title), ...notes.map((note) => note && h("p", "muted small", note)), list];
  const details = h("details", { className: "group", name: "review", open }, ...content);
  details.ontoggle = () => details.open && details.checkVisibility() && showOnMap(true);
  return details;
}

/** @param {Affected} affected @returns {Spot} */
function affectedSpot(affected) {
  const { effect, effective, fullAddress, location, numbers, newPsap, replacement, watchedRows } = affected;
  const [lowest = 0, highest = 0] = numbers ?? [];
  const through = lowest < highest ? ` (to number ${highest})` : "";
  const becomes = replacement ? `Becomes ${replacement.fullAddress}` : "Has no replacement";
  const goes = `Goes to ${newPsap?.displayName ?? newPsap?.uri ?? "no PSAP"}`;
  const notes = {
    invalid: becomes,
    rerouted: goes,
    changed: `Stays valid, but now means a different place. ${becomes}`,
  };
  return {
    location,
    tone: effect === "invalid" ? "bad" : "warn",
    tag: EFFECTS[effect],
    text: fullAddress + through,
    flag: () => watchedRows > 0 && badge("info", "Watched"),
    note: notes[effect] + (effective ? `, from ${when(effective)}` : ""),
  };
}

/** @param {ChangedRecord} record @returns {Spot} */
function changeSpot({ change, label, was, location, movedMetres }) {
  const [tone, tag] = CHANGES[change] ?? ["info", change];
  const notes = [was && `Was ${was}`, movedMetres && `Moves ${(movedMetres / 1000).toFixed(1)} km`];
  return { location, tone, tag, text: label, note: notes.filter(Boolean).join(" · ") };
}

/** @param {ConflictingEdit} edit @returns {Spot} */
function editSpot({ label, location, retired, kept }) {
  const [tone, tag] = /** @type {[Marker["tone"], string]} */ (kept ? ["info", "Kept"] : ["warn", "Replaced"]);
  return { location, tone, tag, text: label, note: retired ? "It was retired here." : "" };
}
