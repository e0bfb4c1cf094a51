// The Scorecard view.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { startPostgres } from "./replicas.js";
import { assertUsable, enterKey, follow, shoot, startBrowser, visit } from "./support.js";

const [database, browser] = await Promise.all([startPostgres(), startBrowser()]);
after(() => Promise.all([browser.close(), database.stop()]));

/** Imports a town with these house numbers. A number that comes twice is a critical finding. */
function importTown(town, longitude, numbers) {
  const agency = `${town.toLowerCase()}.example`;
  const rows = numbers.map(
    (number, id) =>
      `urn:emergency:uid:gis:SSAP:${id}:${agency},${agency},US,VT,${town} County,${town},${number},Elm,Street,${longitude},44.25${number}\n`,
  );
  const header = "NGUID,DiscrpAgID,Country,A1,A2,A3,Add_Number,St_Name,St_PosTyp,Longitude,Latitude\n";
  writeFileSync(join(database.folder, `${town}.csv`), header + rows.join(""));
  database.lvf("import", `${town}.csv`, "--force");
}

importTown("Alder", -72.5, [1, 3, 5]);
importTown("Ashby", -72.6, [1, 1, 3, 3, 5]);
importTown("Ashby", -72.6, [1, 1, 3, 5, 7]);
const state = database.lvf("keys", "create", "state", "--scope", "read");
const url = await database.serve();

const row = (page, name) => page.getByRole("row").filter({ hasText: name });
const cell = (page, name, column) => row(page, name).locator(`[data-label="${column}"]`);

test("the state sees each county's figures, sorts them, and opens one's versions", async () => {
  const report = {
    reportType: "GisDiscrepancyReport",
    problem: "AddressRange",
    problemSeverity: "Minor",
    discrepancyReportId: "1",
    discrepancyReportSubmitTimeStamp: "2031-07-01T10:00:00Z",
    reportingAgencyName: "carrier.example",
    reportingContactJcard: ["vcard", [["fn", {}, "text", "Desk"]]],
    location: "9 Elm Street, Ashby",
  };
  const filed = await fetch(`${url}/DiscrepancyReports/v1/Reports`, { method: "POST", body: JSON.stringify(report) });
  assert.equal(filed.status, 201);
  const ali = "House Number,Street,Community\n1,ELM ST,ALDER\n9,ELM ST,ALDER\n";
  const headers = { Authorization: `Bearer ${state}` };
  assert.ok((await fetch(`${url}/v1/compare?dataset=Alder`, { method: "POST", headers, body: ali })).ok);

  await visit(browser, url, async (page) => {
    await follow(page, "Scorecard");
    await cell(page, "Ashby", "Critical findings").getByRole("img", { name: "oldest first: 2, 1" }).waitFor();
    await page.getByText("Open reports are shown to their agency's key").waitFor();
    await enterKey(page, state);
    await cell(page, "Ashby", "Open reports").getByText("1 open").waitFor();
    assert.equal(await cell(page, "Alder", "Open reports").innerText(), "None");
    assert.match(await cell(page, "Alder", "Match rate").innerText(), /Below 98%\s+50\.0% on points\s+ALI of 2 rows/);
    assert.equal(await cell(page, "Ashby", "Match rate").innerText(), "Not compared");
    assert.equal(await cell(page, "Alder", "Updated").innerText(), "Less than a day ago");

    const names = () => page.locator(".scores strong").allInnerTexts();
    assert.deepEqual(await names(), ["Alder", "Ashby"]);
    await page.getByLabel("Sort by").selectOption("Most critical findings");
    assert.deepEqual(await names(), ["Ashby", "Alder"]);
    await assertUsable(page);
    await shoot(page, "scorecard");

    await follow(page, "Ashby");
    assert.equal(await cell(page, "Version 1", "Critical findings").innerText(), "2 *");
    assert.equal(await cell(page, "Version 2", "Critical findings").innerText(), "1");
    await assertUsable(page);
    await shoot(page, "scorecard-versions");
  });
});

test("an open page takes in a new version, and says when a name is unknown", () =>
  visit(browser, `${url}/#scorecard?dataset=Alder`, async (page) => {
    await row(page, "Version 1").waitFor();
    importTown("Alder", -72.5, [1, 1, 3, 5]);
    while ((await (await fetch(`${url}/health/ready`)).json()).dataVersion < 4) await page.waitForTimeout(50);
    await page.evaluate(() => dispatchEvent(new Event("focus")));
    await cell(page, "Version 2", "Critical findings").getByText("1", { exact: true }).waitFor();

    await page.goto(`${url}/#scorecard?dataset=<b>Elm</b>`);
    await page.getByRole("heading", { name: "<b>Elm</b>" }).waitFor();
    await page.getByText("There is no dataset with this name.").waitFor();
    await assertUsable(page);
  }));
