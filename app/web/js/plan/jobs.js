// The jobs that are made from another job.

import { href } from "../common/address.js";
import * as api from "../common/api.js";
import { stem } from "../common/format.js";
import { recall } from "../common/keeping.js";

const OF_ONE_SEARCH = [
  "current_plan",
  "plan_job_id",
  "plan",
  "current_vans",
  "method",
  "districts",
  "max_districts",
  "max_moved_share",
  "locked_by",
  "daily_orders",
  "max_iterations",
  "time_limit_seconds",
];

export const without = (values, names) =>
  Object.fromEntries(Object.entries(values).filter(([name]) => !names.includes(name)));

/**
 * The same vans, prices and rules, for another search.
 * @param {Json} parameters
 */
export const rulesOf = (parameters) => without(parameters, OF_ONE_SEARCH);

/**
 * The parameters that score a given plan by the same rules.
 * @param {Json} parameters
 * @param {Json} plan where it is
 * @returns {Json}
 */
export function scoring(parameters, plan) {
  const method = parameters.model === "tour" ? "auto" : "evaluate";
  return { ...without(rulesOf(parameters), ["group_by"]), ...plan, method };
}

/**
 * A job's name with one note in brackets, in place of any earlier one.
 * @param {Job} job
 */
export const named = (job, note) =>
  `${(job.name ?? "Plan").replace(/ \([^()]*\)$/, "").slice(0, 140)} (${note.slice(0, 55)})`;

/**
 * @param {Job} job
 * @param {Json} more
 * @returns {Promise<Job>}
 */
export function startFrom(job, note, more) {
  const { file, reading } = job.metadata ?? {};
  const metadata = { file, reading, from: job.id };
  return api.post("v1/jobs", { instance_id: job.instance_id, name: named(job, note), metadata, ...more });
}

/**
 * Lays a job's districts over other customers.
 * @param {Job} job
 */
export async function scoreOn(job, instanceId) {
  const { name } = await api.get(`v1/instances/${instanceId}`);
  const parameters = scoring(job.parameters, { plan_job_id: job.id });
  if (parameters.day && !["average", "busiest", "every"].includes(parameters.day)) parameters.day = "average";
  return startFrom(job, `on ${stem(name)}`, { instance_id: instanceId, parameters });
}

/**
 * The form that a job came from, or one that is filled in like it.
 * @param {Job} job
 */
export async function designAddress(job) {
  const source = await recall("sources", job.metadata?.file ?? "");
  return href({ design: source?.key ?? job.instance_id, like: job.id });
}
