// A list of things that are each somewhere on the map. Choosing one, in the list or on the map, opens its card.

import { badge, button, byId, count, h } from "./dom.js";
import * as map from "./map.js";

const PAGE = 25;

/** @param {Spot[]} spots */
export function spotList(spots) {
  const items = h("ul", "findings");
  const more = button("", extend, "link");
  function extend() {
    const shown = items.childElementCount;
    items.append(...spots.slice(shown, shown + (shown ? 4 * PAGE : PAGE)).map(item));
    const left = spots.length - items.childElementCount;
    Object.assign(more, { textContent: `Show more (${count(left)} left)`, hidden: left === 0 });
  }
  extend();
  function showOnMap(/** @type {boolean} */ isFramed) {
    const markers = spots.flatMap((spot) =>
      spot.location ? [{ location: spot.location, tone: spot.tone, choose: () => visit(spot) }] : [],
    );
    map.mark(markers);
    if (isFramed) map.frame(markers.map((marker) => marker.location));
  }
  return { list: h("div", {}, items, more), showOnMap };
}

/** @param {Spot} spot */
function describe({ tone, tag, flag, text, note }) {
  return [h("p", {}, badge(tone, tag), ` ${text} `, flag?.()), note && h("p", "muted small", note)];
}

/** @param {Spot} spot */
function item(spot) {
  return h("li", {}, h("button", { type: "button", onclick: () => visit(spot) }, ...describe(spot)));
}

/** @param {Spot} spot */
function visit(spot) {
  const { location, tone, action } = spot;
  map.card(h("div", {}, ...describe(spot)), action?.());
  if (location) {
    map.pin({ location, tone, label: "!" });
    map.frame([location]);
  }
  byId("map").scrollIntoView({ block: "nearest" });
}
