// The MSAG view.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { after, test } from "node:test";
import { assertUsable, press, startBrowser, startDemo, visit } from "./support.js";

const [demo, browser] = await Promise.all([startDemo(), startBrowser()]);
after(() => Promise.all([browser.close(), demo.stop()]));

const withFile = (text, steps) =>
  visit(browser, `${demo.url}/#compare`, async (page) => {
    const file = { name: "ali.txt", mimeType: "text/plain", buffer: Buffer.from(text) };
    await page.locator("#compare-file").setInputFiles(file);
    await steps(page);
  });
const again = (page) => page.getByRole("button", { name: "Compare again" }).click();

test("an extract's columns are named, and its rates, fixes and failing rows are shown and saved", () => {
  const rows = ["12,MAPLE ST", "14,MAPEL ST", "16,MAPEL ST", "18,MAPLE ST", "3,<b>X</b>"];
  const lines = rows.map((row) => `6035550147,${row},FERNHOLLOW\n`);
  return withFile(`TN,House Number,Street,Place\n${lines.join("")}`, async (page) => {
    await page.getByRole("status").getByText("no column was found for community").waitFor();
    await assertUsable(page);
    await page.getByLabel("Community", { exact: true }).fill("Place");
    await again(page);
    await page.getByText("20.0%1 match address points").waitFor();
    await page.getByText("40.0%2 match road centrelines").waitFor();
    await page.getByRole("row", { name: "MAPEL ST in the file, MAPLE ST in the GIS 2 2 2" }).waitFor();
    await page.getByRole("cell", { name: "3 <B>X</B>, FERNHOLLOW", exact: true }).waitFor();
    assert.doesNotMatch(await page.locator("body").innerText(), /6035550147/);
    if (process.env.SCREENSHOTS) {
      await page.setViewportSize({ width: 1280, height: 1300 });
      await page.screenshot({ path: `${process.env.SCREENSHOTS}/compare.png` });
    }
    await page.getByText("Address points and road centrelines must both reach the target.").waitFor();
    await assertUsable(page);
    // The download is the comparison on the screen, and so needs no server.
    await page.route("**/v1/**", (route) => route.abort());
    const saving = page.waitForEvent("download");
    await page.getByRole("link", { name: "Download failing rows" }).click();
    assert.match(await readFile(await (await saving).path(), "utf8"), /\r\n3,"14 MAPEL ST, FERNHOLLOW",,street,/);
  });
});

test("a field of fixed-width text can be moved", () => {
  const line = `I6035550147${"12".padEnd(16)}${"MAPEL ST".padEnd(66)}${"FERNHOLLOW".padEnd(32)}NHMAPLE ST\n`;
  return withFile(line.repeat(2), async (page) => {
    await page.getByText("0.0%0 match address points").waitFor();
    await page.getByText(/Fields read: 12-21 as number/).click();
    await page.getByLabel("Street", { exact: true }).fill("128-150");
    await again(page);
    await page.getByText("100.0%2 match address points").waitFor();
  });
});

test("an MSAG that meets the target on roads alone says that roads decide", () =>
  withFile("Low,High,Parity,Street,Community\n2,8,E,QUARRY RD,FERNHOLLOW\n", async (page) => {
    await page.getByText("0.0%0 match address points").waitFor();
    await page.getByText("Meets 98% Road centrelines decide.").waitFor();
  }));

test("a long list of fixes says how many there are, and can show them all", () => {
  const rows = Array.from({ length: 30 }, (_, index) => `1,ZZ${index} ST,FERNHOLLOW\n`);
  return withFile(`Number,Street,Community\n${rows.join("")}`, async (page) => {
    await page.getByRole("heading", { name: "The first 25 of 30 fixes" }).waitFor();
    await press(page, "Show 5 more");
    assert.equal(await page.locator("#view-compare .numbers tbody tr").count(), 30);
  });
});
