// Fetches a job's plan, and draws it.

import * as api from "../common/api.js";
import { colourDistricts, colourNote } from "../map/colours.js";
import { shapeOf } from "../map/geometry.js";
import { dotsOf, labelsOf, middleOf, outlinesOf } from "../map/scenes.js";
import { loadAdopted } from "./adopted.js";

/** A running job is redrawn often, so a large one shows only its districts. */
const MOST_LIVE_CUSTOMERS = 20_000;
const MOST_KEPT = 3;

/**
 * The last few finished plans, so that their tabs open at once.
 * @type {Map<string, Plan>}
 */
const finished = new Map();

/**
 * @param {Job} job that has a plan
 * @param {AbortSignal} [signal]
 * @returns {Promise<Plan>}
 */
export async function loadPlan(job, signal) {
  const kept = finished.get(job.id);
  if (kept) return { ...kept, job };
  const path = `v1/jobs/${job.id}`;
  /** @type {Instance} */
  const instance = await api.get(`v1/instances/${job.instance_id}`, signal);
  const withCustomers = api.hasEnded(job) || instance.customers <= MOST_LIVE_CUSTOMERS;
  const [result, districts, customers, earlierColours] = await Promise.all([
    api.get(`${path}/result`, signal),
    api.features(`${path}/districts.geojson`, signal),
    withCustomers ? api.features(`${path}/customers.geojson`, signal) : [],
    job.metadata?.colours ?? coloursOfAdopted(job.parameters.plan, signal),
  ]);
  performance.mark("plan arrived");
  const names = districts.map(({ properties }) => properties.district);
  const colours = colourDistricts(districts, earlierColours);
  const middle = middleOf(instance);
  const areas = districts.map((district, k) => shapeOf(district, middle, colours[k], names[k]));
  const plan = {
    job,
    instance,
    result,
    customers,
    names,
    colours,
    areas,
    dots: dotsOf(customers, middle, names, colours),
  };
  if (api.hasEnded(job)) finished.set(job.id, plan);
  for (const old of [...finished.keys()].slice(0, -MOST_KEPT)) finished.delete(old);
  return plan;
}

async function coloursOfAdopted(name, signal) {
  const adopted = name && (await loadAdopted(name, signal));
  return adopted ? colourNote(adopted) : undefined;
}

/**
 * With the colour of each district that `other` has too.
 * @param {Plan} plan
 * @param {Plan} other
 * @returns {Plan}
 */
export function colouredLike(plan, other) {
  const colours = plan.names.map((name, k) => other.colours[other.names.indexOf(name)] ?? plan.colours[k]);
  const areas = plan.areas.map((area, k) => ({ ...area, colour: colours[k] }));
  return { ...plan, colours, areas, dots: { ...plan.dots, colours } };
}

/**
 * @param {import("../map/view.js").MapView} view
 * @param {Plan} plan
 */
export function drawPlan(view, { instance, areas, dots, names }) {
  view.showInstance(instance, dots);
  view.set({ areas, labels: labelsOf(dots, names), routes: [], ringed: [] });
}

/**
 * Adds the streets, units and barriers, and returns the instance's features.
 * @param {import("../map/view.js").MapView} view
 * @param {Plan} plan
 */
export async function drawLand(view, { instance, result }, signal) {
  // They come with all the customers again, which is too much to fetch just in case of a barrier.
  if (instance.customers > MOST_LIVE_CUSTOMERS && !instance.units && result.travel !== "streets") return [];
  const features = await api.features(`v1/instances/${instance.id}/features.geojson`, signal);
  view.set({ outlines: outlinesOf(features, view.middle) });
  return features;
}

/**
 * The positions of the customers for which a test holds.
 * @param {Feature[]} customers
 */
export const those = (customers, test) => [...customers.keys()].filter((k) => test(customers[k], k));
