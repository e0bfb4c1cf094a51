// Turns mouse, touch and keyboard input into panning, zooming and clicks on the map.

import { distance } from "./map-paint.js";

const KEY_STEP = 80;
/** A press that travels fewer pixels than this is a click. */
const CLICK_SLACK = 5;

/**
 * @param {HTMLElement} surface
 * @param {import("./viewport.js").Viewport} view
 * @param {() => void} onMove
 * @param {(pixel: Pair) => void} onPick
 */
export function listen(surface, view, onMove, onPick) {
  /** @type {Map<number, Pair>} */
  const pointers = new Map();
  let travelled = 0;
  /** @param {MouseEvent} event @returns {Pair} */
  const pixel = (event) => [event.offsetX, event.offsetY];

  surface.onpointerdown = (event) => {
    if (event.button !== 0) return;
    surface.setPointerCapture(event.pointerId);
    travelled = pointers.size === 0 ? 0 : CLICK_SLACK;
    pointers.set(event.pointerId, pixel(event));
  };
  surface.onpointermove = (event) => {
    const [from, to] = [pointers.get(event.pointerId), pixel(event)];
    if (!from) return;
    const other = [...pointers.values()].find((at) => at !== from);
    if (other) view.zoom(distance(to, other) / distance(from, other) || 1, other);
    else view.pan(from[0] - to[0], from[1] - to[1]);
    travelled += distance(from, to);
    pointers.set(event.pointerId, to);
    onMove();
  };
  surface.onpointerup = (event) => {
    if (pointers.delete(event.pointerId) && travelled < CLICK_SLACK) onPick(pixel(event));
  };
  surface.onpointercancel = (event) => pointers.delete(event.pointerId);
  surface.onwheel = (event) => {
    event.preventDefault();
    view.zoom(2 ** (-event.deltaY / (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 250 : 8)), pixel(event));
    onMove();
  };

  /** @type {Record<string, () => void>} */
  const keys = {
    ArrowLeft: () => view.pan(-KEY_STEP, 0),
    ArrowRight: () => view.pan(KEY_STEP, 0),
    ArrowUp: () => view.pan(0, -KEY_STEP),
    ArrowDown: () => view.pan(0, KEY_STEP),
    "+": () => view.zoom(2),
    "=": () => view.zoom(2),
    "-": () => view.zoom(0.5),
    Enter: () => onPick(view.middle),
  };
  surface.onkeydown = (event) => {
    const action = keys[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
    onMove();
  };
}
