// Plain labels for the civic elements, in the order that an address is spoken.

/** @type {Record<string, string>} */
export const LABELS = {
  HNP: "Number prefix",
  HNO: "House number",
  HNS: "Number suffix",
  HNC: "Complete number",
  MP: "Distance marker",
  PRM: "Pre modifier",
  PRD: "Leading direction",
  STP: "Leading type",
  STPS: "Type separator",
  RD: "Street name",
  STS: "Street type",
  POD: "Trailing direction",
  POM: "Post modifier",
  DT: "Direction of travel",
  SITE: "Site or landmark",
  SUBSITE: "Subsite",
  BLD: "Building",
  WING: "Wing",
  FLR: "Floor",
  UNIT: "Complete unit",
  UNIT_PRETYPE: "Unit type",
  UNIT_VALUE: "Unit",
  ROOM: "Room",
  SECTION: "Section",
  ROW: "Row",
  SEAT: "Seat",
  PN: "Location marker",
  A5: "Neighborhood",
  A4: "Community",
  A3: "Municipality",
  A2: "County",
  A1: "State or province",
  PCN: "Postal community",
  PC: "Postal code",
  PCE: "Postal code extension",
  country: "Country",
  ADDCODE: "Additional code",
  LOC: "Additional location",
  PLC: "Place type",
};

/** @param {string} element */
export function labelOf(element) {
  return LABELS[element] ?? element;
}

/** Compares two elements by their spoken order. Unknown ones come last. @param {string} a @param {string} b */
export function bySpokenOrder(a, b) {
  const order = [...Object.keys(LABELS), a, b];
  return order.indexOf(a) - order.indexOf(b);
}

const NAMES = Object.keys(LABELS).join("|");
const NAME_THEN_LABEL = new RegExp(`\\b(?:${NAMES}|LMK) \\(([a-z][a-z ]*)\\)`, "g");
const NAME_IN_BRACKETS = new RegExp(` \\((?:${NAMES})\\)(?=\\.)`, "g");

/**
 * A server's message names an element for programmers and for people, as in `FLR (floor)`. This keeps only the label.
 * @param {string} message
 */
export function withoutElementNames(message) {
  /** @param {string} _ @param {string} label @param {number} at */
  const label = (_, label, at) => `${at === 0 || message.endsWith(". ", at) ? "The" : "the"} ${label}`;
  return message.replace(NAME_THEN_LABEL, label).replace(NAME_IN_BRACKETS, "");
}
