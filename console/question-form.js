// The Validate view's form, which holds one address as a line, as elements or as a PIDF-LO document.

import { post } from "./api.js";
import { byId } from "./dom.js";
import { readElements, writeElements } from "./element-form.js";

export const form = byId("validate-form", HTMLFormElement);
export const line = byId("line", HTMLInputElement);
export const asOf = byId("as-of", HTMLInputElement);
const pidf = byId("pidf", HTMLTextAreaElement);
const modes = /** @type {RadioNodeList} */ (form.elements.namedItem("mode"));
/** The line that was last parsed into the element form. */
let followedLine = "";

/** Reads the form. The result is `undefined` if nothing has been entered. @returns {Question | undefined} */
export function readQuestion() {
  const date = asOf.value.trim() || undefined;
  if (modes.value === "pidf") return pidf.value.trim() ? { pidf: pidf.value, asOf: date } : undefined;
  if (modes.value === "line") return line.value.trim() ? { text: line.value.trim(), asOf: date } : undefined;
  const address = readElements();
  return Object.keys(address).length > 0 ? { address, asOf: date } : undefined;
}

/** Replaces all that the form holds. @param {Question} question */
export function writeQuestion(question) {
  line.value = "text" in question ? question.text : "";
  pidf.value = "pidf" in question ? question.pidf : "";
  follow("address" in question ? question.address : {}, "");
  // A date box cannot hold a time of day, which a link can have.
  asOf.type = /^(\d{4}-\d\d-\d\d)?$/.test(question.asOf ?? "") ? "date" : "text";
  asOf.value = question.asOf ?? "";
  setMode("text" in question ? "line" : "pidf" in question ? "pidf" : "elements");
}

/** Puts an address that the server gave into the line and the elements. @param {Pick<Match, "address" | "fullAddress">} found */
export function writeFound({ address, fullAddress }) {
  line.value = fullAddress;
  follow(address, fullAddress);
  if (modes.value === "pidf") setMode("elements");
}

/** Shows in the element form how a line or a document was read. @param {Address} address @param {string} text */
export function follow(address, text) {
  // Do not overwrite what the user is typing in the element form.
  if (modes.value === "elements" && text !== "" && text !== line.value.trim()) return;
  followedLine = text;
  writeElements(address);
}

export function clear() {
  const mode = modes.value;
  writeQuestion({ text: "" });
  setMode(mode);
  focus();
}

export function focus() {
  byId(`mode-${modes.value}`)
    .querySelector(/** @type {"input"} */ ("input, textarea"))
    ?.focus();
}

/** @param {string} mode */
function setMode(mode) {
  modes.value = mode;
  for (const name of ["line", "elements", "pidf"]) byId(`mode-${name}`).hidden = name !== mode;
}

/** A line that was typed but not validated is split when the element form is opened. */
async function followLine() {
  const text = line.value.trim();
  if (!text || text === followedLine) return;
  follow({}, text);
  const parsed = await post("v1/parse", { text }).catch(() => undefined);
  if (parsed && Object.keys(readElements()).length === 0) follow(parsed.address, text);
}

byId("modes").onchange = () => {
  setMode(modes.value);
  if (modes.value === "elements") followLine();
};
