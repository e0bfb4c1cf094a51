// The address box, on the example sign-up page, served from another origin than the server's.

import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { after, test } from "node:test";
import { startPostgres } from "./replicas.js";
import { assertUsable, press, shoot, startBrowser } from "./support.js";

const example = readFileSync(new URL("../../examples/sign-up/index.html", import.meta.url), "utf8");
const [database, browser, site, otherSite] = await Promise.all([startPostgres(), startBrowser(), host(), host()]);
after(() => Promise.all([browser.close(), database.stop(), site.close(), otherSite.close()]));

const town = "US,NH,Tamarack County,Fernhollow,03999";
const doors = [
  "12,,,",
  "14,,,",
  "100,,,",
  ...["1A", "1B", "2A", "2B"].map((unit) => `100,${unit[0]},Apartment,${unit}`),
];
const rows = doors.map(
  (door, id) => `urn:emergency:uid:gis:SSAP:${id}:town.example,${town},Maple,Street,${door},-71.4,45`,
);
const header =
  "NGUID,Country,A1,A2,A3,Post_Code,St_Name,St_PosTyp,Add_Number,Floor,UnitPreTyp,UnitValue,Longitude,Latitude";
writeFileSync(`${database.folder}/town.csv`, [header, ...rows].join("\n"));
database.lvf("import", "town.csv");
const key = database.lvf("keys", "create", "web", "--scope", "search", "--origin", site.url);
const lvf = await database.serve();

/** A web site that serves the example page, and notes each form that is sent to it. */
async function host() {
  const forms = [];
  const server = createServer((request, response) => {
    const { pathname, searchParams } = new URL(request.url, "http://site");
    if (searchParams.has("address")) forms.push(Object.fromEntries(searchParams));
    const page = example.replace("http://127.0.0.1:8080", lvf).replace("YOUR_SEARCH_KEY", key);
    response.setHeader("Content-Type", "text/html");
    response.end(
      pathname === "/bare" ? page.replace(/<label for="address">.*<\/label>|<input id="address"[^>]*>/g, "") : page,
    );
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  return { url: `http://127.0.0.1:${server.address().port}`, forms, close: () => server.close() };
}

async function onPage(steps, { at = site, path = "/", before = () => {} } = {}) {
  const page = await browser.newPage();
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  at.forms.length = 0;
  try {
    await before(page);
    await page.goto(at.url + path);
    await steps(page, page.locator("input[name=address]"));
  } finally {
    await page.close();
  }
  assert.deepEqual(faults, []);
}

async function sent(page, at = site) {
  await page.waitForURL(/address=/);
  assert.equal(at.forms.length, 1);
  return at.forms[0];
}

test("a postal-style address is accepted, and the form is sent once with its resolved address and NGUID", () =>
  onPage(async (page, input) => {
    await input.fill("12 MAPLE ST FL 2");
    await page.getByRole("button", { name: "Sign up" }).evaluate((button) => [button.click(), button.click()]);
    const form = await sent(page);
    assert.equal(form.address, "12 Maple Street, Floor 2, Fernhollow, NH 03999");
    assert.equal(form.address_status, "accepted");
    assert.match(form.address_nguid, /^urn:/);
    assert.equal(JSON.parse(form.address_elements).FLR, "2");
  }));

test("by keyboard alone, a building is chosen from the completions and its unit is asked for", () =>
  onPage(async (page, input) => {
    await input.pressSequentially("100 map");
    await page.getByRole("option", { name: "100 Maple Street, Fernhollow, NH 03999 (4 units)" }).waitFor();
    await page.keyboard.press("ArrowDown");
    await shoot(page, "widget-completions");
    await assertUsable(page);
    await page.keyboard.press("Enter");
    await page.getByRole("status").getByText("Which is yours?").waitFor();
    await shoot(page, "widget-unit");
    await assertUsable(page);
    await page.keyboard.press("Tab");
    await page.keyboard.type("2a");
    await page.keyboard.press("Enter");
    await page.getByText("Address verified.").waitFor();
    await page.keyboard.press("Enter");
    assert.equal((await sent(page)).address, "100 Maple Street, Floor 2, Apartment 2A, Fernhollow, NH 03999");
  }));

test("a misspelling holds the form until the visitor has answered", () =>
  onPage(async (page, input) => {
    await input.fill("12 Mapel St");
    await page.keyboard.press("Enter");
    await page.getByText("Did you mean 12 Maple Street, Fernhollow, NH 03999?").waitFor();
    await press(page, "Sign up");
    await page.waitForFunction(() => document.activeElement.textContent === "Yes");
    assert.deepEqual(site.forms, []);
    await page.keyboard.press("Enter");
    await press(page, "Sign up");
    assert.equal((await sent(page)).address_status, "confirmed");
  }));

test("an edit drops the NGUID, a wrong address is explained as text, and the visitor may keep it", () =>
  onPage(async (page, input) => {
    await input.fill("12 Maple Street");
    await input.blur();
    await page.getByText("Address verified.").waitFor();
    await input.fill("999 Maple Street");
    await press(page, "Sign up");
    await page.getByText("Maple Street has no number 999. Is it one of these?").waitFor();
    assert.equal(await input.getAttribute("aria-invalid"), "true");
    await assertUsable(page);
    await input.fill("5 <b>Zanzibar</b> Road");
    await press(page, "Sign up");
    await page.getByRole("status").getByText("Zanzibar").waitFor();
    assert.equal(await page.locator("lvf-address b").count(), 0);
    await press(page, "Keep what I typed");
    await press(page, "Sign up");
    const { address, address_status, address_nguid } = await sent(page);
    assert.deepEqual([address, address_status, address_nguid], ["5 <b>Zanzibar</b> Road", "unverified", ""]);
  }));

test("the form is sent when the server goes down, hangs, was never up, or refuses the site", async () => {
  const outages = [
    [{ before: (page) => page.route("**/v1/**", (route) => route.abort()) }, "unchecked"],
    [{ before: (page) => page.route("**/v1/**", () => {}) }, "unchecked"],
    [{ before: (page) => page.route(`${lvf}/**`, (route) => route.abort()) }, undefined],
    [{ at: otherSite }, "unchecked"],
  ];
  for (const [options, status] of outages) {
    await onPage(async (page, input) => {
      await input.fill("12 Maple St");
      await press(page, "Sign up");
      const form = await sent(page, options.at);
      assert.deepEqual([form.address, form.address_status], ["12 Maple St", status]);
    }, options);
  }
});

test("an empty element makes its own labelled input, which takes the page's styles", () =>
  onPage(
    async (page, input) => {
      await page.getByRole("combobox", { name: "Address" }).fill("12 Maple St");
      assert.equal(await input.evaluate((element) => getComputedStyle(element).borderRadius), "6px");
      await press(page, "Sign up");
      assert.equal((await sent(page)).address_status, "accepted");
    },
    { path: "/bare" },
  ));

test("pressing Enter again and again chooses no other door, and a chosen offer counts as confirmed", () =>
  onPage(async (page, input) => {
    await input.fill("999 Maple Street");
    await page.keyboard.press("Enter");
    await page.waitForFunction(() => document.activeElement.role === "group");
    await page.keyboard.press("Enter");
    await page.keyboard.press("Enter");
    assert.deepEqual([await input.inputValue(), site.forms], ["999 Maple Street", []]);
    await press(page, "14 Maple Street, Fernhollow, NH 03999");
    await page.getByText("Address verified.").waitFor();
    await press(page, "Sign up");
    assert.equal((await sent(page)).address_status, "confirmed");
  }));

test("sending the form takes the unit that was typed, and says so if it is not on record", () =>
  onPage(async (page, input) => {
    await input.fill("100 Maple St");
    await page.keyboard.press("Enter");
    await page.getByLabel("Unit", { exact: true }).fill("9Z");
    await press(page, "Sign up");
    await page.getByText("The building is on record, but not that unit. Is 100 Maple Street, Unit 9Z").waitFor();
  }));
