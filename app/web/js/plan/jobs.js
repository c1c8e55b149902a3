// The jobs that are made from another job.

import { href } from "../common/address.js";
import * as api from "../common/api.js";
import { stem } from "../common/format.js";
import { recall } from "../common/keeping.js";
import { colourNote } from "../map/colours.js";

const OF_ONE_SEARCH = [
  "current_plan",
  "plan_job_id",
  "plan",
  "current_vans",
  "absent",
  "amends",
  "assign",
  "keep_order",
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
  // A stored plan brings its own days.
  const unwanted = "current_plan" in plan ? ["group_by"] : ["group_by", "current_days"];
  return { ...without(rulesOf(parameters), unwanted), ...plan, method };
}

/**
 * A job's name with one note in brackets, in place of any earlier one.
 * @param {Job} job
 */
export const named = (job, note) =>
  `${(job.name ?? "Plan").replace(/ \([^()]*\)$/, "").slice(0, 140)} (${note.slice(0, 55)})`;

/**
 * The new job's districts keep the colours of those with their names.
 * @param {Pick<Plan, "job" | "names" | "colours">} plan
 * @param {Json} more
 * @returns {Promise<Job>}
 */
export function startFrom(plan, note, more) {
  const { job } = plan;
  const { file, reading } = job.metadata ?? {};
  const metadata = { file, reading, from: job.id, colours: colourNote(plan) };
  return api.post("v1/jobs", { instance_id: job.instance_id, name: named(job, note), metadata, ...more });
}

/**
 * Lays a plan's districts over other customers.
 * @param {Plan} plan
 */
export async function scoreOn(plan, instanceId) {
  const { name } = await api.get(`v1/instances/${instanceId}`);
  const parameters = scoring(plan.job.parameters, { plan_job_id: plan.job.id });
  if (parameters.day && !["average", "busiest", "every"].includes(parameters.day)) parameters.day = "average";
  return startFrom(plan, `on ${stem(name)}`, { instance_id: instanceId, parameters });
}

/**
 * The form, filled in as the job was. Its file serves only if that is still read as it was then.
 * @param {Job} job
 */
export async function designAddress(job) {
  const source = await recall("sources", job.metadata?.file ?? "");
  return href({
    design: source?.instanceId === job.instance_id ? source.key : job.instance_id,
    like: job.id,
  });
}
