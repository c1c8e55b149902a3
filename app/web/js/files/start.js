// The first screen.

import * as api from "../common/api.js";
import { button, filePicker, PRIMARY } from "../common/controls.js";
import { el, hint, link, row, show } from "../common/dom.js";
import { takeFile } from "./taking.js";

/** @param {(file: File) => unknown} take */
export const dropZone = (title, take, ...others) =>
  el(
    "div",
    { class: "drop" },
    el("b", {}, title),
    hint("Excel, CSV, GeoJSON, or a zipped Shapefile"),
    row(filePicker("Choose a file", take, PRIMARY), others),
  );

/** @param {Desk} desk */
export function startScreen(desk) {
  const take = (file) => takeFile(desk, file);
  const example = async () =>
    take(new File([await (await api.request("example.geojson")).blob()], "Example city"));
  desk.stage.note("Your customers and districts will appear here.");
  show(
    desk.panel,
    el("h1", {}, "Design delivery districts"),
    hint("How many vans you need, and which area each should serve."),
    dropZone("Drop a file of customers here", take, button("Open the example", example)),
    el("h2", {}, "What the file needs"),
    el(
      "p",
      {},
      "A row for each customer or parcel, with its address, or its longitude and latitude. Your columns can have any names: you see how they are read, and can change it.",
    ),
    el("p", {}, "A few weeks of real orders, with their dates, give the best districts."),
    el("p", {}, "Already have a plan? ", link("Bring today's orders", "#morning"), "."),
  );
}
