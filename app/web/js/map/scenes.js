// Turns the API's features into the parts of a scene.

import { NO_DISTRICT } from "./colours.js";
import { project, shapeOf } from "./geometry.js";

const OUTLINES = { street: "#b4bac6", unit: "#7a6fb0", area: "#1565c0", barrier: "#1565c0" };
const ROLES = ["depot", ...Object.keys(OUTLINES)];

/**
 * Undefined for a customer.
 * @param {Feature} feature
 */
export const roleOf = ({ properties }) =>
  ROLES.find((role) => role === String(properties?.role).trim().toLowerCase());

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
  const spots = names.map((name) => ({ name, x: 0, y: 0, sumX: 0, sumY: 0, count: 0, least: Infinity }));
  for (let k = 0; k < labels.length; k++) {
    const spot = spots[labels[k]];
    spot.sumX += xy[2 * k];
    spot.sumY += xy[2 * k + 1];
    spot.count += 1;
  }
  for (let k = 0; k < labels.length; k++) {
    const spot = spots[labels[k]];
    const squared = (xy[2 * k] - spot.sumX / spot.count) ** 2 + (xy[2 * k + 1] - spot.sumY / spot.count) ** 2;
    if (squared < spot.least) Object.assign(spot, { least: squared, x: xy[2 * k], y: xy[2 * k + 1] });
  }
  return spots.filter(({ count }) => count > 0);
}
