// Choosing what a list's columns hold.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { startBrowser, startDemo, visit } from "./support.js";

const [demo, browser] = await Promise.all([startDemo(), startBrowser()]);
after(() => Promise.all([browser.close(), demo.stop()]));

const withList = (text, steps) =>
  visit(browser, `${demo.url}/#lists`, async (page) => {
    const file = { name: "list.csv", mimeType: "text/csv", buffer: Buffer.from(text) };
    await page.locator("#list-file").setInputFiles(file);
    await steps(page);
  });
const again = (page) => page.getByRole("button", { name: "Validate again" }).click();
const rate = (page, percent) => page.locator(".rates p").first().getByText(`${percent}%`, { exact: true }).waitFor();

test("the columns that were read are named, and a wrong one can be changed", () =>
  withList("Account,Address,Old Site,City,Total\n7,PO Box 9,12 Maple Street,Fernhollow,#DIV/0!\n", async (page) => {
    await rate(page, "0.0");
    await page.getByText("Columns read: Address as address, City as municipality; 3 not read.").click();
    await page.getByLabel("Column Address").selectOption({ label: "Not read" });
    await page.getByLabel("Column Old Site").selectOption("text");
    if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/list-columns.png` });
    await again(page);
    await rate(page, "100.0");
    await page.getByText("Columns read: Old Site as address, City as municipality").waitFor();
  }));

test("a list in doubt offers its columns, as text, and keeps the choices made", () =>
  withList("<b>Q</b>,Where,City,Z\n12.0,Maple Street,Fernhollow,NW\n", async (page) => {
    await page.getByRole("alert").getByText("was taken for the house number").waitFor();
    await page.getByLabel("Column <b>Q</b>").selectOption("HNO");
    await page.getByLabel("Column Z").selectOption({ label: "Not read" });
    await again(page);
    await page.getByText("Columns read: <b>Q</b> as house number").waitFor();
    assert.equal(await page.getByLabel("Column <b>Q</b>").inputValue(), "HNO");
    await rate(page, "100.0");
  }));
