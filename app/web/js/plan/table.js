// The table of districts, and the heat map of late orders.

import { button } from "../common/controls.js";
import { el, hint, scrolling, show, swatch } from "../common/dom.js";
import { duration, inNaturalOrder, percent } from "../common/format.js";
import { districtFigures, hasWorkdays, shiftOf } from "./measures.js";

const MOST_HEAT_CELLS = 20_000;

/**
 * Of a mean day. Only the cost model has any.
 * @param {Json} district
 */
const pausesOf = ({ route_minutes, service_minutes, driving_minutes }) =>
  Math.max(route_minutes - service_minutes - driving_minutes, 0) || 0;

/**
 * Draws each district's day against its shift, all on one scale.
 * @param {Plan} plan
 */
function dayBars(plan) {
  if (!hasWorkdays(plan)) return null;
  const { parameters } = plan.job;
  const { districts } = plan.result;
  const longest = Math.max(
    ...districts.map((own) => Math.max(own.route_minutes, shiftOf(parameters, own) ?? 0)),
  );
  const share = (minutes) => `${(100 * minutes) / (longest || 1)}%`;
  const key = (kind, words) => el("span", {}, el("span", { class: `swatch ${kind}` }), words);
  return {
    legend: el(
      "p",
      { class: "hint legend" },
      key("service", "service"),
      key("driving", "driving"),
      districts.some((own) => pausesOf(own) >= 1) && key("waiting", "waiting and pauses"),
      shiftOf(parameters, null) && key("shift", "end of the shift"),
    ),
    of(district) {
      const service = district.service_minutes;
      const driving = Math.max(district.route_minutes - service - pausesOf(district), 0);
      const shift = shiftOf(parameters, district);
      const title = `${duration(service)} of service, ${duration(driving)} of driving`;
      return el(
        "div",
        { class: "bar", role: "img", title, "aria-label": title },
        el("i", { class: "service", style: { width: share(service) } }),
        el("i", { class: "driving", style: { width: share(driving) } }),
        el("i", { class: "waiting", style: { width: share(pausesOf(district)) } }),
        shift && el("i", { class: "shift", style: { left: share(shift) } }),
      );
    },
  };
}

/**
 * Under a district's name, where there is a choice of them.
 * @param {Plan} plan
 * @param {Json} district
 */
export function vanAndDepot({ instance }, { van, depot }) {
  const words = [van, instance.depots.length > 1 && depot].filter(Boolean).join(", ");
  return words && el("small", {}, words);
}

/**
 * A row zooms to its district, and a click on the map picks its row.
 * @param {Plan} plan
 * @param {import("../map/view.js").MapView} view
 * @param {() => unknown} selectionChanged
 */
export function districtTable(plan, view, selectionChanged, order = { by: "district", sign: 1 }) {
  const columns = districtFigures(plan);
  const bars = dayBars(plan);
  const body = el("tbody");

  function select(name, isFromTable) {
    const selected = name === view.scene.selected ? null : (name ?? null);
    view.set({ selected });
    if (isFromTable) view.fit(plan.areas.find((area) => area.name === selected)?.box ?? view.opening);
    for (const [k, line] of lines.entries()) line.classList.toggle("selected", plan.names[k] === selected);
    if (!isFromTable) lines[plan.names.indexOf(name)]?.scrollIntoView({ block: "nearest" });
    return selectionChanged();
  }
  view.onClick = ({ area }) => select(area, false);

  const lines = plan.result.districts.map((district, k) => {
    const isOver = (name) =>
      name.endsWith("_minutes") &&
      Math.round(district[name]) > (shiftOf(plan.job.parameters, district) ?? Infinity);
    return el(
      "tr",
      { onclick: () => select(district.district, true) },
      el(
        "td",
        {},
        el("button", { class: "plain" }, swatch(plan.colours[k]), district.district),
        vanAndDepot(plan, district),
      ),
      columns.map(({ name, format }) => el("td", { class: isOver(name) && "over" }, format(district[name]))),
      bars && el("td", {}, bars.of(district)),
    );
  });

  const headings = [{ name: "district", title: "District" }, ...columns].map(({ name, title }) => {
    const sortBy = () => sort({ by: name, sign: name === order.by ? -order.sign : 1 });
    return el("th", { scope: "col", "data-by": name }, button(title, sortBy, { class: "plain" }));
  });

  function sort({ by, sign }) {
    Object.assign(order, { by, sign });
    const values = plan.result.districts.map((district) => district[by]);
    const compare = (a, b) =>
      by === "district" ? inNaturalOrder(values[a], values[b]) : values[a] - values[b];
    show(
      body,
      [...lines.keys()].sort((a, b) => sign * compare(a, b)).map((k) => lines[k]),
    );
    const direction = sign > 0 ? "ascending" : "descending";
    for (const heading of headings) heading.ariaSort = heading.dataset.by === by ? direction : null;
  }

  sort(order);
  const head = el("thead", {}, el("tr", {}, headings, bars && el("td")));
  return [scrolling("The districts", el("table", { id: "districts" }, head, body)), bars?.legend];
}

/**
 * Day by district. Darker is later, on one hue, so that it reads without colour vision.
 * @param {Result} result
 */
export function heatMap({ days, districts }) {
  if (!days || days.length * districts.length > MOST_HEAT_CELLS) return null;
  const cell = (day, own) =>
    el("td", {
      title: `${day.day ?? "The day"}, district ${own.district}: ${own.on_time_orders} of ${own.orders} on time`,
      style: { background: `hsl(8 65% ${95 - 65 * Math.min(2 * (1 - own.on_time_share), 1)}%)` },
    });
  const line = (day) =>
    el(
      "tr",
      {},
      el("th", { scope: "row" }, day.day ?? "The day"),
      day.districts.map((own) => cell(day, own)),
      el("td", {}, percent(day.on_time_share)),
    );
  const titles = [...districts.map(({ district }) => district), "On time"];
  const head = el(
    "tr",
    {},
    el("td"),
    titles.map((title) => el("th", { scope: "col" }, title)),
  );
  return el(
    "div",
    { class: "screen" },
    el("h2", {}, "Late orders by day and district"),
    scrolling("Late orders", el("table", { class: "heat" }, head, days.map(line))),
    hint("Palest: all on time. Darkest: half or more late."),
  );
}
