// The Watch view: storing lists, their changes, the rows that are not followed, and the webhook.

import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { after, test } from "node:test";
import { assertUsable, enterKey, follow, press, shoot, startBrowser, startDemo, visit } from "./support.js";

/** A carrier's server on loopback, which answers with its `status`. */
async function startReceiver() {
  const receiver = { status: 204, messages: [] };
  const server = createServer((request, response) => {
    receiver.messages.push(request.headers);
    request.resume();
    response.writeHead(receiver.status, { Connection: "close" }).end();
  }).listen(0, "127.0.0.1");
  await once(server.unref(), "listening");
  return Object.assign(receiver, { url: `http://127.0.0.1:${server.address().port}` });
}

const [listed, unlisted, browser] = await Promise.all([startReceiver(), startReceiver(), startBrowser()]);
const demo = await startDemo({ LVF_REPORTS_CALLBACK_HOSTS: `["${listed.url}"]`, LVF_REPORTS_RETRY_SECONDS: "1" });
after(() => Promise.all([browser.close(), demo.stop()]));

async function api(method, path, body, headers = { "Content-Type": "application/json" }) {
  const options = { method, body, headers: { ...headers, Authorization: `Bearer ${demo.key}` } };
  const response = await fetch(`${demo.url}/v1/${path}`, options);
  assert.ok(response.ok, `${method} ${path}: ${await response.clone().text()}`);
  return response.json();
}

const storeList = (name, lines) => api("PUT", `watchlists/${name}`, lines.join("\n"), { "Content-Type": "text/csv" });

/** Gives the house at this address another number, as its agency would. */
async function renumber(address, number) {
  const { match } = await api("POST", "validate", JSON.stringify({ text: `${address}, Fernhollow` }));
  const record = await api("GET", `records/${match.nguid}`);
  record.address.HNO = String(number);
  delete record.address.HNC;
  const headers = { "Content-Type": "application/json", "If-Match": "*" };
  await api("PUT", `records/${match.nguid}`, JSON.stringify(record), headers);
}

function asCarrier(query, steps) {
  return visit(browser, `${demo.url}/#watch${query}`, async (page) => {
    await enterKey(page, demo.key);
    await steps(page);
  });
}

function drop(page, name, lines) {
  return page
    .locator("#watch-file")
    .setInputFiles({ name, mimeType: "text/csv", buffer: Buffer.from(lines.join("\n")) });
}

const see = (within, text) => within.getByText(text).filter({ visible: true }).first().waitFor();
const card = (page, name) =>
  page.locator("#view-watch section").filter({ has: page.getByRole("heading", { name, exact: true }) });
const maple = (...numbers) => ["Account,Address,City", ...numbers.map((it) => `a${it},${it} MAPLE ST,Fernhollow`)];

async function downloaded(page, label) {
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, label)]);
  return readFileSync(await download.path(), "utf8");
}

test("a second file replaces a list and its changes only after a question", () =>
  asCarrier("", async (page) => {
    await page.getByLabel("Name of the list").fill("east");
    await drop(page, "first.csv", maple(2, 4));
    await see(page, "east is being watched.");
    // The name that was typed for the first file is not used for the second.
    await drop(page, "west.csv", maple(6));
    await see(card(page, "west"), "1 row:");
    await renumber("2 Maple Street", 902);

    await drop(page, "east.csv", maple(4, 6, 8));
    await see(page, "Replacing deletes its 2 rows and 1 change.");
    await assertUsable(page);
    await shoot(page, "watch-question");
    await press(page, "Cancel");
    await drop(page, "east.csv", maple(4, 6, 8));
    await press(page, "Keep both");
    await see(card(page, "east 2"), "3 rows:");
    const { rows, changes } = await api("GET", "watchlists/east");
    assert.deepEqual({ rows, changes }, { rows: 2, changes: 1 });

    await drop(page, "east.csv", maple(4, 6, 8));
    await press(page, "Replace the list");
    await see(card(page, "east"), "3 rows:");
    await see(card(page, "east"), "No changes waiting");
  }));

test("a list with ids is updated by a later file, and keeps its changes", () =>
  asCarrier("", async (page) => {
    await page.getByLabel("Column with your own id").fill("Acount");
    await drop(page, "keyed.csv", maple(3, 5));
    await page.getByRole("alert").filter({ hasText: "Acount" }).waitFor();
    assert.equal(await page.getByText("Say what the columns hold").filter({ visible: true }).count(), 0);
    await page.getByLabel("Column with your own id").fill("Account");
    await drop(page, "keyed.csv", maple(3, 5));
    await see(page, "keyed is being watched.");
    await renumber("3 Maple Street", 903);
    await drop(page, "keyed.csv", maple(3, 7, 9));
    await press(page, "Update the list");
    await see(page, "keyed was updated: 2 rows added, 0 changed, 1 dropped and 1 kept.");
    await see(card(page, "keyed"), "1 change waiting");
  }));

test("the overview shows today's counts, and which lists have changes", async () => {
  await storeList("counted", ["Address,City", "10 Maple Street,Fernhollow", "11 Maple Street,Fernhollow"]);
  await renumber("10 Maple Street", 910);
  await asCarrier("", async (page) => {
    await see(card(page, "counted"), "1 change waiting");
    await assertUsable(page);
    await shoot(page, "watch-overview");
    // A change that is made while the page is open shows when the user comes back to it.
    await page.getByLabel("Name of the list").fill("half typed");
    await renumber("11 Maple Street", 911);
    await page.evaluate(() => dispatchEvent(new Event("focus")));
    await see(card(page, "counted"), "2 changes waiting");
    assert.equal(await page.getByLabel("Name of the list").inputValue(), "half typed");
  });
});

test("the rows that are not followed are listed with their reasons", () =>
  asCarrier("", async (page) => {
    const lost = Array.from({ length: 50 }, (_, place) => `lost-${place},${place + 1} ZZYZX BLVD,Fernhollow`);
    await drop(page, "gaps.csv", [...maple(12), "<b>blank</b>,,", ...lost]);
    await see(page, "51 rows cannot be followed.");
    await follow(page, "See which");
    const rows = card(page, "Rows that are not followed").locator("tbody tr");
    await rows.filter({ hasText: /<b>blank<\/b>.*Cannot be read/ }).waitFor();
    await rows.filter({ hasText: /lost-0.*No address fits/ }).waitFor();
    await assertUsable(page);
    await shoot(page, "watch-not-followed");
    await press(page, "Show more rows");
    await see(rows, "lost-49");
    assert.equal(await rows.count(), 51);
    const file = await downloaded(page, "Download these rows");
    assert.ok(file.includes("lost-49") && !file.includes("MAPLE"), file);
    assert.match(await downloaded(page, "Download all rows"), /12 MAPLE ST/);
  }));

test("with 15 columns, a change and its correction are on the screen", async () => {
  const extra = Array.from({ length: 12 }, (_, place) => `Billing_reference_${place}`);
  const values = extra.map((_, place) => `0000-1111-2222-3333-4444-${place}`);
  await storeList("wide", [`Account,${extra},Address,City`, `w1,${values},14 MAPLE ST,Fernhollow`]);
  await renumber("14 Maple Street", 914);
  await asCarrier("?name=wide", async (page) => {
    const changes = card(page, "Changes, oldest first");
    await see(changes, "Renumbered");
    assert.doesNotMatch(await changes.innerText(), /is written "Street"/);
    await see(changes, "Row 2 · w1");
    await changes.getByText("Your columns").click();
    await see(changes, values.at(-1));
    for (const width of [390, 1280]) {
      await page.setViewportSize({ width, height: 800 });
      for (const text of ["Renumbered", /^914 Maple Street/]) {
        const box = await changes.getByText(text).first().boundingBox();
        assert.ok(box.x >= 0 && box.x + box.width <= width, `${text} at ${width} px`);
      }
      await shoot(page, `watch-wide-${width}`);
    }
    await assertUsable(page);
    assert.match(await downloaded(page, "Download changes"), /914 Maple Street/);

    await renumber("914 Maple Street", 14);
    await press(page, "Look again");
    await changes.getByText(/^914 Maple Street/).waitFor({ state: "detached" });
    await page.getByLabel("Also show changes that are no longer waiting").check();
    await see(changes, "Since undone");
  });
});

test("a list keeps the letters of its file's name", () =>
  asCarrier("", async (page) => {
    const names = [
      ["Montréal.csv", "Montréal"],
      ["Lévis (été).csv".normalize("NFD"), "Lévis été"],
      ["東京.csv", "東京"],
    ];
    for (const [file, name] of names) {
      await drop(page, file, maple(12));
      await see(page, `${name} is being watched.`);
    }
    await follow(page, "Montréal");
    await page.getByRole("heading", { level: 1, name: "Montréal" }).waitFor();
    await see(page, "No changes are waiting.");
  }));

test("a carrier sets a webhook, sees how its last message went, and deletes it", async () => {
  await storeList("hooked", maple(16));
  await asCarrier("?name=hooked", async (page) => {
    const webhook = card(page, "Webhook");
    await page.getByLabel("URL to post to").fill(unlisted.url);
    await press(page, "Save the webhook");
    await see(webhook, `This server may not post to ${unlisted.url}.`);
    await page.getByLabel("URL to post to").fill(`${listed.url}/lvf`);
    await press(page, "Save the webhook");
    await see(webhook, /^whsec_\S{44}$/);
    await see(webhook, "None yet");

    listed.status = 503;
    await renumber("16 Maple Street", 916);
    await see(webhook, "Your system replied 503.");
    listed.status = 204;
    await assertUsable(page);
    await webhook.scrollIntoViewIfNeeded();
    await shoot(page, "watch-webhook");
    await see(webhook, /^Delivered$/);
    assert.match(listed.messages.at(-1)["webhook-signature"], /^v1,/);
    assert.deepEqual(unlisted.messages, []);

    await page.reload();
    await see(webhook, /^Delivered$/);
    assert.equal(await page.getByLabel("URL to post to").inputValue(), `${listed.url}/lvf`);
    assert.doesNotMatch(await webhook.innerText(), /whsec_/);
    await press(page, "Delete the webhook");
    await see(webhook, "Its operator must first allow your host.");
  });
});
