// Which customers move as one: those of a stop, of a unit, or with one value in a column.

import { holds, nearest } from "../map/geometry.js";
import { stopOf } from "../plan/amounts.js";

/**
 * For a customer outside every unit.
 * @param {Shape[]} units
 */
function nearestUnit(units, x, y) {
  const distances = units.map(({ rings }) => Math.min(...rings.map((ring) => nearest(ring, x, y).distance)));
  return distances.indexOf(Math.min(...distances));
}

/**
 * Each customer's position in `units`.
 * @param {Shape[]} units
 */
export function unitsOfCustomers(xy, units) {
  let last = 0; // files are often sorted by place
  return Array.from({ length: xy.length / 2 }, (_, k) => {
    const x = xy[2 * k];
    const y = xy[2 * k + 1];
    if (!holds(units[last], x, y)) last = units.findIndex((unit) => holds(unit, x, y));
    if (last < 0) last = nearestUnit(units, x, y);
    return last;
  });
}

/**
 * For each customer, one customer that stands for its group. Groups that share a customer are one.
 * @param {Plan} plan
 * @param {number[] | null} unitOf
 */
export function groupsOf({ customers, job }, unitOf) {
  const leader = Uint32Array.from(customers.keys());
  function root(customer) {
    let k = customer;
    while (leader[k] !== k) {
      leader[k] = leader[leader[k]];
      k = leader[k];
    }
    return k;
  }
  function join(keyOf) {
    const first = new Map();
    customers.forEach((customer, k) => {
      const key = keyOf(customer, k) ?? "";
      if (first.has(key)) leader[root(k)] = root(first.get(key));
      else if (key !== "") first.set(key, k);
    });
  }
  join((customer, k) => (unitOf ? unitOf[k] : stopOf(customer)));
  if (job.parameters.group_by) join(({ properties }) => properties[job.parameters.group_by]);
  return leader.map((_, k) => root(k));
}
