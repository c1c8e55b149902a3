// The form's contents as plain data, and their translation to and from a job's parameters.

import { FACTORS, FIELDS, GOALS, goalOf, WITH_VANS } from "./fields.js";

/**
 * All values are text, as typed.
 * @typedef {{name: string, count: string, depot: string, hours: string, holds: string, cost: string}} VanRow
 * @typedef {{goal: string, values: Json, measure: string, holds: string, vans: VanRow[], osrm: boolean}} Settings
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
 * @param {Settings} settings
 * @param {import("./fields.js").Field} field
 */
export const typedIn = (settings, { name, usual }) => settings.values[name] ?? String(usual ?? "");

const tidy = (number) => Number(number.toPrecision(12));
const times = (text, factor = 1) => (text === "" ? undefined : tidy(Number(text) * factor));
const asText = (value, factor = 1) => (typeof value === "number" ? String(tidy(value / factor)) : "");

/**
 * @param {Settings} settings
 * @param {Instance} instance
 * @returns {Json}
 */
export function parametersOf(settings, instance) {
  const { goal } = settings;
  const parameters = { ...GOALS[goal].parameters };
  for (const field of FIELDS.filter(({ goals }) => goals.includes(goal))) {
    const text = typedIn(settings, field);
    if (text === "" || (field.isColumn && !instance.properties.includes(text))) continue;
    parameters[field.name] = field.isColumn ? text : times(text, FACTORS[field.unit ?? ""]);
  }
  if (WITH_VANS.includes(goal)) Object.assign(parameters, fleetOf(settings, instance));
  if (settings.osrm) parameters.travel = "osrm";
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
 * @param {Instance} instance
 */
function fleetOf({ goal, measure, holds, vans }, { depots }) {
  const limits = (text) => (text === "" ? undefined : { [measure]: { max: Number(text) } });
  const van = (row) => ({
    name: row.name,
    count: times(row.count),
    depot: depots.length > 1 && row.depot ? row.depot : undefined,
    shift_minutes: goal === "workloads" ? undefined : times(row.hours, FACTORS.hours),
    cost_per_day: goal === "cost" ? times(row.cost) : undefined,
    limits: limits(row.holds),
  });
  return { limits: limits(holds), vans: vans.length ? vans.map(van) : undefined };
}

/**
 * The form that would ask for a job's parameters again.
 * @param {Json} parameters
 * @returns {Settings}
 */
export function settingsOf(parameters) {
  const settings = { ...newSettings(), goal: goalOf(parameters), osrm: parameters.travel === "osrm" };
  for (const { name, unit, isColumn } of FIELDS) {
    const value = parameters[name];
    if (value != null) settings.values[name] = isColumn ? value : asText(value, FACTORS[unit ?? ""]);
  }
  const vans = parameters.vans ?? [];
  settings.measure =
    [parameters, ...vans].flatMap(({ limits }) => Object.keys(limits ?? {}))[0] ?? settings.measure;
  const holds = (owner) => asText(owner.limits?.[settings.measure]?.max);
  settings.holds = holds(parameters);
  settings.vans = vans.map((van) => ({
    name: van.name,
    count: asText(van.count),
    depot: van.depot ?? "",
    hours: asText(van.shift_minutes, FACTORS.hours),
    holds: holds(van),
    cost: asText(van.cost_per_day),
  }));
  return settings;
}
