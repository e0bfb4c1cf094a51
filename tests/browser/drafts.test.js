// From a county's upload to the carrier's notice, with two servers on PostgreSQL.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { chmodSync, copyFileSync, existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { startPostgres } from "./replicas.js";
import { assertUsable, enterKey, follow, press, shoot, startBrowser, visit } from "./support.js";

const CAMBRIDGE = join(process.env.SHARED ?? "", "data/cambridge/cambridge.gpkg");

const [site, browser] = await Promise.all([startPostgres(), startBrowser()]);
after(() => Promise.all([browser.close(), site.stop()]));

function write(name, lines) {
  writeFileSync(join(site.folder, name), lines.join("\n"));
  return join(site.folder, name);
}

const HEADER = "DiscrpAgID,Country,A1,A2,A3,Add_Number,St_Name,St_PosTyp,Longitude,Latitude";
const houses = (street, latitude) =>
  [1, 2, 3, 4, 5, 6, 7, 8].map(
    (number) => `alder.example,US,VT,Birch County,Alder,${number},${street},Road,${-72.5 + number / 4000},${latitude}`,
  );
const alder = (name, second, ...more) =>
  write(name, [HEADER, ...houses("Quince", 44.25), ...houses(second, 44.251), ...more]);

site.lvf("import", alder("alder.csv", "Mill"));
const writeKey = (agency) => site.lvf("keys", "create", agency, "--scope", "write", "--agency", `${agency}.example`);
const [alderKey, carrierKey] = [writeKey("alder"), site.lvf("keys", "create", "carrier", "--scope", "validate")];
if (existsSync(CAMBRIDGE)) site.lvf("import", CAMBRIDGE);
const others = { cambridge: writeKey("cambridge"), hazel: writeKey("hazel") };
const [one, other] = [await site.serve(), await site.serve()];

const see = (page, text) => page.getByText(text).filter({ visible: true }).first().waitFor();

function asAgency(key, steps) {
  return visit(browser, `${one}/#drafts`, async (page) => {
    await enterKey(page, key);
    await steps(page);
  });
}

async function uploadDraft(page, dataset, file) {
  await page.getByRole("combobox", { name: "Dataset", exact: true }).fill(dataset);
  await page.locator("#draft-file").setInputFiles(file);
}

/** `watched` has two addresses on the street that is renamed, and then one that is not. */
function rename({ dataset, key, file, watched, from, to, andThen }) {
  return visit(browser, `${other}/#watch`, async (carrier) => {
    await enterKey(carrier, carrierKey);
    const rows = watched.map((address, place) => `private-${place},"${address}"`);
    await carrier.locator("#watch-file").setInputFiles(write(`${dataset}-lines.csv`, ["Account,Address", ...rows]));
    await see(carrier, `${dataset}-lines is being watched.`);
    await follow(carrier, `${dataset}-lines`);
    await see(carrier, "3 rows: 3 valid");

    const renamed = watched[0].replace(from, to);
    await asAgency(key, async (agency) => {
      await uploadDraft(agency, dataset, file);
      await agency.getByText("Carriers watch them in 2 rows of 1 list.").waitFor({ timeout: 120_000 });
      const first = await agency.locator("#view-drafts .findings li").first().innerText();
      assert.match(first, new RegExp(`${watched[0]}.*Watched\\s+Becomes ${renamed}`));
      assert.doesNotMatch(await agency.locator("body").textContent(), /private-/);
      await assertUsable(agency);
      await shoot(agency, `${dataset}-impact`);
      await agency.getByText(/^Records: /).click();
      await shoot(agency, `${dataset}-changes`);
      for (const force of await agency.getByLabel("Publish anyway").all()) await force.check();
      await press(agency, `Publish to ${dataset}`);
      await see(agency, `This became version 2 of ${dataset}.`);

      await press(carrier, "Look again");
      await carrier.getByRole("row", { name: new RegExp(`private-0.*Not valid.*${renamed}`) }).waitFor();
      assert.equal(await carrier.locator("#view-watch tbody tr").count(), 2);
      await see(carrier, "3 rows: 1 valid, 2 not valid");
      await shoot(carrier, `${dataset}-carrier`);
      await andThen?.(agency, carrier);
    });
  });
}

test("a renaming shows its harm, is published, reaches the carrier, and is rolled back", () =>
  rename({
    dataset: "alder",
    key: alderKey,
    file: alder("may.csv", "Veterans"),
    watched: ["2 Mill Road, Alder", "5 Mill Road, Alder", "2 Quince Road, Alder"],
    from: "Mill",
    to: "Veterans",
    async andThen(agency, carrier) {
      await follow(agency, "Data");
      const card = agency.locator("#datasets > section", { hasText: "alder" });
      await card.getByText("Versions").click();
      await press(card, "Preview the rollback");
      await press(agency, "Roll back");
      await see(agency, "alder is back to version 1, as version 3");
      await press(carrier, "Look again");
      await carrier.getByRole("row", { name: /private-1.* Valid / }).waitFor();
      await carrier.getByText("Move to another key, or delete").click();
      await carrier.getByLabel("will be gone").check();
      await press(carrier, "Delete the list");
      await see(carrier, "Drop a list here");
      assert.equal(await carrier.getByRole("link", { name: "alder-lines" }).count(), 0);
    },
  }));

test("Cambridge with one street renamed", { skip: !existsSync(CAMBRIDGE) && "SHARED has no Cambridge" }, () => {
  const file = join(site.folder, "cambridge-next.gpkg");
  copyFileSync(CAMBRIDGE, file);
  chmodSync(file, 0o644);
  for (const layer of ["SiteStructureAddressPoint", "RoadCenterLine"]) {
    const sql = `UPDATE ${layer} SET St_Name = 'Veterans' WHERE St_Name = 'Chilton'`;
    execFileSync("ogrinfo", [file, "-sql", sql], { stdio: "ignore" });
  }
  const watched = ["11 Chilton Street", "20 Chilton Street", "30 Aberdeen Avenue"].map((it) => `${it}, Cambridge`);
  return rename({ dataset: "cambridge", key: others.cambridge, file, watched, from: "Chilton", to: "Veterans" });
});

test("a new finding is accepted with a reason, which can be taken back", () =>
  asAgency(alderKey, async (page) => {
    await uploadDraft(page, "alder", alder("june.csv", "Mill", houses("Quince", 44.2501)[0]));
    await page.getByText(/^Findings: 1 new critical/).click();
    await page.getByRole("button", { name: /^Critical/ }).click();
    await page.getByLabel("Reason for accepting").fill("Two doors, <b>one</b> number.");
    await shoot(page, "accepting");
    await press(page, "Accept");
    await see(page, /^Findings: 0 new critical/);
    await press(page, "Publish to alder");
    await see(page, "This became version");

    await follow(page, "Data");
    const card = page.locator("#datasets > section", { hasText: "alder" });
    await card.getByRole("button", { name: "Check quality" }).click();
    await card.getByText("1 accepted").click();
    await see(page, "Two doors, <b>one</b> number.");
    await press(page, "Reopen");
    await card.getByText("1 critical").waitFor();
  }));

test("a column in doubt is settled, and the missing county given, before publishing", () =>
  asAgency(others.hazel, async (page) => {
    const rows = [1, 2, 3, 4].map((number) => `${number},Elm,St,Hazel,${"NS"[number % 2]},-71.${number}0001,44.9`);
    await uploadDraft(page, "hazel", write("hazel.csv", ["Number,Street,Type,Town,Dir,Lon,Lat", ...rows]));
    await page.getByRole("alert").getByText("column Dir").waitFor();
    await page.getByLabel("Column Dir").selectOption("POD");
    const panel = page.locator("#view-drafts");
    await panel.getByLabel("State or province", { exact: true }).fill("NH");
    await panel.getByLabel("County", { exact: true }).fill("Fir County");
    await see(page, "Dir · S, N");
    await assertUsable(page);
    await shoot(page, "columns");
    await press(page, "Read it again");
    await see(page, "1 Elm Street South, Hazel, NH");
    await press(page, "Publish to hazel");
    await see(page, "This became version 1 of hazel.");
  }));
