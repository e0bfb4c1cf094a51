// Which part of the world the map shows, in the Mercator projection.

const RADIANS = Math.PI / 180;
const METRES_PER_DEGREE = 111_195;
/** The scale, in pixels per degree of longitude. */
const [LEAST_SCALE, MOST_SCALE] = [4, 1_500_000];

const clamp = (/** @type {number} */ value, /** @type {number} */ limit) => Math.max(-limit, Math.min(limit, value));
const northing = (/** @type {number} */ latitude) => Math.asinh(Math.tan(clamp(latitude, 85) * RADIANS)) / RADIANS;

export class Viewport {
  x = 0;
  y = 0;
  scale = LEAST_SCALE;
  width = 1;
  height = 1;

  /** @param {Pair} degrees @returns {Pair} */
  toScreen([longitude, latitude]) {
    return [
      (longitude - this.x) * this.scale + this.width / 2,
      (this.y - northing(latitude)) * this.scale + this.height / 2,
    ];
  }

  /** @param {Pair} pixel @returns {Position} */
  toPosition([x, y]) {
    const latitude = Math.atan(Math.sinh((this.y - (y - this.height / 2) / this.scale) * RADIANS)) / RADIANS;
    return { latitude, longitude: clamp(this.x + (x - this.width / 2) / this.scale, 180) };
  }

  /** @returns {Pair} */
  get middle() {
    return [this.width / 2, this.height / 2];
  }

  get metresPerPixel() {
    return (METRES_PER_DEGREE * Math.cos(this.toPosition(this.middle).latitude * RADIANS)) / this.scale;
  }

  /** What is in view, with a margin as a fraction of its size. @param {number} margin @returns {Box} */
  box(margin) {
    const low = this.toPosition([-margin * this.width, (1 + margin) * this.height]);
    const high = this.toPosition([(1 + margin) * this.width, -margin * this.height]);
    return [low.longitude, low.latitude, high.longitude, high.latitude];
  }

  /** Pans the view by a distance in pixels. @param {number} right @param {number} down */
  pan(right, down) {
    this.x = clamp(this.x + right / this.scale, 180);
    this.y = clamp(this.y - down / this.scale, 180);
  }

  /** @param {number} factor @param {Pair} pixel The place that stays still. */
  zoom(factor, [x, y] = this.middle) {
    const [right, down] = [x - this.width / 2, y - this.height / 2];
    this.pan(right, down);
    this.scale = Math.max(LEAST_SCALE, Math.min(MOST_SCALE, this.scale * factor));
    this.pan(-right, -down);
  }

  /** @param {Box} box @param {number} share How much of the view it may take. @param {number} mostScale */
  fit([west, south, east, north], share, mostScale) {
    const [bottom, top] = [northing(south), northing(north)];
    [this.x, this.y] = [(west + east) / 2, (bottom + top) / 2];
    const fitting = share * Math.min(this.width / (east - west), this.height / (top - bottom));
    this.scale = Math.max(LEAST_SCALE, Math.min(mostScale, fitting));
  }
}
