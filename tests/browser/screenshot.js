// Makes docs/console.png from the demo.

import { fileURLToPath } from "node:url";
import { startBrowser, startDemo, visit } from "./support.js";

const [demo, browser] = await Promise.all([startDemo(), startBrowser()]);
await visit(browser, `${demo.url}/#validate?q=4+Mapel+St,+Fernhollow`, async (page) => {
  await page.getByText("Suggestions").waitFor();
  await page.waitForResponse(/v1\/map\?bbox/);
  await page.waitForTimeout(500);
  await page.screenshot({ path: fileURLToPath(new URL("../../docs/console.png", import.meta.url)) });
});
await browser.close();
demo.stop();
