// The list of depots: placed on the map, picked among the rows, typed, or read from a file.

import { lookUp } from "../addresses/geocoding.js";
import { askName, button, filePicker, form, input, labelled, submit } from "../common/controls.js";
import { el, hint, notes, row } from "../common/dom.js";
import { pickOnMap, typedPosition } from "../map/picking.js";
import { depotOption, newSource, previewOf } from "./source.js";
import { lacksDepot } from "./taking.js";

const MOST_DEPOTS = 100;

/**
 * @param {File} file
 * @returns {Promise<Depot[]>}
 */
async function depotsInFile(file) {
  const { records, rows, names, columns } = await previewOf(newSource(file), {
    first: MOST_DEPOTS,
    accept_suggestions: true,
  });
  if (records > MOST_DEPOTS)
    throw new Error(`${file.name} has more than ${MOST_DEPOTS} rows. Choose a file of only the depots.`);
  const lost = rows.find(({ position }) => !position);
  if (lost) throw new Error(`Row ${lost.row} of ${file.name} has no longitude and latitude.`);
  const nameColumn = names.findIndex((name) => !Object.values(columns).includes(name));
  const ids = rows.map(({ id, cells }) => id ?? cells[nameColumn] ?? "");
  const areDistinct = new Set(ids).size === ids.length;
  return rows.map(({ position }, k) => ({ id: areDistinct ? ids[k] : "", position }));
}

/**
 * @param {Desk} desk
 * @param {Source} source
 * @param {Instance} instance
 * @param {Feature[]} customers
 * @param {(options: Json) => unknown} change
 */
export function depotControls({ stage }, { options }, instance, customers, change) {
  const depots = lacksDepot(instance) ? [] : instance.depots;
  const use = (chosen) => change({ depot: depotOption(chosen) });
  /**
   * The depot that the next place is for; a new one if null.
   * @type {Depot | null}
   */
  let moving = null;

  function place(position, id = "") {
    if (moving) return use(depots.map((depot) => (depot === moving ? { ...depot, position } : depot)));
    return use([...depots, { id: depots.some((depot) => depot.id === id) ? "" : id, position }]);
  }

  const where = input({ required: true, placeholder: "41.84, -87.68" });
  async function placeTyped() {
    const position = typedPosition(where.value);
    if (!position && !options.geocode)
      throw new Error("Give the latitude and then the longitude, such as 41.84, -87.68.");
    return place(position ?? (await lookUp(where.value, options.streets_id)).position);
  }
  const label = options.geocode
    ? "Or type its address, or latitude, longitude"
    : "Or type its latitude, longitude";
  const typed = form(placeTyped, row(labelled(label, where), submit("Set")));
  typed.hidden = true;

  function pick(depot) {
    moving = depot;
    typed.hidden = false;
    pickOnMap(stage, "Click where the depot is, or on the customer at its address.", ({ position, dot }) => {
      // Among many customers, every click is near one.
      const isExact = dot >= 0 && stage.main.map.getZoom() >= 15;
      return isExact ? place(customers[dot].geometry.coordinates, customers[dot].id) : place(position);
    });
  }

  async function rename(depot) {
    const id = await askName(`Rename ${depot.id}`, depot.id);
    if (id) await use(depots.map((each) => (each === depot ? { ...each, id } : each)));
  }

  const small = (verb, depot, action) =>
    button(verb, action, { class: "link", "aria-label": `${verb} ${depot.id}` });
  const line = (depot) =>
    el(
      "li",
      {},
      el("b", {}, depot.id ?? "depot"),
      small("Move", depot, () => pick(depot)),
      small("Rename", depot, () => rename(depot)),
      depots.length > 1 && small("Remove", depot, () => use(depots.filter((each) => each !== depot))),
    );
  return [
    el("h2", {}, "Depots"),
    depots.length
      ? el("ul", { class: "list", id: "depots" }, depots.map(line))
      : notes(["The file has no depot. Until you place one, vans start in the middle of the customers."]),
    row(
      button(depots.length ? "Add a depot" : "Place a depot", () => pick(null)),
      filePicker("Depots from a file", async (file) => use(await depotsInFile(file))),
    ),
    typed,
    depots.length > 1 && hint("Each van gets the depot that suits it best, unless you give it one."),
  ];
}
