// One draft: its progress while it is reviewed, then its review, and publishing it.

import { get, post, send } from "./api.js";
import { badge, button, count, fill, h, problem, when } from "./dom.js";
import { readingSection } from "./draft-reading.js";
import { reviewSections } from "./draft-review.js";
import { submitWith, tick } from "./forms.js";
import * as map from "./map.js";

const POLL_MS = 500;

/** @type {Record<DraftHeading["state"], [string, string]>} */
export const STATES = {
  reviewing: ["info", "Being reviewed"],
  interrupted: ["warn", "Interrupted"],
  failed: ["bad", "Failed"],
  ready: ["info", "Ready"],
  stale: ["warn", "Out of date"],
  published: ["good", "Published"],
};
const STEPS = {
  reading: "Reading the file…",
  comparing: "Comparing it with the dataset…",
  checking: "Checking its quality…",
  impact: "Working out the impact…",
  done: "Saving the review…",
};

/** Shows the draft, and goes on showing it until its review ends. @param {string} id @param {HTMLElement} content */
export async function followDraft(id, content) {
  const path = `v1/drafts/${encodeURIComponent(id)}`;
  const refresh = () => followDraft(id, content);
  for (;;) {
    /** @type {Draft} */
    const draft = await get(path);
    if (!content.parentElement?.checkVisibility()) return;
    if (draft.state !== "reviewing") return fill(content, heading(draft), ...reviewed(draft, path, refresh));
    const step = h("p", { className: "muted", role: "status" }, STEPS[draft.progress.step]);
    fill(content, heading(draft), step, h("progress", { max: 100, value: draft.progress.percent }));
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
}

/** @param {Draft} draft */
function heading({ fileName, dataset, state, expires }) {
  const about = h("p", "muted small", `For ${dataset} · kept until ${when(expires)}`);
  return h("div", {}, h("div", "spread", h("h1", {}, fileName), badge(...STATES[state])), about);
}

/** @param {Draft} draft @param {string} path @param {() => Promise<void>} refresh */
function reviewed(draft, path, refresh) {
  const { state, error, publishedVersion, impact, changes, findings } = draft;
  async function reviewAgain(/** @type {object} */ reading) {
    await post(`${path}/review`, reading);
    map.mark([]);
    await refresh();
  }
  const again = (/** @type {string} */ why) =>
    submitWith(h("form", "stack", h("p", "notice warn", why)), "Review again", () => reviewAgain({}));
  return [
    state === "published" && h("p", "notice good", `This became version ${publishedVersion} of ${draft.dataset}.`),
    state === "failed" && h("p", { className: "notice bad report-prose", role: "alert" }, error),
    state === "stale" && again("The dataset has changed since this review."),
    state === "interrupted" && again("The server stopped during the review."),
    ...(impact && changes && findings ? reviewSections(draft, { impact, changes, findings }, refresh) : []),
    state !== "published" && readingSection(draft, reviewAgain),
    state === "ready" && publishing(draft, path, refresh),
    deleting(path),
  ];
}

/** @param {Draft} draft @param {string} path @param {() => Promise<void>} refresh */
function publishing({ objections = [], barred, findings, dataset }, path, refresh) {
  if (barred) {
    const open = count(findings?.critical ?? 0, "critical finding");
    return h("p", "notice bad", `Publishing is barred by ${open}. Mend the data, or accept each with a reason.`);
  }
  const force = h("input", { required: true });
  const form = h(
    "form",
    "stack group",
    ...objections.map((objection) => h("p", "notice warn", `Take care: ${objection}.`)),
    objections.length > 0 && tick("Publish all the same", force),
  );
  return submitWith(form, `Publish to ${dataset}`, async () => {
    await post(`${path}/publish`, { force: force.checked });
    map.reload();
    await refresh();
    document.querySelector("#view-drafts")?.scrollTo(0, 0);
  });
}

/** @param {string} path */
function deleting(path) {
  const outcome = h("div", "stack");
  async function remove() {
    try {
      await send(path, { method: "DELETE" });
      location.hash = "#drafts";
    } catch (error) {
      fill(outcome, problem(error));
    }
  }
  return h("div", "small", button("Delete this draft", remove, "link"), outcome);
}
