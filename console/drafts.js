// The Drafts view: uploading a dataset's next version, and the agency's drafts.

import { get, key, latestOnly, Refusal, upload } from "./api.js";
import { badge, button, byId, fill, h, problem, route, when } from "./dom.js";
import { followDraft, STATES } from "./draft.js";
import { dropZone, field } from "./forms.js";
import { askForKey } from "./key.js";

const panel = byId("view-drafts");
const nextSignal = latestOnly();

/** @param {URLSearchParams} query */
export async function showDrafts(query) {
  const [id, signal] = [query.get("id"), nextSignal()];
  const content = h("div", "stack");
  const back = h("a", { className: "small", href: "#drafts" }, "← Drafts");
  fill(panel, id ? back : h("h1", {}, "Drafts"), content);
  if (!key.get()) return fill(content, ...needsKey());
  try {
    if (id) await followDraft(id, content);
    else await showAll(query.get("dataset"), content, signal);
  } catch (error) {
    if (error instanceof Refusal && error.status === 403) fill(content, ...needsKey());
    else fill(content, problem(error));
  }
}

function needsKey() {
  return [
    h("p", "muted", "Upload a dataset's next version, see which addresses it would break, and then publish it."),
    h("div", "actions", button("Enter an agency's write key", askForKey)),
  ];
}

/** @param {string | null} wanted @param {HTMLElement} content @param {AbortSignal} signal */
async function showAll(wanted, content, signal) {
  /** @type {[{drafts: DraftHeading[]}, {datasets: Dataset[]}]} */
  const [{ drafts }, { datasets }] = await Promise.all([get("v1/drafts", {}, signal), get("v1/datasets", {}, signal)]);
  const names = datasets.map(({ name }) => name);
  fill(
    content,
    ...uploader(names, wanted ?? drafts[0]?.dataset ?? (names.length === 1 ? names[0] : "")),
    h("ol", "report-list", ...drafts.map(draftItem)),
  );
}

/** @param {string[]} names @param {string} [value] */
function uploader(names, value = "") {
  const dataset = h("input", { value, required: true, maxLength: 100, spellcheck: false });
  dataset.setAttribute("list", "dataset-names");
  const known = h("datalist", { id: "dataset-names" }, ...names.map((name) => new Option(name)));
  const outcome = h("div", "stack");
  async function send(/** @type {File} */ file) {
    if (!dataset.reportValidity()) return;
    fill(outcome, h("p", { className: "muted", role: "status" }, `Sending ${file.name}…`), h("progress"));
    try {
      const query = new URLSearchParams({ filename: file.name });
      const path = `v1/datasets/${encodeURIComponent(dataset.value.trim())}/drafts?${query}`;
      /** @type {DraftHeading} */
      const { id } = await (await upload("POST", path, file)).json();
      if (outcome.isConnected && !panel.hidden) location.hash = route("drafts", { id });
    } catch (error) {
      fill(outcome, problem(error));
    }
  }
  const hint = "The whole dataset, as one file or a zip. Nothing changes until you publish.";
  const drop = dropZone("draft-file", "Drop its next version here, or choose a file", hint, send);
  return [field("Dataset", dataset), known, drop, outcome];
}

/** @param {DraftHeading} draft */
function draftItem({ id, fileName, dataset, made, state }) {
  const link = h("strong", {}, h("a", { href: route("drafts", { id }) }, fileName));
  const about = h("div", {}, link, h("p", "muted small", `${dataset} · ${when(made)}`));
  return h("li", "card spread", about, badge(...STATES[state]));
}
