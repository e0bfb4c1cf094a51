// The Lists view: sends a file, follows its progress, and offers the results.

import { latestOnly, upload } from "./api.js";
import { byId, count, fill, h } from "./dom.js";
import { FileResults, isAboutTheFile } from "./file-results.js";
import { dropZone } from "./forms.js";
import { columnChooser, columnRefusal } from "./list-columns.js";
import { listSummary } from "./list-summary.js";

const [progress, bar] = [byId("list-progress"), byId("list-bar", HTMLProgressElement)];
const results = new FileResults();
const nextSignal = latestOnly();
let resultsUrl = "";

const hint = "CSV or Excel, with one address column or a column for each part. JSON works too.";
progress.before(dropZone("list-file", "Drop a list here, or choose a file", hint, (file) => validate(file, [])));
progress.after(results.element);

/** @param {File} file @param {ListColumn[]} chosen The roles that the user gave. */
async function validate(file, chosen) {
  const signal = nextSignal();
  results.hide();
  fill(byId("list-status"), `Sending ${file.name}…`);
  bar.removeAttribute("value");
  progress.hidden = false;
  const again = (/** @type {ListColumn[]} */ columns) => validate(file, columns);
  try {
    const { summary, samples, csv } = await run(file, chosen, signal);
    URL.revokeObjectURL(resultsUrl);
    resultsUrl = URL.createObjectURL(csv);
    const download = `${file.name.replace(/\.\w+$/, "")}-validated.csv`;
    const link = h("a", { className: "button primary", href: resultsUrl, download }, "Download results");
    const [totals, ...details] = listSummary(file.name, summary, link);
    const columns = summary.columns.map((column, place) => ({ ...column, samples: samples[place] }));
    results.show([totals, columns.length > 0 && columnChooser(columns, false, again), ...details], () => again(chosen));
  } catch (error) {
    if (signal.aborted) return;
    if (isAboutTheFile(error)) results.show(columnRefusal(error, chosen, again));
    else results.offerRetry(error, () => again(chosen));
  }
  progress.hidden = true;
}

/** @param {File} file @param {ListColumn[]} chosen @param {AbortSignal} signal */
async function run(file, chosen, signal) {
  const columns = chosen.map(({ name, role }) => ["column", `${name}=${role}`]);
  const query = new URLSearchParams([["format", "progress"], ...columns]);
  const response = await upload("POST", `v1/validate/batch?${query}`, file, signal);
  const rows = Number(response.headers.get("X-Batch-Rows"));
  // A browser can keep blobs on disk, which it cannot do with strings.
  const pieces = [];
  for await (const line of lines(response)) {
    /** @type {{done: number, csv: string} | {summary: BatchSummary, samples: string[][]}} */
    const event = JSON.parse(line);
    if ("summary" in event) return { ...event, csv: new Blob(pieces, { type: "text/csv" }) };
    pieces.push(new Blob([event.csv]));
    bar.value = event.done / (rows || 1);
    fill(byId("list-status"), `Validated ${count(event.done)} of ${count(rows, "row")}`);
  }
  throw new Error("The connection was lost before all of the results had come.");
}

/** Yields each complete line of a streamed reply, until it ends or the connection fails. @param {Response} response */
async function* lines(response) {
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (;;) {
    const chunk = await reader?.read().catch(() => undefined);
    if (!chunk || chunk.done) return;
    const whole = (rest + chunk.value).split("\n");
    rest = whole.pop() ?? "";
    yield* whole;
  }
}

byId("list-cancel").onclick = () => {
  nextSignal();
  progress.hidden = true;
  results.restore();
  byId("list-file").focus();
};
