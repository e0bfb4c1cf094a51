// The reporter's side: the button under a verdict, and the status of the reports sent from this browser.

import { get, hasCode, key, send } from "./api.js";
import { badge, button, fill, h, problem, when } from "./dom.js";
import { field, submitWith } from "./forms.js";
import { forget, keepTyping, randomId, recall } from "./unsaved.js";

const SERVICE = "DiscrepancyReports/v1";
const REMEMBERED = 20;

/** @type {Record<string, string>} */
export const OUTCOMES = {
  EntryAdded: "Address added",
  DiscrepancyCorrected: "Data corrected",
  DataCorrected: "Data corrected",
  NoDiscrepancy: "No discrepancy",
  OtherResponse: "Other",
};

/**
 * The storage name for the reports sent with the current key. Another key may belong to another organisation.
 * Local storage outlasts the tab, so it holds only a 32-bit hash (FNV-1a), from which the key cannot be recovered.
 */
function storageName() {
  let hash = 0x811c9dc5;
  for (const character of key.get()) hash = Math.imul(hash ^ character.charCodeAt(0), 0x01000193);
  return key.get() ? `lvf-reports ${hash >>> 0}` : "lvf-reports";
}

/** The id under which a half-written report is kept until it is sent. @param {string} request */
function workId(request) {
  return `new report ${request}`;
}

/** @returns {{reporter?: string, contact?: string, sent?: SentReport[]}} */
function remembered() {
  try {
    return JSON.parse(localStorage.getItem(storageName()) ?? "{}") ?? {};
  } catch {
    return {};
  }
}

/** @param {Answer} answer @param {string} request The body that was validated. */
export function reportSection(answer, request) {
  const section = h("div", "report-offer");
  function open() {
    fill(section, reportForm(answer, request, section));
    section.querySelector("input")?.focus();
  }
  const question = answer.valid ? "Is this answer wrong? " : "Sure that this address exists? ";
  fill(section, h("div", "spread", h("span", "muted", question), button("Report a discrepancy", open)));
  if (recall(workId(request))) fill(section, reportForm(answer, request, section));
  return section;
}

/** @param {Answer} answer @param {string} request @param {HTMLElement} section */
function reportForm(answer, request, section) {
  const before = remembered();
  const reporter = h("input", { required: true, maxLength: 200, placeholder: "carrier.example" });
  const contact = h("input", { type: "email", required: true, maxLength: 200 });
  const comments = h("textarea", { rows: 3, maxLength: 4000 });
  [reporter.value, contact.value] = [before.reporter ?? "", before.contact ?? ""];
  const fields = [field("Your organisation's domain", reporter), field("Your email", contact)];
  const form = h(
    "form",
    "card stack",
    h("h2", {}, "Report a discrepancy"),
    h("p", "muted small", "It goes to the agency that keeps this place's addresses."),
    ...fields,
    field("What do you know about this address?", comments),
  );
  keepTyping(workId(request), form, { reporter, contact, comments });
  // One id and time for the form, so that sending it again after a lost reply files it once.
  const discrepancyReportId = randomId();
  const discrepancyReportSubmitTimeStamp = new Date().toISOString();
  return submitWith(form, "Send report", async () => {
    const agencyName = reporter.value.trim();
    const card = Object.entries({ version: "4.0", fn: agencyName, email: contact.value });
    const body = JSON.stringify({
      reportType: "GisDiscrepancyReport",
      problemService: "GIS",
      problem: "IncorrectLost",
      problemSeverity: "Moderate",
      problemComments: comments.value,
      detail: `The verdict was: ${answer.message}`,
      location: request,
      reportingAgencyName: agencyName,
      reportingContactJcard: JSON.stringify(["vcard", card.map(([name, value]) => [name, {}, "text", value])]),
      discrepancyReportId,
      discrepancyReportSubmitTimeStamp,
    });
    const headers = { "Content-Type": "application/json" };
    /** @type {Schemas["ReportStatus"]} */
    const receipt = await (await send(`${SERVICE}/Reports`, { method: "POST", headers, body })).json();
    const sent = [{ agencyName, discrepancyReportId, address: describe(request) }, ...(remembered().sent ?? [])];
    const kept = { reporter: agencyName, contact: contact.value, sent: sent.slice(0, REMEMBERED) };
    localStorage.setItem(storageName(), JSON.stringify(kept));
    forget(workId(request));
    const said = `Sent to ${receipt.respondingAgencyName}. Expect an answer by ${when(receipt.responseEstimatedReturnTime)}. `;
    const notice = h("p", { className: "notice good", role: "status", tabIndex: -1 }, said);
    notice.append(h("a", { href: "#reports" }, "Follow it"));
    fill(section, notice);
    notice.focus();
  });
}

/** A short label for the address in a request. @param {string} request */
function describe(request) {
  if (!request.startsWith("{")) return "A PIDF-LO address";
  /** @type {{text?: string, address?: Address}} */
  const { text, address = {} } = JSON.parse(request);
  return text ?? ["HNO", "PRD", "STP", "RD", "STS", "A3"].flatMap((name) => address[name] || []).join(" ");
}

export function sentReports() {
  const items = (remembered().sent ?? []).map(({ address, ...names }) => {
    const [standing, answer] = [h("span"), h("p", "muted small")];
    const asking = /** @type {Promise<Reply<"pollResolution">>} */ (get(`${SERVICE}/Resolutions`, names));
    asking.then(
      ({ resolution, responseComments }) => {
        fill(standing, badge("info", `Resolved: ${(OUTCOMES[resolution] ?? resolution).toLowerCase()}`));
        fill(answer, responseComments);
      },
      (error) => {
        if (hasCode(error, "resolutionPending")) fill(standing, badge("warn", "Waiting"));
        fill(answer, problem(error)?.textContent);
      },
    );
    return h("li", "card", h("div", "spread", h("strong", {}, address), standing), answer);
  });
  return (
    items.length > 0 && h("section", "stack", h("h2", {}, "Sent from this browser"), h("ul", "report-list", ...items))
  );
}
