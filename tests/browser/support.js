// Starts `lvf serve --demo` and a headless Chromium. LVF and CHROMIUM name the two programs.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import axe from "axe-core";
import { chromium } from "playwright-core";

const LVF = process.env.LVF ?? fileURLToPath(new URL("../../target/debug/lvf", import.meta.url));

/** A demo server with these `LVF_*` variables, and its write key. */
export async function startDemo(variables = {}) {
  const options = { env: variables, stdio: ["ignore", "pipe", "ignore"] };
  const server = spawn(LVF, ["serve", "--demo", "--listen", "127.0.0.1:0"], options);
  process.on("exit", () => server.kill());
  let url;
  for await (const line of createInterface({ input: server.stdout })) {
    url ??= line.match(/http:\/\/[\d.:]+/)?.[0];
    const key = line.match(/key is (\S+)/)?.[1];
    if (key) return { url, key, stop: () => server.kill() };
  }
  throw new Error(`${LVF} did not start`);
}

export function startBrowser() {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  assert.ok(executablePath, "install chromium, or name it in CHROMIUM");
  const args = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"];
  return chromium.launch({ executablePath, args });
}

/** Runs `steps` on a new page, and fails on a script error, a breach of the policy or a request to elsewhere. */
export async function visit(browser, url, steps, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, ...options });
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("dialog", (dialog) => faults.push(`a script opened a dialog: ${dialog.message()}`));
  page.on("console", (message) => /Content.Security.Policy/i.test(message.text()) && faults.push(message.text()));
  page.on("request", (request) => new URL(request.url()).origin !== new URL(url).origin && faults.push(request.url()));
  try {
    await page.goto(url);
    await steps(page);
  } finally {
    await page.close();
    assert.deepEqual(faults, []);
  }
}

export const press = (page, name) => page.getByRole("button", { name, exact: true }).click();
export const follow = (page, name) => page.getByRole("link", { name, exact: true }).click();

export async function enterKey(page, key) {
  await page.locator("#key-open").click();
  await page.getByLabel("Key", { exact: true }).fill(key);
  await press(page, "Use key");
  await page.locator("#key-dialog").waitFor({ state: "hidden" });
}

/** Saves a picture of the page in the folder that SCREENSHOTS names, if it is set. */
export async function shoot(page, name) {
  if (!process.env.SCREENSHOTS) return;
  await page.waitForTimeout(600);
  await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
}

/** Terms of the command line and of the code, which mean nothing to the console's users. */
const JARGON = /HEADER=|--set\b|\brival\b|UNIT_VALUE|UNIT_PRETYPE|\bcursor\b/;

/** Checks the page as it stands, on a desktop and on a phone: axe-core's rules, plain words, and no sideways scroll. */
export async function assertUsable(page) {
  const before = page.viewportSize();
  await page.evaluate(axe.source);
  for (const width of [1280, 390]) {
    await page.setViewportSize({ width, height: 800 });
    const { violations } = await page.evaluate(() => window.axe.run());
    const faults = violations.flatMap(({ id, nodes }) => nodes.map((node) => `${id}: ${node.html.slice(0, 160)}`));
    assert.deepEqual(faults, [], `axe-core, at ${width} px`);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), width, "the page's width");
  }
  await page.setViewportSize(before);
  // The API reference is for programmers, and must use the API's own names.
  if (!page.url().includes("#api")) assert.doesNotMatch(await page.locator("body").innerText(), JARGON);
}
