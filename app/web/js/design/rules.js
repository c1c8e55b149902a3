// The rules of a day and of a week whose parameters take several fields, and those that a file calls for.

import { clock, minutesOf } from "../common/format.js";
import { isRecurring } from "../plan/measures.js";
import { asText, FACTORS, times } from "./fields.js";

const SAMPLE = 500;
const MOSTLY = 0.9;

/**
 * Whether a field has a say, given what the others have.
 * @param {Record<string, string>} typed
 */
export function isAsked(name, typed) {
  if (name === "break_earliest" || name === "break_latest") return typed.break_minutes !== "";
  if (name === "max_trips") return typed.reload_minutes !== "";
  if (name === "late_cost") return Boolean(windowsOf(typed));
  if (name === "window_opens" || name === "window_closes") return !typed.whole_windows;
  if (name === "whole_windows") return Boolean(typed.whole_windows) || !windowsOf(typed);
  if (name === "working_days" || name === "cycle_start") return isRecurring(typed);
  return true;
}

/** @param {Record<string, string>} typed */
function windowsOf({ window_opens: opens, window_closes: closes, whole_windows: whole }) {
  if (whole) return [whole];
  return opens || closes ? [opens || null, closes || null] : undefined;
}

function windowFields(windows) {
  if (windows?.length === 1) return { whole_windows: windows[0] };
  return { window_opens: windows?.[0] ?? "", window_closes: windows?.[1] ?? "" };
}

/**
 * What a van with this shift may work beyond it, if a longest day is given.
 * @param {Record<string, string>} typed
 */
export function overtimeOf(typed, shiftHours) {
  const longest = times(typed.max_overtime_minutes, FACTORS.hours);
  if (longest === undefined) return undefined;
  const overtime = longest - FACTORS.hours * Number(shiftHours);
  if (overtime < 0)
    throw new Error("The longest day is shorter than a shift. Lengthen it, or leave it empty.");
  return overtime;
}

/**
 * Of the cost model.
 * @param {Record<string, string>} typed
 * @param {Json[]} laterBreaks which the form does not show
 */
export function ruleParameters(typed, laterBreaks) {
  const first = {
    minutes: Number(typed.break_minutes),
    earliest: typed.break_earliest,
    latest: typed.break_latest,
  };
  return {
    windows: windowsOf(typed),
    breaks: first.minutes > 0 ? [first, ...laterBreaks] : undefined,
    max_overtime_minutes: overtimeOf(typed, typed.shift_minutes),
    working_days: isRecurring(typed) ? typed.working_days.split(",") : undefined,
    cycle_start: (isRecurring(typed) && typed.cycle_start) || undefined,
  };
}

/** A time as a browser's field takes it. */
export const asClock = (time) => (time == null ? "" : clock(minutesOf(time)));

/**
 * The other way round.
 * @param {Json} parameters
 */
export function ruleFields({
  windows,
  breaks,
  shift_minutes,
  max_overtime_minutes,
  working_days,
  cycle_start,
}) {
  const [first] = breaks ?? [];
  return {
    whole_windows: "",
    ...windowFields(windows),
    ...(first && {
      break_minutes: asText(first.minutes),
      break_earliest: asClock(first.earliest),
      break_latest: asClock(first.latest),
    }),
    max_overtime_minutes:
      max_overtime_minutes == null ? "" : asText(shift_minutes + max_overtime_minutes, FACTORS.hours),
    ...(working_days && { working_days: working_days.join() }),
    cycle_start: cycle_start ?? "",
  };
}

/**
 * The fields that the file has columns for, with those columns. The service's warnings name most.
 * @param {Instance} instance
 * @param {Feature[]} customers
 * @returns {Record<string, string>}
 */
export function offeredRules({ warnings, depots, properties }, customers) {
  /** @type {Record<string, string>} */
  const offered = {};
  for (const { code, message } of warnings) {
    const [, name, value] = (code === "unused_rule" && message.match(/set "(\w+)": (.*)\.$/)) || [];
    if (name === "windows") Object.assign(offered, windowFields(JSON.parse(value)), { late_cost: "" });
    else if (name) offered[name] = JSON.parse(value);
  }
  if (offered.frequency) {
    const withDays = (name) => warnings.some(({ message }) => message.startsWith(`The days in '${name}' `));
    Object.assign(offered, {
      allowed_days: properties.find(withDays) ?? "",
      working_days: "Mon-Fri",
      cycle_start: "",
    });
  }
  const depotColumn = depots.length > 1 && properties.find((name) => namesDepots(name, depots, customers));
  if (depotColumn) offered.depot_by = depotColumn;
  return offered;
}

/**
 * @param {Depot[]} depots
 * @param {Feature[]} customers
 */
function namesDepots(name, depots, customers) {
  const ids = new Set(depots.map(({ id }) => id));
  const values = customers
    .slice(0, SAMPLE)
    .map(({ properties }) => String(properties[name] ?? ""))
    .filter(Boolean);
  // Any count has the ids of depots that are only numbered.
  if (values.every((value) => /^\d+$/.test(value)) && !/depot/i.test(name)) return false;
  return values.filter((value) => ids.has(value)).length > MOSTLY * values.length;
}
