// Saving an address point as a clerk does: mistakes, lost replies, other editors and all.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { assertUsable, enterKey, follow, press, shoot, startBrowser, startDemo, visit } from "./support.js";

const [demo, browser] = await Promise.all([startDemo(), startBrowser()]);
after(() => Promise.all([browser.close(), demo.stop()]));

const NEW_POINT = "edit?dataset=demo";
const box = (page, name) => page.locator("#view-edit").getByLabel(name, { exact: true });
const see = (page, text) => page.getByText(text).filter({ visible: true }).first().waitFor();

function asClerk(view, steps) {
  return visit(browser, `${demo.url}/#${view}`, async (page) => {
    await enterKey(page, demo.key);
    await steps(page);
  });
}

async function api(path, body, method = body ? "POST" : "GET") {
  const headers = { "X-API-Key": demo.key, "If-Match": "*" };
  const response = await fetch(`${demo.url}/v1/${path}`, { method, headers, body: JSON.stringify(body) });
  assert.ok(response.ok, await response.clone().text());
  return response.json();
}

const isValid = async (text) => (await api("validate", { text })).valid;
const pointAt = async (text) => (await api("validate", { text })).match.nguid;
const countPoints = async () => (await api("datasets")).datasets[0].addressPoints;

async function type(page, values) {
  for (const [name, value] of Object.entries(values)) await box(page, name).fill(value);
}

/** Types a new point in Fernhollow, whose other fields come from its neighbour. */
async function typeHouse(page, number, street, streetType) {
  await type(page, { Latitude: "44.9939", Longitude: "-71.3999", "House number": number, "Street name": street });
  await type(page, { "Street type": streetType });
  await see(page, "Place: Fernhollow, Tamarack County, NH, 03999, US");
}

/** The next save reaches the server, and its reply is lost. */
function loseNextReply(page) {
  const lose = (route) => route.fetch().then(() => route.abort());
  return page.route(/records.*checkImpact/, lose, { times: 1 });
}

test("an address that exists is saved again only on purpose, and not under a green notice", () =>
  asClerk(NEW_POINT, async (page) => {
    await typeHouse(page, "14", "Maple", "Street");
    await press(page, "Save");
    await see(page, "14 Maple Street, Fernhollow, NH 03999 already has a point");
    await assertUsable(page);
    await shoot(page, "editor-duplicate");
    assert.ok(await isValid("14 Maple Street"));
    await press(page, "Save anyway");
    await page.locator(".notice.warn").getByText("Saved as version").waitFor();
  }));

test("saving again after a lost reply adds one point, and keeps what was typed since", () =>
  asClerk(NEW_POINT, async (page) => {
    const before = await countPoints();
    await typeHouse(page, "301", "Maple", "Street");
    await loseNextReply(page);
    await press(page, "Save");
    await see(page, "The server cannot be reached.");
    await press(page, "Save");
    await page.locator(".notice.good").getByText("The address is valid.").waitFor();

    await type(page, { Latitude: "44.99391" });
    await loseNextReply(page);
    await press(page, "Save");
    await see(page, "The server cannot be reached.");
    await press(page, "Save");
    await see(page, "Saved as version");

    await follow(page, "← Data");
    await follow(page, "Add an address point");
    await typeHouse(page, "303", "Maple", "Street");
    await loseNextReply(page);
    await press(page, "Save");
    await see(page, "The server cannot be reached.");
    await type(page, { "House number": "305" });
    await press(page, "Save");
    await see(page, "An earlier attempt already added this point.");
    assert.equal(await box(page, "House number").inputValue(), "305");
    assert.equal(await countPoints(), before + 2);
  }));

test("a longitude without its minus is refused, and a type in the street's name is moved to its field", () =>
  asClerk(NEW_POINT, async (page) => {
    await typeHouse(page, "5", "Kirkland Place", "");
    await press(page, "Save");
    await press(page, "Put each part in its field");
    assert.equal(await box(page, "Street name").inputValue(), "Kirkland");
    await press(page, "Save");
    await see(page, "The address is valid.");
    assert.equal((await api("validate", { text: "5 Kirkland Place" })).match.address.STS, "Place");

    await type(page, { Longitude: "71.3999" });
    await press(page, "Save");
    await see(page, "The longitude may have lost its minus sign.");
    assert.equal(await box(page, "Longitude").getAttribute("aria-invalid"), "true");
    await assertUsable(page);
  }));

test("a mistyped street or town is questioned, and a new point is told of its lost minus sign", () =>
  asClerk(NEW_POINT, async (page) => {
    await typeHouse(page, "66", "Mapel", "Street");
    await press(page, "Save");
    await see(page, 'new street, "Mapel Street". Did you mean the existing "Maple Street"?');
    await type(page, { "Street name": "Maple", "Street type": "" });
    await press(page, "Save");
    await see(page, 'new street, "Maple". Did you mean the existing "Maple');
    await type(page, { "Street type": "Street", Municipality: "Fernholow" });
    await press(page, "Save");
    await see(page, 'Did you mean the existing "Fernhollow, Tamarack County');
    await type(page, { Municipality: "Fernhollow", Longitude: "71.3999" });
    await page.keyboard.press("Tab");
    await press(page, "Save");
    await see(page, "The longitude may have lost its minus sign.");
    assert.equal(await page.getByText("is required").count(), 0);
  }));

test("retiring saves no other change, and leaves it in the form", async () => {
  const nguid = await pointAt("12 Maple Street");
  const { location } = await api(`records/${nguid}`);
  await asClerk(`edit?nguid=${nguid}`, async (page) => {
    await type(page, { Latitude: "44.99" });
    await press(page, "Retire");
    await see(page, "Your other changes are not saved with it.");
    await press(page, "Retire the point");
    await see(page, "This point is not in use: retired.");
    await see(page, "changes of yours that are not saved yet");
    assert.equal(await box(page, "Latitude").inputValue(), "44.99");
  });
  assert.deepEqual((await api(`records/${nguid}`)).location, location);
});

test("a second click on the map replaces the place that the first one gave, but not what was typed", () =>
  asClerk(NEW_POINT, async (page) => {
    await page.locator("canvas").click({ position: { x: 400, y: 500 } });
    await see(page, "Place: Fernhollow, Tamarack County, NH, 03999, US");
    await page.locator("canvas").click({ position: { x: 380, y: 90 } });
    await see(page, "Place: Sainte-Odette, QC, J0B 9Z9, CA");
    await type(page, { Municipality: "Ashby" });
    await page.reload();
    await see(page, "Place: Ashby, QC, J0B 9Z9, CA");
    await type(page, { Latitude: "44.9939" });
    await page.keyboard.press("Tab");
    await see(page, "Place: Ashby, Tamarack County, NH, Fernhollow, 03999, US");
  }));

test("typed work outlasts a link and a change of key, until it is discarded", async () =>
  asClerk(`edit?nguid=${await pointAt("16 Maple Street")}`, async (page) => {
    await page.getByText("References and notes").click();
    await type(page, { "Address notes": "Blue door" });
    await press(page, "Change key");
    await press(page, "Forget key");
    await enterKey(page, demo.key);
    await follow(page, "← Data");
    await see(page, "Not saved yet:");
    await assertUsable(page);
    await follow(page, "16 Maple Street, Fernhollow, NH 03999");
    await see(page, "changes of yours that are not saved yet");
    assert.equal(await box(page, "Address notes").inputValue(), "Blue door");
    await press(page, "Discard changes");
    await page.reload();
    assert.equal(await box(page, "Address notes").inputValue(), "");
  }));

test("a stale save shows what changed, and keeps the work of both editors", async () => {
  const nguid = await pointAt("22 Maple Street");
  await asClerk(`edit?nguid=${nguid}`, async (page) => {
    await page.getByText("References and notes").click();
    await type(page, { "Address notes": "Mine", "Parcel ID": "P-1", Roll: "R-1" });
    const theirs = { Addressnotes: "Theirs", Roll: "R-2", Alternateaccess: "Lane" };
    await api(`records/${nguid}`, { ...(await api(`records/${nguid}`)), attributes: theirs }, "PUT");
    await press(page, "Save");
    await see(page, "This point was changed by demo");
    await page.getByRole("row", { name: "Alternate access – Lane" }).waitFor();
    await assertUsable(page);
    await shoot(page, "editor-stale");
    await page.getByRole("row", { name: "Roll – R-2 R-1" }).getByRole("button", { name: "Use theirs" }).click();
    await press(page, "Save");
    await see(page, "Saved as version");
  });
  const { attributes } = await api(`records/${nguid}`);
  const saved = ["Addressnotes", "Parcelid", "Roll", "Alternateaccess"].map((name) => attributes[name]);
  assert.deepEqual(saved, ["Mine", "P-1", "R-2", "Lane"]);
});

test("renumbering or retiring warns first, and a retired point is found and put back", async () =>
  asClerk(`edit?nguid=${await pointAt("1 Library Square")}`, async (page) => {
    await type(page, { "House number": "2" });
    await press(page, "Save");
    await see(page, /1 Library Square.* would stop being valid/);
    await press(page, "Discard changes");
    await press(page, "Retire");
    await press(page, "Retire the point");
    await see(page, /1 Library Square.* would stop being valid/);
    assert.ok(await isValid("1 Library Square"));
    await press(page, "Save anyway");
    await see(page, "This point is not in use: retired.");
    assert.ok(!(await isValid("1 Library Square")));

    await follow(page, "← Data");
    await page.getByText("Find a point").click();
    await page.locator("#view-data").getByLabel("Street").fill("Library Sq");
    await press(page, "Find");
    await see(page, /^retired$/);
    await page.getByRole("link", { name: /1 Library Square/ }).waitFor();
    await assertUsable(page);
    await shoot(page, "data-find");
    await page.getByRole("link", { name: /1 Library Square/ }).click();
    await press(page, "Put back in use");
    await see(page, "The address is valid.");
  }));

test("the quality check follows changes made elsewhere", () =>
  asClerk("data", async (page) => {
    const { critical } = await api("datasets/demo/findings");
    const comeBack = () => page.evaluate(() => dispatchEvent(new Event("focus")));
    await press(page, "Check quality");
    await see(page, `${critical} critical`);
    const { address, location } = await api(`records/${await pointAt("20 Maple Street")}`);
    await api("datasets/demo/records?confirm=duplicate", { address, location });
    await comeBack();
    await see(page, `${critical + 1} critical`);
    await page.getByText("Versions").click();
    await page.locator(".findings button").first().click();
    await assertUsable(page);

    // Accepting a finding makes no new version.
    const { findings } = await api("datasets/demo/findings");
    const twins = findings.find(({ message }) => message.startsWith("20 Maple Street"));
    await api("datasets/demo/accepted-findings", { ...twins, reason: "Two doors" });
    await comeBack();
    await see(page, `${critical} critical`);
  }));
