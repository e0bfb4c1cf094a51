// The API view: its explanations, its sample replies, and the examples that it runs.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { after, before, test } from "node:test";
import { assertUsable, enterKey, shoot, startBrowser, startDemo, visit } from "./support.js";

let demo;
let browser;
before(async () => {
  [demo, browser] = await Promise.all([startDemo(), startBrowser()]);
});
after(async () => {
  await browser?.close();
  demo?.stop();
});

const atReference = (steps, server = demo) =>
  visit(browser, `${server.url}/#api`, async (page) => {
    await page.getByRole("heading", { name: "Schemas" }).waitFor();
    await steps(page);
  });

async function open(page, operationId) {
  const card = page.locator(`#operation-${operationId}`);
  await card.locator("summary").click();
  return card;
}

/** Runs an operation's example, and returns the text of the server's reply. */
async function run(card) {
  await card.getByRole("button", { name: "Run" }).click();
  await card.getByText("This server replied 200").waitFor();
  return card.locator("pre.reply").innerText();
}

test("every operation is listed, every parameter is explained, and types lead to their schemas", () =>
  atReference(async (page) => {
    const description = await (await fetch(`${demo.url}/openapi.yaml`)).text();
    assert.equal(await page.locator(".method").count(), description.match(/operationId:/g).length);
    const meanings = await page.locator('tr:has([data-label="Parameter"]) [data-label="Meaning"]').allTextContents();
    assert.ok(meanings.length > 100, `${meanings.length} parameters`);
    assert.deepEqual(
      meanings.filter((meaning) => !meaning.trim().endsWith(".")),
      [],
    );

    const card = await open(page, "validate");
    await card.getByRole("button", { name: "Suggestion", exact: true }).click();
    await page.locator("#schema-Suggestion").getByText("Safe to accept without review").waitFor();
    await card.getByRole("button", { name: "Problem", exact: true }).first().click();
    await page.locator("#schema-Problem").getByRole("button", { name: "ProblemCode" }).click();
    await page.getByRole("row", { name: /^keyRequired 401 / }).waitFor();
  }));

test("every example runs, on an address that is loaded", () =>
  atReference(async (page) => {
    const ids = await page.locator("details:has(.example)").evaluateAll((cards) => cards.map(({ id }) => id));
    const replies = {};
    for (const id of ids.map((id) => id.replace("operation-", ""))) replies[id] = await run(await open(page, id));
    const json = (id) => JSON.parse(replies[id]);
    const { valid, match } = json("validate");
    assert.equal(valid, true);
    assert.equal(json("validateBatch").summary.valid, 1);
    assert.equal(json("parse").fromData, true);
    assert.equal(json("autocomplete").results[0].nguid, match.nguid);
    assert.equal(json("nearest").results[0].nguid, match.nguid);
    assert.equal(json("getRecord").nguid, match.nguid);
    assert.match(replies.lost, /<uri>sip:/);

    const command = await page.locator("#operation-validate .example pre").first().innerText();
    assert.deepEqual(JSON.parse(execFileSync("sh", ["-c", `${command} --silent`])), json("validate"));
  }));

test("an example follows the data, and does not name an address that has been retired", async (t) => {
  const own = await startDemo();
  t.after(own.stop);
  await atReference(async (page) => {
    const first = JSON.parse(await run(await open(page, "validate"))).match;
    const headers = { Authorization: `Bearer ${own.key}`, "If-Match": "*" };
    const retired = await fetch(`${own.url}/v1/records/${first.nguid}`, { method: "DELETE", headers });
    assert.equal(retired.status, 200);
    await page.reload();
    const second = JSON.parse(await run(await open(page, "validate"))).match;
    assert.notEqual(second.fullAddress, first.fullAddress);
  }, own);
});

test("the main calls have sample replies", () =>
  atReference(async (page) => {
    const fields = {
      validate: "next",
      parse: "address",
      autocomplete: "results",
      nearest: "results",
      getRecord: "nguid",
    };
    for (const [id, field] of Object.entries(fields)) {
      const sample = page.locator(`#operation-${id} figure`, { hasText: "Sample reply" }).locator("pre");
      assert.ok(JSON.parse(await sample.textContent())[field], id);
    }
  }));

test("without the key that searching needs, an example says that its address is made up", async (t) => {
  const guarded = await startDemo({ LVF_ACCESS_READ: "key" });
  t.after(guarded.stop);
  await atReference(async (page) => {
    const card = await open(page, "nearest");
    const notice = card.getByText(/uses a made-up address.*Choose “Enter key”/);
    await notice.waitFor();
    await enterKey(page, guarded.key);
    await notice.waitFor({ state: "detached" });
    assert.equal(JSON.parse(await run(card)).results.length, 3);
    assert.ok(!(await card.innerText()).includes(guarded.key));
  }, guarded);
});

test("the view says what a browser's call needs, its code works, and the page is usable", () =>
  atReference(async (page) => {
    const guide = page.locator("#browser-calls");
    await guide.locator("summary").click();
    assert.match(await guide.innerText(), /--scope search --origin[\s\S]*access\.cors_origins/);
    const code = (await guide.locator("pre").last().innerText()).replace("YOUR_SEARCH_KEY", demo.key);
    const call = `(async (address) => { ${code}; return reply.valid; })("12 Maple Street, Fernhollow")`;
    assert.equal(await page.evaluate(call), true);

    await run(await open(page, "validate"));
    await page.locator("#schema-ProblemCode summary").click();
    await assertUsable(page);
    await page.locator("#operation-validate").evaluate((card) => card.scrollIntoView());
    await shoot(page, "api");
  }));
