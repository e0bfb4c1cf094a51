// One report, and the two ways to settle it: adding its point, or answering it.

import { post } from "./api.js";
import { badge, facts, h, route, when, words } from "./dom.js";
import { bySpokenOrder, labelOf } from "./elements.js";
import { field, submitWith } from "./forms.js";
import * as map from "./map.js";
import { OUTCOMES } from "./report-form.js";

const ALWAYS_ASKED = ["HNO", "RD", "STS", "A3", "A2", "A1", "PC", "country"];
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

/** @param {DiscrepancyReport} report */
export function standing({ resolution, severity }) {
  if (resolution) return badge("good", OUTCOMES[resolution.outcome] ?? resolution.outcome);
  return badge(["Severe", "Critical"].includes(severity) ? "bad" : "warn", severity);
}

/** @param {ReportDetail} detail @param {() => Promise<void>} again Shows the report anew. */
export function reportDetail({ report, review, dataset, contents }, again) {
  const { location, isApproximate, resolution } = report;
  map.mark(location ? [{ location, tone: resolution ? "good" : "warn", label: isApproximate ? "≈" : "!" }] : []);
  map.frame(location ? [location] : []);
  const verdict = review && h("span", {}, badge(review.valid ? "good" : "bad", review.valid ? "Valid" : "Not valid"));
  if (verdict && !review.valid) verdict.append(` ${review.message}`);
  const canAdd = !resolution && review && dataset;
  return [
    h("h1", { tabIndex: -1 }, titleOf(report)),
    resolution && resolved(resolution),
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
      ["On the map", isApproximate && "The pin is at a known address nearby, not at this one."],
      ["Call-back", report.callback && CALLBACKS[report.callback]],
    ]),
    canAdd && group("Add the point", !review.valid, pointForm(report, review.proposed, dataset, again)),
    !resolution && group("Answer without adding a point", !canAdd || review.valid, answerForm(report, again)),
    group("The report as it was sent", false, h("pre", { tabIndex: 0 }, JSON.stringify(contents, null, 2))),
  ];
}

/** @param {string} title @param {boolean} open @param {HTMLElement} content */
function group(title, open, content) {
  return h("details", { className: "group", open }, h("summary", {}, title), content);
}

/** @param {NonNullable<DiscrepancyReport["resolution"]>} resolution */
function resolved({ outcome, comments, nguid, resolved: time }) {
  return h(
    "div",
    "banner good",
    h("h2", {}, `Resolved: ${(OUTCOMES[outcome] ?? outcome).toLowerCase()}`),
    comments && h("p", "report-prose", comments),
    h("p", "small", when(time), nguid && " · ", nguid && h("a", { href: route("edit", { nguid }) }, "Open record")),
  );
}

/** @param {DiscrepancyReport} report @param {() => Promise<void>} again */
function answerForm({ id }, again) {
  const choices = ["NoDiscrepancy", "DiscrepancyCorrected", "EntryAdded", "OtherResponse"];
  const outcome = h("select", {}, ...choices.map((name) => new Option(OUTCOMES[name], name)));
  const comments = h("textarea", { rows: 3, maxLength: 4000 });
  const form = h("form", "stack", field("Resolution", outcome), field("Tell the reporter why", comments));
  return submitWith(form, "Resolve", async () => {
    await post(`v1/reports/${id}/resolution`, { resolution: outcome.value, comments: comments.value });
    await again();
  });
}

/** @param {DiscrepancyReport} report @param {Address} proposed @param {string} dataset @param {() => Promise<void>} again */
function pointForm({ id, location, isApproximate }, proposed, dataset, again) {
  const names = [...new Set([...ALWAYS_ASKED, ...Object.keys(proposed)])].sort(bySpokenOrder);
  const inputs = names.map((name) => ({ name, input: h("input", { value: proposed[name] ?? "" }) }));
  const degrees = () => h("input", { type: "number", step: "any", required: true });
  const [latitude, longitude] = [degrees(), degrees()];
  const position = () => ({ latitude: latitude.valueAsNumber, longitude: longitude.valueAsNumber });
  const mark = () => {
    if (latitude.value && longitude.value) map.mark([{ location: position(), tone: "info", label: "+" }]);
  };
  const put = (/** @type {Position} */ at) => {
    [latitude.value, longitude.value] = [at.latitude.toFixed(7), at.longitude.toFixed(7)];
  };
  // A neighbour's position would put the new address at the wrong door.
  if (location && !isApproximate) put(location);
  latitude.onchange = longitude.onchange = mark;
  map.pickWith(async (at) => {
    put(at);
    mark();
  });
  const fields = inputs.map(({ name, input }) => field(labelOf(name), input));
  const form = h(
    "form",
    "stack",
    h("p", "muted small", `Check the address, and click the map where it stands. It joins the dataset “${dataset}”.`),
    h("div", "fields", field("Latitude", latitude), field("Longitude", longitude), ...fields),
  );
  // Kept, so that trying again after a failed resolution does not add a second point.
  let nguid = "";
  return submitWith(form, "Add the point and resolve", async () => {
    const address = Object.fromEntries(inputs.flatMap(({ name, input }) => (input.value ? [[name, input.value]] : [])));
    const records = `v1/datasets/${encodeURIComponent(dataset)}/records`;
    nguid ||= (await post(records, { address, location: position() })).nguid;
    map.reload();
    await post(`v1/reports/${id}/resolution`, { resolution: "EntryAdded", nguid }).catch((error) => {
      throw new Error(`The point was added, and the report is not resolved. ${error.message}`);
    });
    await again();
  });
}
