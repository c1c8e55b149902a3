// Orders that come late, and those of the file that were left out.

import { addressColumns, remember } from "../addresses/geocoding.js";
import { faultInWords } from "../common/alert.js";
import * as api from "../common/api.js";
import { button, filePicker, form, input, labelled, submit } from "../common/controls.js";
import { el, fold, grid, hint, notes, row } from "../common/dom.js";
import { counted } from "../common/format.js";
import { recall } from "../common/keeping.js";
import { plain } from "../common/words.js";
import { draggablePin, pickOnMap, typedPosition } from "../map/picking.js";
import { roleOf } from "../map/scenes.js";
import { isForTheDriver, takeNewerFile } from "./newer-file.js";

const FEW_LEFT_OUT = 3;
const MOST_LEFT_OUT = 200;
const AMOUNTS = { deliveries: "Parcels", pickups: "Pickups", service_minutes: "Service in minutes" };
const KNOWN = ["id", "role", ...Object.keys(AMOUNTS)];

/**
 * The columns that an order needs: those that the job reads, and those that its driver will.
 * @param {Plan} plan
 * @returns {string[]}
 */
function columnsOf({ instance: { columns, properties }, job: { parameters } }) {
  const { windows, needs, depot_by, limits, vans } = parameters;
  const measures = [limits, ...(vans ?? []).map((van) => van.limits)].flatMap((own) =>
    Object.keys(own ?? {}),
  );
  const wanted = [
    ...Object.values(addressColumns(columns)),
    ...(windows ?? []),
    needs,
    depot_by,
    ...measures,
  ];
  const isWanted = (name) => wanted.includes(name) || isForTheDriver(name);
  return [...new Set(["deliveries", ...properties.filter((name) => name in AMOUNTS || isWanted(name))])];
}

/**
 * Stores today's orders with one more.
 * @param {import("./changes.js").Changes} changes
 * @param {Json} order a feature
 * @returns {Promise<Instance>}
 */
async function withOrder({ today: { job, instance, result }, settings }, order) {
  if (result.travel === "matrix" || result.travel === "edges") {
    throw new Error(
      "Today's file has its own travel times. Add the order there, with its times, and choose the newer file.",
    );
  }
  const features = await api.features(`v1/instances/${instance.id}/features.geojson`);
  // The plan's own streets know more than their lines do.
  const kept = features.filter((feature) => !(settings?.has_streets && roleOf(feature) === "street"));
  const [day] = instance.day_labels;
  const added = { ...order, properties: { ...order.properties, id: order.id, day } };
  // The features have the file's own columns too, which the plan would read, and which the new order lacks.
  const known = KNOWN.filter((name) => instance.properties.includes(name)).map((name) => `${name}:${name}`);
  const columns = [...known, day ? "day:day" : "day:-"].join();
  const path = api.withQuery("v1/instances", {
    plan: job.parameters.plan,
    name: instance.name,
    columns,
    crs: "EPSG:4326",
  });
  return api.post(path, { type: "FeatureCollection", features: [...kept, added] });
}

/** @param {import("./day.js").Day} day */
export function lateOrders({ desk, changes, act }) {
  const { today, morning } = changes;
  const parts = Object.entries(addressColumns(today.instance.columns));
  const id = input({ required: true, maxlength: 200 });
  const fields = new Map(
    columnsOf(today).map((name) => [
      name,
      input(
        name in AMOUNTS
          ? { type: "number", min: 0, step: "any", placeholder: name === "deliveries" && "1" }
          : {},
      ),
    ]),
  );
  const where = input({
    required: !parts.length,
    placeholder: parts.length ? "by its address" : "41.84, -87.68",
  });
  const setPosition = (position) => {
    where.value = position.toReversed().join(", ");
    putPin(position);
  };
  const putPin = draggablePin(desk.stage.main, setPosition, desk.signal);

  /**
   * The bad row that the form was filled in from, and the id that it got. Another id is another order.
   * @type {{row: number, id: string} | undefined}
   */
  let taken;

  async function add() {
    const position = typedPosition(where.value);
    if (where.value && !position)
      throw new Error("Give the latitude and then the longitude, or click the map.");
    if (today.customers.some((customer) => customer.id === id.value))
      throw new Error(`Today has an order ${id.value} already. Give this one another id.`);
    const given = [...fields].filter(([, field]) => field.value !== "");
    const properties = Object.fromEntries(
      given.map(([name, field]) => [name, name in AMOUNTS ? field.valueAsNumber : field.value]),
    );
    const geometry = position && { type: "Point", coordinates: position };
    const stored = await withOrder(changes, { type: "Feature", id: id.value, geometry, properties });
    if (stored.skipped.length) throw new Error(plain(stored.skipped[0].message));
    const address = Object.fromEntries(parts.map(([part, name]) => [part, fields.get(name)?.value ?? ""]));
    if (position && (address.address || address.street)) await remember(address, position);
    if (!(await changes.plan({ orders: { instance_id: stored.id } }))) return;
    if (taken?.id === id.value)
      await morning.note({ takenUp: [...(changes.story.takenUp ?? []), taken.row] });
  }

  /** @param {Fault} fault */
  async function takeUp(fault) {
    const {
      names = [],
      rows = [],
      columns = {},
    } = (await recall("sources", changes.story.source ?? ""))?.preview ?? {};
    const cells = rows.find((own) => own.row === fault.row)?.cells ?? [];
    const isFree = fault.id && !today.customers.some((own) => own.id === fault.id);
    id.value = [fault.id, !isFree && `row ${fault.row}`].filter(Boolean).join(", ");
    taken = { row: fault.row ?? 0, id: id.value };
    for (const [name, field] of fields) field.value = cells[names.indexOf(columns[name] ?? name)] ?? "";
    section.open = true;
    id.focus();
    pick();
  }

  const pick = () =>
    pickOnMap(desk.stage, "Click where the order goes.", ({ position }) => setPosition(position));
  desk.onFile = (file) => act(() => takeNewerFile(changes, file));
  const section = fold(
    "A late order",
    form(
      () => act(add),
      grid(
        labelled("Its id", id),
        [...fields].map(([name, field]) => labelled(AMOUNTS[name] ?? name, field)),
      ),
      row(labelled("Latitude, longitude", where), button("Click on the map", pick)),
      row(submit("Add the order")),
    ),
    hint("For many, or for cancellations, bring the whole of today's file again."),
    row(filePicker("Choose the newer file", desk.onFile)),
  );
  return { section, takeUp };
}

/**
 * The rows of the file that are on no van, until they are added.
 * @param {Instance} file
 * @param {number[]} takenUp
 * @param {(fault: Fault) => unknown} takeUp
 */
export function leftOut({ skipped, days }, takenUp, takeUp) {
  const open = skipped.filter(({ row }) => !takenUp.includes(row ?? 0));
  const rows = [...new Map(open.map((fault) => [fault.row ?? fault.id, fault])).values()];
  if (!rows.length) return null;
  const line = (fault) => [
    faultInWords(fault),
    " ",
    button(`Add ${fault.id ?? "it"}`, () => takeUp(fault), { class: "link" }),
  ];
  const [first, rest] = [rows.slice(0, FEW_LEFT_OUT), rows.slice(FEW_LEFT_OUT, MOST_LEFT_OUT)];
  return el(
    "div",
    { id: "left-out" },
    el("h2", { class: "over" }, `${counted(rows.length, "order")} on no van`),
    days > 1 && hint("The file has several days, and these may be of any."),
    notes(first.map(line), "bad"),
    rest.length > 0 && fold(`The next ${rest.length}`, notes(rest.map(line), "bad")),
  );
}
