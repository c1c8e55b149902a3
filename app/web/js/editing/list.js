// The editor's table of districts. Its cells change in place, since it may have hundreds of rows.

import { askName, button, input } from "../common/controls.js";
import { el, hint, scrolling, swatch } from "../common/dom.js";
import { duration, signed, whole } from "../common/format.js";
import { daysOf, shiftOf } from "../plan/measures.js";

function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * @param {Plan} plan
 * @param {import("./draft.js").Draft} draft
 * @param {{edit: (change: () => unknown) => unknown, aim: (district: number, zoom: boolean) => unknown}} editor
 */
export function districtList(plan, draft, editor) {
  const shown = [];
  const lines = plan.result.districts.map((district, k) => {
    async function rename() {
      const name = await askName(`Rename district ${draft.names[k]}`, draft.names[k]);
      if (name) editor.edit(() => draft.rename(k, name));
    }
    const name = el("span");
    const customers = el("td");
    const day = el("td");
    const lock = input({ type: "checkbox", onchange: () => editor.edit(() => draft.lock(k, lock.checked)) });
    const renamer = button("Rename", rename, { class: "link" });
    const element = el(
      "tr",
      {},
      el(
        "td",
        {},
        button([swatch(plan.colours[k]), name], () => editor.aim(k, true), { class: "plain" }),
      ),
      customers,
      day,
      el("td", {}, lock),
      el("td", {}, renamer),
    );
    return {
      element,
      name,
      customers,
      day,
      lock,
      renamer,
      district,
      shift: shiftOf(plan.job.parameters, district) ?? Infinity,
    };
  });

  /** @param {{customers: number, minutes: number, isChanged: boolean}[]} figures */
  function update(figures, target) {
    lines.forEach((line, k) => {
      const { customers, minutes, isChanged } = figures[k];
      const state = [customers, minutes, isChanged, k === target, draft.locked[k], draft.names[k]].join();
      if (state === shown[k]) return;
      shown[k] = state;
      const gain = customers - line.district.customers;
      write(line.customers, gain ? `${whole(customers)} (${signed(gain, whole)})` : whole(customers));
      write(line.day, `${isChanged && customers ? "≈\u00a0" : ""}${duration(minutes)}`);
      line.day.classList.toggle("over", Math.round(minutes) > line.shift);
      line.element.classList.toggle("selected", k === target);
      line.lock.checked = draft.locked[k];
      if (line.name.textContent === draft.names[k]) return;
      line.name.textContent = draft.names[k];
      line.lock.ariaLabel = `Lock district ${draft.names[k]}`;
      line.renamer.ariaLabel = `Rename district ${draft.names[k]}`;
    });
  }

  const titles = [
    "District",
    plan.instance.days > 1 ? "All orders" : "Customers",
    daysOf(plan).length > 1 ? "Average day" : "Its day",
    "Lock",
  ];
  const head = el(
    "thead",
    {},
    el(
      "tr",
      {},
      titles.map((title) => el("th", { scope: "col" }, title)),
      el("td"),
    ),
  );
  const element = [
    scrolling(
      "The districts",
      el(
        "table",
        { id: "districts", class: "editing" },
        head,
        el(
          "tbody",
          {},
          lines.map((line) => line.element),
        ),
      ),
    ),
    hint(
      "A day with ≈ is an estimate; saving routes it. Realigning keeps the customers that you moved, and those of locked districts, where they are.",
    ),
  ];
  return { element, update };
}
