// Downloading a dataset from the Data view.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { after, test } from "node:test";
import { assertUsable, enterKey, press, startBrowser, startDemo, visit } from "./support.js";

const [demo, browser] = await Promise.all([startDemo(), startBrowser()]);
after(() => Promise.all([browser.close(), demo.stop()]));

async function download(page) {
  await page.getByText("Export", { exact: true }).click();
  await page.getByLabel("Format").selectOption("GeoJSON");
  const saving = page.waitForEvent("download");
  await press(page, "Download");
  const file = await saving;
  assert.equal(file.suggestedFilename(), "demo.geojson");
  return readFile(await file.path(), "utf8");
}

test("an export has private fields with the agency's key, and says so when it lacks them", () =>
  visit(browser, `${demo.url}/#data`, async (page) => {
    const withoutKey = await download(page);
    assert.match(withoutKey, /Library/);
    assert.doesNotMatch(withoutKey, /Key box/);
    await page.getByText("The file lacks private fields").waitFor();
    await assertUsable(page);

    await enterKey(page, demo.key);
    assert.match(await download(page), /Key box/);
    assert.equal(await page.getByText("The file lacks private fields").count(), 0);
  }));
