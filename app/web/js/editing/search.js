// Finds customers by any part of any property, and shows who they are.

import { button, form, input, labelled, submit } from "../common/controls.js";
import { el, hint, row, show, table } from "../common/dom.js";
import { counted } from "../common/format.js";
import { DAYS_PROPERTY, PIN_PROPERTY, PLAN_PROPERTY } from "./saving.js";

const MOST_LISTED = 6;
const NOT_THEIRS = [
  "district",
  "previous_district",
  "moved",
  "previous_days",
  "visit_days",
  PIN_PROPERTY,
  PLAN_PROPERTY,
  DAYS_PROPERTY,
];

const asText = (value) => (typeof value === "object" ? JSON.stringify(value) : String(value));

/** Neither case nor accents count. */
function folded(text) {
  const lower = text.toLowerCase();
  return /[^ -~\n]/.test(lower) ? lower.normalize("NFD").replace(/\p{M}/gu, "") : lower;
}

/** @param {Feature} customer */
const factsOf = ({ properties }) =>
  Object.entries(properties).filter(
    ([name, value]) => value != null && value !== "" && !NOT_THEIRS.includes(name),
  );

/**
 * One text for each customer, made once so that a search only scans.
 * @param {Feature[]} customers
 */
function searchable(customers) {
  return customers.map(({ id, properties }) => {
    let text = id;
    for (const name in properties) {
      if (properties[name] != null && !NOT_THEIRS.includes(name)) text += `\n${asText(properties[name])}`;
    }
    return folded(text);
  });
}

/**
 * @param {Feature[]} customers
 * @param {{found: (customers: number[], zoom: boolean) => unknown, move?: (customers: number[]) => unknown, districtOf: (customer: number) => string}} editor
 */
export function finder(customers, editor) {
  const texts = searchable(customers);
  const wanted = input({ type: "search", placeholder: "an id, a street, a postcode…" });
  const outcome = el("div", { id: "found", role: "status" });
  /** @type {number[]} */
  let found = [];

  function card(k) {
    const facts = factsOf(customers[k]).map(([name, value]) => [name, asText(value)]);
    return table(["Customer", customers[k].id], [["District", editor.districtOf(k)], ...facts], {
      class: "words",
    });
  }

  function entry(k) {
    const part = folded(wanted.value.trim());
    const [, match] = factsOf(customers[k]).find(([, value]) => folded(asText(value)).includes(part)) ?? [];
    const detail = match != null && match !== customers[k].id ? `${asText(match)}, ` : "";
    return el(
      "li",
      {},
      button(customers[k].id, () => pick([k], true), { class: "link" }),
      el("span", {}, `${detail}district ${editor.districtOf(k)}`),
    );
  }

  function draw() {
    if (!found.length) return show(outcome);
    const move =
      editor.move && button(found.length > 1 ? "Move them all" : "Move this one", () => editor.move?.(found));
    show(
      outcome,
      row(
        el("b", {}, `${counted(found.length, "customer")} found`),
        move,
        button("Clear", () => pick([], false), { class: "link" }),
      ),
      found.length > 1 ? el("ul", { class: "list" }, found.slice(0, MOST_LISTED).map(entry)) : card(found[0]),
    );
  }

  function pick(chosen, zoom) {
    found = chosen;
    draw();
    editor.found(found, zoom);
  }

  function search() {
    const part = folded(wanted.value.trim());
    const matches = [];
    for (let k = 0; part && k < texts.length; k++) if (texts[k].includes(part)) matches.push(k);
    pick(matches, true);
    if (part && !matches.length)
      show(outcome, hint(`No customer has “${wanted.value.trim()}” in any column.`));
  }

  return {
    element: [form(search, row(labelled("Find customers", wanted), submit("Find"))), outcome],
    pick,
    draw,
  };
}
