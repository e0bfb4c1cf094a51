// Searches a dataset's address points by street. This is the only way to reach points that are not in use.

import { get } from "./api.js";
import { badge, button, fill, h, problem, route } from "./dom.js";
import { whyNotInUse } from "./editor-standing.js";
import { field, submitWith, tick } from "./forms.js";
import { recall, unsavedIds } from "./unsaved.js";

const PAGE = 100;
const byAddress = new Intl.Collator("en", { numeric: true });

/** @param {string} path The dataset's. */
export function pointFinder(path) {
  const [street, town, onlyUnused] = [h("input"), h("input"), h("input", { checked: true })];
  const results = h("div", { className: "stack", ariaLive: "polite" });

  /** @param {Record<string, string>} filter @param {PointRecord[]} found @param {string | null} after */
  async function findMore(filter, found, after) {
    const enough = found.length + PAGE;
    // In a large dataset a page can be empty and still have a next one.
    while (after !== null && found.length < enough) {
      /** @type {Omit<Reply<"listRecords">, "records"> & {records: PointRecord[]}} */
      const page = await get(`${path}/records`, { ...filter, layer: "addressPoint", limit: PAGE, after });
      [found, after] = [[...found, ...page.records], page.next];
    }
    const sorted = found.toSorted((a, b) => byAddress.compare(sortKey(a), sortKey(b)));
    const more = () => findMore(filter, found, after).catch((error) => results.append(problem(error) ?? ""));
    fill(
      results,
      found.length > 0 ? h("ul", "point-list", ...sorted.map(pointItem)) : h("p", "muted", "No points match."),
      after !== null && button("Show more", more, "link"),
    );
  }

  const form = h(
    "form",
    "stack",
    h("div", "fields", field("Street", street), field("Town", town)),
    tick("Only retired points and others not in use", onlyUnused),
  );
  submitWith(form, "Find", () => {
    const filter = { street: street.value.trim(), town: town.value.trim(), inForce: onlyUnused.checked ? "false" : "" };
    fill(results);
    return findMore(Object.fromEntries(Object.entries(filter).filter(([, value]) => value)), [], "");
  });
  return h("details", {}, h("summary", {}, "Find a point"), h("div", "stack", form, results));
}

/** @param {PointRecord} record */
function sortKey({ address, fullAddress }) {
  return [address.A3, address.RD, address.STS, fullAddress].join(" ");
}

/** @param {PointRecord} record */
function pointItem(record) {
  const [link, unused] = [route("edit", { nguid: record.nguid ?? "" }), whyNotInUse(record)];
  return h("li", {}, h("a", { href: link }, record.fullAddress || record.nguid), " ", unused && badge("warn", unused));
}

/** Links to the points whose forms were left with unsaved changes. */
export function unsavedPoints() {
  const items = unsavedIds("#edit?").map((href) => {
    /** @type {UnsavedPoint | undefined} */
    const work = recall(href);
    return h("li", {}, h("a", { href }, work?.title));
  });
  return items.length > 0 && h("div", "notice info", h("p", {}, "Not saved yet:"), h("ul", "point-list", ...items));
}
