// Steps through the days: each one's customers and routes on the map, and its figures.

import * as api from "../common/api.js";
import { button, checkbox, select } from "../common/controls.js";
import { el } from "../common/dom.js";
import { counted, duration, sum } from "../common/format.js";
import { shapeOf } from "../map/geometry.js";
import { dotsOf } from "../map/scenes.js";
import { those } from "./loading.js";
import { shiftOf } from "./measures.js";
import { minutesOfRoute } from "./workday.js";

/** The value of the day menu that shows all customers, and no routes. */
export const ALL_DAYS = null;

/**
 * @param {string[]} days none for an instance without them
 * @param {(day: string | null) => unknown} change gets "" for the only day
 */
export function dayStepper(days, change, first = /** @type {string | null} */ (ALL_DAYS)) {
  if (days.length <= 1)
    return checkbox("Show the routes", first !== ALL_DAYS, (on) => change(on ? "" : ALL_DAYS));
  const chosen = () => change(menu.value || ALL_DAYS);
  const menu = select({ "aria-label": "Day", onchange: chosen }, [["", "All days"], ...days], first);
  const step = (by) => {
    menu.selectedIndex = (menu.selectedIndex + by + menu.length) % menu.length;
    menu.dispatchEvent(new Event("change"));
  };
  return el(
    "div",
    { class: "stepper screen" },
    button("‹", () => step(-1), { "aria-label": "Previous day" }),
    menu,
    button("›", () => step(1), { "aria-label": "Next day" }),
  );
}

/** Shows one plan on one map, a day at a time. */
export class DayView {
  /** @type {Shape[]} */
  routes = [];
  /**
   * Of the day that is shown.
   * @type {Feature[]}
   */
  customers = [];
  /** @type {string | null} */
  wanted = ALL_DAYS;

  /**
   * @param {Plan} plan
   * @param {import("../map/view.js").MapView} view
   * @param {AbortSignal} signal
   */
  constructor(plan, view, signal) {
    this.plan = plan;
    this.view = view;
    this.signal = signal;
  }

  /** Resolves to the day's routes, or to null if there is no day or another was asked for meanwhile. */
  async show(day) {
    const { plan, view } = this;
    this.wanted = day;
    const part = (name) =>
      api.features(api.withQuery(`v1/jobs/${plan.job.id}/${name}`, { day }), this.signal);
    const [routes, customers] = await Promise.all([
      day === ALL_DAYS ? [] : part("routes.geojson"),
      day ? part("customers.geojson") : plan.customers,
    ]);
    if (day !== this.wanted) return null;
    this.customers = customers;
    const colourOf = (name) => plan.colours[plan.names.indexOf(name)];
    this.routes = routes.map((route) =>
      shapeOf(route, view.middle, colourOf(route.properties.district), route.properties.district),
    );
    const late = lateCustomers(routes, plan.job.parameters.deadline_minutes);
    view.set({
      dots: day ? dotsOf(customers, view.middle, plan.names, plan.colours) : plan.dots,
      ringed: those(customers, ({ id, properties }) =>
        late ? late.has(id) : properties.moved && plan.result.comparison,
      ),
    });
    this.showRoutes();
    return day === ALL_DAYS ? null : routes.map(({ properties }) => properties);
  }

  /** Only the selected district's, if there is one. */
  showRoutes() {
    const { selected } = this.view.scene;
    this.view.set({ routes: this.routes.filter(({ name }) => selected === null || name === selected) });
  }
}

function lateCustomers(routes, deadline) {
  const isLate = (route, k) => (deadline ? route.arrival_minutes[k] > deadline : route.late_minutes?.[k] > 0);
  const late = routes.flatMap(({ properties: own }) => own.customers.filter((_, k) => isLate(own, k)));
  return late.length || (deadline && routes.length) ? new Set(late) : null;
}

/**
 * @param {Plan} plan
 * @param {Json[]} routes of one day
 */
export function dayInWords({ job, result }, routes) {
  if (!routes.length) return "This plan has no routes on this day.";
  const shift = (route) =>
    shiftOf(
      job.parameters,
      result.districts.find(({ district }) => district === route.district),
    );
  const longest = routes.reduce((a, b) => (minutesOfRoute(b) > minutesOfRoute(a) ? b : a));
  const over = routes.filter((route) => Math.round(minutesOfRoute(route)) > (shift(route) ?? Infinity));
  const sentences = [
    `${counted(routes.length, "van")} out, driving ${duration(sum(routes.map((route) => route.travel_minutes)))}.`,
    `The longest day is ${duration(minutesOfRoute(longest))}, in district ${longest.district}.`,
  ];
  if (over.length) sentences.push(`Over the shift: ${counted(over.length, "van")}.`);
  const isAnyLate = routes.some((route) => route.late_minutes?.some((minutes) => minutes > 0));
  if (job.parameters.deadline_minutes || isAnyLate) sentences.push("Late customers are ringed.");
  return sentences.join(" ");
}
