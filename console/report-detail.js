// Shows one report, and the two ways to resolve it: adding its point, or answering it.

import { hasCode, post, Refusal } from "./api.js";
import { badge, facts, h, route, when, words } from "./dom.js";
import { withoutElementNames } from "./elements.js";
import { field, submitWith } from "./forms.js";
import * as map from "./map.js";
import { OUTCOMES } from "./report-form.js";
import { pointForm } from "./report-point.js";
import { forget, keepTyping, recall } from "./unsaved.js";

const CALLBACKS = {
  notAsked: "Not asked for; the reporter polls",
  notAllowed: "Its host is not allowed; the reporter must poll",
  waiting: "Not delivered yet",
  delivered: "Delivered",
  failed: "Failed; the reporter must poll",
};

/** @param {DiscrepancyReport} report */
export function titleOf(report) {
  return report.fullAddress ?? `Report ${report.reportId}`;
}

/** A report's status badge. Resolved is not green, because only the report's own page verifies the outcome. @param {DiscrepancyReport} report */
export function standing({ resolution, severity }) {
  if (resolution) return badge("info", OUTCOMES[resolution.outcome] ?? resolution.outcome);
  return badge(["Severe", "Critical"].includes(severity) ? "bad" : "warn", severity);
}

/** @param {ReportDetail} detail @param {(notice?: string) => Promise<void>} again Shows the report anew. */
export function reportDetail({ report, review, dataset, contents }, again) {
  const { location, isApproximate, resolution } = report;
  const doubt = doubtAbout(report, review);
  map.mark(
    location ? [{ location, tone: resolution && !doubt ? "good" : "warn", label: isApproximate ? "≈" : "!" }] : [],
  );
  map.frame(location ? [location] : []);
  const verdict = review && h("span", {}, badge(review.valid ? "good" : "bad", review.valid ? "Valid" : "Not valid"));
  if (verdict && !review.valid) verdict.append(` ${withoutElementNames(review.message ?? "")}`);
  const canAdd = !resolution && review && dataset;
  const [pointId, answerId] = [`report ${report.id} point`, `report ${report.id} answer`];
  /** @param {object} answer @param {URLSearchParams} [parameters] */
  async function resolve(answer, parameters = new URLSearchParams()) {
    let notice;
    try {
      await post(`v1/reports/${report.id}/resolution?${parameters}`, answer);
    } catch (error) {
      if (!hasCode(error, "alreadyResolved")) throw error;
      notice =
        "This report had been resolved already, by someone else or by an earlier attempt. Nothing more was saved.";
    }
    forget(pointId);
    forget(answerId);
    map.reload();
    await again(notice);
  }
  return [
    h("h1", { tabIndex: -1 }, titleOf(report)),
    resolution && resolved(resolution, doubt),
    facts([
      [
        "Problem",
        h(
          "span",
          {},
          `${words(report.problem).trim().replace("lost", "LoST answer")} `,
          !resolution && standing(report),
        ),
      ],
      ["From", `${report.reportingAgency} (${report.filedBy ? `key “${report.filedBy}”` : "no key"})`],
      ["Contact", report.contact],
      ["Received", when(report.received)],
      ["Comments", report.comments && h("span", "report-prose", report.comments)],
      ["Verdict now", verdict],
      ["On record as", review && !review.valid && review.knownAs],
      ["On the map", isApproximate && "The pin is at a known address nearby, not at this one."],
      ["Call-back", report.callback && CALLBACKS[report.callback]],
    ]),
    canAdd &&
      group(
        "Add the point",
        !review.knownAs || Boolean(recall(pointId)),
        pointForm(pointId, report, review.proposed, dataset, resolve),
      ),
    !resolution &&
      group(
        "Answer without adding a point",
        !canAdd || Boolean(review.knownAs || recall(answerId)),
        answerForm(answerId, review, resolve),
      ),
    group("The report as it was sent", false, h("pre", { tabIndex: 0 }, JSON.stringify(contents, null, 2))),
  ];
}

/** @param {string} title @param {boolean} open @param {HTMLElement} content */
function group(title, open, content) {
  return h("details", { className: "group", open }, h("summary", {}, title), content);
}

/** A warning if the resolution claims a fix that the data does not show. @param {DiscrepancyReport} report @param {ReportDetail["review"]} review */
function doubtAbout({ resolution, problem }, review) {
  if (!(review && resolution && ["EntryAdded", "DiscrepancyCorrected"].includes(resolution.outcome))) return undefined;
  // Such a report asks for the address to stop being valid.
  if (problem === "BelievedInvalid" && resolution.outcome === "DiscrepancyCorrected") return undefined;
  if (!resolution.nguid) return review.knownAs ? undefined : "The reported address is not valid at present.";
  return review.leadsTo === resolution.nguid ? undefined : "The reported address does not lead to this record.";
}

/** @param {NonNullable<DiscrepancyReport["resolution"]>} resolution @param {string} [doubt] */
function resolved({ outcome, comments, nguid, resolved: time }, doubt) {
  return h(
    "div",
    `banner ${doubt ? "warn" : "good"}`,
    h("h2", {}, `Resolved: ${(OUTCOMES[outcome] ?? outcome).toLowerCase()}`),
    doubt && h("p", {}, h("strong", {}, doubt)),
    comments && h("p", "report-prose", comments),
    h("p", "small", when(time), nguid && " · ", nguid && h("a", { href: route("edit", { nguid }) }, "Open record")),
  );
}

/** @param {string} workId @param {ReportDetail["review"]} review @param {(answer: object) => Promise<void>} resolve */
function answerForm(workId, review, resolve) {
  const choices = ["NoDiscrepancy", "DiscrepancyCorrected", "EntryAdded", "OtherResponse"];
  const isUnknown = Boolean(review && !review.knownAs);
  const options = choices.map((value) =>
    h("option", { value, disabled: value === "EntryAdded" && isUnknown }, OUTCOMES[value]),
  );
  const outcome = h("select", {}, ...options);
  const comments = h("textarea", { rows: 3, maxLength: 4000 });
  const why = isUnknown && h("p", "muted small", "“Address added” can be chosen once the address is valid.");
  const form = h("form", "stack", field("Resolution", outcome), why, field("Tell the reporter why", comments));
  keepTyping(workId, form, { outcome, comments });
  return submitWith(form, "Resolve", async () => {
    await resolve({ resolution: outcome.value, comments: comments.value }).catch((error) => {
      const concerns = error instanceof Refusal && error.body.concerns;
      throw concerns ? new Error(concerns.map(({ message }) => message).join(" ")) : error;
    });
  });
}
