// Turns the API's features into the parts of a scene.

import { NO_DISTRICT } from "./colours.js";
import { project, shapeOf } from "./geometry.js";

const OUTLINES = { street: "#b4bac6", unit: "#7a6fb0", area: "#1565c0", barrier: "#1565c0" };

/**
 * Undefined for a customer.
 * @param {Feature} feature
 */
export function roleOf({ geometry, properties }) {
  const role = String(properties?.role).trim().toLowerCase();
  // In a file of polygons alone, each one's customer has its properties.
  const roles = geometry.type === "Point" ? ["depot"] : Object.keys(OUTLINES);
  return roles.includes(role) ? role : undefined;
}

/**
 * The longitude that all of an instance's are kept near.
 * @param {Instance} instance
 */
export const middleOf = (instance) => instance.bbox[0];

/** @returns {Scene} */
export const emptyScene = () => ({
  areas: [],
  selected: null,
  outlines: [],
  routes: [],
  dots: { xy: new Float64Array(), labels: new Uint32Array(), colours: [] },
  ringed: [],
  labels: [],
  depots: [],
  faults: [],
});

/**
 * In their districts' colours, or grey.
 * @param {Feature[]} customers
 * @param {string[]} names
 * @returns {Dots}
 */
export function dotsOf(customers, middle, names = [], colours = [NO_DISTRICT]) {
  const number = new Map(names.map((name, k) => [name, k]));
  return {
    xy: project(
      customers.map(({ geometry }) => geometry.coordinates),
      middle,
    ),
    labels: Uint32Array.from(customers, ({ properties }) => number.get(properties?.district) ?? 0),
    colours,
  };
}

/**
 * Streets, units and barriers.
 * @param {Feature[]} features
 */
export const outlinesOf = (features, middle) =>
  features
    .filter((feature) => OUTLINES[roleOf(feature) ?? ""])
    .map((feature) => shapeOf(feature, middle, OUTLINES[roleOf(feature) ?? ""]));

/** @returns {Mark} */
export function markAt(position, name, middle) {
  const [x, y] = project([position], middle);
  return { x, y, name };
}

/**
 * Each name goes on its district's most central customer, which is sure to be inside it.
 * @param {Dots} dots
 */
export function labelsOf({ xy, labels }, names) {
  if (names.length < 2) return [];
  const [sumX, sumY, counts] = [0, 1, 2].map(() => new Float64Array(names.length));
  for (let k = 0; k < labels.length; k++) {
    sumX[labels[k]] += xy[2 * k];
    sumY[labels[k]] += xy[2 * k + 1];
    counts[labels[k]] += 1;
  }
  const meanX = sumX.map((sum, district) => sum / counts[district]);
  const meanY = sumY.map((sum, district) => sum / counts[district]);
  const least = new Float64Array(names.length).fill(Infinity);
  const central = new Uint32Array(names.length);
  for (let k = 0; k < labels.length; k++) {
    const district = labels[k];
    const dx = xy[2 * k] - meanX[district];
    const dy = xy[2 * k + 1] - meanY[district];
    if (dx * dx + dy * dy >= least[district]) continue;
    least[district] = dx * dx + dy * dy;
    central[district] = k;
  }
  const markOf = (name, district) => ({
    name,
    x: xy[2 * central[district]],
    y: xy[2 * central[district] + 1],
  });
  return names.map(markOf).filter((_, district) => counts[district] > 0);
}
