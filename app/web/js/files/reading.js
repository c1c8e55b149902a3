// The rarer ways to read a file, and the streets and areas that go with it.

import { button, filePicker, form, input, labelled, select, submit } from "../common/controls.js";
import { el, fold, grid, hint, row } from "../common/dom.js";
import { counted } from "../common/format.js";
import { useStreets } from "./source.js";

const DATE_ORDERS = [
  ["", "No doubt"],
  ["day_first", "The day first"],
  ["month_first", "The month first"],
];

/**
 * @param {Source} source
 * @param {(options: Json) => unknown} change
 */
export function otherReadings({ options, preview, refusal }, change) {
  const [column = "", ...value] = (options.depot_rows ?? "").split(":");
  const depotColumn = select({}, [["", "None"], ...(preview?.names ?? [])], column);
  const depotValue = input({ value: value.join(":"), placeholder: "warehouse" });
  const sheet = select({}, preview?.sheets ?? [], preview?.sheet);
  const join = select({}, [["", "The same"], ...(preview?.sheets ?? [])], options.join);
  const dates = select({}, DATE_ORDERS, options.date_order);
  const crs = input({ value: options.crs, placeholder: "EPSG:32631" });
  const encoding = input({ value: options.encoding, placeholder: "cp1252" });

  function send() {
    const depotRows = depotColumn.value && `${depotColumn.value}:${depotValue.value}`;
    return change({
      sheet: sheet.value,
      join: join.value,
      date_order: dates.value,
      crs: crs.value,
      encoding: encoding.value,
      depot_rows: depotRows,
      // Newly picked rows replace the depots that were placed.
      depot: depotRows && depotRows !== options.depot_rows ? "" : options.depot,
    });
  }

  const section = fold(
    "Other ways to read the file",
    form(
      send,
      grid(
        labelled("Depots are the rows where", depotColumn),
        labelled("has the value", depotValue),
        sheet.options.length > 0 && [labelled("Sheet", sheet), labelled("Positions are on the sheet", join)],
        labelled("Dates have", dates),
        labelled("Coordinate system", crs),
        labelled("Text encoding", encoding),
      ),
      row(submit("Read it again")),
    ),
  );
  section.open = /option (crs|sheet|date_order|encoding)/.test(refusal?.detail ?? "");
  return section;
}

/**
 * @param {Source} source
 * @param {Instance | null} instance
 * @param {(edit: (source: Source) => unknown) => unknown} change
 */
export function landControls(source, instance, change) {
  const addStreets = (file) => change((next) => useStreets(next, file));
  const dropStreets = () => change((next) => useStreets(next, undefined));
  const setUnits = (units) => change((next) => Object.assign(next, { units }));
  const added = (words, noun, drop) =>
    el(
      "li",
      {},
      el("b", {}, words),
      button("Remove", drop, { class: "link", "aria-label": `Remove the ${noun}` }),
    );
  const hasStreets = Boolean(source.options.streets_id);
  const areas = instance ? counted(instance.units, "area") : "Areas";
  return [
    el("h2", {}, "Streets and areas"),
    (hasStreets || Boolean(source.units)) &&
      el(
        "ul",
        { class: "list" },
        hasStreets && added(`Streets from ${source.streetsName}`, "streets", dropStreets),
        source.units && added(`${areas} from ${source.units.name}`, "areas", () => setUnits(undefined)),
      ),
    row(
      !hasStreets && filePicker("Add streets", addStreets),
      !source.units && filePicker("Add postcode areas", setUnits),
    ),
    hint(
      "Streets are an OpenStreetMap extract (.pbf), and give real driving times. Areas are polygons whose customers stay together.",
    ),
  ];
}
