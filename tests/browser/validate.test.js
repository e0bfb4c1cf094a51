// The Validate view shows the answer to what was asked, keeps it current, and says it in a person's words.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import { assertUsable, follow, press, shoot, startBrowser, startDemo, visit } from "./support.js";

const [demo, browser] = await Promise.all([startDemo(), startBrowser()]);
after(() => Promise.all([browser.close(), demo.stop()]));

const at = (view, steps, options) => visit(browser, `${demo.url}/#${view}`, steps, options);
const see = (page, role, name) => page.getByRole(role, { name, exact: true }).waitFor();
const box = (page, name) => page.getByRole("textbox", { name, exact: true });
const line = (page) => page.getByRole("combobox", { name: "Address" });
const choose = (page, name) => page.getByRole("radio", { name }).check();

async function validate(page, text) {
  await line(page).fill(text);
  await page.keyboard.press("Enter");
}

async function addPoint(number, fields = {}) {
  const address = { country: "US", A1: "NH", A2: "Tamarack County", A3: "Fernhollow", RD: "Quince", STS: "Road" };
  const point = { address: { ...address, HNO: number }, location: { latitude: 44.995, longitude: -71.399 }, ...fields };
  const options = { method: "POST", headers: { "X-API-Key": demo.key }, body: JSON.stringify(point) };
  const response = await fetch(`${demo.url}/v1/datasets/demo/records`, options);
  assert.ok(response.ok, await response.text());
}

test("of two addresses in a PIDF-LO document, the values shown are the ones that were validated", () =>
  at("validate", async (page) => {
    const located = (holder, number) => `<${holder}><geopriv><location-info>
      <civicAddress xmlns="urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr"><country>US</country><A1>NH</A1>
      <A2>Tamarack County</A2><RD>Maple</RD><STS>Street</STS><HNO>${number}</HNO></civicAddress>
      </location-info></geopriv></${holder}>`;
    await choose(page, "PIDF-LO");
    await box(page, "PIDF-LO document").fill(`<presence>${located("tuple", 999)}${located("device", 12)}</presence>`);
    await press(page, "Validate");
    await see(page, "row", "House number 12 Valid");
    await page.getByText("The document has civic addresses that differ.").waitFor();
    await assertUsable(page);
  }));

test("the old verdict goes while a request is pending, and loses its colour when the form changes", () =>
  at("validate?q=12+Maple+Street", async (page) => {
    await see(page, "heading", "Valid");
    const colour = () => page.locator(".banner").evaluate((banner) => getComputedStyle(banner).backgroundColor);
    const green = await colour();
    await line(page).fill("999 Maple Street");
    await page.getByText("The form has changed since this answer.").waitFor();
    assert.notEqual(await colour(), green);
    const held = new Promise((resolve) => page.route("**/v1/validate", resolve, { times: 1 }));
    await press(page, "Validate");
    const request = await held;
    assert.equal(await page.locator("#verdict").innerText(), "Validating…");
    await request.continue();
    await see(page, "heading", "Not valid");
  }));

test("a change of date asks again, and the verdict names the date", async () => {
  await addPoint("3", { effective: "2040-01-01T00:00:00Z" });
  await at("validate?q=3+Quince+Road", async (page) => {
    await see(page, "heading", "Not valid");
    await page.getByLabel("As of").fill("2041-01-01");
    await see(page, "heading", "Valid");
    await page.locator(".banner").getByText("As of 2041-01-01, not as of today.").waitFor();
    await page.getByLabel("As of").fill("");
    await see(page, "heading", "Not valid");
  });
});

test("a verdict follows a change that was made in another tab", () =>
  at("validate?q=5+Quince+Road", async (page) => {
    await see(page, "heading", "Not valid");
    await page.getByText(/^Ready/).waitFor();
    await addPoint("5");
    await page.evaluate(() => dispatchEvent(new Event("focus")));
    await see(page, "heading", "Valid");
  }));

test("the address bar links to the verdict, by line or by element, and Back returns to the last one", () =>
  at("validate", async (page) => {
    await validate(page, "12 Mapel St, Fernhollow");
    await press(page, "Apply 12 Maple Street, Fernhollow, NH 03999");
    await see(page, "heading", "Valid");
    await visit(browser, page.url(), async (other) => {
      await see(other, "heading", "Valid");
      assert.equal(await box(other, "Street name").inputValue(), "Maple");
    });
    await page.goBack();
    await see(page, "heading", "Not valid");
    await follow(page, "Lists");
    await follow(page, "Validate");
    await page.waitForURL(/q=12\+Mapel/);
    await page.reload();
    await see(page, "heading", "Not valid");
    assert.equal(await line(page).inputValue(), "12 Mapel St, Fernhollow");
  }));

test("the element form marks what is required, follows the line, and can be cleared", () =>
  at("validate?q=12+Maple+Street", async (page) => {
    await see(page, "heading", "Valid");
    await choose(page, "By element");
    assert.equal(await box(page, "County").inputValue(), "Tamarack County");
    await page.getByText("County (required)").waitFor();
    await assertUsable(page);
    await box(page, "Country").fill("CA");
    assert.equal(await box(page, "County").getAttribute("aria-required"), "false");

    await choose(page, "One line");
    await line(page).fill("7 Alder Ct, Ashby");
    await page.keyboard.press("Escape");
    const parsing = page.waitForResponse(/v1\/parse/);
    await choose(page, "By element");
    await parsing;
    await page.waitForFunction(() => document.querySelector("[title=RD] input").value === "Alder");
    assert.equal(await box(page, "County").inputValue(), "");

    await press(page, "Clear");
    assert.equal(await box(page, "Street name").inputValue(), "");
    assert.equal(await page.locator(".banner").count(), 0);
  }));

test("a found intersection is no failure, and an unknown cross street is named", () =>
  at("validate", async (page) => {
    await validate(page, "Maple St & Third Ave");
    await see(page, "heading", "Intersection found");
    assert.equal(await page.locator("#verdict .bad").count(), 0);
    await assertUsable(page);
    await validate(page, "Maple St & Zanzibar Ave");
    await page.locator(".banner").getByText('the cross street "Zanzibar Ave" was not found').waitFor();
  }));

test("codes and element names are put in a person's words", () =>
  at("validate?q=12+Maple+Street+Apt+9", async (page) => {
    await page.getByText("no record confirms its unit").waitFor();
    await assertUsable(page);
    await page.goto(`${demo.url}/#validate?country=US&A1=NH&A2=Tamarack+County&RD=Maple&HNO=12&UNIT_PRETYPE=Suite`);
    await page.locator(".banner").getByText("The unit is required when the unit type is given.").waitFor();
    await assertUsable(page);
    await page.goto(`${demo.url}/#validate?q=999+Maple+Street`);
    await page.getByText("The house number would change").waitFor();
    const { components } = await (await fetch(`${demo.url}/openapi.json`)).json();
    const vetoes = JSON.stringify(components.schemas.Suggestion).match(/"enum":\[null,("otherNumber".*?)\]/)[1];
    const worded = await page.evaluate(async () =>
      Object.keys((await import("./console/suggestion-wording.js")).VETOES),
    );
    assert.deepEqual(worded, JSON.parse(`[${vetoes}]`));
  }));

test("on a phone the sections stand apart, the map is on the first screen, and a table's rows stack", () =>
  at(
    "validate?q=12+Mapel+St",
    async (page) => {
      await see(page, "heading", "Not valid");
      await shoot(page, "phone-validate");
      const map = await page.locator("canvas").boundingBox();
      assert.ok(map.y + map.height < 500, `the map ends at ${map.y + map.height} px`);
      const room = (link) => link.clientWidth - Number.parseFloat(getComputedStyle(link).paddingLeft) * 2;
      for (const link of await page.locator(".bar nav a").all()) {
        assert.ok((await link.boundingBox()).width - (await link.evaluate(room)) >= 16);
      }
      await follow(page, "Lists");
      const file = { name: "list.csv", mimeType: "text/csv", buffer: Buffer.from("address\n12 Mapel St\n") };
      await page.locator("#list-file").setInputFiles(file);
      assert.ok((await page.locator(".failures td").last().boundingBox()).width > 300);
    },
    { viewport: { width: 390, height: 800 } },
  ));

test("the API reference passes axe-core, with an operation open", () =>
  at("api", async (page) => {
    await page.getByText("Validate an address", { exact: true }).filter({ visible: true }).click();
    await assertUsable(page);
  }));
