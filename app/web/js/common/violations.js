// The limits that a plan breaks, as a dispatcher would say them.

import { counted, decimal, duration, percent, whole } from "./format.js";
import { plain } from "./words.js";

const amount =
  (noun) =>
  ({ value, allowed }) =>
    `has ${decimal(value)} ${noun}; ${value > allowed ? "a van holds" : "it needs"} ${decimal(allowed)}`;
const tooLong = ({ value, allowed }) => `needs ${duration(value)}, over its limit of ${duration(allowed)}`;
const uneven =
  (noun) =>
  ({ value, allowed }) =>
    `is ${percent(value)} off the average ${noun}; you allow ${percent(allowed)}`;

/** For each limit: its rank, with the gravest first, and what a district that breaks it does. */
const LIMITS = {
  locked_by: [0, ({ value }) => `lost ${whole(value)} pinned customers`],
  max_moved_share: [
    0,
    ({ value, allowed }) => `moves ${whole(value)} customers; you allow ${whole(allowed)}`,
  ],
  shift_minutes: [1, tooLong],
  max_workload_minutes: [1, tooLong],
  max_overtime_share: [
    1,
    ({ value, allowed }) => `has overtime on ${percent(value)} of van-days; you allow ${percent(allowed)}`,
  ],
  max_overtime_minutes: [
    1,
    ({ value, allowed }) => `has ${duration(value)} of overtime on one day; you allow ${duration(allowed)}`,
  ],
  windows: [1, ({ value }) => `is late for ${counted(value, "customer")}`],
  "limits.driving_minutes": [
    1,
    ({ value, allowed }) => `drives ${duration(value)}; you allow ${duration(allowed)}`,
  ],
  "limits.distance_km": [1, ({ value, allowed }) => `drives ${whole(value)} km; you allow ${whole(allowed)}`],
  depot_by: [1, ({ value }) => `has ${whole(value)} customers of other depots`],
  cross_depots: [1, ({ value }) => `has ${whole(value)} customers of other depots`],
  max_deliveries: [1, amount("deliveries")],
  max_pickups: [1, amount("pickups")],
  vehicle_capacity: [1, amount("on board")],
  "limits.diameter_minutes": [
    1,
    ({ value, allowed }) => `takes ${duration(value)} to cross; you allow ${duration(allowed)}`,
  ],
  max_imbalance: [2, uneven("work")],
  cross_barriers: [3, () => "lies on both sides of a barrier"],
  contiguous: [3, ({ value }) => `is in ${whole(value)} separate pieces`],
  holes: [3, () => "surrounds another district"],
  min_compactness: [3, () => "is too long and thin"],
};

/** @param {Violation} violation */
function ruleOf({ limit }) {
  if (LIMITS[limit]) return LIMITS[limit];
  const [kind, ...rest] = limit.split(".");
  if (kind === "limits") return [1, amount(rest.join("."))];
  if (kind === "balance") return [2, uneven(rest.join("."))];
  return [1, null];
}

/**
 * The worst first: by the kind of limit, and then by how far it is passed.
 * @param {Violation[]} violations
 */
export function violationsInWords(violations) {
  const rank = (violation) => ruleOf(violation)[0];
  const size = ({ excess, allowed }) => excess / (allowed || 1);
  const sentence = (violation) => {
    const does = ruleOf(violation)[1];
    const who = violation.district ? `District ${violation.district}` : "The plan";
    return does ? `${who} ${does(violation)}.` : plain(violation.message);
  };
  return [...violations].sort((a, b) => rank(a) - rank(b) || size(b) - size(a)).map(sentence);
}
