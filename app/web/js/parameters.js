// The form that turns a planner's words into a job's parameters.

import { choose, el, field, fold, show } from "./dom.js";

const GOALS = {
  workloads: ["Even workloads", "Service and the drive out", { model: "balanced" }],
  days: ["Even working days", "With the whole route; slower", { model: "balanced", workload: "route" }],
  on_time: ["On-time delivery", "Most orders by a deadline", { model: "on_time" }],
  tour: ["A tour", "The shortest round for one van", { model: "tour" }],
};
const SECONDS = { workloads: 10, days: 30, on_time: 60, tour: 10 };
const SERVICE_IN_A_DAY = 300; // minutes; driving takes the rest
const SHARES = ["max_imbalance", "max_moved_share", "target_on_time"];
const TEXTS = ["current_plan", "locked_by", "group_by", "day"];

const number = (label, name, value, more) => field(label, { name, value, type: "number", min: 0, step: "any", ...more });
const grid = (...fields) => el("div", { class: "fields" }, fields);

/** The fields, and a function that reads them. `serviceMinutes` of a day suggests the districts. */
export function parameterFields(instance, serviceMinutes) {
  const fields = el("div");
  const typed = new Map();
  let goal = "workloads";

  const property = (label, name) => choose(label, { name }, [["", "None"], ...instance.properties.map((each) => [each])]);
  function draw() {
    const [balanced, onTime, tour] = [GOALS[goal][2].model === "balanced", goal === "on_time", goal === "tour"];
    const suggested = Math.min(Math.max(Math.round(serviceMinutes / SERVICE_IN_A_DAY), 1), instance.stops);
    const days = [["average", "The average day"], ["busiest", "The busiest day"], ...instance.day_labels.map((day) => [day])];
    show(fields,
      grid(
        !tour && number("Districts", "districts", suggested, { min: 1, step: 1, placeholder: "as few as will do" }),
        balanced && number("Allowed imbalance (± %)", "max_imbalance", 10, { max: 100, required: true }),
        onTime && number("Deadline (minutes after leaving)", "deadline_minutes", 360, { required: true }),
        tour && number("Van capacity (empty for none)", "vehicle_capacity")),
      instance.properties.length > 0 && fold("Start from today's districts",
        grid(property("Today's district is in", "current_plan"),
          !tour && [number("May move (% of customers)", "max_moved_share", null, { max: 100 }), property("Pinned customers are in", "locked_by")],
          balanced && property("Keep together by", "group_by"))),
      fold("More settings",
        grid(number("Minutes for a delivery", "delivery_minutes", 5), number("Minutes for a pickup", "pickup_minutes", 10),
          number("Speed (km/h)", "speed_kmh", 30), number("Search time (seconds)", "time_limit_seconds", null, { placeholder: SECONDS[goal] }),
          balanced && [number("Longest workload (minutes)", "max_workload_minutes"), number("Most deliveries for a van", "max_deliveries"), number("Most pickups for a van", "max_pickups")],
          balanced && instance.days > 1 && choose("Plan for", { name: "day" }, days),
          onTime && number("On-time target (%)", "target_on_time", 95, { max: 100 }))));
    for (const input of inputs()) if (typed.has(input.name)) input.value = typed.get(input.name);
  }
  const inputs = () => [...fields.querySelectorAll("[name]")];
  fields.addEventListener("input", ({ target }) => {
    typed.set(target.name, target.value);
    // Today's plan brings its own number of districts.
    const districts = fields.querySelector("[name=districts]");
    if (target.name === "current_plan" && target.value && districts && !typed.has("districts")) {
      Object.assign(districts, { value: "", placeholder: "as today" });
      typed.set("districts", "");
    }
  });

  function read() {
    const parameters = { ...GOALS[goal][2] };
    for (const { name, value } of inputs().filter((input) => input.value !== "")) {
      parameters[name] = TEXTS.includes(name) ? value : Number(value) / (SHARES.includes(name) ? 100 : 1);
    }
    if (goal !== "tour" && !parameters.current_plan) parameters.districts ??= "auto";
    if (goal === "days") parameters.time_limit_seconds ??= Math.round(SECONDS.days * Math.max(instance.stops / 5000, 1));
    return parameters;
  }

  const goals = el("fieldset", { "aria-label": "Goal" },
    Object.entries(GOALS).map(([value, [title, words]]) =>
      el("label", { class: "choice" },
        el("input", { type: "radio", name: "goal", checked: value === goal, onchange: () => ((goal = value), draw()) }),
        el("b", {}, title), el("span", {}, words))));
  draw();
  return { elements: [goals, fields], read };
}

export function goalOf({ model, workload, method }) {
  const goal = model === "balanced" ? (workload === "route" ? "days" : "workloads") : model;
  return GOALS[goal][0] + (method === "evaluate" ? ", scored" : "");
}
