// The Drafts view: uploading a dataset's next version, and the agency's drafts.

import { get, key, latestOnly, Refusal, upload } from "./api.js";
import { badge, button, byId, fill, h, problem, route, when } from "./dom.js";
import { DraftPage, STATES } from "./draft.js";
import { ONLY_CHANGES } from "./draft-reading.js";
import { dropZone, field, tick } from "./forms.js";
import { askForKey } from "./key.js";
import { showRollback } from "./rollback.js";

const panel = byId("view-drafts");
const nextSignal = latestOnly();

/** @param {URLSearchParams} query */
export async function showDrafts(query) {
  const [id, rollback, signal] = [query.get("id"), query.get("rollback"), nextSignal()];
  const content = h("div", "stack");
  const [href, label] = rollback ? ["#data", "← Data"] : ["#drafts", "← Drafts"];
  const title = h("h1", {}, "Drafts");
  fill(panel, (id || rollback) && h("a", { className: "small", href }, label), content);
  const showFailure = (/** @type {import("./dom.js").Child[]} */ ...why) => fill(content, title, ...why);
  if (!key.get()) return showFailure(...needsKey());
  try {
    if (id) await new DraftPage(id, content, signal).show();
    else if (rollback) await showRollback(rollback, Number(query.get("to")), content, signal);
    else fill(content, title, ...(await allDrafts(query.get("dataset"), signal)));
  } catch (error) {
    if (error instanceof Refusal && error.status === 403) showFailure(...needsKey());
    else
      showFailure(
        problem(error),
        h(
          "div",
          "actions",
          button("Try again", () => showDrafts(query)),
        ),
      );
  }
}

function needsKey() {
  return [
    h("p", "muted", "Upload a dataset's next version, see which addresses it would break, and then publish it."),
    h("div", "actions", button("Enter an agency's write key", askForKey)),
  ];
}

/** @param {string | null} wanted @param {AbortSignal} signal */
async function allDrafts(wanted, signal) {
  /** @type {[{drafts: DraftHeading[], canWrite: boolean}, {datasets: Dataset[]}]} */
  const [{ drafts, canWrite }, { datasets }] = await Promise.all([
    get("v1/drafts", {}, signal),
    get("v1/datasets", {}, signal),
  ]);
  const names = datasets.map(({ name }) => name);
  const list = drafts.length > 0 && h("ol", "report-list", ...drafts.map(draftItem));
  if (!canWrite) {
    const about = h("p", "muted", "This key can read drafts. Uploading one needs an agency's write key.");
    return [about, list || h("p", {}, "There are no drafts.")];
  }
  return [...uploader(names, wanted ?? drafts[0]?.dataset ?? (names.length === 1 ? names[0] : "")), list];
}

/** @param {string[]} names @param {string} [value] */
function uploader(names, value = "") {
  const placeholder = "A name for it, such as alder-county";
  const dataset = h("input", { value, required: true, maxLength: 100, spellcheck: false, placeholder });
  dataset.setAttribute("list", "dataset-names");
  const known = h("datalist", { id: "dataset-names" }, ...names.map((name) => new Option(name)));
  const [onlyChanges, outcome] = [h("input"), h("div", "stack")];
  async function send(/** @type {File} */ file) {
    if (!dataset.value.trim()) {
      // Keep the file, so that the user need not choose it again after naming the dataset.
      const retry = button(`Send ${file.name}`, () => send(file), "primary");
      fill(outcome, h("p", { className: "notice warn", role: "alert" }, "Name the dataset first."), retry);
      dataset.focus();
      return;
    }
    fill(
      outcome,
      h("p", { className: "muted", role: "status" }, `Sending ${file.name}…`),
      h("progress", { ariaLabel: "Sending" }),
    );
    try {
      const query = new URLSearchParams({ filename: file.name });
      if (onlyChanges.checked) query.set("changes", "true");
      const path = `v1/datasets/${encodeURIComponent(dataset.value.trim())}/drafts?${query}`;
      /** @type {DraftHeading} */
      const { id } = await (await upload("POST", path, file)).json();
      if (outcome.isConnected && !panel.hidden) location.hash = route("drafts", { id });
    } catch (error) {
      fill(outcome, problem(error));
    }
  }
  const hint = "One file, or a zip of several. Nothing changes until you publish.";
  const drop = dropZone("draft-file", "Drop the dataset's file here, or choose it", hint, send);
  const effect = h("p", "muted small", "Unless you tick this, records that the file lacks are removed.");
  return [field("Dataset", dataset), known, h("div", {}, tick(ONLY_CHANGES, onlyChanges), effect), drop, outcome];
}

/** @param {DraftHeading} draft */
function draftItem({ id, fileName, dataset, agency, made, state }) {
  const link = h("strong", {}, h("a", { href: route("drafts", { id }) }, fileName));
  const about = h("div", {}, link, h("p", "muted small", `${dataset} · ${agency} · ${when(made)}`));
  return h("li", "card spread", about, badge(...STATES[state]));
}
