// What publishing a draft would do: its impact, changes and findings. The open section is on the map.

import { badge, count, h, when } from "./dom.js";
import { acceptance, findingSpot } from "./findings.js";
import { spotList } from "./spot-list.js";

/** @type {Record<string, [Marker["tone"], string]>} */
const CHANGES = { added: ["good", "Added"], changed: ["warn", "Changed"], removed: ["bad", "Removed"] };

/** @param {Draft} draft @param {Review} review @param {() => Promise<void>} refresh */
export function reviewSections({ dataset, state }, { impact, changes, findings }, refresh) {
  const { added, changed, removed, attributesOnly, conflictingEdits } = changes;
  const isHarmless = impact.addresses.length === 0;
  const kept = `${count(conflictingEdits.length, "record")} edited here disagree with the file.`;
  const spotOf = (/** @type {DraftFinding} */ finding) => ({
    ...findingSpot(finding),
    note: finding.accepted ? `Accepted: ${finding.accepted}` : finding.advice,
    ...(finding.accepted && { tone: /** @type {const} */ ("good"), tag: "Accepted" }),
    action: () => !finding.accepted && acceptance(dataset, finding, refresh),
  });
  const newFindings = `${count(findings.newCritical)} new critical, ${count(findings.newWarnings, "new warning")}`;
  return [
    state !== "published" && harm(impact),
    !isHarmless && section("Addresses affected", true, impact.addresses.map(affectedSpot)),
    section(
      `Records: ${count(added)} added, ${count(changed)} changed, ${count(removed)} removed`,
      isHarmless,
      changes.records.map(changeSpot),
      attributesOnly > 0 && `${count(attributesOnly)} differ only in fields that validation does not use.`,
      conflictingEdits.length > 0 && kept,
    ),
    section(
      `Findings: ${newFindings}`,
      false,
      findings.listed.map(spotOf),
      findings.critical > findings.newCritical && "Critical findings that the dataset has already are listed too.",
    ),
  ];
}

/** @param {Impact} impact */
function harm({ invalid, rerouted, invalidRanges, reroutedRanges, watched, addresses }) {
  if (addresses.length === 0) {
    return h("p", "notice good", "Every address that is valid now would stay valid, with the same PSAP.");
  }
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
function affectedSpot({ effect, effective, fullAddress, location, numbers, newPsap, replacement, watchedRows }) {
  const through = numbers && numbers[0] < numbers[1] ? ` (to number ${numbers[1]})` : "";
  const becomes = replacement ? `Becomes ${replacement.fullAddress}` : "Has no replacement";
  const goes = `Goes to ${newPsap?.displayName ?? newPsap?.uri ?? "no PSAP"}`;
  return {
    location,
    tone: effect === "invalid" ? "bad" : "warn",
    tag: effect === "invalid" ? "Not valid" : "Other PSAP",
    text: fullAddress + through,
    flag: () => watchedRows > 0 && badge("info", "Watched"),
    note: (effect === "invalid" ? becomes : goes) + (effective ? `, from ${when(effective)}` : ""),
  };
}

/** @param {ChangedRecord} record @returns {Spot} */
function changeSpot({ change, label, was, location }) {
  const [tone, tag] = CHANGES[change] ?? ["info", change];
  return { location, tone, tag, text: label, note: was ? `Was ${was}` : "" };
}
