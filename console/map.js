// The one map that the views share: what it has loaded, what is marked on it, and what a click does.

import { get, latestOnly, nearest } from "./api.js";
import { button, byId, count, fill, h, problem, route } from "./dom.js";
import { listen } from "./map-gestures.js";
import { distance, PIN_HEIGHT, paint } from "./map-paint.js";
import { Viewport } from "./viewport.js";

/** A zoom at which house numbers are readable. */
const STREET_SCALE = 150_000;
const PAUSE_MS = 150;

const canvas = byId("map-canvas", HTMLCanvasElement);
const view = new Viewport();
const [nextLoad, nextPick] = [latestOnly(), latestOnly()];
/** @type {MapLayers | undefined} */
let layers;
/** @type {Marker[]} */
let markers = [];
/** @type {Marker[]} */
let picked = [];
let onPick = showNearest;
let isPlaced = false;
let [timer, frameRequest] = [0, 0];
let loading = load();

/** Clears the previous view's markers, card and click handler. @param {boolean} isShown */
export function reset(isShown) {
  byId("map").hidden = byId("skip").hidden = !isShown;
  onPick = showNearest;
  mark([]);
  measure();
}

/** @param {Marker[]} wanted */
export function mark(wanted) {
  markers = wanted;
  card();
}

/** Shows content in a card over the map. With no content, it closes the card. @param {...import("./dom.js").Child} content */
export function card(...content) {
  const close = Object.assign(button("×", card, "close"), { ariaLabel: "Close" });
  fill(byId("map-card"), ...content, content.length > 0 && close);
  nextPick();
  picked = [];
  redraw();
}

/** Shows a marker for the card's subject until the card closes. @param {Marker} marker */
export function pin(marker) {
  picked = [marker];
}

/** Pans and zooms to show all of these positions. @param {Position[]} positions */
export function frame(positions) {
  if (positions.length === 0) return;
  const [xs, ys] = [positions.map((at) => at.longitude), positions.map((at) => at.latitude)];
  view.fit([Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)], 0.75, STREET_SCALE);
  isPlaced = true;
  moved();
}

/** Replaces the map's click handler until the user opens another view. @param {(position: Position) => Promise<void>} handler */
export function pickWith(handler) {
  onPick = handler;
}

export function reload() {
  loading = load();
}

/** @returns {Promise<Position | undefined>} */
export async function centreOfData() {
  await loading;
  const [west, south, east, north] = layers?.bounds ?? [0, 0, 0, 0];
  return layers && { latitude: (south + north) / 2, longitude: (west + east) / 2 };
}

async function load() {
  const signal = nextLoad();
  try {
    /** @type {MapLayers} */
    const loaded = await get("v1/map", isPlaced ? { bbox: view.box(0.15).join() } : {}, signal);
    layers = loaded;
    const hidden = loaded.sampled.some((layer) => layer !== "points" || loaded.roads.length === 0);
    fill(byId("map-note"), hidden && "This is a sample. Zoom in to see everything.");
    if (!isPlaced) showAll();
  } catch (error) {
    if (signal.aborted) return;
    layers = undefined;
    fill(byId("map-note"), `No map. ${problem(error)?.textContent}`);
  }
  redraw();
}

function showAll() {
  if (layers) view.fit(layers.bounds, 0.92, STREET_SCALE);
}

function moved() {
  isPlaced ||= Boolean(layers);
  redraw();
  clearTimeout(timer);
  timer = window.setTimeout(reload, PAUSE_MS);
}

function redraw() {
  cancelAnimationFrame(frameRequest);
  frameRequest = requestAnimationFrame(() => {
    const pen = canvas.getContext("2d");
    [canvas.width, canvas.height] = [view.width * devicePixelRatio, view.height * devicePixelRatio];
    pen?.scale(devicePixelRatio, devicePixelRatio);
    if (pen) paint(pen, view, layers, [...picked, ...markers]);
  });
}

function measure() {
  const { clientWidth, clientHeight } = canvas;
  if (clientWidth === 0 || (clientWidth === view.width && clientHeight === view.height)) return;
  [view.width, view.height] = [clientWidth, clientHeight];
  if (isPlaced) moved();
  else showAll();
  redraw();
}

/** @param {Pair} pixel */
function pick(pixel) {
  const hit = markers.find(({ location, label, choose }) => {
    const [x, y] = view.toScreen([location.longitude, location.latitude]);
    return choose && distance([x, label ? y - PIN_HEIGHT : y], pixel) < (label ? 16 : 9);
  });
  if (hit) hit.choose?.();
  else if (layers) onPick(view.toPosition(pixel));
}

/** @param {Position} position */
async function showNearest(position) {
  const signal = nextPick();
  try {
    const found = await nearest(position, signal);
    if (!found) return card("There is no address near here.");
    const { fullAddress, nguid, layer, location, distanceMeters } = found;
    const links = [
      h("a", { className: "button", href: route("validate", { q: fullAddress }) }, "Validate"),
      layer === "addressPoint" && h("a", { className: "button", href: route("edit", { nguid }) }, "Open record"),
    ];
    const how = h("p", "muted small", `The nearest address, ${count(Math.round(distanceMeters))} m away`);
    card(h("div", {}, h("strong", {}, fullAddress), how), h("div", "actions", ...links));
    pin({ location, tone: "info", label: "•" });
  } catch (error) {
    if (!signal.aborted) card(problem(error));
  }
}

/** @param {string} id @param {() => void} move */
function movesOnClick(id, move) {
  byId(id).onclick = () => {
    move();
    moved();
  };
}

byId("skip").onclick = () => canvas.focus();
movesOnClick("map-in", () => view.zoom(2));
movesOnClick("map-out", () => view.zoom(0.5));
movesOnClick("map-all", showAll);
listen(canvas, view, moved, pick);
new ResizeObserver(measure).observe(canvas);
