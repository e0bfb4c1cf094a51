// The form that downloads a dataset as a GIS file.

import { send } from "./api.js";
import { fill, h } from "./dom.js";
import { field, submitWith } from "./forms.js";

const FORMATS = { gpkg: "GeoPackage", geojson: "GeoJSON", csv: "CSV, a file for each layer" };
const WITHHELD =
  "The file lacks private fields, such as notes and gate codes, since they need the agency's key. " +
  "Publishing it would remove them from the dataset.";

/** @param {string} path The dataset's path in the API. */
export function exportForm(path) {
  const format = h("select", {}, ...Object.entries(FORMATS).map(([name, label]) => new Option(label, name)));
  const outcome = h("div", { role: "status" });
  const form = submitWith(h("form", "stack", field("Format", format), outcome), "Download", async () => {
    fill(outcome);
    const response = await send(`${path}/export?format=${format.value}`);
    const download = response.headers.get("Content-Disposition")?.match(/filename="(.+)"/)?.[1] ?? "";
    const href = URL.createObjectURL(await response.blob());
    h("a", { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    if (response.headers.get("X-Private-Fields") === "withheld") fill(outcome, h("p", "notice warn", WITHHELD));
  });
  return h("details", {}, h("summary", {}, "Export"), form);
}
