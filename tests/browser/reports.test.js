// A report from a carrier's verdict to its resolution, with two servers on PostgreSQL.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { startPostgres } from "./replicas.js";
import { assertUsable, enterKey, follow, press, shoot, startBrowser, startDemo, visit } from "./support.js";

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
    await assertUsable(carrier);
    await follow(carrier, "Data");
    await carrier.goBack();
    assert.equal(await carrier.getByLabel("What do you know").inputValue(), "A <b>new</b> house, past number 7.");
    await press(carrier, "Send report");
    await carrier.getByText("Sent to alder.example.").waitFor();
    await follow(carrier, "Follow it");
    await carrier.getByText("Waiting", { exact: true }).waitFor();
    await carrier.getByRole("button", { name: "Enter an agency's key" }).waitFor();

    await visit(browser, `${other}/#reports`, async (agency) => {
      await enterKey(agency, agencyKey);
      await see(agency, "Queue");
      await shoot(agency, "report-queue");
      await assertUsable(agency);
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
      await panel.locator(".banner.good").waitFor();
      await shoot(agency, "report-resolved");
      await assertUsable(agency);
      await follow(agency, "← Reports");
      await agency.getByText("There are no open reports.").waitFor();
    });

    await carrier.reload();
    await carrier.getByText("Resolved: data corrected").waitFor();
    await carrier.getByText(/The record is 11 Quince Road, Alder, VT .* now valid as it was reported/).waitFor();
    await shoot(carrier, "report-followed");
    await assertUsable(carrier);
    await carrier.waitForFunction(async () => (await (await fetch("health/ready")).json()).counts.addressPoints === 9);
    await validate(carrier, "11 Quince Road, Alder");
    await see(carrier, "Valid");

    // What one key has sent is not shown to the next, and comes back with that key.
    await follow(carrier, "Reports");
    await see(carrier, "Sent from this browser");
    await enterKey(carrier, agencyKey);
    await see(carrier, "Queue");
    assert.equal(await carrier.getByText("Sent from this browser").count(), 0);
    await enterKey(carrier, carrierKey);
    await see(carrier, "Sent from this browser");
  }));

/** Files a report about this address, and returns the link to it. */
async function fileReport(address) {
  const [headers, id] = [{ "X-API-Key": agencyKey }, crypto.randomUUID()];
  const body = JSON.stringify({
    reportType: "GisDiscrepancyReport",
    problem: "AddressRange",
    problemSeverity: "Minor",
    discrepancyReportId: id,
    discrepancyReportSubmitTimeStamp: new Date(),
    reportingAgencyName: "carrier.example",
    reportingContactJcard: "Desk",
    location: address,
  });
  await fetch(`${one}/DiscrepancyReports/v1/Reports`, { method: "POST", headers, body });
  const { reports } = await (await fetch(`${one}/v1/reports`, { headers })).json();
  return `#reports?id=${reports.find((report) => report.reportId === id).id}`;
}

async function pointsNumbered(number) {
  const { records } = await (await fetch(`${one}/v1/datasets/alder/records`)).json();
  return records.filter(({ address }) => address.HNO === number).length;
}

async function place(page, latitude, longitude) {
  await page.locator("#view-reports").getByLabel("Latitude").fill(latitude);
  await page.locator("#view-reports").getByLabel("Longitude").fill(longitude);
}

test("two clerks and a second report of one address add one point between them", async () => {
  const [first, second] = [await fileReport("21 QUINCE RD, ALDER"), await fileReport("21 Quince Road, Alder")];
  const asClerk = (url, steps) =>
    visit(browser, url, async (page) => {
      await enterKey(page, agencyKey);
      await place(page, "44.2501", "-72.498");
      await steps(page);
    });
  await asClerk(`${one}/${first}`, (late) =>
    asClerk(`${one}/${second}`, async (repeated) => {
      await asClerk(`${other}/${first}`, async (early) => {
        await press(early, "Add the point and resolve");
        await see(early, "Resolved: address added");
      });
      await press(late, "Add the point and resolve");
      await late.getByText("had been resolved already").waitFor();

      await press(repeated, "Add the point and resolve");
      await repeated.getByText("21 Quince Road, Alder, VT already has a point").waitFor();
      assert.equal(await repeated.getByRole("button", { name: "Save anyway" }).count(), 0);
      await assertUsable(repeated);
      await shoot(repeated, "report-duplicate");
      await press(repeated, "Resolve with the existing point");
      await repeated.getByText("now valid as it was reported").waitFor();
    }),
  );
  assert.equal(await pointsNumbered("21"), 1);
});

test("a report is not settled by a point in Asia, nor as added while its address is invalid", async () =>
  visit(browser, `${one}/${await fileReport("23 Quince Road, Alder")}`, async (page) => {
    await enterKey(page, agencyKey);
    await page.getByText("Answer without adding a point").click();
    assert.equal(await page.locator("option[value=EntryAdded]").evaluate((option) => option.disabled), true);
    await page.getByLabel("Tell the reporter why").fill("We are checking.");
    await place(page, "44.2501", "72.498");
    await press(page, "Add the point and resolve");
    await page.getByText("The longitude may have lost its minus sign.").waitFor();
    await assertUsable(page);
    assert.equal(await pointsNumbered("23"), 0);

    await follow(page, "← Reports");
    await follow(page, "23 Quince Road, Alder");
    assert.equal(await page.getByLabel("Tell the reporter why").inputValue(), "We are checking.");
    assert.equal(await page.locator("#view-reports").getByLabel("Longitude").inputValue(), "72.498");
  }));

test("a point at another house is questioned, and does not resolve a report in green", async () =>
  visit(browser, `${one}/${await fileReport("86 Quince Road, Alder")}`, async (page) => {
    const number = page.locator("#view-reports").getByLabel("House number", { exact: true });
    await enterKey(page, agencyKey);
    await place(page, "44.2501", "-72.498");
    await number.fill("8");
    await press(page, "Add the point and resolve");
    await press(page, "Resolve with the existing point");
    await page.getByText("but this point is 8 Quince Road").waitFor();
    await number.fill("88");
    await press(page, "Add the point and resolve");
    await page.getByText("but this point is 88 Quince Road").waitFor();
    assert.equal(await pointsNumbered("88"), 0);
    await press(page, "Save anyway");
    await page.locator(".banner.warn").getByText("does not lead to this record").waitFor();
    assert.equal(await page.locator("#view-reports .good").count(), 0);
    await assertUsable(page);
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
