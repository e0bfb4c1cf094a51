// Paints the map's layers, labels and markers on a canvas.

/** @typedef {import("./viewport.js").Viewport} Viewport */
/** @typedef {CanvasRenderingContext2D} Pen */

const style = getComputedStyle(document.documentElement);
const colour = (/** @type {string} */ name) => style.getPropertyValue(`--${name}`);
const font = (/** @type {number} */ size, weight = 500) => `${weight} ${size}px ${style.fontFamily}`;

/** Each of these is drawn when the scale, in metres per pixel, is below its value. */
const [POINTS_FROM, STREET_NAMES_FROM, NUMBERS_FROM] = [3, 6, 0.8];
export const PIN_HEIGHT = 22;

/** @param {Pen} pen @param {Viewport} view @param {MapLayers | undefined} layers @param {Marker[]} markers */
export function paint(pen, view, layers, markers) {
  pen.fillStyle = colour("map-outside");
  pen.fillRect(0, 0, view.width, view.height);
  pen.lineCap = pen.lineJoin = "round";
  pen.textAlign = "center";
  pen.textBaseline = "middle";
  if (layers) paintLayers(pen, view, layers);
  // The first marker matters most, so it goes on top.
  for (const marker of markers.toReversed()) paintMarker(pen, view, marker);
  if (layers) paintScale(pen, view);
}

/** @param {Pen} pen @param {Viewport} view @param {MapLayers} layers */
function paintLayers(pen, view, { roads, points, boundaries, sampled }) {
  const detail = view.metresPerPixel;
  const areas = boundaries.map(({ psap, rings }) => ({ psap, outline: path(view, rings) }));
  pen.fillStyle = colour("map-land");
  for (const { outline } of areas) pen.fill(outline, "evenodd");

  const streets = path(
    view,
    roads.flatMap((road) => road.line),
  );
  const width = Math.min(20, 9 / detail);
  if (width > 1.6) {
    stroke(pen, streets, "map-kerb", width + 1.6);
    stroke(pen, streets, "map-road", width);
  } else {
    stroke(pen, streets, "map-far-road", Math.max(0.7, width));
  }
  for (const { psap, outline } of areas) if (!psap) stroke(pen, outline, "map-responder", 1);
  for (const { psap, outline } of areas) if (psap) stroke(pen, outline, "map-psap", 1.5, [8, 5]);

  const spots = [...Map.groupBy(points, ({ at }) => at.join()).values()].map((stack) => ({
    number: shortList(stack.map(({ number }) => number)),
    at: view.toScreen(stack[0]?.at ?? [0, 0]),
  }));
  if (roads.length === 0 || (detail < POINTS_FROM && !sampled.includes("points"))) {
    pen.fillStyle = colour("map-point");
    for (const { at } of spots) pen.fill(circle(at, Math.max(1.4, Math.min(3.5, 1.8 / detail))));
  }
  const labels = new Labels(pen, view);
  if (detail < STREET_NAMES_FROM) nameStreets(labels, view, roads);
  if (detail < NUMBERS_FROM) {
    pen.font = font(10);
    for (const { number, at } of spots) labels.place(number, [at[0], at[1] + 10], 0, "map-number");
  }
}

/** Groups the house numbers of points at the same position. @param {string[]} numbers */
function shortList(numbers) {
  const distinct = [...new Set(numbers)].filter(Boolean).sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  return distinct.length > 2 ? `${distinct[0]}…${distinct.at(-1)}` : distinct.join(", ");
}

/** Names each street along its longest straight stretches. @param {Labels} labels @param {Viewport} view @param {MapLayers["roads"]} roads */
function nameStreets(labels, view, roads) {
  labels.pen.font = font(12);
  const stretches = roads.flatMap(({ name, line }) =>
    line.flatMap((part) => straightStretches(part.map((at) => view.toScreen(at))).map((ends) => ({ name, ends }))),
  );
  /** @type {Map<string, Pair[]>} */
  const named = new Map();
  for (const { name, ends } of stretches.sort((a, b) => distance(...b.ends) - distance(...a.ends))) {
    const [[x0, y0], [x1, y1]] = ends;
    const room = distance(...ends) - 0.8 * labels.pen.measureText(name).width;
    for (const along of room > 200 ? [0.5, 0.3, 0.7, 0.12, 0.88] : room > 0 ? [0.5] : []) {
      /** @type {Pair} */
      const at = [x0 + (x1 - x0) * along, y0 + (y1 - y0) * along];
      const earlier = named.get(name) ?? [];
      if (earlier.some((other) => distance(other, at) < 420)) continue;
      if (labels.place(name, at, Math.atan((y1 - y0) / (x1 - x0)), "map-label")) named.set(name, [...earlier, at]);
    }
  }
}

/** @param {Pair[]} line */
function straightStretches(line) {
  /** @type {[Pair, Pair][]} */
  const stretches = [];
  let travelled = 0;
  for (const at of line) {
    const last = stretches.at(-1);
    const step = last ? distance(last[1], at) : 0;
    travelled += step;
    if (last && travelled - distance(last[0], at) < 0.5) {
      last[1] = at;
    } else {
      stretches.push([last?.[1] ?? at, at]);
      travelled = step;
    }
  }
  return stretches;
}

/** Draws labels, skipping any that would leave the view or overlap another. */
class Labels {
  static CELL = 7;
  /** @type {Set<number>} */
  taken = new Set();

  /** @param {Pen} pen @param {Viewport} view */
  constructor(pen, view) {
    this.pen = pen;
    this.view = view;
  }

  /** @param {string} text @param {Pair} at @param {number} angle @param {string} ink */
  place(text, [x, y], angle, ink) {
    const { pen, view } = this;
    const half = pen.measureText(text).width / 2;
    const cells = [];
    for (let along = -half; along < half + 3; along += 3) {
      for (const across of [-4, 4]) {
        const left = x + along * Math.cos(angle) - across * Math.sin(angle);
        const top = y + along * Math.sin(angle) + across * Math.cos(angle);
        if (!(left > 0 && left < view.width && top > 0 && top < view.height)) return false;
        cells.push(Math.floor(top / Labels.CELL) * view.width + Math.floor(left / Labels.CELL));
      }
    }
    if (cells.some((cell) => this.taken.has(cell))) return false;
    for (const cell of cells) this.taken.add(cell);
    pen.save();
    pen.translate(x, y);
    pen.rotate(angle);
    Object.assign(pen, { strokeStyle: colour("map-road"), lineWidth: 3, fillStyle: colour(ink) });
    pen.strokeText(text, 0, 0);
    pen.fillText(text, 0, 0);
    pen.restore();
    return true;
  }
}

/** @param {Pen} pen @param {Viewport} view @param {Marker} marker */
function paintMarker(pen, view, { location, tone, label }) {
  const [x, y] = view.toScreen([location.longitude, location.latitude]);
  const shape = label ? new Path2D() : circle([x, y], 4.5);
  if (label) {
    shape.arc(x, y - PIN_HEIGHT, 13, 0.8 * Math.PI, 0.2 * Math.PI);
    shape.lineTo(x, y);
    shape.closePath();
  }
  stroke(pen, shape, "map-road", label ? 4 : 2.5);
  pen.fillStyle = colour(tone === "warn" ? "warn-mark" : tone);
  pen.fill(shape);
  pen.fillStyle = colour("map-road");
  pen.font = font(14, 700);
  if (label) pen.fillText(label, x, y - PIN_HEIGHT + 1);
}

/** @param {Pen} pen @param {Viewport} view */
function paintScale(pen, view) {
  const most = 110 * view.metresPerPixel;
  const power = 10 ** Math.floor(Math.log10(most));
  const metres = power * ([5, 2].find((step) => step * power <= most) ?? 1);
  const length = metres / view.metresPerPixel;
  stroke(pen, new Path2D(`M14 ${view.height - 19}v5h${length}v-5`), "map-label", 1.5);
  pen.font = font(11);
  pen.fillStyle = colour("map-label");
  pen.fillText(metres < 1000 ? `${metres} m` : `${metres / 1000} km`, 14 + length / 2, view.height - 24);
}

/** @param {Viewport} view @param {Pair[][]} lines */
function path(view, lines) {
  const shape = new Path2D();
  for (const line of lines) {
    for (const [index, at] of line.entries()) shape[index ? "lineTo" : "moveTo"](...view.toScreen(at));
  }
  return shape;
}

/** @param {Pair} at @param {number} radius */
function circle([x, y], radius) {
  const shape = new Path2D();
  shape.arc(x, y, radius, 0, 2 * Math.PI);
  return shape;
}

/** @param {Pen} pen @param {Path2D} shape @param {string} ink @param {number} width @param {number[]} dashes */
function stroke(pen, shape, ink, width, dashes = []) {
  Object.assign(pen, { strokeStyle: colour(ink), lineWidth: width });
  pen.setLineDash(dashes);
  pen.stroke(shape);
  pen.setLineDash([]);
}

/** @param {Pair} a @param {Pair} b */
export function distance(a, b) {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}
