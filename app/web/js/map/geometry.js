// World pixels: Web Mercator at zoom 0, where the world is 256 wide. Everything is projected once.

const WORLD = 256;
const LAST_LATITUDE = 85.0511;
const RADIANS = Math.PI / 180;

/** Longitudes are kept near `middle`, so that a town across the antimeridian stays whole. */
export function project(positions, middle) {
  const xy = new Float64Array(2 * positions.length);
  positions.forEach(([lon, lat], k) => {
    const near = lon - 360 * Math.round((lon - middle) / 360);
    const sine = Math.sin(Math.max(-LAST_LATITUDE, Math.min(lat, LAST_LATITUDE)) * RADIANS);
    xy[2 * k] = WORLD * (near / 360 + 0.5);
    xy[2 * k + 1] = WORLD * (0.5 - Math.atanh(sine) / (2 * Math.PI));
  });
  return xy;
}

/**
 * @param {Float64Array[]} rings
 * @returns {Box}
 */
export function boxOf(rings) {
  const box = { left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };
  for (const ring of rings) {
    for (let k = 0; k < ring.length; k += 2) {
      box.left = Math.min(box.left, ring[k]);
      box.right = Math.max(box.right, ring[k]);
      box.top = Math.min(box.top, ring[k + 1]);
      box.bottom = Math.max(box.bottom, ring[k + 1]);
    }
  }
  return box;
}

/** The lists of positions in any GeoJSON line or polygon. */
export function ringsOf({ type, coordinates }) {
  if (type === "LineString") return [coordinates];
  return type === "MultiPolygon" ? coordinates.flat() : coordinates;
}

/**
 * @param {Feature} feature
 * @returns {Shape}
 */
export function shapeOf(feature, middle, colour, name = feature.id) {
  const rings = ringsOf(feature.geometry).map((ring) => project(ring, middle));
  return { rings, box: boxOf(rings), colour, name };
}

/** Where a ring crosses the height `y`. */
function crossings(ring, y) {
  const xs = [];
  for (let k = 0, before = ring.length - 2; k < ring.length; before = k, k += 2) {
    const from = ring[before + 1];
    const to = ring[k + 1];
    if (from > y !== to > y) xs.push(ring[before] + ((y - from) / (to - from)) * (ring[k] - ring[before]));
  }
  return xs;
}

/**
 * By the even-odd rule, so that holes are outside.
 * @param {Pick<Shape, "rings" | "box">} shape
 */
export function holds({ rings, box }, x, y) {
  if (x < box.left || x > box.right || y < box.top || y > box.bottom) return false;
  return rings.flatMap((ring) => crossings(ring, y)).filter((at) => x < at).length % 2 === 1;
}

/**
 * The middle of the shape's widest stretch at half its height.
 * @param {Shape} shape
 */
export function pointInside({ rings, box }) {
  const y = (box.top + box.bottom) / 2;
  const xs = rings.flatMap((ring) => crossings(ring, y)).sort((a, b) => a - b);
  let widest = 0;
  for (let k = 2; k < xs.length; k += 2) if (xs[k + 1] - xs[k] > xs[widest + 1] - xs[widest]) widest = k;
  return { x: xs.length ? (xs[widest] + xs[widest + 1]) / 2 : box.left, y };
}

/** The dots inside a drawn loop. Each is tried only against the edges at its own height. */
export function dotsInside(xy, loop) {
  const box = boxOf([loop]);
  const bandCount = loop.length;
  const bandOf = (y) => Math.floor(((y - box.top) / (box.bottom - box.top || 1)) * bandCount);
  /** @type {number[][]} */
  const bands = Array.from({ length: bandCount + 1 }, () => []);
  for (let k = 0, before = loop.length - 2; k < loop.length; before = k, k += 2) {
    const ends = [bandOf(loop[before + 1]), bandOf(loop[k + 1])];
    for (let band = Math.min(...ends); band <= Math.max(...ends); band++) bands[band].push(before, k);
  }
  const found = [];
  for (let dot = 0; 2 * dot < xy.length; dot++) {
    const x = xy[2 * dot];
    const y = xy[2 * dot + 1];
    if (x < box.left || x > box.right || y < box.top || y > box.bottom) continue;
    const edges = bands[bandOf(y)];
    let crossed = 0;
    for (let e = 0; e < edges.length; e += 2) {
      const a = edges[e];
      const b = edges[e + 1];
      const along = (y - loop[a + 1]) / (loop[b + 1] - loop[a + 1]);
      if (loop[a + 1] > y !== loop[b + 1] > y && x < loop[a] + along * (loop[b] - loop[a])) crossed++;
    }
    if (crossed % 2) found.push(dot);
  }
  return found;
}

/** The dots within `reach` of the stroke between two points. */
export function dotsAlong(xy, from, to, reach) {
  const dx = to.x - from.x;
  const dy = to.y - from.y;
  const squared = dx * dx + dy * dy || 1;
  const found = [];
  for (let dot = 0; 2 * dot < xy.length; dot++) {
    const x = xy[2 * dot] - from.x;
    const y = xy[2 * dot + 1] - from.y;
    const along = Math.max(0, Math.min((x * dx + y * dy) / squared, 1));
    if ((x - along * dx) ** 2 + (y - along * dy) ** 2 <= reach * reach) found.push(dot);
  }
  return found;
}

/** The nearest of some points and its distance; -1 if there are none. */
export function nearest(xy, x, y) {
  let index = -1;
  let least = Infinity;
  for (let k = 0; k < xy.length; k += 2) {
    const squared = (xy[k] - x) ** 2 + (xy[k + 1] - y) ** 2;
    if (squared < least) {
      index = k / 2;
      least = squared;
    }
  }
  return { index, distance: Math.sqrt(least) };
}

const CORE_SHARE = 0.9;
const CORE_SAMPLE = 2000;

/**
 * The box around the nine tenths of the points that are nearest to their median.
 * @param {Float64Array} xy
 */
export function coreOf(xy) {
  const step = Math.ceil(xy.length / 2 / CORE_SAMPLE);
  const points = [];
  for (let k = 0; k < xy.length; k += 2 * step) points.push([xy[k], xy[k + 1]]);
  const median = (axis) => Float64Array.from(points, (point) => point[axis]).sort()[points.length >> 1];
  const [x, y] = [median(0), median(1)];
  const distance = (point) => Math.max(Math.abs(point[0] - x), Math.abs(point[1] - y));
  points.sort((a, b) => distance(a) - distance(b));
  return boxOf([Float64Array.from(points.slice(0, Math.ceil(CORE_SHARE * points.length)).flat())]);
}

/** @param {Box} box */
export const sideOf = ({ left, top, right, bottom }) => Math.max(right - left, bottom - top);
