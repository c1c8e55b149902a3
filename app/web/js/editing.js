// Moving and pinning customers by hand. The edited plan goes back as two properties of a new instance.

import * as api from "./api.js";
import { button, choose, el, field, fold, form, hint, row, show, table } from "./dom.js";
import { roleOf } from "./instance.js";

const [PLAN, PIN] = ["edited_district", "edited_pin"];
const UNSET = ["", "false", "f", "no", "n", "none", "null", "nan", "n/a", "na", "-"]; // as the service has it
const isSet = (value) => !UNSET.includes(String(value ?? "").trim().toLowerCase()) && Number(value) !== 0;

/** `customers` are the job's features; their districts are changed in place, and `redraw` is told. */
export function editor(job, customers, names, map, redraw) {
  const pinned = new Set([...customers.keys()].filter((k) => isSet(customers[k].properties[job.parameters.locked_by ?? PIN])));
  const [card, actions] = [el("div"), el("div")];
  let chosen = -1;

  function edit(change) {
    // A stop is never split, so the customers at one address go together.
    const place = customers[chosen].geometry.coordinates.join();
    customers.forEach((customer, k) => customer.geometry.coordinates.join() === place && change(k));
    show(actions, row(
      button("Re-score", () => submit({ method: "evaluate", locked_by: null, max_moved_share: null, group_by: null })),
      button("Realign the rest", () => submit({ method: "auto", locked_by: PIN }), { class: "primary" })),
      (job.parameters.group_by || job.parameters.max_moved_share != null) &&
        hint("Re-scoring keeps the pins, but not the groups or the share that may move."));
    redraw();
  }

  async function submit(changes) {
    const instance = await api.get(`v1/instances/${job.instance_id}/features.geojson`);
    instance.features.filter((feature) => !roleOf(feature)).forEach(({ properties }, k) =>
      Object.assign(properties, { [PLAN]: customers[k].properties.district, [PIN]: pinned.has(k) }));
    const parameters = { ...job.parameters, districts: null, plan_job_id: null, current_plan: PLAN, ...changes };
    if (parameters.model === "on_time") parameters.daily_orders = null;
    location.hash = `job=${(await api.post("v1/jobs", { instance, name: job.name, parameters })).id}`;
  }

  function open(k) {
    chosen = k;
    const { id, properties: { district, ...others } } = customers[k];
    const pin = el("input", { type: "checkbox", checked: pinned.has(k), onchange: () => edit((each) => (pin.checked ? pinned.add(each) : pinned.delete(each))) });
    const move = ({ target }) => {
      pin.checked = true;
      edit((each) => ((customers[each].properties.district = target.value), pinned.add(each)));
    };
    const facts = Object.entries(others).filter(([name, value]) => value != null && name !== PLAN && name !== PIN);
    show(card,
      table(["Customer", id], facts.map(([name, value]) => [name, typeof value === "string" ? value : JSON.stringify(value)]), "words"),
      row(choose("Its district", { onchange: move }, names.map((name) => [name]), district), el("label", {}, pin, " Pinned there")));
    section.open = true;
    card.scrollIntoView({ block: "nearest" });
    redraw();
  }

  function find(element) {
    const k = customers.findIndex((customer) => customer.id === element.wanted.value.trim());
    if (k < 0) throw new Error(`No customer has the id ${element.wanted.value}.`);
    open(k);
    map.panTo(customers[k].geometry.coordinates);
  }

  const section = fold("Move a customer by hand",
    hint("Click a customer on the map, or find it here. Pinned customers are ringed."),
    form(find, row(field("Customer id", { name: "wanted", required: true }), el("button", {}, "Find"))),
    card, actions);
  map.onClick = (_, k) => k >= 0 && open(k);
  return { section, marks: (k) => k === chosen || pinned.has(k) };
}
