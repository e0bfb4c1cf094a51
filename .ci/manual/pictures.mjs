// Makes the guides' pictures by following the guides in Chromium. Run it by hand when the console or the address box
// changes. LVF names the binary, and tests/browser needs its packages (npm ci).

import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { enterKey, startBrowser, startDemo, visit } from "../../tests/browser/support.js";

const inRepository = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
const LVF = resolve(process.env.LVF);
const folder = mkdtempSync(join(tmpdir(), "lvf-pictures-"));
process.on("exit", () => rmSync(folder, { recursive: true }));
const options = { cwd: folder, env: {}, encoding: "utf8", stdio: ["ignore", "pipe", "ignore"] };
const lvf = (...words) => execFileSync(LVF, words, options).trim();

/** Starts a server, and returns its URL once it is ready. */
async function serve() {
  const server = spawn(LVF, ["serve", "--listen", "127.0.0.1:0"], options);
  process.on("exit", () => server.kill());
  const [greeting] = await once(createInterface({ input: server.stdout }), "line");
  const [url] = greeting.match(/http:\/\/[\d.:]+/);
  while (!(await fetch(`${url}/health/ready`)).ok) await setTimeout(100);
  return url;
}

async function drawDraft(browser, url) {
  const key = lvf("keys", "create", "alder-gis", "--scope", "write", "--agency", "alder");
  const steps = async (page) => {
    await enterKey(page, key);
    await page.getByRole("combobox", { name: "Dataset", exact: true }).fill("alder");
    await page.locator("#draft-file").setInputFiles(inRepository("docs/guides/data/alder-next-month.csv"));
    await page.getByText("Becomes 4 Heron Road").waitFor();
    await page.waitForTimeout(1500);
    await page.screenshot({ path: inRepository("docs/guides/draft.png") });
  };
  await visit(browser, `${url}/#drafts`, steps, { viewport: { width: 1280, height: 580 } });
}

/** The demo's own search key works only on port 8000, so its town is imported beside a key for a free port. */
async function drawAddressBox(browser, url) {
  const site = createServer().listen(0, "127.0.0.1");
  await once(site, "listening");
  const origin = `http://127.0.0.1:${site.address().port}`;
  const key = lvf("keys", "create", "web", "--scope", "search", "--origin", origin);
  const example = readFileSync(inRepository("examples/sign-up/index.html"), "utf8");
  site.on("request", (_, response) => {
    response.setHeader("Content-Type", "text/html");
    response.end(example.replace("http://127.0.0.1:8080", url).replace("YOUR_SEARCH_KEY", key));
  });
  const page = await browser.newPage({ viewport: { width: 580, height: 420 } });
  await page.goto(origin);
  await page.locator("#address").fill("12 Mapel St");
  await page.locator("h1").click();
  await page.getByText("Did you mean").waitFor();
  await page.screenshot({ path: inRepository("docs/guides/address-box.png") });
}

lvf("import", inRepository("docs/guides/data/alder.csv"), "--set", "A1=VT", "--set", "A2=Birch County");
const town = await fetch(`${(await startDemo()).url}/v1/datasets/demo/export`);
writeFileSync(join(folder, "demo.geojson"), await town.text());
const browser = await startBrowser();
await drawDraft(browser, await serve());
lvf("import", "demo.geojson");
await drawAddressBox(browser, await serve());
await browser.close();
process.exit();
