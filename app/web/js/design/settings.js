// The form's contents as plain data, and their translation to and from a job's parameters.

import { rulesOf, without } from "../plan/jobs.js";
import { asText, FACTORS, FIELDS, GOALS, goalOf, times, WITH_VANS } from "./fields.js";
import { asClock, isAsked, overtimeOf, ruleFields, ruleParameters } from "./rules.js";

/**
 * All values are text, as typed. `earlier` has the parameters of the job that the form was filled in
 * from, so that those which it cannot show are not lost.
 * @typedef {{name: string, count: string, depot: string, hours: string, holds: string, cost: string, starts?: string, skills?: string, earlier?: Json}} VanRow
 * @typedef {{goal: string, values: Json, measure: string, holds: string, vans: VanRow[], osrm: boolean, earlier?: Json}} Settings
 */

// Whole routes take longer to even out than the service's usual time limit allows for.
const ROUTED_SECONDS = 30;
const USUAL_STOPS = 5000;

/** @returns {Settings} */
export const newSettings = () => ({
  goal: "cost",
  values: {},
  measure: "deliveries",
  holds: "",
  vans: [],
  osrm: false,
});

/**
 * What each field has. A column that the file lacks counts as none.
 * @param {Settings} settings
 * @param {Instance} instance
 * @returns {Record<string, string>}
 */
export function typedIn({ values }, { properties }) {
  /** @param {import("./fields.js").Field} field */
  const textOf = ({ name, usual, kind }) => {
    const text = values[name] ?? String(usual ?? "");
    return kind === "column" && !properties.includes(text) ? "" : text;
  };
  return Object.fromEntries(FIELDS.map((field) => [field.name, textOf(field)]));
}

/**
 * @param {Settings} settings
 * @param {Instance} instance
 * @returns {Json}
 */
export function parametersOf(settings, instance) {
  const { goal } = settings;
  const typed = typedIn(settings, instance);
  const earlier = settings.earlier && goalOf(settings.earlier) === goal ? settings.earlier : {};
  const parameters = {
    ...rulesOf(earlier),
    ...GOALS[goal].parameters,
    travel: settings.osrm ? "osrm" : undefined,
  };
  for (const { name, goals, kind, unit = "", isPart } of FIELDS) {
    if (!goals.includes(goal) || isPart) continue;
    const text = isAsked(name, typed) ? typed[name] : "";
    parameters[name] = kind ? text || undefined : times(text, FACTORS[unit]);
  }
  if (goal === "cost") Object.assign(parameters, ruleParameters(typed, earlier.breaks?.slice(1) ?? []));
  if (WITH_VANS.includes(goal)) Object.assign(parameters, fleetOf(settings, typed, instance, earlier));
  if (!parameters.current_plan)
    Object.assign(parameters, { plan: earlier.plan, plan_job_id: earlier.plan_job_id });
  else if (parameters.current_plan === earlier.current_plan) parameters.current_vans = earlier.current_vans;
  if (goal === "days") {
    parameters.day = "every"; // a limit on the day must hold on real days, and not only on their mean
    parameters.time_limit_seconds ??= Math.round(ROUTED_SECONDS * Math.max(instance.stops / USUAL_STOPS, 1));
  }
  if (goal !== "tour" && !parameters.current_plan && !(goal !== "cost" && parameters.vans)) {
    parameters.districts ??= "auto";
  }
  return parameters;
}

/**
 * @param {Settings} settings
 * @param {Record<string, string>} typed
 * @param {Instance} instance
 * @param {Json} earlier
 */
function fleetOf({ goal, measure, holds, vans }, typed, { depots }, earlier) {
  function limits(text, others = {}) {
    const all =
      text === "" ? { ...others } : { ...others, [measure]: { ...others[measure], max: Number(text) } };
    return Object.keys(all).length ? all : undefined;
  }
  /** @param {VanRow} row */
  const ofCost = (row) => ({
    ...row.earlier,
    cost_per_day: times(row.cost),
    start_time: row.starts || undefined,
    skills: row.skills?.match(/[^,\s][^,]*/g) ?? undefined,
    max_overtime_minutes:
      (row.hours === "" ? undefined : overtimeOf(typed, row.hours)) ?? row.earlier?.max_overtime_minutes,
  });
  /** @param {VanRow} row */
  const van = (row) => ({
    ...(goal === "cost" && ofCost(row)),
    name: row.name,
    count: times(row.count),
    depot: depots.length > 1 && row.depot ? row.depot : undefined,
    shift_minutes: goal === "workloads" ? undefined : times(row.hours, FACTORS.hours),
    limits: limits(row.holds, row.earlier?.limits),
  });
  return {
    limits: limits(holds, earlier.limits),
    vans: vans.length ? vans.map(van) : undefined,
    contiguous: !typed.in_pieces,
  };
}

/**
 * The form that would ask for a job's parameters again.
 * @param {Json} parameters
 * @returns {Settings}
 */
export function settingsOf(parameters) {
  const vans = parameters.vans ?? [];
  const limited = [parameters, ...vans].flatMap(({ limits }) => Object.keys(limits ?? {}));
  const [measure = newSettings().measure] = limited;
  const holds = (owner) => asText(owner.limits?.[measure]?.max);
  function unshown(owner) {
    const least = owner.limits?.[measure]?.min;
    const limits = without(owner.limits ?? {}, [measure]);
    return { ...owner, limits: least == null ? limits : { ...limits, [measure]: { min: least } } };
  }
  const values = { ...ruleFields(parameters), in_pieces: parameters.contiguous === false ? "yes" : "" };
  for (const { name, unit = "", kind, usual, isPart } of FIELDS) {
    const value = parameters[name];
    if (isPart || (value == null && usual !== undefined)) continue;
    if (kind === "time") values[name] = asClock(value);
    else values[name] = kind ? (value ?? "") : asText(value, FACTORS[unit]);
  }
  const rowOf = (van) => ({
    name: van.name,
    count: asText(van.count),
    depot: van.depot ?? "",
    hours: asText(van.shift_minutes, FACTORS.hours),
    holds: holds(van),
    cost: asText(van.cost_per_day),
    starts: asClock(van.start_time),
    skills: van.skills?.join(", "),
    earlier: unshown(van),
  });
  return {
    goal: goalOf(parameters),
    values,
    measure,
    holds: holds(parameters),
    vans: vans.map(rowOf),
    osrm: parameters.travel === "osrm",
    earlier: unshown(parameters),
  };
}
