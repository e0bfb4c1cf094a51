// The form that resolves a report by adding its point. The server does both in one transaction.

import { fill, h } from "./dom.js";
import { markFaults, refusalNotice, saveParameters } from "./editor-refusal.js";
import { bySpokenOrder, labelOf } from "./elements.js";
import { field } from "./forms.js";
import * as map from "./map.js";
import { announceInput, keepTyping, recall } from "./unsaved.js";

const ALWAYS_ASKED = ["HNO", "PRD", "STP", "RD", "STS", "POD", "A3", "A2", "A1", "PC", "country"];

/**
 * @param {string} workId The name under which typing is kept.
 * @param {DiscrepancyReport} report @param {Address} proposed @param {string} dataset
 * @param {(answer: object, parameters: URLSearchParams) => Promise<void>} resolve
 */
export function pointForm(workId, { location, isApproximate }, proposed, dataset, resolve) {
  const degrees = () => h("input", { type: "number", step: "any", required: true });
  const [latitude, longitude] = [degrees(), degrees()];
  const grid = h("div", "fields", field("Latitude", latitude), field("Longitude", longitude));
  /** @type {Record<string, HTMLInputElement>} */
  const controls = { latitude, longitude };
  const inputFor = (/** @type {string} */ name) => {
    if (!controls[name]) {
      controls[name] = h("input", { value: proposed[name] ?? "" });
      grid.append(field(labelOf(name), controls[name]));
    }
    return controls[name];
  };
  for (const name of [...ALWAYS_ASKED, ...Object.keys(proposed)].sort(bySpokenOrder)) inputFor(name);

  const [outcome, submit] = [h("div", "stack"), h("button", "primary", "Add the point and resolve")];
  const hint = `Check the address, and click its position on the map. It joins the dataset “${dataset}”.`;
  const form = h("form", "stack", h("p", "muted small", hint), grid, outcome, h("div", "actions", submit));
  const position = () => ({ latitude: latitude.valueAsNumber, longitude: longitude.valueAsNumber });
  const put = (/** @type {Position} */ at) => {
    [latitude.value, longitude.value] = [at.latitude.toFixed(7), at.longitude.toFixed(7)];
  };
  const mark = () => {
    if (latitude.value && longitude.value) map.mark([{ location: position(), tone: "info", label: "+" }]);
  };
  // A neighbour's position would put the new address at the wrong door.
  if (location && !isApproximate) put(location);
  for (const name of Object.keys(recall(workId) ?? {})) inputFor(name);
  keepTyping(workId, form, controls);
  if (isApproximate) mark();
  form.oninput = () => {
    // The server's concerns were about the old values, so they no longer apply.
    fill(outcome);
    mark();
  };
  map.pickWith(async (at) => {
    put(at);
    announceInput(form);
  });

  function newPoint() {
    const elements = Object.entries(controls).filter(([, input]) => input.type !== "number" && input.value.trim());
    return { address: Object.fromEntries(elements.map(([name, { value }]) => [name, value])), location: position() };
  }
  function backToForm() {
    fill(outcome);
    submit.focus();
  }
  function splitStreet(/** @type {Address} */ street) {
    for (const [name, value] of Object.entries(street)) inputFor(name).value = value;
    announceInput(form);
    backToForm();
  }
  /** @param {object} record The members that give the point, new or existing. @param {string[]} confirmed */
  async function send(record, confirmed) {
    submit.disabled = true;
    fill(outcome);
    await resolve({ resolution: "EntryAdded", ...record }, saveParameters(confirmed)).catch((error) => {
      const confirm = (/** @type {string[]} */ kinds) => send(record, [...confirmed, ...kinds]);
      const useExisting = (/** @type {string} */ nguid) => send({ nguid }, []);
      const notice = refusalNotice(error, { confirm, splitStreet, useExisting, cancel: backToForm });
      fill(outcome, notice);
      if (notice) Object.assign(notice, { tabIndex: -1 }).focus();
      markFaults(error, Object.entries(controls));
    });
    submit.disabled = false;
  }
  form.onsubmit = (event) => {
    event.preventDefault();
    send({ point: newPoint(), dataset }, []);
  };
  return form;
}
