// Each van's day along one clock, with its load.

import { el, scrolling, svg, swatch } from "../common/dom.js";
import { clock, counted, decimal, duration, minutesOf, sum, whole } from "../common/format.js";
import { shiftOf } from "./measures.js";
import { loadsOf, minutesOfRoute, spansOf } from "./workday.js";

const KINDS = {
  driving: "driving",
  service: "service",
  waiting: "waiting",
  break: "break",
  reload: "reloading",
  late: "late stop",
};
const MOST_HOURS_NAMED = 7;
const LEAST_LATE_SHARE = 0.004; // of the width, so that a short one can be seen
const ROUNDING = 1e-6;

/**
 * @param {Plan} plan
 * @param {Json[]} routes of one day
 * @param {Feature[]} customers of that day
 */
export function timeline({ job: { parameters }, result, names, colours }, routes, customers) {
  const byId = new Map(customers.map((customer) => [customer.id, customer]));
  const days = routes
    .filter((route) => route.customers.length)
    .map((route) => {
      const k = names.indexOf(route.district);
      const served = route.customers.map((id) => byId.get(id));
      const start = minutesOf(route.start_time ?? 0);
      return {
        route,
        start,
        colour: colours[k],
        end: start + minutesOfRoute(route),
        shiftEnd: start + (shiftOf(parameters, result.districts[k]) ?? Number.NaN),
        spans: spansOf(route, served, parameters),
        loads: loadsOf(route, served, parameters, result.districts[k]),
      };
    });
  if (!days.length) return null;
  const from = 60 * Math.floor(Math.min(...days.map(({ start }) => start)) / 60);
  const to = Math.max(...days.map(({ end, shiftEnd }) => Math.max(end, shiftEnd || 0))) + 10;
  const when = routes[0].start_time ? clock : (minutes) => `+${duration(minutes)}`;
  const hasLoads = days.some(({ loads }) => loads.length);
  const line = (day) =>
    el(
      "tr",
      {},
      el("th", { scope: "row" }, swatch(day.colour), day.route.district),
      el("td", { class: "track" }, track(day, from, to)),
      el("td", { class: Math.round(day.end) > day.shiftEnd && "over" }, when(day.end)),
      hasLoads && el("td", {}, day.loads.map(gauge)),
    );
  const head = el(
    "tr",
    {},
    el("th", { scope: "col" }, "Van"),
    el("td", { class: "track" }, hours(from, to, when)),
    el("th", { scope: "col" }, "Done"),
    hasLoads && el("th", { scope: "col" }, "Load / holds"),
  );
  const used = new Set(days.flatMap(({ spans }) => spans.map(({ kind }) => kind)));
  const key = ([kind, words]) =>
    used.has(kind) && el("span", {}, el("span", { class: `swatch ${kind}` }), words);
  return el(
    "div",
    { class: "drawer", id: "timeline" },
    el(
      "p",
      { class: "hint legend" },
      Object.entries(KINDS).map(key),
      days[0].shiftEnd > 0 && el("span", {}, el("span", { class: "swatch shift" }), "end of the shift"),
    ),
    scrolling("The vans' days", el("table", {}, el("thead", {}, head), el("tbody", {}, days.map(line)))),
  );
}

function hours(from, to, when) {
  const step = 60 * Math.ceil((to - from) / 60 / MOST_HOURS_NAMED);
  const marks = [];
  for (let at = from; at < to - step / 2; at += step) {
    marks.push(el("span", { style: { left: `${(100 * (at - from)) / (to - from)}%` } }, when(at)));
  }
  return el("div", { class: "hours" }, marks);
}

/** One path for each kind, since a day may have hundreds of stops. */
function track({ route, start, shiftEnd, spans }, from, to) {
  const bar = (left, width, top = 2) => `M${left} ${top}h${width}V${14 - top}h${-width}z`;
  function path(kind) {
    const least = kind === "late" ? LEAST_LATE_SHARE * (to - from) : 0;
    const bars = spans
      .filter((span) => span.kind === kind)
      .map((span) => bar(start + span.from, Math.max(span.to - span.from, least), least ? 0 : 2));
    return bars.length > 0 && svg("path", { class: kind, d: bars.join("") });
  }
  const label = inWords(route, spans);
  return svg(
    "svg",
    { viewBox: `${from} 0 ${to - from} 14`, preserveAspectRatio: "none", role: "img", "aria-label": label },
    svg("title", {}, label),
    Object.keys(KINDS).map(path),
    shiftEnd > 0 && svg("path", { class: "shift", d: `M${shiftEnd} 0V14` }),
  );
}

/** @param {import("./workday.js").Span[]} spans */
function inWords(route, spans) {
  const total = (...kinds) =>
    sum(spans.filter(({ kind }) => kinds.includes(kind)).map(({ from, to }) => to - from));
  const parts = {
    driving: total("driving"),
    service: total("service", "late"),
    waiting: total("waiting"),
    break: total("break"),
    reloading: total("reload"),
  };
  const words = Object.entries(parts)
    .filter(([, minutes]) => minutes >= 0.5)
    .map(([name, minutes]) => `${duration(minutes)} ${name}`);
  const late = route.late_minutes?.filter((minutes) => minutes > 0).length;
  return [...words, ...(late ? [counted(late, "late stop")] : [])].join(", ");
}

function gauge({ measure, load, holds }) {
  const format = holds < 100 ? decimal : whole;
  return el(
    "div",
    { class: load > holds + ROUNDING ? "load over" : "load" },
    el("meter", { value: load, max: holds, "aria-hidden": "true" }),
    `${format(load)} / ${format(holds)} `,
    el("span", { class: "measure" }, measure),
  );
}
