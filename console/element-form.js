// The form with a box for each civic element.

import { byId, fill, h } from "./dom.js";
import { LABELS, labelOf } from "./elements.js";

const COMMON = ["HNO", "PRD", "RD", "STS", "POD", "UNIT_VALUE", "A3", "A2", "A1", "PCN", "PC", "country"];
const inputs = new Map(Object.keys(LABELS).map((name) => [name, h("input", { type: "text", maxLength: 500 })]));

/** @param {string[]} names */
function grid(names) {
  const field = (/** @type {string} */ name) =>
    h("label", "field", h("span", {}, `${labelOf(name)} `, h("code", {}, name)), inputs.get(name));
  return h("div", "fields", ...names.map(field));
}

const rare = [...inputs.keys()].filter((name) => !COMMON.includes(name));
const more = h("details", {}, h("summary", {}, "More elements"), grid(rare));
fill(byId("mode-elements"), grid(COMMON), more);

/** An empty box says nothing, unless it stands for a blank that tells a record from its neighbour. */
export function readElements() {
  const given = [...inputs].filter(([, input]) => input.value.trim() || input.placeholder);
  return Object.fromEntries(given.map(([name, input]) => [name, input.value.trim()]));
}

/** @param {Address} address */
export function writeElements(address) {
  for (const [name, input] of inputs) {
    input.value = address[name] ?? "";
    input.placeholder = address[name] === "" ? "(must be blank)" : "";
    input.oninput = () => input.removeAttribute("placeholder");
  }
  more.open = rare.some((name) => name in address);
}
