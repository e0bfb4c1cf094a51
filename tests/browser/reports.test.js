// A report from a carrier's verdict to its resolution, with two servers on PostgreSQL.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { startPostgres } from "./replicas.js";
import { enterKey, follow, press, shoot, startBrowser, startDemo, visit } from "./support.js";

const [site, demo, browser] = await Promise.all([startPostgres(), startDemo(), startBrowser()]);
after(() => Promise.all([browser.close(), demo.stop(), site.stop()]));

const house = (number) =>
  `alder.example,US,VT,Birch County,Alder,${number},Quince,Road,${-72.5 + number / 9000},${44.25 + (number % 2) / 4000}`;
const header = "DiscrpAgID,Country,A1,A2,A3,Add_Number,St_Name,St_PosTyp,Longitude,Latitude";
writeFileSync(join(site.folder, "alder.csv"), [header, ...[1, 2, 3, 4, 5, 6, 7, 8].map(house)].join("\n"));
site.lvf("import", "alder.csv");
const carrierKey = site.lvf("keys", "create", "carrier", "--scope", "validate");
const agencyKey = site.lvf("keys", "create", "gis", "--scope", "write", "--agency", "alder.example");
const [one, other] = [await site.serve(), await site.serve()];

const see = (page, name) => page.getByRole("heading", { name, exact: true }).waitFor();

async function validate(page, address) {
  await follow(page, "Validate");
  await page.getByRole("combobox", { name: "Address" }).fill(address);
  await press(page, "Validate");
}

test("a carrier files a report, the agency adds the point at another server, and the carrier sees it resolved", () =>
  visit(browser, one, async (carrier) => {
    await enterKey(carrier, carrierKey);
    await validate(carrier, "11 Quince Road, Alder");
    await see(carrier, "Not valid");
    await press(carrier, "Report a discrepancy");
    await carrier.getByLabel("Your organisation's domain").fill("carrier.example");
    await carrier.getByLabel("Your email").fill("desk@carrier.example");
    await carrier.getByLabel("What do you know").fill("A <b>new</b> house, past number 7.");
    await shoot(carrier, "report-form");
    await press(carrier, "Send report");
    await carrier.getByText("Sent to alder.example.").waitFor();
    await follow(carrier, "Follow it");
    await carrier.getByText("Waiting", { exact: true }).waitFor();
    await carrier.getByRole("button", { name: "Enter an agency's key" }).waitFor();

    await visit(browser, `${other}/#reports`, async (agency) => {
      await enterKey(agency, agencyKey);
      await see(agency, "Queue");
      await shoot(agency, "report-queue");
      await follow(agency, "11 Quince Road, Alder");
      await agency.getByText("A <b>new</b> house, past number 7.").first().waitFor();
      const panel = agency.locator("#view-reports");
      assert.equal(await panel.getByLabel("County").inputValue(), "Birch County");
      assert.equal(await panel.getByLabel("Latitude").inputValue(), "", "a neighbour's position was filled in");
      await agency.locator("#map-canvas").click({ position: { x: 560, y: 370 } });
      await shoot(agency, "report-add-point");
      await press(agency, "Add the point and resolve");
      await see(agency, "Resolved: address added");
      await panel.getByText("Valid", { exact: true }).waitFor();
      await shoot(agency, "report-resolved");
      await follow(agency, "← Reports");
      await agency.getByText("There are no open reports.").waitFor();
    });

    await carrier.reload();
    await carrier.getByText("Resolved: data corrected").waitFor();
    await carrier.getByText(/The record is 11 Quince Road, Alder, VT .* now valid as it was reported/).waitFor();
    await shoot(carrier, "report-followed");
    await carrier.waitForFunction(async () => (await (await fetch("health/ready")).json()).counts.addressPoints === 9);
    await validate(carrier, "11 Quince Road, Alder");
    await see(carrier, "Valid");
  }));

test("the demo's report is answered with a reason, on a narrow screen", () =>
  visit(
    browser,
    `${demo.url}/#reports`,
    async (page) => {
      await enterKey(page, demo.key);
      await follow(page, "26 Larkin Mill Rd, East Larkin");
      await page.getByText("Answer without adding a point").click();
      assert.equal(await page.locator("#view-reports").getByLabel("Street type").inputValue(), "Road");
      assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
      await page.getByLabel("Tell the reporter why").fill("That lot is number 24.");
      await press(page, "Resolve");
      await see(page, "Resolved: no discrepancy");
      await shoot(page, "report-narrow");
      await follow(page, "← Reports");
      await follow(page, "Resolved");
      await page.getByText("No discrepancy", { exact: true }).waitFor();
    },
    { viewport: { width: 375, height: 740 } },
  ));
