// The form with a box for each civic element.

import { get } from "./api.js";
import { byId, fill, h } from "./dom.js";
import { LABELS, labelOf } from "./elements.js";

const COMMON = ["HNO", "PRD", "RD", "STS", "POD", "UNIT_VALUE", "A3", "A2", "A1", "PCN", "PC", "country"];
/** With none of these, an address needs a house number and a street. */
const LANDMARKS = ["SITE", "BLD", "PN"];

const boxes = new Map(Object.keys(LABELS).map((name) => [name, box(name)]));
const rare = h("div", "fields");
const more = h("details", {}, h("summary", {}, "More elements"), rare);
/** What the server requires, by country. @type {Record<"us" | "ca", string[]> | undefined} */
let required;

/** @param {string} name */
function box(name) {
  const input = h("input", { type: "text", maxLength: 500 });
  const mark = h("span", { className: "small", ariaHidden: "true", hidden: true }, " (required)");
  input.oninput = () => {
    input.removeAttribute("placeholder");
    markRequired();
  };
  const label = h("label", { className: "field", title: name }, h("span", {}, labelOf(name), mark), input);
  return { input, mark, label };
}

/** @param {string} name */
function valueIn(name) {
  return boxes.get(name)?.input.value.trim() ?? "";
}

function markRequired() {
  const isInUs = ["", "US"].includes(valueIn("country").toUpperCase());
  const forStreet = LANDMARKS.some(valueIn) ? [] : valueIn("MP") ? ["RD"] : ["HNO", "RD"];
  const names = [...(required?.[isInUs ? "us" : "ca"] ?? []), ...forStreet];
  for (const [name, { input, mark }] of boxes) {
    // Not `required`, since the server's answer to an incomplete address is worth seeing.
    input.ariaRequired = String(names.includes(name));
    mark.hidden = !names.includes(name);
  }
  more.open ||= names.some((name) => !COMMON.includes(name));
}

/** Asks the server what it requires. Without an answer the form still works, with fewer marks. */
export async function loadRequired() {
  required ??= await get("v1/required-elements").catch(() => undefined);
  markRequired();
}

/** An empty box is left out of the request, unless the server returned that element as an explicit blank. */
export function readElements() {
  const given = [...boxes].filter(([name, { input }]) => valueIn(name) || input.placeholder);
  return Object.fromEntries(given.map(([name]) => [name, valueIn(name)]));
}

/** @param {Address} address */
export function writeElements(address) {
  // A retired element, such as LMK, gets a box when it first appears, so that it is not dropped.
  for (const name of Object.keys(address).filter((name) => !boxes.has(name))) {
    const added = box(name);
    boxes.set(name, added);
    rare.append(added.label);
  }
  for (const [name, { input }] of boxes) {
    input.value = address[name] ?? "";
    input.placeholder = address[name] === "" ? "(must be blank)" : "";
  }
  more.open = Object.keys(address).some((name) => !COMMON.includes(name));
  markRequired();
}

fill(rare, ...[...boxes].map(([name, { label }]) => !COMMON.includes(name) && label));
fill(byId("mode-elements"), h("div", "fields", ...COMMON.map((name) => boxes.get(name)?.label)), more);
