// A named plan: its districts, in the colours that its job had.

import * as api from "../common/api.js";
import { colourDistricts } from "../map/colours.js";
import { shapeOf } from "../map/geometry.js";

export const planPath = (name) => `v1/plans/${encodeURIComponent(name)}`;

/**
 * Null if it has been deleted.
 * @param {string} name such as north, or north@3
 * @param {AbortSignal} [signal]
 * @returns {Promise<Adopted | null>}
 */
export async function loadAdopted(name, signal) {
  const stored = await api.find(planPath(name), signal);
  if (!stored) return null;
  const reference = `${stored.name}@${stored.version}`;
  const [districts, origin] = await Promise.all([
    api.features(`${planPath(reference)}/districts.geojson`, signal),
    stored.job_id && api.find(`v1/jobs/${stored.job_id}`, signal),
  ]);
  const names = districts.map(({ properties }) => properties.district);
  const colours = colourDistricts(districts, origin?.metadata?.colours);
  const areas = districts.map((district, k) => shapeOf(district, stored.bbox[0], colours[k], names[k]));
  return {
    stored,
    reference,
    origin,
    names,
    colours,
    areas,
    postings: districts.map(({ properties }) => properties),
  };
}

/**
 * Newest first.
 * @returns {Promise<Json[]>}
 */
export const versionsOf = async (name, signal) =>
  (await api.get(`${planPath(name)}/versions?limit=500`, signal)).items;

/**
 * Starts a morning or a replay on orders that are stored.
 * @param {"mornings" | "replays"} route
 */
export function dispatch(plan, route, query, parameters) {
  const body = new FormData();
  body.append("parameters", JSON.stringify(parameters));
  return api.post(api.withQuery(`${planPath(plan)}/${route}`, query), body);
}
