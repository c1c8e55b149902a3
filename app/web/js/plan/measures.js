// The figures that are shown for each model, with their names.

import { duration, percent, whole } from "../common/format.js";

export const USUAL_START = "08:00";

/** `better` is the sign of a change that is welcome. */
const figure = (name, title, format, better = -1) => ({ name, title, format, better });

const VANS = figure("districts", "Vans", whole);
const LONGEST = figure("longest_day_minutes", "Longest real day", duration);
const DRIVING = figure("driving_minutes", "Driving per day", duration);

const OF_PLANS = {
  cost: [
    VANS,
    figure("objective", "Cost per day", whole),
    LONGEST,
    figure("overtime_minutes", "Overtime per day", duration),
    DRIVING,
  ],
  balanced: [VANS, LONGEST, DRIVING, figure("imbalance", "Most off the average work", percent)],
  on_time: [
    VANS,
    figure("on_time_share", "On time", percent, 1),
    figure("critical_day_on_time_share", "On time, busiest day", percent, 1),
    figure("worst_district_on_time_share", "On time, worst district", percent, 1),
  ],
  tour: [
    VANS,
    figure("travel_minutes", "Driving in all", duration),
    figure("max_route_minutes", "Longest real day", duration),
    figure("load_range", "Capacity needed", whole),
  ],
};

const CUSTOMERS = figure("customers", "Customers", whole);
const MEAN_DAY = figure("route_minutes", "Average day", duration);
const LONGEST_DAY = figure("longest_day_minutes", "Longest day", duration);

const OF_DISTRICTS = {
  cost: [CUSTOMERS, MEAN_DAY, LONGEST_DAY],
  balanced: [CUSTOMERS, MEAN_DAY, LONGEST_DAY],
  on_time: [
    figure("orders", "Orders", whole),
    MEAN_DAY,
    figure("on_time_share", "On time", percent),
    figure("worst_day_on_time_share", "Worst day", percent),
  ],
  tour: [
    CUSTOMERS,
    figure("route_minutes", "Longest day", duration),
    figure("load_range", "Capacity needed", whole),
  ],
};

/** Those that all the records have; a job of an earlier release lacks some. */
const present = (figures = [], records = []) =>
  figures.filter(({ name }) => records.length > 0 && records.every((record) => record[name] != null));

/** @param {Json[]} metrics of each plan that is to be shown */
export const planFigures = (model, metrics) => present(OF_PLANS[model], metrics);

/** @param {Plan} plan */
export function districtFigures({ result, instance }) {
  const figures = present(OF_DISTRICTS[result.model], result.districts);
  const daily = { ...CUSTOMERS, title: "Orders a day", format: (count) => whole(count / instance.days) };
  if (result.cycle) return figures;
  if (instance.days > 1) return figures.map((each) => (each === CUSTOMERS ? daily : each));
  return figures
    .filter((each) => each !== LONGEST_DAY)
    .map((each) => (each === MEAN_DAY ? { ...each, title: "Its day" } : each));
}

/**
 * The minutes after which a district's van is in overtime, or undefined.
 * @param {Json} parameters
 */
export function shiftOf(parameters, district) {
  if (parameters.model !== "cost" && parameters.workload !== "route") return undefined;
  const van = parameters.vans?.find(({ name }) => name === district?.van);
  return van?.shift_minutes ?? parameters.shift_minutes ?? parameters.max_workload_minutes ?? undefined;
}

/**
 * The days that its routes may have; none where the customers have no dates.
 * @param {Plan} plan
 * @returns {string[]}
 */
export const daysOf = ({ result, instance }) => result.cycle?.days ?? instance.day_labels;

/** @param {Plan} plan */
export const hasWorkdays = ({ result }) => result.model === "cost" || result.model === "balanced";

/**
 * Whether its routes hold only for its own starting times.
 * @param {Json} parameters
 */
export function isTimed({ windows, breaks, reload_minutes, start_time = USUAL_START, limits, vans }) {
  const hasOwn = (van) =>
    van.start_time != null || van.breaks || van.limits?.driving_minutes || van.limits?.distance_km;
  const hasRule = windows || reload_minutes != null || start_time !== USUAL_START;
  return Boolean(hasRule || [{ breaks, limits }, ...(vans ?? [])].some(hasOwn));
}

/** @param {Json} parameters or the fields of a form */
export const isRecurring = ({ frequency, allowed_days, current_days }) =>
  Boolean(frequency || allowed_days || current_days);
