// An instance: its customers on the map, and the form that starts a job or a study.

import * as api from "./api.js";
import { button, choose, el, field, fold, form, guarded, hint, notes, row, show, table, whole } from "./dom.js";
import { parameterFields } from "./parameters.js";
import { filePicker, uploadAgain } from "./upload.js";

const VARIABLE = [
  ["districts", "Districts"],
  ["balance_weight", "Weight of balance (0 to 1)"],
  ["max_moved_share", "Share that may move (0 to 1)"],
  ["deadline_minutes", "Deadline (minutes)"],
  ["seed", "Seed"],
];
const ROLES = ["depot", "area", "barrier", "street", "unit"];

export const roleOf = ({ properties }) => ROLES.find((role) => role === String(properties?.role).trim().toLowerCase());

export async function instanceScreen({ panel, map }, id, signal) {
  const instance = await api.get(`v1/instances/${id}`, signal);
  map.showInstance(instance);
  const { features } = await api.get(`v1/instances/${id}/features.geojson`, signal);
  const customers = features.filter((feature) => !roleOf(feature));
  map.showCustomers(customers);
  map.showLines(features.filter((feature) => ["area", "barrier"].includes(roleOf(feature))), () => "#1565c0");

  const service = customers.reduce((sum, { properties: own }) =>
    sum + (own.service_minutes ?? (5 * (own.deliveries ?? (own.pickups == null ? 1 : 0)) + 10 * (own.pickups ?? 0))), 0);
  const { elements, read } = parameterFields(instance, service / instance.days);
  const start = async (path, screen, more) => {
    const made = await api.post(path, { instance_id: id, name: instance.name, parameters: read(), ...more });
    location.hash = `${screen}=${made.id}`;
  };
  const score = () => {
    const { districts, max_moved_share, locked_by, group_by, ...parameters } = read();
    if (!parameters.current_plan) throw new Error("Open “Start from today's districts”, and say where they are.");
    return start("v1/jobs", "job", { parameters: { ...parameters, method: parameters.model === "tour" ? "auto" : "evaluate" } });
  };
  const study = (element) => {
    const { varied, values } = Object.fromEntries(new FormData(element));
    return start("v1/studies", "study", { vary: { [varied]: values.split(/[\s,;]+/).filter(Boolean).map(Number) } });
  };

  const skipped = instance.skipped.slice(0, 200).map((fault) => [fault.row, fault.id, fault.message]);
  show(panel,
    el("h1", {}, instance.name ?? "Customers"),
    hint(`${whole(instance.customers)} customers at ${whole(instance.stops)} stops`, instance.days > 1 && `, over ${instance.days} days`,
      instance.columns.longitude && `. Positions from ${instance.columns.longitude} and ${instance.columns.latitude}`, "."),
    notes(instance.warnings.map(({ code, message }) =>
      code === "no_depot" ? "The file has no depot, so it stands in the middle of the customers for now." : message)),
    skipped.length > 0 && fold("Rows that were left out", table(["Row", "Id", "Why"], skipped, "words")),
    placeControls(instance, map),
    el("h2", {}, "What should the plan achieve?"),
    form(() => start("v1/jobs", "job"), elements,
      row(el("button", { class: "primary" }, "Make the plan"), instance.properties.length > 0 && button("Score today's plan", score))),
    fold("Compare several options",
      hint("Makes a plan for each value, with the settings above."),
      form(study, row(choose("Vary", { name: "varied" }, VARIABLE), field("Values", { name: "values", placeholder: "8, 9, 10", required: true }), el("button", {}, "Run the study")))));
}

function placeControls(instance, map) {
  const moveTo = (depot) => uploadAgain(instance, { options: { depot } });
  const typed = form((element) => moveTo(element.depot.value),
    row(field("Or type its longitude,latitude", { name: "depot", required: true }), el("button", {}, "Set")));
  typed.hidden = true;
  const pick = () => {
    typed.hidden = false;
    map.picking(true);
    map.note("Click the map where the depot is.");
    map.onClick = guarded(({ lng, lat }) => moveTo(`${lng.toFixed(6)},${lat.toFixed(6)}`));
  };
  const addStreets = (streets) => uploadAgain(instance, { streets });
  return [row(button("Place the depot", pick), filePicker("Add streets (OSM)", ".pbf,.osm,.gz", addStreets)), typed];
}
