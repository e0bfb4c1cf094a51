// Drafts and rollbacks never pass for harmless when they are not, and never leave the user stuck.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { after, test } from "node:test";
import { fileURLToPath } from "node:url";
import { assertUsable, enterKey, follow, press, shoot, startBrowser, visit } from "./support.js";

const LVF = process.env.LVF ?? fileURLToPath(new URL("../../target/debug/lvf", import.meta.url));
const browser = await startBrowser();
after(() => browser.close());

const see = (page, text) => page.getByText(text).filter({ visible: true }).first().waitFor();
const panel = (page) => page.locator("#view-drafts");
const isGreen = async (page) => (await panel(page).locator(".notice.good").count()) > 0;
const publishButton = (page) => page.getByRole("button", { name: "Publish to alder" });

/** A CSV file with a house at each number from 1. `row` is given the number. */
const csv = (header, last, row) => [header, ...Array.from({ length: last }, (_, place) => row(place + 1))].join("\n");
const alder = (last, { latitude = 44.25, header = "", cells = "" } = {}) =>
  csv(
    `NGUID,DiscrpAgID,Country,A1,A2,A3,Add_Number,St_Name,St_PosTyp,Longitude,Latitude${header}`,
    last,
    (number) =>
      `urn:emergency:uid:gis:SSAP:${number}:alder.example,alder.example,US,VT,Birch County,Alder,${number},Quince,Road,` +
      `${-72.5 + number / 4000},${latitude}${cells}`,
  );

/** Runs `steps` on the Drafts view of a new server that has imported these files in turn, with Alder's write key. */
async function withSite(imports, steps) {
  const folder = mkdtempSync(join(tmpdir(), "lvf-"));
  const env = { DATABASE_URL: `sqlite://${folder}/lvf.db`, TMPDIR: folder };
  const lvf = (...options) => execFileSync(LVF, options, { env, cwd: folder, encoding: "utf8", stdio: "pipe" }).trim();
  for (const content of imports) {
    writeFileSync(join(folder, "alder.csv"), content);
    lvf("import", "alder.csv");
  }
  const key = lvf("keys", "create", "clerk", "--scope", "write", "--agency", "alder.example");
  let [server, address] = [undefined, "127.0.0.1:0"];
  async function start() {
    server = spawn(LVF, ["serve", "--listen", address], { env, stdio: ["ignore", "pipe", "ignore"] });
    const [greeting] = await once(createInterface({ input: server.stdout }), "line");
    address = greeting.match(/http:\/\/([\d.:]+)/)[1];
    while ((await (await call("GET", "health/ready")).json()).status === "loading");
  }
  async function stop() {
    if (server.kill()) await once(server, "exit");
  }
  function call(method, path, body) {
    const headers = { Authorization: `Bearer ${key}`, "Content-Type": "application/json", Connection: "close" };
    return fetch(`http://${address}/${path}`, { method, headers, body: body && JSON.stringify(body) });
  }
  const isValid = async (text) => (await (await call("POST", "v1/validate", { text })).json()).valid === true;
  async function addHouse(number) {
    const address = { country: "US", A1: "VT", A2: "Birch County", A3: "Alder", HNO: `${number}`, RD: "Quince" };
    const location = { latitude: 44.25, longitude: -72.5 + number / 4000 };
    const reply = await call("POST", "v1/datasets/alder/records", { address: { ...address, STS: "Road" }, location });
    assert.equal(reply.status, 201, await reply.text());
  }
  try {
    await start();
    await visit(browser, `http://${address}/#drafts`, async (page) => {
      await enterKey(page, key);
      await steps(page, { folder, lvf, start, stop, call, isValid, addHouse });
    });
  } finally {
    await stop();
    rmSync(folder, { recursive: true, force: true });
  }
}

async function upload(page, content) {
  await follow(page, "Drafts");
  await page.getByRole("combobox", { name: "Dataset", exact: true }).fill("alder");
  const file = { name: "next.csv", mimeType: "text/csv", buffer: Buffer.from(content) };
  await page.locator("#draft-file").setInputFiles(file);
  await page.waitForURL(/id=/);
  await see(page, /^Records: /);
}

test("an empty server leads to the upload, where a file with no place is completed before it can be published", () =>
  withSite([], async (page, site) => {
    await follow(page, "Data");
    await follow(page, "Upload a first file");
    await page.goto(page.url().replace(/#.*/, "#validate?q=1+Quince+Road"));
    await follow(page, "Upload a file");
    await see(page, "Drop the dataset's file here");
    await assertUsable(page);
    const row = (number) => `${number},Quince,CR,${-72.5 + number / 4000},44.25`;
    await upload(page, csv("Add_Number,St_Name,St_PosTyp,Longitude,Latitude", 12, row));
    await see(page, "so callers could not find them");
    assert.equal(await isGreen(page), false);
    await page.getByText(/^Findings: /).click();
    await assertUsable(page);
    await shoot(page, "no-place");

    const typed = { Country: "CA", "State or province": "BC", Municipality: "Alder" };
    for (const [label, value] of Object.entries(typed))
      await panel(page).getByLabel(label, { exact: true }).fill(value);
    await see(page, "Choose “Read it again” first.");
    assert.equal(await publishButton(page).isDisabled(), true);
    await page.getByLabel("Street type codes").fill("Circle");
    await press(page, "Read it again");
    await see(page, "is not a street type code");
    await page.getByLabel("Street type codes").fill("CR=Circle");
    await press(page, "Read it again");
    await see(page, "This would create alder, with 12 records.");
    await publishButton(page).click();
    await see(page, "This became version 1 of alder.");
    assert.equal(await site.isValid("3 Quince Circle, Alder, BC"), true);
  }));

/** A file that leaves its place unsaid. */
const elm = (last, type, longitude = -72.5) =>
  csv(
    "HOUSE_NUM,STREET_NAME,STREET_TYPE,LON,LAT",
    last,
    (number) => `${number},Elm,${type},${longitude + number / 4000},44.25`,
  );
const control = (page, label) => panel(page).getByLabel(label, { exact: true });
const PLACE = { Country: "US", "State or province": "VT", County: "Birch County", Municipality: "Alder" };

async function typePlace(page) {
  for (const [label, value] of Object.entries(PLACE)) await control(page, label).fill(value);
}

async function assertPlaceShown(page) {
  for (const [label, value] of Object.entries(PLACE)) assert.equal(await control(page, label).inputValue(), value);
}

async function readInAlder(page, content) {
  await upload(page, content);
  await typePlace(page);
  await press(page, "Read it again");
  await see(page, "1 Elm");
  await see(page, /, Alder, VT/);
}

/** Checks that publishing waits for the tick, and then goes through. */
async function publishOnlyWithTick(page) {
  await publishButton(page).click();
  assert.equal(await panel(page).locator("input[type=checkbox]:invalid").count(), 1);
  assert.equal(await isGreen(page), false);
  await page.getByLabel("Publish anyway").check();
  await publishButton(page).click();
  await see(page, "This became version 1 of alder.");
}

test("a first file whose longitudes have lost their minus signs needs a tick", () =>
  withSite([], async (page) => {
    await readInAlder(page, elm(12, "Road", 72.5));
    await see(page, /12 records would lie outside their country.*lost its minus sign/);
    await publishOnlyWithTick(page);
  }));

test("an unanswered street type needs a tick, and next month's draft shows the kept values in plain words", () =>
  withSite([], async (page, site) => {
    await readInAlder(page, elm(12, "CR"));
    await see(page, "Say below what the street type CR stands for");
    await see(page, "a list of postal places");
    await page.getByText(/^Findings: /).click();
    await see(page, "is empty in all 12 address points.");
    assert.doesNotMatch(await panel(page).textContent(), /addressPoint|postal_places|docs\//);
    await publishOnlyWithTick(page);

    await upload(page, elm(13, "CR"));
    await assertPlaceShown(page);
    await assertUsable(page);
    await page.getByLabel("CR stands for").selectOption("Circle");
    await press(page, "Read it again");
    await see(page, "1 Elm Circle, Alder, VT");
    assert.doesNotMatch(await panel(page).textContent(), /Say below/);
    // The file has no ids, so the new street type replaces every published record, which is an objection of its own.
    await see(page, "Records: 13 added, 0 changed, 12 removed");
    await page.getByLabel("Publish anyway").check();
    await publishButton(page).click();
    await see(page, "This became version 2 of alder.");
    assert.equal(await site.isValid("3 Elm Circle, Alder"), true);
  }));

test("corrections outlast a link, a reload and a change of key, and stay with their own draft", () =>
  withSite([], async (page, site) => {
    async function assertKept() {
      await see(page, "Choose “Read it again” first.");
      await assertPlaceShown(page);
      assert.equal(await page.getByLabel("Column ZZ").inputValue(), "ROOM");
      assert.equal(await page.getByLabel("The file has only what changed").isChecked(), true);
      assert.equal(await publishButton(page).isDisabled(), true);
    }
    const file = csv(
      "Add_Number,St_Name,St_PosTyp,ZZ,Longitude,Latitude",
      12,
      (number) => `${number},Elm,Road,K1,-72.5,44.25`,
    );
    await upload(page, file);
    await typePlace(page);
    await page.getByLabel("Column ZZ").selectOption("ROOM");
    await page.getByLabel("The file has only what changed").check();
    await follow(page, "← Drafts");
    await follow(page, "next.csv");
    await assertKept();
    await page.reload();
    await assertKept();
    await enterKey(page, site.lvf("keys", "create", "other", "--scope", "write", "--agency", "alder.example"));
    await assertKept();

    const first = page.url();
    await upload(page, file);
    assert.equal(await control(page, "County").inputValue(), "");
    await page.goto(first);
    await assertKept();
    await page.getByLabel("The file has only what changed").uncheck();
    await press(page, "Read it again");
    await see(page, "1 Elm Road, Room K1, Alder, VT");
    assert.deepEqual(
      await page.evaluate(() => Object.keys(sessionStorage).filter((name) => name.includes("draft"))),
      [],
    );
  }));

test("a file that moves every point is not green, and one that changes nothing claims no version", () =>
  withSite([alder(8)], async (page) => {
    await upload(page, alder(8, { latitude: 44.75 }));
    await see(page, "8 records would move by up to 55.6 km");
    assert.equal(await isGreen(page), false);
    assert.equal(await page.getByLabel("Publish anyway").isChecked(), false);

    await upload(page, alder(9));
    assert.equal(await isGreen(page), true);

    await upload(page, alder(8));
    await see(page, "No record would change");
    await publishButton(page).click();
    await see(page, "Nothing changed, so alder got no new version.");
  }));

test("a file of changes is marked as one when it is sent, or afterwards", () =>
  withSite([alder(8)], async (page) => {
    const rows = alder(9).split("\n");
    const oneRow = `${rows[0]}\n${rows[9]}`;
    await upload(page, oneRow);
    await see(page, "Records: 1 added, 0 changed, 8 removed");
    await page.getByText("How it was read").click();
    await page.getByLabel("The file has only what changed").check();
    assert.equal(await publishButton(page).isDisabled(), true);
    await press(page, "Read it again");
    await see(page, "Records: 1 added, 0 changed, 0 removed");

    await follow(page, "← Drafts");
    await see(page, "Drop the dataset's file here");
    await page.getByLabel("The file has only what changed").check();
    await upload(page, oneRow);
    await see(page, "Records: 1 added, 0 changed, 0 removed");
  }));

test("a built-in schema's columns can be corrected, keep their examples, and gain next month's", () =>
  withSite([], async (page, site) => {
    await upload(page, alder(8, { header: ",ZZ", cells: ",K1" }));
    await page.getByText("How it was read").click();
    assert.equal(await page.getByLabel("Column St_Name").inputValue(), "RD");
    await page.getByLabel("Column ZZ").selectOption("ROOM");
    assert.equal(await publishButton(page).isDisabled(), true);
    await page.getByLabel("Column ZZ").selectOption("");
    assert.equal(await publishButton(page).isDisabled(), false);
    await page.getByLabel("Column ZZ").selectOption("ROOM");
    await press(page, "Read it again");
    await see(page, /Added\s+1 Quince Road, Room K1/);
    await see(page, "ZZ · K1");
    await panel(page).locator("form").getByText("1 Quince Road, Room K1, Alder, VT").waitFor();
    await assertUsable(page);
    await shoot(page, "built-in-columns");
    await publishButton(page).click();
    await see(page, "This became version 1");
    assert.equal(await site.isValid("3 Quince Road Room K1, Alder"), true);

    await upload(page, alder(8, { header: ",ZZ,YY", cells: ",K1,3" }));
    await page.getByText("How it was read").click();
    assert.equal(await page.getByLabel("Column ZZ").inputValue(), "ROOM");
    await page.getByLabel("Column YY").selectOption("FLR");
    await press(page, "Read it again");
    await see(page, /1 Quince Road, Floor 3, Room K1/);
  }));

test("a rollback shows its harm first, says when it would do nothing, and names the edits that it keeps", () =>
  withSite([alder(10), alder(12)], async (page, site) => {
    async function preview(version) {
      await follow(page, "Data");
      await page.getByText("Versions", { exact: true }).click();
      await page.getByLabel("Go back to version").selectOption(version);
      await press(page, "Preview the rollback");
    }
    await site.addHouse(40);
    await preview("2");
    await see(page, "Nothing would change. Only edits made here differ");
    await see(page, /Kept\s+40 Quince Road/);
    assert.equal(await page.getByRole("button", { name: "Roll back" }).count(), 0);
    await page.getByLabel("Undo the edits made here too").click();
    await see(page, /Not valid\s+40 Quince Road/);

    await preview("1");
    await see(page, /Not valid\s+12 Quince Road/);
    await assertUsable(page);
    await shoot(page, "rollback");
    await site.addHouse(42);
    await press(page, "Roll back");
    await see(page, "This is the new preview.");
    assert.equal(await site.isValid("12 Quince Road, Alder"), true);
    await press(page, "Roll back");
    await see(page, "alder is back to version 1, as version 5: 0 added, 0 changed, 2 removed.");
    await see(page, /Kept\s+42 Quince Road/);
    assert.equal(await site.isValid("12 Quince Road, Alder"), false);
  }));

test("a draft that goes out of date offers a new review, which names the edit, and deleting it asks first", () =>
  withSite([alder(8)], async (page, site) => {
    await upload(page, alder(9));
    // The page then learns of the edit only by being refused.
    await page.route("**/health/ready", (route) => route.abort());
    await site.addHouse(40);
    await publishButton(page).click();
    await press(page, "Review again");
    await page.getByText("Edits made here: 1 kept").click();
    await see(page, /Kept\s+40 Quince Road/);

    const drafts = async () => (await (await site.call("GET", "v1/drafts")).json()).drafts.length;
    await press(page, "Delete this draft");
    await assertUsable(page);
    await press(page, "Keep it");
    assert.equal(await drafts(), 1);
    await press(page, "Delete this draft");
    await press(page, "Delete it");
    await see(page, "Drop the dataset's file here");
    assert.equal(await drafts(), 0);
  }));

test("a page that is waiting for a review goes on after the server restarts", () =>
  withSite([alder(8)], async (page, site) => {
    const file = join(site.folder, "endless.gpkg");
    const endlessView = `CREATE TABLE gpkg_contents (table_name, data_type);
      INSERT INTO gpkg_contents VALUES ('v', 'attributes'); CREATE TABLE padding AS SELECT zeroblob(16000000);
      CREATE VIEW v AS WITH RECURSIVE c(x) AS (SELECT 1 UNION ALL SELECT x + 1 FROM c) SELECT x FROM c;`;
    const program = "import sqlite3, sys; sqlite3.connect(sys.argv[1]).executescript(sys.argv[2])";
    execFileSync("python3", ["-c", program, file, endlessView]);
    await page.locator("#draft-file").setInputFiles(file);
    await see(page, "Reading the file…");
    await assertUsable(page);
    await site.stop();
    await see(page, "The server is not answering.");
    await site.start();
    await see(page, "The server stopped during the review.");
    await press(page, "Review again");
    await see(page, "Reading the file…");
  }));

test("a key that reads for every agency sees a draft, and nothing that would change it", () =>
  withSite([alder(8)], async (page, site) => {
    await upload(page, alder(9));
    await press(page, "Change key");
    await page.getByLabel("Key", { exact: true }).fill(site.lvf("keys", "create", "state", "--scope", "read"));
    await press(page, "Use key");
    await follow(page, "← Drafts");
    await see(page, "This key can read drafts.");
    await follow(page, "next.csv");
    await see(page, "Records: 1 added");
    assert.equal(await page.getByRole("button", { name: /Publish|Delete|Read it again/ }).count(), 0);
  }));
