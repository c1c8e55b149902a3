// Adjust it: move customers by hand, and then save the plan or realign the rest.

import { go } from "../common/address.js";
import { report } from "../common/alert.js";
import { button, input, labelled, PRIMARY, select } from "../common/controls.js";
import { el, notes, row, show } from "../common/dom.js";
import { counted, duration, rowNoun } from "../common/format.js";
import { keep, recall } from "../common/keeping.js";
import { dotsAlong, dotsInside, holds, shapeOf } from "../map/geometry.js";
import { labelsOf, roleOf } from "../map/scenes.js";
import { finishedPlan, heading } from "../plan/frame.js";
import { drawLand, drawPlan } from "../plan/loading.js";
import { Draft } from "./draft.js";
import { Estimates } from "./estimates.js";
import { groupsOf, unitsOfCustomers } from "./groups.js";
import { districtList } from "./list.js";
import { holdsOf, intruders, realign, save } from "./saving.js";
import { finder } from "./search.js";
import { drawingTools } from "./tools.js";

const TOOLS = {
  look: { title: "Look", help: "Click a district to fill, or a customer to see it." },
  lasso: { title: "Lasso", help: "Draw a loop around the customers to move." },
  brush: { title: "Brush", help: "Paint over the customers to move." },
};

/** @param {Desk} desk */
export async function adjustScreen(desk, id) {
  const plan = await finishedPlan(desk, id);
  const { main } = desk.stage;
  drawPlan(main, plan);
  const land = await drawLand(main, plan, desk.signal);
  const units = land
    .filter((feature) => roleOf(feature) === "unit")
    .map((unit) => shapeOf(unit, main.middle, ""));
  const kept = await recall("drafts", id);
  desk.signal.throwIfAborted();
  const editor = new Editor(desk, plan, units);
  if (kept) editor.draft.resume(kept);
  show(desk.panel, heading(plan.job, "adjust"), editor.controls());
  editor.aim(0, false);
  editor.use("look");
}

class Editor {
  /** The district that the tools fill. */
  target = 0;
  /** @type {number[]} */
  found = [];
  strokeHasMoved = false;
  status = el("p", { class: "hint", id: "edit-status", role: "status" });

  /**
   * @param {Desk} desk
   * @param {Plan} plan
   * @param {Shape[]} units
   */
  constructor(desk, plan, units) {
    this.desk = desk;
    this.view = desk.stage.main;
    this.plan = plan;
    this.units = units;
    const unitOf = units.length ? unitsOfCustomers(plan.dots.xy, units) : null;
    /** A customer of each unit that has any. */
    this.inUnit = new Map(unitOf?.map((unit, k) => [unit, k]));
    this.draft = new Draft({
      names: plan.names,
      labels: plan.dots.labels,
      groups: groupsOf(plan, unitOf),
      ...holdsOf(plan),
    });
    this.estimates = new Estimates(plan);
    this.list = districtList(plan, this.draft, this);
    this.finder = finder(plan.customers, {
      found: (customers, zoom) => this.showFound(customers, zoom),
      move: (customers) => this.move(customers),
      districtOf: (k) => this.draft.names[this.draft.labels[k]],
    });
    this.menu = select({ onchange: () => this.aim(this.menu.selectedIndex, false) }, plan.names);
    this.inMenu = plan.names;
    this.chooseTool = drawingTools(
      this.view,
      { lasso: this.lasso.bind(this), brush: this.brush.bind(this) },
      desk.signal,
    );
    const step = (text, action, keys) =>
      button(text, () => this.edit(() => this.draft[action]()), { title: keys });
    this.buttons = {
      undo: step("Undo", "undo", "Ctrl+Z"),
      redo: step("Redo", "redo", "Ctrl+Shift+Z"),
      discard: step("Discard", "discard"),
    };
    this.view.onClick = (click) => this.clicked(click);
    document.addEventListener("keydown", (event) => this.pressed(event), { signal: desk.signal });
  }

  controls() {
    const start = (send) => async () => {
      const made = await send(this.plan, this.draft);
      await keep("drafts", this.plan.job.id, null);
      go({ job: made.id });
    };
    const tool = (name) =>
      el(
        "label",
        {},
        input({ type: "radio", name: "tool", checked: name === "look", onchange: () => this.use(name) }),
        TOOLS[name].title,
      );
    return [
      el(
        "div",
        { class: "toolbar screen" },
        row(
          button("Save", start(save), PRIMARY),
          button("Realign the rest", start(realign)),
          Object.values(this.buttons),
        ),
        row(
          el("fieldset", { class: "segments", "aria-label": "Tool" }, Object.keys(TOOLS).map(tool)),
          labelled("Into district", this.menu),
        ),
        this.status,
      ),
      this.intruderNote(),
      this.finder.element,
      this.list.element,
    ];
  }

  intruderNote() {
    const { plan, draft } = this;
    const joined = intruders(plan).filter((k) => draft.labels[k] === plan.dots.labels[k]);
    if (!joined.length) return null;
    const home = (k) => plan.names.indexOf(plan.customers[k].properties.previous_district);
    const sendBack = () => {
      this.edit(() =>
        draft.force(
          joined.filter((k) => home(k) >= 0),
          home,
        ),
      );
      note.remove();
    };
    const note = el(
      "div",
      {},
      notes([
        [
          `${counted(joined.length, "customer")} joined a locked district. `,
          button("Send them back", sendBack, { class: "link" }),
        ],
      ]),
    );
    return note;
  }

  use(tool) {
    if (this.found.length) this.finder.pick([], false); // so that the rings show what moves
    this.chooseTool(tool);
    this.desk.stage.note(TOOLS[tool].help);
  }

  aim(district, zoom) {
    this.target = district;
    this.menu.selectedIndex = district;
    this.view.set({ selected: this.plan.names[district] });
    if (zoom) this.view.fit(this.plan.areas[district].box);
    this.refresh();
  }

  /** @param {import("../map/view.js").Click} click */
  clicked({ dot, area }) {
    this.finder.pick(dot < 0 ? [] : [dot], false);
    // Where dots are dense every click finds one, so a click on a dot must choose a district too.
    const district = dot < 0 ? this.plan.names.indexOf(area ?? "") : this.draft.labels[dot];
    if (district >= 0) this.aim(district, false);
  }

  /** @param {KeyboardEvent} event */
  pressed(event) {
    const isTyping =
      event.target instanceof HTMLInputElement && ["text", "search"].includes(event.target.type);
    const key = event.key.toLowerCase();
    if (isTyping || !(event.ctrlKey || event.metaKey) || (key !== "z" && key !== "y")) return;
    event.preventDefault();
    this.buttons[key === "y" || event.shiftKey ? "redo" : "undo"].click();
  }

  showFound(customers, zoom) {
    this.found = customers;
    if (zoom && customers.length) this.view.fitDots(customers);
    this.view.set({ ringed: this.rings() });
  }

  lasso(loop) {
    this.move(dotsInside(this.plan.dots.xy, loop));
  }

  brush(from, to, reach, isFirst) {
    if (isFirst) this.strokeHasMoved = false;
    const touched = dotsAlong(this.plan.dots.xy, from, to, reach);
    const under = this.inUnit.get(this.units.findIndex((unit) => holds(unit, to.x, to.y)));
    if (under !== undefined) touched.push(under);
    if (touched.every((k) => this.draft.labels[k] === this.target)) return;
    this.strokeHasMoved = this.move(touched, this.strokeHasMoved) > 0 || this.strokeHasMoved;
  }

  /** Into the target. Returns how many moved. */
  move(customers, asPartOfLast = false) {
    const { draft, target } = this;
    if (draft.locked[target])
      throw new Error(`District ${draft.names[target]} is locked. Unlock it to add to it.`);
    const { moved, held } = this.edit(() => draft.move(customers, () => target, asPartOfLast));
    if (held) this.status.append(` ${counted(held, "customer")} stayed in a locked district.`);
    return moved;
  }

  edit(change) {
    report(null);
    const outcome = change();
    this.refresh();
    this.finder.draw();
    const { steps, done } = this.draft;
    keep("drafts", this.plan.job.id, { steps, done }).then((isSafe) => {
      if (!isSafe)
        report(new Error("This browser cannot store your changes, so a reload would lose them. Save soon."));
    });
    return outcome;
  }

  /** Those that were found, or else those that were moved by hand. */
  rings() {
    if (this.found.length) return this.found;
    const { pinned } = this.draft;
    const rings = [];
    for (let k = pinned.indexOf(1); k >= 0; k = pinned.indexOf(1, k + 1)) rings.push(k);
    return rings;
  }

  refresh() {
    const { draft, plan, target } = this;
    const figures = this.estimates.of(draft.labels);
    const dots = { ...plan.dots, labels: draft.labels };
    this.view.set({ dots, labels: labelsOf(dots, draft.names), ringed: this.rings() });
    if (this.units.length) this.colourUnits();
    this.list.update(figures, target);
    draft.names.forEach((name, k) => {
      if (this.inMenu[k] !== name) this.menu.options[k].text = name;
    });
    this.inMenu = [...draft.names];
    this.buttons.undo.disabled = draft.done === 0;
    this.buttons.discard.disabled = draft.done === 0;
    this.buttons.redo.disabled = draft.done === draft.steps.length;
    const { customers, minutes, isChanged } = figures[target];
    const unsaved = draft.done ? `${counted(draft.done, "unsaved change")}.` : "No changes yet.";
    const day = `${isChanged ? "about " : ""}${duration(minutes)} a day`;
    show(
      this.status,
      `District ${draft.names[target]}: ${counted(customers, rowNoun(plan.instance))}, ${day}. ${unsaved}`,
    );
  }

  /** A unit that has moved is painted over its old district. */
  colourUnits() {
    const { draft, plan } = this;
    const moved = [...this.inUnit].filter(([, k]) => draft.labels[k] !== plan.dots.labels[k]);
    const painted = moved.map(([unit, k]) => ({
      ...this.units[unit],
      colour: plan.colours[draft.labels[k]],
      name: plan.names[draft.labels[k]],
      isOnTop: true,
    }));
    this.view.set({ areas: [...plan.areas, ...painted] });
  }
}
