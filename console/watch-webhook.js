// A watch list's webhook: where it posts, and the status of its latest message.

import { get, hasCode, send } from "./api.js";
import { badge, button, count, facts, fill, h, problem, when } from "./dom.js";
import { field, submitWith } from "./forms.js";
import { pathOf } from "./watch-parts.js";

const PURPOSE =
  "The server can post a signed message to your system whenever this list has new changes. " +
  "Its operator must first allow your host.";
const SECRET_ADVICE = "Your system checks each message with this secret, by the Standard Webhooks scheme.";
const WAIT_BEFORE_ASKING_AGAIN = 3_000;

/** @type {Record<WebhookDelivery["state"], [tone: string, label: string]>} */
const STATES = {
  delivered: ["good", "Delivered"],
  waiting: ["warn", "Not delivered yet"],
  notAllowed: ["bad", "Not allowed"],
  failed: ["bad", "Stopped until you save the webhook again"],
};

/** @param {string} name @param {AbortSignal} signal */
export function webhookCard(name, signal) {
  const path = `${pathOf(name)}/webhook`;
  const [status, secretNotice, errors] = [
    h("div"),
    h("div", { className: "stack", role: "status" }),
    h("div", "stack"),
  ];
  const url = h("input", { type: "url", required: true, placeholder: "https://" });
  const ownSecret = h("input", { type: "password", autocomplete: "off", placeholder: "whsec_…" });
  const remove = button("Delete the webhook", () => deleteWebhook().catch((error) => fill(errors, problem(error))));
  remove.hidden = true;
  let [latestRequest, timer] = [0, 0];

  /** @param {Webhook | null} webhook */
  function show(webhook) {
    // Abort any pending request, because its reply would be older than this one.
    latestRequest++;
    clearTimeout(timer);
    fill(errors);
    fill(status, webhook ? summary(webhook) : h("p", "muted", PURPOSE));
    // The box is filled only at first, so that what is being typed stays.
    if (webhook && remove.hidden) url.value = webhook.url;
    remove.hidden = !webhook;
    if (webhook) timer = setTimeout(refresh, WAIT_BEFORE_ASKING_AGAIN);
  }

  async function refresh() {
    const thisRequest = ++latestRequest;
    try {
      const webhook = await get(path, {}, signal).catch(nullIfMissing);
      if (thisRequest === latestRequest) show(webhook);
    } catch (error) {
      fill(errors, problem(error));
    }
  }

  async function save() {
    const body = JSON.stringify({ url: url.value, secret: ownSecret.value.trim() || undefined });
    /** @type {Webhook} */
    const saved = await (
      await send(path, { method: "PUT", headers: { "Content-Type": "application/json" }, body })
    ).json();
    ownSecret.value = "";
    show(saved);
    fill(secretNotice, h("p", "notice good", `The webhook is saved. ${SECRET_ADVICE}`), h("pre", {}, saved.secret));
  }

  async function deleteWebhook() {
    await send(path, { method: "DELETE" }).catch(nullIfMissing);
    url.value = "";
    show(null);
    fill(secretNotice, h("p", "notice good", "The webhook is deleted."));
  }

  const fields = h("div", "watch-fields", field("URL to post to", url), field("Your own secret (optional)", ownSecret));
  const form = submitWith(h("form", "stack", fields), "Save the webhook", save);
  form.querySelector(".actions")?.append(remove);
  return { card: h("section", "card stack", h("h2", {}, "Webhook"), status, errors, form, secretNotice), refresh };
}

/** @param {unknown} error */
function nullIfMissing(error) {
  if (hasCode(error, "webhookNotFound")) return null;
  throw error;
}

/** @param {Webhook} webhook */
function summary({ url, lastDelivery: last }) {
  const result = last?.status ? `Your system replied ${last.status}.` : last?.error;
  return facts([
    ["Posts to", url],
    ["Last message", last ? badge(...STATES[last.state]) : "None yet"],
    [
      "Last attempt",
      last?.attempted && `${when(last.attempted)}. ${result} ${count(last.attempts, "attempt")} in all.`,
    ],
    ["Next attempt", last?.attempted && last.nextAttempt && when(last.nextAttempt)],
  ]);
}
