// The fields of the address point form, grouped as in §2.3 of the Columbia Shuswap Regional District's guide.

import { labelOf } from "./elements.js";

/**
 * @typedef {object} Field
 * @property {string} name What a refusal calls it.
 * @property {string} label
 * @property {(record: PointRecord) => string | number | null | undefined} read
 * @property {(record: PointRecord, value: string) => void} [write] Missing when the server fills the field.
 * @property {"date" | "number"} [type]
 * @property {string[]} [choices]
 */

/** @param {Record<string, string>} values @param {string} name @param {string} value */
function put(values, name, value) {
  if (value) values[name] = value;
  else delete values[name];
}

/** @param {string} name @returns {Field} */
function element(name) {
  return {
    name,
    label: labelOf(name),
    read: (it) => it.address[name],
    write: (it, value) => put(it.address, name, value),
  };
}

/** @param {string} name @param {string} label @returns {Field} */
function attribute(name, label) {
  return { name, label, read: (it) => it.attributes[name], write: (it, value) => put(it.attributes, name, value) };
}

/** @param {string} label @param {Field["read"]} read @returns {Field} */
function filled(label, read) {
  return { name: label, label, read };
}

/** @param {"legacy" | "msag"} kind @param {string} part @param {string} label @returns {Field} */
function alias(kind, part, label) {
  const find = (/** @type {PointRecord} */ record) => record.aliases.find((other) => other.kind === kind);
  /** @type {Field["write"]} */
  const write = (record, value) => {
    if (!find(record)) record.aliases.push({ kind, name: {} });
    put(find(record)?.name ?? {}, part, value);
    record.aliases = record.aliases.filter(({ name }) => Object.keys(name).length > 0);
  };
  return { name: `${kind}.${part}`, label, read: (it) => find(it)?.name[part], write };
}

/** @param {"effective" | "expires"} name @param {string} label @returns {Field} */
function date(name, label) {
  const read = (/** @type {PointRecord} */ it) => it[name]?.slice(0, 10);
  return { name, label, type: "date", read, write: (it, value) => Object.assign(it, { [name]: value || null }) };
}

/** @param {"latitude" | "longitude"} name @param {string} label @returns {Field} */
function degrees(name, label) {
  /** @type {Field["write"]} */
  const write = (it, value) => Object.assign(it, { location: { ...it.location, [name]: Number(value) } });
  return { name, label, type: "number", read: (it) => it.location?.[name], write };
}

/** Canada keeps a unit in UNIT, and the United States in UNIT_VALUE. @param {PointRecord} record */
function unitElement({ address }) {
  return address.UNIT || (!address.UNIT_VALUE && address.country?.toUpperCase() === "CA") ? "UNIT" : "UNIT_VALUE";
}

/** @type {Field} */
export const UNIT = {
  name: "UNIT_VALUE",
  label: "Unit",
  read: (it) => it.address[unitElement(it)],
  write: (it, value) => put(it.address, unitElement(it), value),
};

/** @type {Field} */
const ELEVATION = {
  name: "elevation",
  label: "Elevation (m)",
  type: "number",
  read: (it) => it.elevation,
  write: (it, value) => Object.assign(it, { elevation: value ? Number(value) : null }),
};

/** @type {Field} */
const STATUS = {
  name: "status",
  label: "Status",
  choices: ["active", "proposed", "retired", "unofficial"],
  read: (it) => it.status ?? "active",
  write: (it, status) => Object.assign(it, { status }),
};

export const POSITION = [degrees("latitude", "Latitude"), degrees("longitude", "Longitude")];

/** @type {{title: string, isOpen?: boolean, fields: Field[]}[]} */
export const GROUPS = [
  {
    title: "Quick entry",
    isOpen: true,
    fields: [
      element("HNO"),
      UNIT,
      element("RD"),
      element("STS"),
      element("A3"),
      attribute("Agency", "Agency"),
      filled("Agency ID", (it) => it.agency),
    ],
  },
  { title: "Civic number components", fields: ["HNP", "HNS", "HNC"].map(element) },
  {
    title: "Street components (no abbreviations)",
    isOpen: true,
    fields: ["PRM", "PRD", "STP", "STPS", "POD", "POM", "DT"].map(element),
  },
  { title: "Jurisdiction and communities", fields: ["country", "A1", "A2", "A4", "A5"].map(element) },
  {
    title: "Postal, MSAG and ESN",
    fields: [...["PCN", "PC", "PCE"].map(element), alias("msag", "A3", "MSAG community"), attribute("ESN", "ESN")],
  },
  {
    title: "Legacy street fields",
    fields: ["PRD", "RD", "STS", "POD"].map((part) => alias("legacy", part, `Legacy ${labelOf(part).toLowerCase()}`)),
  },
  {
    title: "Unit and interior location",
    fields: ["UNIT_PRETYPE", "BLD", "WING", "FLR", "ROOM", "SECTION", "ROW", "SEAT", "LOC"].map(element),
  },
  {
    title: "Place, landmark and placement",
    fields: [
      ...["PLC", "SITE", "SUBSITE", "MP", "PN"].map(element),
      attribute("Placement", "Placement method"),
      ELEVATION,
    ],
  },
  {
    title: "Effective dates",
    fields: [date("effective", "Effective (UTC)"), date("expires", "Expires (UTC)"), STATUS],
  },
  {
    title: "References and notes",
    fields: [
      attribute("AddDataURI", "Additional data URI"),
      attribute("Featureid", "Feature ID"),
      attribute("Parcelid", "Parcel ID"),
      attribute("Roll", "Roll"),
      attribute("Addressnotes", "Address notes"),
      attribute("Alternateaccess", "Alternate access"),
    ],
  },
  {
    title: "Filled on saving",
    fields: [
      filled("Full address", (it) => it.attributes.Full_Addr ?? it.fullAddress),
      filled("NGUID", (it) => it.nguid),
      filled("Additional code", (it) => it.address.ADDCODE),
      filled("Date updated", (it) => it.attributes.DateUpdate),
      filled("QA status", (it) => it.attributes.QAStatus),
    ],
  },
  { title: "System fields", fields: [filled("Dataset", (it) => it.dataset), filled("Version", (it) => it.version)] },
];
