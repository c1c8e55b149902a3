// A plan's main figures, what they rest on, and what is wrong with it.

import { el, figures, fold, hint, notes } from "../common/dom.js";
import {
  capital,
  clock,
  counted,
  decimal,
  duration,
  minutesOf,
  percent,
  rowNoun,
  some,
  whole,
} from "../common/format.js";
import { violationsInWords } from "../common/violations.js";
import { warningsInWords } from "../common/words.js";
import { lacksDepot } from "../files/taking.js";
import { daysOf, isTimed, planFigures, shiftOf } from "./measures.js";

const MAIN_FIGURES = 4;
const WORST = 3;
const MUCH_OVERTIME = 0.25; // of the van-days

/** @param {Plan} plan */
export function headline({ result: { model, metrics } }) {
  const shown = planFigures(model, [metrics]).slice(0, MAIN_FIGURES);
  return el(
    "div",
    { id: "headline" },
    figures(shown.map(({ name, title, format }) => [format(metrics[name]), title.toLowerCase()])),
  );
}

/**
 * A search flatters the days that it was fitted to.
 * @param {Plan} plan
 */
export function outlook({ job, result: { metrics, forecast } }) {
  const sentences = [];
  if (metrics.overtime_share > 0) {
    sentences.push(
      `${percent(metrics.overtime_share)} of ${metrics.days > 1 ? "van-days" : "the vans"} run over the shift.`,
    );
  }
  if (metrics.late_customers > 0)
    sentences.push(`Late stops on an average day: ${decimal(metrics.late_customers)}.`);
  if (metrics.overtime_share > MUCH_OVERTIME && job.parameters.max_overtime_share == null) {
    sentences.push("To limit that, set “Days with overtime”.");
  }
  if (forecast) {
    sentences.push(
      `On ${counted(forecast.days.length, "day")} held back as a test, it cost ${whole(forecast.daily_cost)} a day,`,
      `with ${duration(forecast.overtime_minutes)} of overtime.`,
    );
  }
  return sentences.length > 0 && el("p", { id: "outlook" }, sentences.join(" "));
}

/** @param {Plan} plan */
function depotWords({ job, instance }) {
  if (job.parameters.start === "anywhere") return "None: each route starts at its first stop.";
  if (lacksDepot(instance))
    return el("strong", {}, "None was given, so vans start in the middle of the customers.");
  const { depots } = instance;
  if (depots.length > 1) return `${some(depots.map(({ id }) => id))}.`;
  return `One, at ${[...depots[0].position]
    .reverse()
    .map((degrees) => degrees.toFixed(4))
    .join(", ")}.`;
}

/** @param {Plan} plan */
function serviceWords({ job: { parameters }, instance: { columns, totals }, customers }) {
  const usual = [`${decimal(parameters.delivery_minutes)} min a delivery`];
  if (totals?.pickups !== 0) usual.push(`${decimal(parameters.pickup_minutes)} min a pickup`);
  const unit = ["minutes", "seconds", "hours"].find((own) => columns[`service_${own}`]);
  const column = columns[`service_${unit}`];
  let parts = usual;
  if (column) {
    const hasBlanks = customers.some(({ properties }) => (properties.service_minutes ?? "") === "");
    parts = [`From ${column}, in ${unit}`];
    if (hasBlanks) parts.push(`where that is blank, ${usual.join(" and ")}`);
  }
  if (parameters.stop_minutes) parts.push(`${decimal(parameters.stop_minutes)} min to park`);
  return `${parts.join("; ")}.`;
}

/** @param {Plan} plan */
function travelWords({ job, result }) {
  const speed = `${decimal(job.parameters.speed_kmh)} km/h`;
  return {
    straight: el("strong", {}, `Straight lines at ${speed}. Real roads take longer.`),
    streets: "Over the streets that you added.",
    osrm: "Over roads, from the routing server.",
    matrix: "The file's own travel times.",
    edges: `Along the file's links, at ${speed}.`,
  }[result.travel ?? ""];
}

/** @param {Json} parameters */
function dayWords(parameters) {
  const { start_time, windows, breaks, reload_minutes, needs } = parameters;
  const parts = [
    isTimed(parameters) && `from ${clock(minutesOf(start_time))}`,
    windows && `windows in ${windows.filter(Boolean).join(" and ")}`,
    ...(breaks ?? []).map(({ minutes }) => `a break of ${duration(minutes)}`),
    reload_minutes != null && `${duration(reload_minutes)} to reload`,
    needs && `needs in ${needs}`,
  ].filter(Boolean);
  return parts.length > 0 && `${capital(parts.join("; "))}.`;
}

/** @param {Plan} plan */
export function basis(plan) {
  const { parameters } = plan.job;
  const shift = shiftOf(parameters, null);
  const ownShifts = parameters.vans?.some((van) => van.shift_minutes) ? ", but for vans with their own" : "";
  const ownPrices = parameters.vans?.some((van) => van.cost_per_day != null) ? " (or its own)" : "";
  const facts = {
    Orders: `${counted(plan.instance.customers, rowNoun(plan.instance))} on ${counted(daysOf(plan).length || 1, "day")}.`,
    Depots: depotWords(plan),
    Service: serviceWords(plan),
    Driving: travelWords(plan),
    Shift: shift && `${duration(shift)}${ownShifts}.`,
    Day: dayWords(parameters),
    Week:
      plan.result.cycle &&
      `${counted(plan.result.cycle.days.length, "working day")} in a cycle of ${counted(plan.result.cycle.weeks, "week")}.`,
    Deadline: parameters.deadline_minutes && `${duration(parameters.deadline_minutes)} after the start.`,
    Prices:
      parameters.model === "cost" &&
      `A van ${decimal(parameters.van_cost_per_day)} a day${ownPrices}; driving ${decimal(parameters.driving_cost_per_hour)} and overtime ${decimal(parameters.overtime_cost_per_hour)} an hour.`,
  };
  const known = Object.entries(facts).filter(([, words]) => words);
  return el(
    "dl",
    { id: "basis" },
    known.map(([name, words]) => [el("dt", {}, name), el("dd", {}, words)]),
  );
}

/**
 * Broken limits, the worst first, and then the warnings that the file's screen did not give.
 * @param {Plan} plan
 */
export function problems({ result, instance }) {
  const broken = violationsInWords(result.violations);
  const ofFile = new Set(instance.warnings.map(({ message }) => message));
  const own = warningsInWords(result.warnings.filter(({ message }) => !ofFile.has(message)));
  // The result lacks those that its rules have answered.
  const earlier = warningsInWords(result.warnings.filter(({ message }) => ofFile.has(message)));
  if (instance.skipped.length) earlier.push("Rows that could not be used were left out.");
  return [
    el("div", { id: "broken" }, notes(broken.slice(0, WORST), "bad")),
    broken.length > WORST &&
      fold(`${counted(broken.length - WORST, "more broken limit")}`, notes(broken.slice(WORST), "bad")),
    notes(own),
    earlier.length > 0 && fold(`${counted(earlier.length, "note")} on the file`, notes(earlier)),
  ];
}

/** @param {Result} result */
export function countsTried({ model, counts_tried: trials }) {
  if (!trials?.length) return null;
  /** @param {Json} trial */
  const outcome = ({ meets, metrics }) => {
    if (!meets) return "breaks a limit";
    return model === "cost" ? `costs ${whole(metrics.objective)}` : "enough";
  };
  const sorted = [...trials].sort((a, b) => a.districts - b.districts);
  return hint(
    "Numbers of vans that were tried briefly: ",
    sorted.map((trial) => `${trial.districts} (${outcome(trial)})`).join(", "),
    ".",
  );
}
