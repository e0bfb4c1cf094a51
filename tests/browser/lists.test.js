// Choosing what a list's columns hold.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { assertUsable, press, startBrowser, startDemo, visit } from "./support.js";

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
    await page.getByRole("status").getByText("was taken for the house number").waitFor();
    assert.equal(await page.getByRole("alert").count(), 0);
    await page.getByText("Maple Street", { exact: true }).waitFor();
    assert.doesNotMatch(await page.locator("#view-lists").innerText(), /=ROLE/);
    await assertUsable(page);
    await page.getByLabel("Column <b>Q</b>").selectOption("HNO");
    await page.getByLabel("Column Z").selectOption({ label: "Not read" });
    await again(page);
    await page.getByText("Columns read: <b>Q</b> as house number").waitFor();
    assert.equal(await page.getByLabel("Column <b>Q</b>").inputValue(), "HNO");
    await rate(page, "100.0");
  }));

test("a row that fails by element fails in Validate too, whatever date was left there", () =>
  withList("country,A1,A2,HNO,RD\nUS,NH,Tamarack County,12,Maple Street\n", async (page) => {
    await rate(page, "0.0");
    await assertUsable(page);
    await page.getByRole("link", { name: "Validate", exact: true }).click();
    await page.getByLabel("As of").fill("2040-01-01");
    await page.getByRole("link", { name: "Lists" }).click();
    await page.locator(".failures a").click();
    await page.getByRole("heading", { name: "Not valid" }).waitFor();
    assert.equal(await page.getByLabel("As of").inputValue(), "");
    assert.equal(await page.getByRole("textbox", { name: "Street name" }).inputValue(), "Maple Street");
  }));

test("a network fault keeps the results and the column choices, and one click tries again", () =>
  withList("Address,Old Site\nPO Box 9,12 Maple Street\n", async (page) => {
    await page.getByText("Columns read:").click();
    await page.getByLabel("Column Address").selectOption("text");
    await page.getByLabel("Column Old Site").selectOption({ label: "Not read" });
    await again(page);
    await rate(page, "0.0");
    await page.getByText("Columns read: Address as address").click();
    await page.getByText("PO Box 9", { exact: true }).first().waitFor();
    await page.getByLabel("Column Address").selectOption({ label: "Not read" });
    await page.getByLabel("Column Old Site").selectOption("text");
    await page.route("**/batch?*", (route) => route.abort(), { times: 1 });
    await again(page);
    await page.getByRole("alert").getByText("The server cannot be reached.").waitFor();
    await rate(page, "0.0");
    assert.equal(await page.getByLabel("Column Old Site").inputValue(), "text");
    const saving = page.waitForEvent("download");
    await page.getByRole("link", { name: "Download results" }).click();
    assert.equal(await (await saving).failure(), null);
    await press(page, "Try again");
    await rate(page, "100.0");
  }));
