// The two jobs of a morning: today's orders on the adopted districts, and then the hand-overs.

import * as api from "../common/api.js";
import { stem } from "../common/format.js";
import { shiftOf } from "../plan/measures.js";

const CARRIED_OVER = [
  "travel",
  "speed_kmh",
  "delivery_minutes",
  "pickup_minutes",
  "stop_minutes",
  "start",
  "cross_barriers",
  "vans",
  "limits",
  "max_deliveries",
  "max_pickups",
  "van_cost_per_day",
  "driving_cost_per_hour",
  "overtime_cost_per_hour",
  "max_overtime_minutes",
];
export const USUAL_SHIFT_MINUTES = 480;

export const planPath = (name) => `v1/plans/${encodeURIComponent(name)}`;

/**
 * The job that a named plan came from; null if it is gone, or there was none.
 * @returns {Promise<Job | null>}
 */
export const originOf = async ({ job_id }, signal) => (job_id ? api.find(`v1/jobs/${job_id}`, signal) : null);

/**
 * A morning is priced by the cost model, with the vans and times that the plan was made for.
 * @param {Job | null} origin
 */
export function morningRules(origin) {
  const given = origin?.parameters ?? {};
  const rules = Object.fromEntries(
    CARRIED_OVER.filter((name) => given[name] != null).map((name) => [name, given[name]]),
  );
  return {
    ...rules,
    model: "cost",
    contiguous: false,
    shift_minutes: shiftOf(given, null) ?? USUAL_SHIFT_MINUTES,
  };
}

/**
 * @param {Json} rules with the `plan`
 * @returns {Promise<Job>}
 */
export async function startMorning(rules, instanceId) {
  const { name } = await api.get(`v1/instances/${instanceId}`);
  return api.post("v1/jobs", {
    instance_id: instanceId,
    name: `${stem(name)} on ${rules.plan.split("@")[0]}`.slice(0, 200),
    metadata: { morning: {} },
    parameters: { ...rules, method: "evaluate" },
  });
}

/**
 * Notes on the morning's job what was suggested and accepted.
 * @param {Job} job
 * @returns {Promise<Job>}
 */
export const noteOn = (job, morning) =>
  api.patch(`v1/jobs/${job.id}`, { metadata: { ...job.metadata, morning } });

/**
 * @param {Job} job the morning's
 * @returns {Promise<Job>} the same, with the new job noted on it
 */
export async function startHandOver(job, share, seconds) {
  const parameters = {
    ...job.parameters,
    method: "auto",
    max_moved_share: share,
    time_limit_seconds: seconds,
  };
  const made = await api.post("v1/jobs", {
    instance_id: job.instance_id,
    name: `${job.name?.slice(0, 180)}, handed over`,
    metadata: { morning: { of: job.id } },
    parameters,
  });
  return noteOn(job, { handOver: made.id });
}
