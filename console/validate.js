// The Validate view. It sends the entered address, and shows the answer in the panel, on the map and in the URL.

import { asCurl, key, latestOnly, nearest, send } from "./api.js";
import { button, byId, fill, h, problem } from "./dom.js";
import { loadRequired } from "./element-form.js";
import * as map from "./map.js";
import * as entry from "./question-form.js";
import { linkTo, questionIn } from "./question-link.js";
import { reportSection } from "./report-form.js";
import { headline, letter, verdict } from "./verdict.js";
import { LvfAddress } from "./widget.js";

const [view, output] = [byId("view-validate"), byId("verdict")];
const outdated = h("p", "notice warn", "The form has changed since this answer. Press Validate to check it again.");
const nextSignal = latestOnly();
const addressBox = byId("mode-line", LvfAddress);
/** The request whose answer the panel shows or is waiting for. @type {Question | undefined} */
let asked;
/** The answer that is on the screen, as text to compare with a later one. */
let shown = "";
/** @type {Marker[]} */
let markers = [];

/** @param {URLSearchParams} query */
export function showValidate(query) {
  const linked = questionIn(query);
  addressBox.key = key.get();
  loadRequired();
  map.mark(markers);
  if (linked && !(asked && linkTo(linked) === linkTo(asked))) {
    entry.writeQuestion(linked);
    ask(linked);
  } else if (asked) {
    // The user may be coming back from an edit, or may have another key.
    history.replaceState(null, "", linkTo(asked));
    fetchAnswer(asked);
  } else {
    welcome();
  }
}

async function welcome() {
  const hint = h("p", "muted", "Type an address as a caller would give it, or click the map to find the nearest one.");
  fill(output, hint);
  const example = await map
    .centreOfData()
    .then((centre) => centre && nearest(centre))
    .catch(() => undefined);
  if (example && !asked) {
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
  // An intersection or block has no elements.
  if (["intersection", "block"].includes(completion.kind)) askWhatIsEntered();
  else apply(completion);
}

/**
 * Validates an address that the server returned. It is sent as elements, because a line of text can be ambiguous.
 * @param {Pick<Match, "address" | "fullAddress">} found
 */
function apply(found) {
  entry.writeFound(found);
  // Move the focus, because the pressed button is about to be removed.
  if (output.contains(document.activeElement)) output.focus({ preventScroll: true });
  ask({ address: found.address, asOf: entry.asOf.value || undefined });
}

function askWhatIsEntered() {
  const question = entry.readQuestion();
  if (question) ask(question);
  else entry.focus();
}

/** Takes the old verdict off the screen before it asks for the new one. @param {Question} question */
function ask(question) {
  asked = question;
  addressBox.closeCompletions();
  addressBox.setAttribute("as-of", question.asOf ?? "");
  showInstead(h("p", "muted", "Validating…"));
  const here = questionIn(new URLSearchParams(location.hash.split("?")[1]));
  if (!here || linkTo(here) !== linkTo(question)) history.pushState(null, "", linkTo(question));
  fetchAnswer(question);
}

/** @param {import("./dom.js").Child} content */
function showInstead(content) {
  [shown, markers] = ["", []];
  output.classList.remove("outdated");
  byId("verdict-spoken").textContent = "";
  fill(output, content);
  if (!view.hidden) map.mark(markers);
}

/** @param {Question} question */
async function fetchAnswer(question) {
  const signal = nextSignal();
  const { asOf, ...sent } = question;
  const query = asOf ? `?${new URLSearchParams({ asOf })}` : "";
  const [type, body] =
    "pidf" in sent ? ["application/pidf+xml", sent.pidf] : ["application/json", JSON.stringify(sent)];
  const options = { method: "POST", headers: { "Content-Type": type }, body, signal };
  const post = async (/** @type {string} */ path) => (await send(path, options)).json();
  try {
    // The server says which values it read, since a line can be split in several ways and a document can have two.
    /** @type {[Answer, {address: Address}]} */
    const [answer, { address }] = await Promise.all([
      post(`v1/validate${query}`),
      "address" in sent ? sent : post("v1/parse"),
    ]);
    const text = JSON.stringify({ ...answer, dataVersion: null });
    // An answer that has not changed is left alone, along with any report that is being written under it.
    if (text === shown) return;
    const isFirst = shown === "";
    [shown, markers] = [text, markersOf(answer)];
    const details = { submitted: address, asOf, curl: asCurl(`v1/validate${query}`, type, body) };
    const notice = output.classList.contains("outdated") && outdated;
    fill(output, notice, ...verdict(answer, details, apply), reportSection(answer, body));
    const { heading, detail } = headline(answer);
    byId("verdict-spoken").textContent = `${heading}. ${detail}`;
    if (isFirst && !notice && !("address" in sent)) {
      // A valid line need not name its county and state, but the same address by element must.
      const elements = answer.valid && "text" in sent ? (answer.resolved?.address ?? address) : address;
      entry.follow(elements, "text" in sent ? sent.text : entry.line.value.trim());
    }
  } catch (error) {
    if (!signal.aborted) showInstead(problem(error));
    return;
  }
  if (view.hidden) return;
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

addressBox.addEventListener("lvf-choose", (event) => complete(/** @type {CustomEvent} */ (event).detail));
entry.form.onsubmit = (event) => {
  event.preventDefault();
  askWhatIsEntered();
};
entry.form.oninput = ({ target }) => {
  addressBox.setAttribute("as-of", entry.asOf.value);
  if (!asked || (target instanceof HTMLInputElement && target.type === "radio")) return;
  const isEdited = output.classList.contains("outdated");
  if (target === entry.asOf && !isEdited) return ask({ ...asked, asOf: entry.asOf.value.trim() || undefined });
  output.classList.add("outdated");
  if (shown) output.prepend(outdated);
};
byId("validate-clear").onclick = () => {
  nextSignal();
  asked = undefined;
  history.pushState(null, "", "#validate");
  entry.clear();
  showInstead(null);
  welcome();
};
addEventListener("datachange", () => asked && !view.hidden && fetchAnswer(asked));
