// Recurring rounds: the map by van or by day, each van's week, and moving a customer to another day.

import { go } from "../common/address.js";
import { button, input, labelled, PRIMARY, select } from "../common/controls.js";
import { actions, el, grid, hint, notes, row, scrolling, show, swatch, table } from "../common/dom.js";
import { counted, duration } from "../common/format.js";
import { keep, recall } from "../common/keeping.js";
import { holdsOf, save } from "../editing/saving.js";
import { finder } from "../editing/search.js";
import { dayColour, NO_DISTRICT } from "../map/colours.js";
import { stopOf } from "../plan/amounts.js";
import { finishedPlan, heading, unsavedNote, weekDraft } from "../plan/frame.js";
import { problems } from "../plan/headline.js";
import { drawPlan, those } from "../plan/loading.js";
import { shiftOf } from "../plan/measures.js";
import { Cycle } from "./visits.js";

const FAINT = "#d5d9e2";

/** @param {Desk} desk */
export async function weekScreen(desk, id) {
  const plan = await finishedPlan(desk, id);
  if (!plan.result.cycle) return location.replace(`#job=${id}`);
  const [days, adjusted] = await Promise.all([recall("drafts", weekDraft(id)), recall("drafts", id)]);
  desk.signal.throwIfAborted();
  drawPlan(desk.stage.main, plan);
  const week = new Week(desk, plan, new Cycle(plan.result.cycle), days ?? new Map());
  show(
    desk.panel,
    heading(plan.job, "week"),
    unsavedNote(
      plan.job,
      { count: adjusted?.done ?? 0, screen: "adjust" },
      "Saving here would leave them out.",
    ),
    week.controls(),
  );
  week.refresh();
}

class Week {
  colouring = "day";
  /** The only weekday that the map shows, if any. */
  weekday = "";
  /** @type {number[]} */
  found = [];
  legend = el("div", { class: "row", id: "weekdays" });
  card = el("div");
  status = el("span", { class: "hint", role: "status" });

  /**
   * @param {Desk} desk
   * @param {Plan} plan
   * @param {Cycle} cycle
   * @param {Map<number, string>} days of the customers that have been moved
   */
  constructor({ stage }, plan, cycle, days) {
    this.view = stage.main;
    this.plan = plan;
    this.cycle = cycle;
    this.days = days;
    this.finder = finder(plan.customers, {
      found: (customers, zoom) => this.showFound(customers, zoom),
      districtOf: (k) => plan.names[plan.dots.labels[k]],
    });
    this.buttons = [
      button("Save", () => this.save(), PRIMARY),
      button("Discard", () => this.edit(() => days.clear())),
    ];
    this.view.onClick = ({ dot }) => this.finder.pick(dot < 0 ? [] : [dot], false);
    stage.note("Click a customer to move it to another day.");
  }

  controls() {
    const colourBy = (name) => {
      const onchange = () => Object.assign(this, { colouring: name }).refresh();
      return el(
        "label",
        {},
        input({ type: "radio", name: "colouring", checked: name === this.colouring, onchange }),
        `By ${name}`,
      );
    };
    return [
      problems(this.plan),
      row(el("fieldset", { class: "segments", "aria-label": "Colours" }, ["van", "day"].map(colourBy))),
      this.legend,
      this.card,
      this.finder.element,
      el("h2", {}, "Each van's days"),
      vanWeeks(this.plan, this.cycle),
      actions(this.buttons, this.status),
    ];
  }

  visitsOf(k) {
    return this.cycle.read(this.days.get(k) ?? this.plan.customers[k].properties.visit_days ?? "");
  }

  refresh() {
    const { weekdays } = this.cycle;
    const toggle = (day, k) => {
      const choose = () => Object.assign(this, { weekday: day === this.weekday ? "" : day }).refresh();
      const mark = this.colouring === "day" && swatch(dayColour(k));
      return button([mark, day], choose, {
        "aria-pressed": String(day === this.weekday),
        title: "Show only this day",
      });
    };
    const several =
      this.colouring === "day" &&
      !this.weekday &&
      el("span", { class: "hint" }, swatch(NO_DISTRICT), "several days");
    const focused = [...this.legend.children].indexOf(document.activeElement ?? this.legend);
    show(this.legend, weekdays.map(toggle), several);
    this.legend.querySelectorAll("button")[focused]?.focus();
    // The districts' own colours would be taken for days.
    const areas = this.plan.areas.map((area) =>
      this.colouring === "day" ? { ...area, colour: FAINT } : area,
    );
    this.view.set({
      areas,
      dots: this.dots(),
      ringed: this.found.length ? this.found : [...this.days.keys()],
    });
    for (const each of this.buttons) each.disabled = this.days.size === 0;
    show(
      this.status,
      this.days.size ? `${counted(this.days.size, "customer")} moved. Saving routes the days again.` : "",
    );
    show(this.card, this.found.length === 1 && this.mover(this.found[0]));
  }

  /** @returns {Dots} */
  dots() {
    const { plan, cycle, weekday } = this;
    const own = this.colouring === "van" ? plan.colours : cycle.weekdays.map((_, k) => dayColour(k));
    const [several, hidden] = [own.length, own.length + 1];
    const labels = plan.dots.labels.map((district, k) => {
      const { weekdays } = this.visitsOf(k);
      if (weekday && !weekdays.includes(weekday)) return hidden;
      if (this.colouring === "van") return district;
      return weekday || weekdays.length === 1 ? cycle.weekdays.indexOf(weekday || weekdays[0]) : several;
    });
    return { xy: plan.dots.xy, labels, colours: [...own, NO_DISTRICT, FAINT] };
  }

  showFound(customers, zoom) {
    this.found = customers;
    if (zoom && customers.length) this.view.fitDots(customers);
    this.refresh();
  }

  /** A menu for each of a customer's weekdays, and one for its weeks. */
  mover(k) {
    const { cycle, plan } = this;
    const visits = this.visitsOf(k);
    const menu = (label, options, chosen, changed) => {
      const onchange = ({ target }) => {
        this.move(k, { ...visits, ...changed(target.value) });
        this.card.querySelector("select")?.focus();
      };
      return labelled(label, select({ onchange }, options, chosen));
    };
    const dayMenu = (day) =>
      menu(
        `Move the ${day} visit to`,
        cycle.weekdays.filter((other) => other === day || !visits.weekdays.includes(other)),
        day,
        (chosen) => ({ weekdays: visits.weekdays.map((own) => (own === day ? chosen : own)) }),
      );
    const weeks = visits.weeks.length ? cycle.weeksLike(visits.weeks).map((own) => own.join(", ")) : [];
    const { allowed_days } = plan.job.parameters;
    const suits = allowed_days && plan.customers[k].properties[allowed_days];
    const others =
      those(plan.customers, (customer) => stopOf(customer) === stopOf(plan.customers[k])).length - 1;
    return el(
      "div",
      { class: "card", id: "mover" },
      el("h2", {}, `${plan.customers[k].id}: ${cycle.inWords(visits)}`),
      grid(
        visits.weekdays.map(dayMenu),
        weeks.length > 1 &&
          menu("In the weeks", weeks, visits.weeks.join(", "), (chosen) => ({
            weeks: chosen.split(",").map(Number),
          })),
      ),
      suits && notes([`The days that suit it: ${suits}.`], "calm"),
      others > 0 && hint(`${counted(others, "other customer")} at this stop will keep their days.`),
    );
  }

  /** @param {import("./visits.js").Visits} visits */
  move(k, visits) {
    const text = this.cycle.write(visits);
    const isAsPlanned = text === this.plan.customers[k].properties.visit_days;
    this.edit(() => (isAsPlanned ? this.days.delete(k) : this.days.set(k, text)));
  }

  edit(change) {
    change();
    keep("drafts", weekDraft(this.plan.job.id), this.days);
    this.refresh();
  }

  async save() {
    const { plan, days } = this;
    const made = await save(plan, { names: plan.names, labels: plan.dots.labels, ...holdsOf(plan), days });
    await keep("drafts", weekDraft(plan.job.id), null);
    go({ week: made.id });
  }
}

/**
 * A row for each van and week.
 * @param {Plan} plan
 * @param {Cycle} cycle
 */
function vanWeeks({ job, result, colours }, { weeks, weekdays }) {
  const lines = result.districts.flatMap((district, k) => {
    const shift = shiftOf(job.parameters, district) ?? Infinity;
    const cell = (minutes) =>
      el("span", { class: Math.round(minutes) > shift && "over" }, minutes ? duration(minutes) : "–");
    const days = result.cycle?.minutes[district.district] ?? [];
    return Array.from({ length: weeks }, (_, week) => [
      week === 0 && [swatch(colours[k]), district.district],
      ...(weeks > 1 ? [week + 1] : []),
      ...days.slice(week * weekdays.length, (week + 1) * weekdays.length).map(cell),
    ]);
  });
  return scrolling(
    "Each van's days",
    table(["Van", ...(weeks > 1 ? ["Week"] : []), ...weekdays], lines, { id: "week" }),
  );
}
