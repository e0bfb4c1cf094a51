// Findings at a dataset's border, and who accepted one.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { setTimeout as pause } from "node:timers/promises";
import { assertUsable, enterKey, press, startBrowser, startDemo, visit } from "./support.js";

const [demo, browser] = await Promise.all([startDemo(), startBrowser()]);
after(() => Promise.all([browser.close(), demo.stop()]));

async function api(path, body) {
  const options = { method: body ? "POST" : "GET", headers: { "X-API-Key": demo.key }, body };
  const response = await fetch(`${demo.url}/v1/${path}`, options);
  assert.ok(response.ok, await response.clone().text());
  return response.json();
}

/** Publishes a second dataset, whose PSAP area lies inside the demo's. */
async function publishOverlap() {
  const area = "POLYGON((-71.395 44.993,-71.394 44.993,-71.394 44.994,-71.395 44.994,-71.395 44.993))";
  const file = `DiscrpAgID,ServiceURN,ServiceURI,WKT\ndemo.example,urn:service:sos,sip:east@demo.example,"${area}"\n`;
  const { id } = await api("datasets/east/drafts?filename=psap.csv", file);
  while ((await api(`drafts/${id}`)).state === "reviewing") await pause(100);
  await api(`drafts/${id}/publish`, "{}");
}

test("an overlap with another dataset has a plain name, and its acceptance is signed", async () => {
  await publishOverlap();
  await visit(browser, `${demo.url}/#data`, async (page) => {
    await enterKey(page, demo.key);
    await page.getByRole("button", { name: "Check quality" }).first().click();
    await page.getByLabel("Kind of finding").selectOption({ label: "overlap with a neighbour’s PSAP area (1)" });
    await page.locator(".findings button").first().click();
    await page.getByLabel("Reason for accepting").fill("The border is being redrawn");
    await press(page, "Accept");
    await page.getByText("1 accepted").click();
    await page.getByText(/^Accepted by \S+ of demo\.example, /).waitFor();
    await assertUsable(page);
  });
});
