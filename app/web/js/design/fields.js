// The goals, and the fields of each: what a planner types, and the parameter that it becomes.

export const GOALS = {
  cost: {
    title: "Cheapest plan",
    words: "The vans that a shift needs, at the least cost",
    parameters: { model: "cost" },
  },
  days: {
    title: "Even working days",
    words: "All about as long",
    parameters: { model: "balanced", workload: "route" },
  },
  workloads: {
    title: "Even workloads",
    words: "Quick; without routes",
    parameters: { model: "balanced" },
  },
  on_time: {
    title: "On-time delivery",
    words: "Most by a deadline",
    parameters: { model: "on_time" },
  },
  tour: { title: "A tour", words: "One van's best round", parameters: { model: "tour" } },
};

/** @param {Json} parameters */
export function goalOf({ model, workload }) {
  if (model !== "balanced") return model;
  return workload === "route" ? "days" : "workloads";
}

const EVEN = ["days", "workloads"];
export const WITH_VANS = ["cost", ...EVEN];
const WITH_DISTRICTS = [...WITH_VANS, "on_time"];
const ALL = Object.keys(GOALS);

/** A parameter is the typed number times this. */
export const FACTORS = { hours: 60, "%": 0.01 };

/**
 * @typedef {object} Field
 * @property {string} name of the parameter; common/labels.js has its label
 * @property {"main" | "day" | "rules" | "rounds" | "today" | "prices" | "more"} section
 * @property {string[]} goals
 * @property {"column" | "time" | "date" | "week" | "flag"} [kind] by default a number
 * @property {string} [unit]
 * @property {number | string} [usual] what it starts as. Then it may not be left blank
 * @property {string} [blank] what a blank means
 * @property {boolean} [isPart] it is no parameter as it stands; see rules.js
 */

const COST = ["cost"];

/** @type {Field[]} */
export const FIELDS = [
  { name: "shift_minutes", section: "main", goals: COST, unit: "hours", usual: 8 },
  { name: "max_workload_minutes", section: "main", goals: ["days"], unit: "hours", blank: "no limit" },
  { name: "deadline_minutes", section: "main", goals: ["on_time"], unit: "hours", usual: 6 },
  { name: "districts", section: "main", goals: WITH_DISTRICTS, blank: "find the best" },
  { name: "max_imbalance", section: "main", goals: EVEN, unit: "%", usual: 10 },
  { name: "target_on_time", section: "main", goals: ["on_time"], unit: "%", usual: 95 },
  { name: "vehicle_capacity", section: "main", goals: ["tour"], blank: "no limit" },
  { name: "delivery_minutes", section: "main", goals: ALL, unit: "minutes", usual: 5 },
  { name: "pickup_minutes", section: "main", goals: ALL, unit: "minutes", usual: 10 },
  { name: "stop_minutes", section: "main", goals: WITH_DISTRICTS, unit: "minutes", usual: 0 },
  { name: "speed_kmh", section: "main", goals: ALL, unit: "km/h", usual: 30 },

  { name: "start_time", section: "day", goals: COST, kind: "time", usual: "08:00" },
  {
    name: "max_overtime_minutes",
    section: "day",
    goals: COST,
    unit: "hours",
    blank: "shift + 2, if it can be",
    isPart: true,
  },
  { name: "break_minutes", section: "day", goals: COST, unit: "minutes", blank: "none", isPart: true },
  { name: "reload_minutes", section: "day", goals: COST, unit: "minutes", blank: "no second trips" },
  { name: "break_earliest", section: "day", goals: COST, kind: "time", usual: "11:30", isPart: true },
  { name: "break_latest", section: "day", goals: COST, kind: "time", usual: "13:30", isPart: true },
  { name: "max_trips", section: "day", goals: COST, blank: "any" },

  { name: "window_opens", section: "rules", goals: COST, kind: "column", isPart: true },
  { name: "window_closes", section: "rules", goals: COST, kind: "column", isPart: true },
  { name: "whole_windows", section: "rules", goals: COST, kind: "column", isPart: true },
  { name: "late_cost", section: "rules", goals: COST, blank: "never be late" },
  { name: "needs", section: "rules", goals: COST, kind: "column" },
  { name: "depot_by", section: "rules", goals: WITH_VANS, kind: "column" },

  { name: "frequency", section: "rounds", goals: COST, kind: "column" },
  { name: "allowed_days", section: "rounds", goals: COST, kind: "column" },
  { name: "current_days", section: "rounds", goals: COST, kind: "column" },
  { name: "working_days", section: "rounds", goals: COST, kind: "week", usual: "Mon-Fri", isPart: true },
  { name: "cycle_start", section: "rounds", goals: COST, kind: "date", isPart: true },

  { name: "van_cost_per_day", section: "prices", goals: COST, usual: 250 },
  { name: "driving_cost_per_hour", section: "prices", goals: COST, usual: 15 },
  { name: "overtime_cost_per_hour", section: "prices", goals: COST, usual: 45 },
  { name: "max_overtime_share", section: "prices", goals: COST, unit: "%", blank: "no limit" },

  { name: "current_plan", section: "today", goals: ALL, kind: "column" },
  { name: "max_moved_share", section: "today", goals: WITH_DISTRICTS, unit: "%", blank: "all" },
  { name: "locked_by", section: "today", goals: WITH_DISTRICTS, kind: "column" },

  { name: "group_by", section: "more", goals: WITH_DISTRICTS, kind: "column" },
  { name: "tidiness", section: "more", goals: COST, unit: "%", usual: 50 },
  { name: "drive_factor", section: "more", goals: ALL, unit: "times as long", usual: 1 },
  { name: "time_limit_seconds", section: "more", goals: ALL, unit: "seconds", blank: "to suit the size" },
  { name: "in_pieces", section: "more", goals: WITH_VANS, kind: "flag", isPart: true },
];

const tidy = (number) => Number(number.toPrecision(12));
/** A typed number as a parameter; undefined for a blank. */
export const times = (text, factor = 1) => (text === "" ? undefined : tidy(Number(text) * factor));
export const asText = (value, factor = 1) => (typeof value === "number" ? String(tidy(value / factor)) : "");
