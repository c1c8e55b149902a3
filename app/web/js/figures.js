// A result's figures: the headline, the table of districts, the comparison and the heat map.

import { el, hint, minutes, percent, show, table, whole } from "./dom.js";

const HEADLINES = {
  balanced: [["imbalance", "imbalance", percent], ["max_route_minutes", "longest day", minutes], ["mean_diameter_minutes", "mean width", minutes]],
  on_time: [["on_time_share", "of orders on time", percent], ["critical_day_on_time_share", "on the busiest day", percent], ["worst_district_on_time_share", "in the worst district", percent]],
  tour: [["travel_minutes", "of driving", minutes], ["max_route_minutes", "longest day", minutes], ["load_range", "capacity needed", whole]],
};
const COLUMNS = {
  balanced: [["customers", "Customers", whole], ["route_minutes", "Day, min", whole], ["workload_minutes", "Workload, min", whole]],
  on_time: [["orders", "Orders", whole], ["on_time_share", "On time", percent], ["worst_day_on_time_share", "Worst day", percent], ["compactness", "Compact", (value) => value.toFixed(2)]],
  tour: [["customers", "Customers", whole], ["travel_minutes", "Driving, min", whole], ["route_minutes", "Day, min", whole], ["load_range", "Capacity", whole]],
};

export const headline = ({ model, metrics }) =>
  el("div", { class: "figures" }, HEADLINES[model].map(([name, words, format]) => el("div", {}, el("b", {}, format(metrics[name])), words)));

const swatch = (attributes) => el("span", { class: "swatch", ...attributes });

/** `view` holds the sort order and the selected district, and outlives the table. */
export function districtTable(result, parameters, colours, view, select) {
  const [columns, holder] = [COLUMNS[result.model], el("div", { class: "scroll" })];
  const bar = result.model === "balanced" && workloadBar(result.metrics, parameters.max_imbalance);
  function draw() {
    const { by = "district", sign = 1 } = view;
    const order = (a, b) => sign * (by === "district" ? a[by].localeCompare(b[by], "en", { numeric: true }) : a[by] - b[by]);
    const heading = ([name, title]) =>
      el("th", { scope: "col", "aria-sort": name === by && (sign > 0 ? "ascending" : "descending") },
        el("button", { class: "plain", "data-by": name, onclick() {
          Object.assign(view, { by: name, sign: name === by ? -sign : 1 });
          draw();
          holder.querySelector(`[data-by=${name}]`).focus();
        } }, title));
    const line = (district) =>
      el("tr", { "data-district": district.district, "aria-selected": String(district.district === view.selected), onclick: () => select(district.district, true) },
        el("td", {}, el("button", { class: "plain" }, swatch({ style: { background: colours.get(district.district) } }), district.district)),
        columns.map(([name, , format]) => el("td", {}, format(district[name]))),
        bar && el("td", {}, bar(district)));
    show(holder, el("table", { id: "districts" },
      el("thead", {}, el("tr", {}, [["district", "District"], ...columns].map(heading), bar && el("td"))),
      el("tbody", {}, [...result.districts].sort(order).map(line))));
  }
  holder.style.setProperty("--print-zoom", Math.min(30 / result.districts.length, 1));
  draw();
  const keys = [["service", "service"], ["driving", "driving"], ["band", "allowed"]];
  return [holder, bar && el("p", { class: "hint legend" }, keys.map(([kind, words]) => [swatch({ class: `swatch ${kind}` }), words]))];
}

function workloadBar({ mean_workload_minutes: mean, max_workload_minutes: most }, band) {
  const share = (value) => `${(100 * value) / (1.03 * Math.max(most, mean * (1 + band)) || 1)}%`;
  return ({ service_minutes: service, line_haul_minutes: driving }) =>
    el("div", { class: "bar", role: "img", title: `${minutes(service)} of service, ${minutes(driving)} of driving` },
      band != null && el("i", { class: "band", style: { left: share(mean * (1 - band)), width: share(2 * band * mean) } }),
      el("i", { class: "service", style: { width: share(service) } }),
      el("i", { class: "driving", style: { width: share(driving) } }));
}

export function comparisonTables({ model, method, comparison }) {
  if (!comparison || method === "evaluate" || model === "tour") return null;
  const { before, after, moves } = comparison;
  const figures = [["districts", "districts", whole], ...HEADLINES[model]];
  return [
    el("h2", {}, "Compared with the plan before"),
    el("p", { id: "moved" }, `${whole(comparison.moved_customers)} customers (${percent(comparison.moved_share)}) move to another district.`),
    table(["", "Before", "Now"], figures.map(([name, words, format]) => [words, format(before[name]), format(after[name])])),
    moves.length > 0 && el("details", {}, el("summary", {}, "Who moves where"),
      table(["From", "To", "Customers"], moves.slice(0, 300).map((move) => [move.from_district, move.to_district, whole(move.customers)]))),
  ];
}

/** Day by district. Darker is later, on one hue, so that it reads without colour vision. */
export function heatMap({ days, districts }) {
  if (!days || days.length * districts.length > 20_000) return null;
  const cell = (day, own) =>
    el("td", {
      title: `${day.day ?? "The day"}, district ${own.district}: ${own.on_time_orders} of ${own.orders} on time`,
      style: { background: `hsl(8 65% ${95 - 65 * Math.min(2 * (1 - own.on_time_share), 1)}%)` },
    });
  return [
    el("h2", { class: "screen" }, "Late orders by day and district"),
    el("div", { class: "scroll screen" }, el("table", { class: "heat" },
      el("tr", {}, el("td"), districts.map(({ district }) => el("th", { scope: "col" }, district)), el("th", {}, "on time")),
      days.map((day) => el("tr", {}, el("th", { scope: "row" }, day.day ?? ""), day.districts.map((own) => cell(day, own)), el("th", {}, percent(day.on_time_share)))))),
    el("div", { class: "screen" }, hint("Palest: all on time. Darkest: half or more late.")),
  ];
}
