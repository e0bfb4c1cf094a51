// The console, as a person uses it, against the real binary.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFile } from "node:fs/promises";
import { after, test } from "node:test";
import { enterKey, follow, press, shoot, startBrowser, startDemo, visit } from "./support.js";

const [demo, browser] = await Promise.all([startDemo(), startBrowser()]);
after(() => Promise.all([browser.close(), demo.stop()]));

const at = (view, steps, options) => visit(browser, `${demo.url}/#${view}`, steps, options);
const see = (page, role, name) => page.getByRole(role, { name, exact: true }).waitFor();
const box = (page, name) => page.getByLabel(name, { exact: true }).filter({ visible: true });
const upload = (page, text) =>
  page.locator("#list-file").setInputFiles({ name: "list.csv", mimeType: "text/csv", buffer: Buffer.from(text) });

async function validate(page, text) {
  await box(page, "Address").fill(text);
  await page.keyboard.press("Enter");
}

async function api(path, body) {
  const options = { headers: { "X-API-Key": demo.key }, ...(body && { method: "POST", body: JSON.stringify(body) }) };
  const response = await fetch(`${demo.url}/v1/${path}`, options);
  assert.ok(response.ok, await response.clone().text());
  return response.json();
}

test("a misspelt address becomes valid when its suggestion is applied", () =>
  at("validate", async (page) => {
    await validate(page, "12 Mapel St, Fernhollow");
    await see(page, "heading", "Not valid");
    await see(page, "row", "Street name Mapel Invalid");
    await see(page, "row", "House number 12 Unchecked");
    assert.match(await page.locator(".changes").first().innerText(), /Mapel → Maple/);
    await press(page, "Apply 12 Maple Street, Fernhollow, NH 03999");
    await see(page, "heading", "Valid");
    await see(page, "row", "Street name Maple Valid");
  }));

test("a floor that the data lacks survives a correction, and the next step is shown", () =>
  at("validate", async (page) => {
    await validate(page, "12 Mapel St, Floor 2, Fernhollow");
    await page.getByText("Have a person confirm this address.").waitFor();
    await press(page, "Apply 12 Maple Street, Floor 2, Fernhollow, NH 03999");
    await page.getByText("Accept this address.").waitFor();
    assert.match(await page.locator(".banner").innerText(), /12 Maple Street, Floor 2,/);
  }));

test("a completion can be chosen by keyboard", () =>
  at("validate", async (page) => {
    await box(page, "Address").pressSequentially("14 mount pl");
    await page.getByRole("option", { name: /^14 Mount Pleasant Road/ }).waitFor();
    await page.keyboard.press("ArrowDown");
    await page.keyboard.press("Enter");
    await see(page, "heading", "Valid");
    assert.match(await box(page, "Address").inputValue(), /^14 Mount Pleasant Road/);
  }));

test("an intersection is completed and placed, and leads to a valid address nearby", () =>
  at("validate", async (page) => {
    await box(page, "Address").pressSequentially("Maple St & thi");
    await page.getByRole("option", { name: /^Maple Street & Third Avenue/ }).click();
    await see(page, "heading", "Intersection found");
    await page.getByText("PSAP: Tamarack County 9-1-1").waitFor();
    await shoot(page, "intersection");
    await page.locator("#verdict .changes button").first().click();
    await see(page, "heading", "Valid");
  }));

test("pasted PIDF-LO is corrected in the form by element", () =>
  at("validate", async (page) => {
    await page.getByRole("radio", { name: "PIDF-LO" }).check();
    await box(page, "PIDF-LO document").fill(`<civicAddress xmlns="urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr">
      <country>US</country><A1>NH</A1><A2>Tamarack County</A2><RD>Maple</RD><STS>St</STS><HNO>12</HNO></civicAddress>`);
    await press(page, "Validate");
    await see(page, "row", "Street type St Invalid");
    await press(page, "Apply 12 Maple Street, Fernhollow, NH 03999");
    await see(page, "heading", "Valid");
    await page.getByRole("textbox", { name: "House number", exact: true }).fill("999");
    await press(page, "Validate");
    await see(page, "row", "House number 999 Invalid");
  }));

test("the copied curl command makes the same request", () =>
  at(
    "validate",
    async (page) => {
      const text = "12 O'Mapel $HOME St";
      await validate(page, text);
      await press(page, "Copy as curl");
      await see(page, "button", "Copied");
      const command = await page.evaluate(() => navigator.clipboard.readText());
      const printed = execFileSync("sh", ["-c", `${command} --silent --noproxy 127.0.0.1`]);
      assert.deepEqual(JSON.parse(printed), await api("validate", { text }));
    },
    { permissions: ["clipboard-read", "clipboard-write"] },
  ));

test("the map pans, zooms, and finds the nearest address", () =>
  at("validate", async (page) => {
    await validate(page, "20 Maple Street");
    await page.waitForResponse(/v1\/map\?bbox/);
    const card = page.locator("#map-card");
    await page.locator("canvas").click();
    await card.getByText("20 Maple Street").waitFor();
    for (const key of ["-", "ArrowRight", "ArrowRight", "ArrowRight", "Enter"]) await page.keyboard.press(key);
    await card.getByText(/^[34]\d Maple Street/).waitFor();
    await page.mouse.down();
    await page.mouse.move(1270, 430);
    await page.mouse.up();
    await page.keyboard.press("Enter");
    await card.getByText(/^1?\d Maple Street/).waitFor();
  }));

test("a list is read, summed up and downloaded", () =>
  at("lists", async (page) => {
    await upload(page, 'id,where\n=1+1,12 Maple Street\n2,"14 Mapel St, Fernhollow"\n');
    await page.getByText("Columns read: where as address").waitFor();
    await page.getByText("50.0%match rate Below 98%").waitFor();
    await see(page, "row", "Maple Street, Fernhollow 1 1");
    const [download] = await Promise.all([page.waitForEvent("download"), follow(page, "Download results")]);
    const [header, first, second] = (await readFile(await download.path(), "utf8")).split("\r\n");
    assert.match(header, /^\uFEFFid,where,lvf_valid,/);
    assert.match(first, /^'=1\+1,12 Maple Street,true,urn:/);
    assert.match(second, /,false,.*"14 Maple Street, Fernhollow, NH 03999",true,/);
    await follow(page, "14 Mapel St, Fernhollow");
    await see(page, "heading", "Not valid");
  }));

test("an edit is refused with its reason, then saved with the other fields kept", () =>
  at("validate", async (page) => {
    await validate(page, "1 Library Square");
    await follow(page, "Open record");
    await see(page, "button", "Enter a key to edit");
    await enterKey(page, demo.key);
    await see(page, "button", "Save");
    await box(page, "House number").fill("three");
    await press(page, "Save");
    await page.getByRole("alert").getByText("Not saved").waitFor();
    assert.equal(await box(page, "House number").getAttribute("aria-invalid"), "true");
    await box(page, "House number").fill("3");
    await press(page, "Save");
    await press(page, "Save anyway");
    await page.getByText("Saved as version").waitFor();
    const { match } = await api("validate", { text: "3 Library Square" });
    const { address, attributes } = await api(`records/${match.nguid}`);
    assert.deepEqual([address.LOC, attributes.Notes], ["Key box by the side door", "Closed on Mondays"]);
  }));

test("a street named <script> shows as text everywhere", () =>
  at("data", async (page) => {
    const street = "<script>document.title=1</script>";
    const shown = (selector) => page.locator(selector).getByText(street).filter({ visible: true }).first().waitFor();
    await enterKey(page, demo.key);
    await follow(page, "Add an address point");
    await box(page, "House number").fill("5");
    await box(page, "Street name").fill(street);
    await page.locator("canvas").click({ position: { x: 250, y: 600 } });
    await page.waitForFunction(() =>
      [...document.querySelectorAll("input")].some((it) => it.value === "Tamarack County"),
    );
    await press(page, "Save");
    await shown("#view-edit h1");
    // A twin makes a finding that quotes the address.
    const { address, location } = await api(`records/${page.url().split("nguid=")[1]}`);
    await api("datasets/demo/records?confirm=duplicate", { address, location });
    // A neighbour gives the verdict a suggestion that quotes it too.
    await api("datasets/demo/records", { address: { ...address, HNO: "8" }, location });

    await follow(page, "Data");
    await press(page, "Check quality");
    await page.locator(".findings").getByText(street).first().click();
    await shown("#map-card");
    await page.getByText("Versions").click();
    await page.getByText("edit: demo").first().waitFor();

    await follow(page, "Lists");
    await upload(page, `address\n6 ${street}\n`);
    await shown(".failures");
    await page.locator(".failures a").click();
    await validate(page, `6 ${street}, Fernhollow`);
    await shown("#verdict");
    await validate(page, `5 ${street}, Fernhollow`);
    await see(page, "heading", "Records with this address");
    assert.equal(await page.locator("#verdict").getByRole("link", { name: "Open record" }).count(), 2);
    assert.equal(await page.locator("script").count(), 1);
  }));

test("a server that wants a key for searching still validates, and maps once it has one", async (context) => {
  const guarded = await startDemo({ LVF_ACCESS_READ: "key" });
  context.after(guarded.stop);
  await visit(browser, guarded.url, async (page) => {
    await validate(page, "12 Maple Street");
    await see(page, "heading", "Valid");
    await page.getByText("No map. This needs an API key").waitFor();
    await press(page, "Enter key");
    await box(page, "Key").fill("wrong");
    await press(page, "Use key");
    await page.getByText("unknown or has been revoked").waitFor();
    await press(page, "Cancel");
    await enterKey(page, guarded.key);
    await page.getByText("No map").waitFor({ state: "hidden" });
  });
});

test("the page's policy forbids inline and outside content", async () => {
  const policy = (await fetch(demo.url)).headers.get("Content-Security-Policy");
  assert.match(policy, /^default-src 'none'; script-src 'self'; style-src 'self';/);
  assert.doesNotMatch(policy, /unsafe|\*|http/);
});

test("every view fits a phone's width", () =>
  at(
    "validate",
    async (page) => {
      const fits = async (text) => {
        await page.getByText(text).filter({ visible: true }).first().waitFor();
        assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360, text);
      };
      await validate(page, "12 Maple Street");
      await fits("NGUID");
      await follow(page, "Open record");
      await fits("Quick entry");
      await follow(page, "Lists");
      await upload(page, "address\n12 Mapel St\n");
      await fits("match rate");
      await follow(page, "Data");
      await fits("Check quality");
      await enterKey(page, demo.key);
      await follow(page, "Drafts");
      await follow(page, "next-month.geojson");
      await fits("Addresses affected");
      await follow(page, "Watch");
      await follow(page, "subscribers");
      await fits("Changes, oldest first");
      await follow(page, "API");
      await fits("Schemas");
    },
    { viewport: { width: 360, height: 740 } },
  ));
