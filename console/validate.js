// The Validate view: from what was entered to a request, and its answer to the panel and the map.

import { asCurl, latestOnly, nearest, send } from "./api.js";
import { autocomplete } from "./autocomplete.js";
import { button, byId, fill, h, problem } from "./dom.js";
import { readElements, writeElements } from "./element-form.js";
import * as map from "./map.js";
import { reportSection } from "./report-form.js";
import { letter, verdict } from "./verdict.js";

/** @typedef {{text: string} | {address: Address} | {pidf: string}} Question */

const form = byId("validate-form", HTMLFormElement);
const modes = /** @type {RadioNodeList} */ (form.elements.namedItem("mode"));
const line = byId("line", HTMLInputElement);
const output = byId("verdict");
const nextSignal = latestOnly();
const closeCompletions = autocomplete(line, byId("completions"), complete);
/** @type {Marker[]} */
let markers = [];
let hasAsked = false;

/** @param {URLSearchParams} query */
export function showValidate(query) {
  const text = query.get("q");
  map.mark(markers);
  if (text) {
    // The address leaves the address bar, so that a reload does not undo later typing.
    history.replaceState(null, "", "#validate");
    setMode("line");
    line.value = text;
    ask({ text });
  } else if (!hasAsked) {
    welcome();
  }
}

/** @param {string} mode */
function setMode(mode) {
  modes.value = mode;
  for (const name of ["line", "elements", "pidf"]) byId(`mode-${name}`).hidden = name !== mode;
}

async function welcome() {
  const hint = h("p", "muted", "Type an address as a caller would give it, or click the map to find the nearest one.");
  fill(output, hint);
  const example = await map
    .centreOfData()
    .then((centre) => centre && nearest(centre))
    .catch(() => undefined);
  if (example && !hasAsked) {
    fill(
      output,
      hint,
      h(
        "p",
        "muted",
        "Try ",
        button(example.fullAddress, () => apply(example), "link"),
      ),
    );
  }
}

/** @param {Completion} completion */
function complete(completion) {
  if (completion.kind === "address") return apply(completion);
  // An intersection or block has no elements.
  line.value = completion.fullAddress;
  ask({ text: completion.fullAddress });
}

/**
 * Validates a returned address by its elements, which is the form that is sure to single it out.
 * @param {{address: Address, fullAddress: string}} found
 */
function apply({ address, fullAddress }) {
  line.value = fullAddress;
  writeElements(address);
  if (modes.value === "pidf") setMode("elements");
  // The button that was pressed is about to go.
  if (output.contains(document.activeElement)) output.focus({ preventScroll: true });
  ask({ address });
}

/** @param {Question} question */
async function ask(question) {
  const signal = nextSignal();
  const asOf = byId("as-of", HTMLInputElement).value;
  const path = `v1/validate${asOf && `?asOf=${asOf}`}`;
  const [type, body] =
    "pidf" in question ? ["application/pidf+xml", question.pidf] : ["application/json", JSON.stringify(question)];
  hasAsked = true;
  closeCompletions();
  try {
    const options = { method: "POST", headers: { "Content-Type": type }, body, signal };
    /** @type {Answer} */
    const answer = await (await send(path, options)).json();
    /** @type {Address} */
    const submitted =
      "text" in question
        ? (await (await send(path.replace("validate", "parse"), options)).json()).address
        : "address" in question
          ? question.address
          : civicValues(question.pidf);
    fill(output, ...verdict(answer, submitted, asCurl(path, type, body), apply), reportSection(answer, body));
    byId("verdict-spoken").textContent = answer.valid ? answer.message : `Not valid. ${answer.message}`;
    markers = markersOf(answer);
  } catch (error) {
    if (signal.aborted) return;
    fill(output, problem(error));
    markers = [];
  }
  if (byId("view-validate").hidden) return;
  output.firstElementChild?.scrollIntoView({ block: "nearest" });
  map.mark(markers);
  map.frame(markers.map((marker) => marker.location));
}

/** @param {Answer} answer @returns {Marker[]} */
function markersOf({ match, suggestions, duplicates, places }) {
  /** @type {Marker[]} */
  const offered = suggestions.map((suggestion, index) => ({
    location: suggestion.location,
    tone: "info",
    label: String(index + 1),
    choose: () =>
      map.card(
        h("strong", {}, suggestion.fullAddress),
        button("Apply", () => apply(suggestion), "primary"),
      ),
  }));
  offered.push(...[...duplicates, ...places].map(lettered));
  return match ? [{ location: match.location, tone: "good", label: "✓" }, ...offered] : offered;
}

/** @param {{location: Position}} spot @param {number} index @returns {Marker} */
function lettered({ location }, index) {
  return { location, tone: "info", label: letter(index) };
}

/** The values in a document that the server has already read. @param {string} xml @returns {Address} */
function civicValues(xml) {
  const civic = new DOMParser().parseFromString(xml.trim(), "application/xml").querySelector("civicAddress");
  return Object.fromEntries([...(civic?.children ?? [])].map((child) => [child.localName, child.textContent.trim()]));
}

byId("modes").onchange = () => setMode(modes.value);
form.onsubmit = (event) => {
  event.preventDefault();
  if (modes.value === "elements") ask({ address: readElements() });
  else if (modes.value === "pidf") ask({ pidf: byId("pidf", HTMLTextAreaElement).value });
  else if (line.value.trim()) ask({ text: line.value.trim() });
  else line.focus();
};
