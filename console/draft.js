// One draft: its progress while it is reviewed, then its review, and publishing it.

import { get, post, Refusal, send } from "./api.js";
import { badge, button, count, fill, h, problem, when } from "./dom.js";
import { readingSection } from "./draft-reading.js";
import { changeSections, changesNothing, findingsSection, verdict } from "./draft-review.js";
import { forgetCorrections } from "./draft-unsaved.js";
import { submitWith, tick } from "./forms.js";
import * as map from "./map.js";

/** How long to wait before asking about a draft again, while it is reviewed and once it is not. */
const POLL_MS = { reviewing: 500, settled: 5_000 };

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

/** Shows a draft, and keeps it current until `signal` ends that. */
export class DraftPage {
  #connection = h("div", "stack");
  #body = h("div", "stack");
  /** The data last drawn in `#body`. An unchanged draft is not redrawn, because that would close the open section. */
  #drawn = "";
  /** The form is kept across redraws, so that typed text is not lost. @type {ReturnType<typeof readingSection> | undefined} */
  #reading;
  #readingOfReview = 0;
  #timer = 0;
  #latestRequest = 0;

  /** @param {string} id @param {HTMLElement} content @param {AbortSignal} signal */
  constructor(id, content, signal) {
    this.path = `v1/drafts/${encodeURIComponent(id)}`;
    this.content = content;
    this.signal = signal;
  }

  async show() {
    /** @type {Draft} */
    const draft = await get(this.path, {}, this.signal);
    fill(this.content, this.#connection, this.#body, draft.canWrite && deleting(this.path, draft.id));
    addEventListener("datachange", this.#refresh, { signal: this.signal });
    this.#draw(draft);
  }

  #refresh = async () => {
    const request = ++this.#latestRequest;
    if (this.signal.aborted || !this.content.checkVisibility()) return;
    try {
      /** @type {Draft} */
      const draft = await get(this.path, {}, this.signal);
      if (request !== this.#latestRequest) return;
      fill(this.#connection);
      this.#draw(draft);
    } catch (error) {
      if (request !== this.#latestRequest || this.signal.aborted) return;
      if (error instanceof Refusal && error.status < 500 && error.status !== 429) {
        fill(this.content, problem(error));
        return;
      }
      const status = "The server is not answering. This page will update when it is back.";
      fill(this.#connection, h("p", { className: "notice warn", role: "status" }, status));
      this.#refreshIn(POLL_MS.reviewing * 2);
    }
  };

  /** @param {number} milliseconds */
  #refreshIn(milliseconds) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(this.#refresh, milliseconds);
  }

  /** @param {Draft} draft */
  #draw(draft) {
    const { state, review, progress, findings } = draft;
    // Data changes arrive as events. Polling goes on because a review marked as interrupted may still finish.
    if (state === "reviewing") this.#refreshIn(POLL_MS.reviewing);
    if (state === "interrupted") this.#refreshIn(POLL_MS.settled);
    const drawn = JSON.stringify([state, review, progress, findings?.listed.map((it) => it.accepted)]);
    if (drawn === this.#drawn) return;
    this.#drawn = drawn;
    fill(this.#body, heading(draft), ...(state === "reviewing" ? reviewing(draft) : this.#reviewed(draft)));
  }

  /** @param {Draft} draft */
  #reviewed(draft) {
    const { state, error, impact, changes, findings, canWrite } = draft;
    if (!this.#reading || this.#readingOfReview !== draft.review) {
      const wasOpen = this.#reading?.element.open;
      this.#reading = readingSection(draft, async (reading) => {
        await post(`${this.path}/review`, reading);
        forgetCorrections(draft.id);
        map.mark([]);
        await this.#refresh();
      });
      // A user who has just corrected the settings should see the result.
      if (wasOpen) this.#reading.element.open = true;
      // An interrupted review has no columns yet, so its form is not kept.
      this.#readingOfReview = draft.read ? draft.review : 0;
    }
    const reading = this.#reading;
    function again(/** @type {string} */ why) {
      const notice = h("p", { className: "notice warn", role: "status" }, why);
      return canWrite ? submitWith(h("form", "stack", notice), "Review again", async () => reading.review()) : notice;
    }
    return [
      state === "published" && published(draft),
      state === "failed" && h("p", { className: "notice bad report-prose", role: "alert" }, error),
      state === "stale" && again("The data has changed since this review, so what it shows is out of date."),
      state === "interrupted" && again("The server stopped during the review."),
      ...(state === "ready" ? summary(draft) : []),
      ...(impact && changes ? changeSections(impact, changes) : []),
      findings && findingsSection(draft, findings, this.#refresh),
      // A draft that renames a street has no file to read.
      state !== "published" && !draft.reading.rename && reading.element,
      state === "ready" && canWrite && this.#publishing(draft, reading),
    ];
  }

  /** @param {Draft} draft @param {ReturnType<typeof readingSection>} reading */
  #publishing({ objections = [], barred, findings, dataset, review, read }, reading) {
    if (barred) {
      const open = count(findings?.critical ?? 0, "critical finding");
      return h("p", "notice bad", `Publishing is blocked by ${open}. Fix the data, or accept each with a reason.`);
    }
    const consent = h("input", { required: true });
    const unread = h("p", "notice warn", "You have changed how the file is read. Choose “Read it again” first.");
    // The server allows an ambiguous street type, so that scripts can publish. The console asks the user first.
    const needsConsent = objections.length > 0 || Boolean(read?.unclearTypes.length);
    const overruling = needsConsent && tick("Publish anyway, despite the warnings above", consent);
    const form = submitWith(h("form", "stack group", unread, overruling), `Publish to ${dataset}`, async () => {
      if (reading.isChanged()) return;
      try {
        await post(`${this.path}/publish`, { force: objections.length > 0 && consent.checked, review });
        map.reload();
        document.querySelector("#view-drafts")?.scrollTo(0, 0);
      } finally {
        // Reload after a refusal too, because the draft may have become stale.
        await this.#refresh();
      }
    });
    function followForm() {
      unread.hidden = !reading.isChanged();
      for (const submit of form.querySelectorAll("button")) submit.disabled = !unread.hidden;
    }
    reading.element.oninput = followForm;
    followForm();
    return form;
  }
}

/** @param {Draft} draft */
function heading({ fileName, dataset, state, expires }) {
  const about = h("p", "muted small", `For ${dataset} · kept until ${when(expires)}`);
  return h("div", {}, h("div", "spread", h("h1", {}, fileName), badge(...STATES[state])), about);
}

/** @param {Draft} draft */
function reviewing({ progress: { step, percent, waitingForMemory } }) {
  const status = waitingForMemory ? "Waiting for other large jobs to end…" : STEPS[step];
  const bar = h("progress", { max: 100, value: percent, ariaLabel: "Progress of the review" });
  return [h("p", { className: "muted", role: "status" }, status), bar];
}

/** @param {Draft} draft */
function summary({ dataset, baseVersion, objections = [], impact, changes, findings, read }) {
  if (!impact || !changes) return [];
  const warnings = [...objections];
  if (findings?.newCritical) warnings.push(`there would be ${count(findings.newCritical, "new critical finding")}`);
  for (const { code } of read?.unclearTypes ?? []) {
    warnings.push(
      `say below what the street type ${code} stands for, or addresses that spell it out will not be valid`,
    );
  }
  const notices = verdict(impact, changes, warnings);
  if (changesNothing(changes)) {
    return [...notices, h("p", "notice info", `No record would change, so ${dataset} would get no new version.`)];
  }
  // A new dataset has no existing addresses, so saying that they all stay valid would mislead.
  if (baseVersion === 0 && warnings.length + impact.addresses.length === 0) {
    return [h("p", "notice info", `This would create ${dataset}, with ${count(changes.added, "record")}.`)];
  }
  return notices;
}

/** @param {Draft} draft */
function published({ dataset, baseVersion, publishedVersion }) {
  if (publishedVersion === baseVersion) {
    return h("p", { className: "notice info", role: "status" }, `Nothing changed, so ${dataset} got no new version.`);
  }
  return h("p", { className: "notice good", role: "status" }, `This became version ${publishedVersion} of ${dataset}.`);
}

/** @param {string} path @param {string} id */
function deleting(path, id) {
  const section = h("div", "stack small");
  const start = button("Delete this draft", ask, "link");
  function ask() {
    const question = h("p", {}, "Delete this draft and its file? That cannot be undone. Published data stays.");
    const form = submitWith(h("form", "stack group", question), "Delete it", async () => {
      await send(path, { method: "DELETE" });
      forgetCorrections(id);
      location.hash = "#drafts";
    });
    const keep = button("Keep it", () => {
      fill(section, start);
      start.focus();
    });
    form.querySelector(".actions")?.append(keep);
    fill(section, form);
    keep.focus();
  }
  fill(section, start);
  return section;
}
