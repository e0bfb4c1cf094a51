// The Data view: datasets, their versions, and their quality findings on the map.

import { get, key, latestOnly } from "./api.js";
import { pointFinder, unsavedPoints } from "./data-points.js";
import { QualityPanel } from "./data-quality.js";
import { button, byId, count, fill, h, problem, route, table, when } from "./dom.js";
import { exportForm } from "./export.js";
import { rollbackForm } from "./rollback.js";

const VERSIONS_LISTED = 50;

const nextSignal = latestOnly();
/** The cards on the screen, by the name of their dataset. @type {Map<string, ReturnType<typeof datasetCard>>} */
let cards = new Map();

export async function showData() {
  // The data may have changed since this view was last open.
  fill(byId("datasets"));
  cards = new Map();
  await refresh();
}

/** Brings the cards up to date, and keeps what is open or typed in them. */
async function refresh() {
  const signal = nextSignal();
  try {
    /** @type {Reply<"listDatasets">} */
    const { datasets } = await get("v1/datasets", {}, signal);
    if (datasets.length === 0 || datasets.length !== cards.size || datasets.some(({ name }) => !cards.has(name))) {
      cards = new Map(datasets.map(({ name }) => [name, cards.get(name) ?? datasetCard(name)]));
      const elements = [...cards.values()].map((card) => card.element);
      fill(byId("datasets"), unsavedPoints(), ...elements, datasets.length === 0 && noData());
    }
    for (const dataset of datasets) cards.get(dataset.name)?.update(dataset);
  } catch (error) {
    if (signal.aborted) return;
    cards = new Map();
    fill(byId("datasets"), problem(error));
  }
}

// The data may have been changed in another tab, or by someone else.
for (const event of ["datachange", "focus"]) addEventListener(event, () => byId("view-data").hidden || refresh());

function noData() {
  return h("p", "muted", "There is no data yet. ", h("a", { href: "#drafts" }, "Upload a first file"), " to begin.");
}

/** @param {string} name */
function datasetCard(name) {
  const path = `v1/datasets/${encodeURIComponent(name)}`;
  const [standing, sizes, quality] = [h("p", "muted small"), h("div", "sizes"), new QualityPanel(name, path)];
  let shownVersion = 0;
  function update(/** @type {Dataset} */ { version, updated, addressPoints, roadSegments, serviceBoundaries }) {
    if (version === shownVersion) return quality.confirm();
    shownVersion = version;
    fill(standing, `Version ${version} · ${when(updated)}`);
    const counts = { "address points": addressPoints, "road segments": roadSegments, boundaries: serviceBoundaries };
    fill(sizes, ...Object.entries(counts).map(([label, size]) => h("p", {}, h("strong", {}, count(size)), label)));
    return quality.checkAgain();
  }

  const add = h("a", { className: "button", href: route("edit", { dataset: name }) }, "Add an address point");
  const next = h("a", { className: "button", href: route("drafts", { dataset: name }) }, "Upload a version");
  const element = h(
    "section",
    "card stack",
    h("div", {}, h("h2", {}, name), standing),
    sizes,
    h(
      "div",
      "actions",
      button("Check quality", () => quality.check(), "primary"),
      add,
      next,
    ),
    pointFinder(path),
    versions(name, path),
    exportForm(path),
    quality.element,
  );
  return { element, update };
}

/** @param {string} name @param {string} path */
function versions(name, path) {
  const body = h("div");
  const row = (/** @type {Version} */ { version, kind, source, author, made, added, changed, removed }) => [
    String(version),
    h(
      "div",
      {},
      [kind, source].filter(Boolean).join(": "),
      h("p", "muted small", when(made), author && ` · ${author}`),
    ),
    Object.entries({ added, changed, removed })
      .flatMap(([what, number]) => (number ? `${count(number)} ${what}` : []))
      .join(", "),
  ];
  async function load() {
    try {
      /** @type {Reply<"listVersions">} */
      const reply = await get(`${path}/versions`, { limit: VERSIONS_LISTED });
      const earlier = key.get() ? reply.versions.slice(1) : [];
      const all = table(["No.", "Made by", "Records"], reply.versions.map(row));
      fill(body, all, earlier.length > 0 && rollbackForm(name, earlier));
    } catch (error) {
      fill(body, problem(error));
    }
  }
  return h("details", { ontoggle: load }, h("summary", {}, "Versions"), body);
}
