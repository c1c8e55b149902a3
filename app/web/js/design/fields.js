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
 * @property {string} name of the parameter; common/words.js has its label
 * @property {"main" | "today" | "prices" | "more"} section
 * @property {string[]} goals
 * @property {string} [unit]
 * @property {number} [usual] what it starts as. Then it may not be left blank
 * @property {string} [blank] what a blank means
 * @property {boolean} [isColumn] it names a column, and is no number
 */

/** @type {Field[]} */
export const FIELDS = [
  { name: "shift_minutes", section: "main", goals: ["cost"], unit: "hours", usual: 8 },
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
  { name: "van_cost_per_day", section: "prices", goals: ["cost"], usual: 250 },
  { name: "driving_cost_per_hour", section: "prices", goals: ["cost"], usual: 15 },
  { name: "overtime_cost_per_hour", section: "prices", goals: ["cost"], usual: 45 },
  { name: "max_overtime_share", section: "prices", goals: ["cost"], unit: "%", blank: "no limit" },
  {
    name: "max_overtime_minutes",
    section: "prices",
    goals: ["cost"],
    unit: "hours",
    blank: "2, if it can be",
  },
  { name: "current_plan", section: "today", goals: ALL, isColumn: true },
  { name: "max_moved_share", section: "today", goals: WITH_DISTRICTS, unit: "%", blank: "all" },
  { name: "locked_by", section: "today", goals: WITH_DISTRICTS, isColumn: true },
  { name: "group_by", section: "more", goals: WITH_DISTRICTS, isColumn: true },
  { name: "depot_by", section: "more", goals: WITH_VANS, isColumn: true },
  { name: "tidiness", section: "more", goals: ["cost"], unit: "%", usual: 50 },
  { name: "time_limit_seconds", section: "more", goals: ALL, unit: "seconds", blank: "to suit the size" },
];
