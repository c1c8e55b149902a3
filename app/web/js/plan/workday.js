// One van's day, from its route: what it does when, and what it carries.

import { sum } from "../common/format.js";
import { amountOf, serviceOf, stopOf } from "./amounts.js";

const NO_LOADS = ["driving_minutes", "distance_km", "diameter_minutes"];

/** @typedef {{kind: "driving" | "service" | "late" | "waiting" | "break" | "reload", from: number, to: number}} Span */

/** The whole day. A route of an earlier release has only its parts. */
export const minutesOfRoute = (route) => route.minutes ?? route.travel_minutes + route.service_minutes;

/**
 * In minutes after the van leaves.
 * @param {Json} route
 * @param {Feature[]} served its customers, in turn
 * @param {Json} parameters
 * @returns {Span[]}
 */
export function spansOf(route, served, parameters) {
  /** @type {Span[]} */
  const spans = [];
  let now = 0;
  let place = "";
  function until(to, kind) {
    if (to > now) spans.push({ kind, from: now, to });
    now = Math.max(now, to);
  }
  function pauseAfter(count) {
    for (const { kind, start_minutes, minutes } of route.pauses?.filter(({ after }) => after === count) ??
      []) {
      // A break is taken where the van stands, and a reload at the depot.
      until(start_minutes, kind === "break" ? "waiting" : "driving");
      until(start_minutes + minutes, kind);
      if (kind === "reload") place = "";
    }
  }
  served.forEach((customer, turn) => {
    pauseAfter(turn);
    const begins = route.arrival_minutes[turn];
    until(begins - (route.waits?.[turn] ?? 0), "driving");
    until(begins, "waiting");
    const parking = stopOf(customer) === place ? 0 : parameters.stop_minutes;
    until(
      begins + serviceOf(customer, parameters) + parking,
      route.late_minutes?.[turn] > 0 ? "late" : "service",
    );
    place = stopOf(customer);
  });
  pauseAfter(served.length);
  until(minutesOfRoute(route), "driving");
  return spans;
}

/**
 * The most that a district's van holds, by measure.
 * @param {Json} parameters
 * @returns {[string, number][]}
 */
function capacitiesOf({ max_deliveries, max_pickups, limits, vans }, district) {
  const own = vans?.find(({ name }) => name === district.van)?.limits;
  const all = { deliveries: { max: max_deliveries }, pickups: { max: max_pickups }, ...limits, ...own };
  return Object.entries(all)
    .filter(([measure, { max }]) => max != null && !NO_LOADS.includes(measure))
    .map(([measure, { max }]) => [measure, max]);
}

/**
 * For each limit on the van: its fullest trip, and what it holds.
 * @param {Json} route
 * @param {Feature[]} served
 * @param {Json} parameters
 * @param {Json} district
 */
export function loadsOf(route, served, parameters, district) {
  const reloads = (route.pauses ?? []).filter(({ kind }) => kind === "reload").map(({ after }) => after);
  const trips = [0, ...reloads].map((first, k) => served.slice(first, reloads[k]));
  function loadOf(measure) {
    if (measure === "customers") return served.length;
    if (measure === "stops") return new Set(served.map(stopOf)).size;
    const isOfAreas = measure !== "deliveries" && !served.some(({ properties }) => measure in properties);
    if (isOfAreas) return district.measures?.[measure] ?? 0;
    return Math.max(...trips.map((trip) => sum(trip.map((customer) => amountOf(customer, measure)))));
  }
  return capacitiesOf(parameters, district).map(([measure, holds]) => ({
    measure,
    holds,
    load: loadOf(measure),
  }));
}
