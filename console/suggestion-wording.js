// Plain wording for the codes in a suggestion.

import { words } from "./dom.js";

/** Why a suggestion is not confident. @type {Record<string, string>} */
export const VETOES = {
  otherNumber: "The house number would change",
  otherPlace: "It is in another town, county or state",
  otherDirection: "The direction would change",
  otherStreet: "It may be another street",
  otherUnit: "The unit, floor or room would change, or must be chosen",
  unreadWords: "Some of the words would be dropped",
  twoConflicts: "Two parts of the address disagree with the record",
  manySlips: "There are too many misspellings to be sure",
  streetExists: "A street with the name as typed exists, or another fits better",
  rival: "Another address fits as well",
  notAllRead: "Not all of the address could be checked",
  farAway: "It is far from the coordinate that was sent",
};

/** The reasons for a correction whose codes are not plain words already. @type {Record<string, string>} */
const CORRECTIONS = {
  alias: "another name for the street",
  designator: "the kind of place",
  legacyStreet: "the street's name in the MSAG",
  localWord: "a local short form",
  misplaced: "belongs in another field",
  msagCommunity: "the community's name in the MSAG",
  noise: "not part of the address",
  ordinal: "a number written another way",
  particle: "a small word such as “de” or “the”",
  postalCommunity: "the name of the post office",
  range: "one end of a range",
  resemblance: "a similar name",
  soundAlike: "sounds alike",
  subaddress: "unit, floor or room",
  wrongRegion: "wrong state or province",
  wrongSide: "on the wrong side of the street name",
};

/** @param {string} veto */
export function explainVeto(veto) {
  return VETOES[veto] ?? "It may be another address";
}

/** @param {string} reason */
export function explainCorrection(reason) {
  return CORRECTIONS[reason] ?? words(reason);
}
