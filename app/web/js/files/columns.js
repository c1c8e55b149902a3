// The file's first rows, with what each column is read as.

import { labelled, select } from "../common/controls.js";
import { el, hint, scrolling } from "../common/dom.js";
import { counted } from "../common/format.js";

const MEANINGS = [
  ["", "Only kept"],
  ["longitude", "Longitude"],
  ["latitude", "Latitude"],
  ["address", "Address"],
  ["street", "Street"],
  ["house_number", "House number"],
  ["postcode", "Postcode"],
  ["city", "Town"],
  ["id", "Customer's id"],
  ["deliveries", "Deliveries"],
  ["pickups", "Pickups"],
  ["service_minutes", "Service in minutes"],
  ["service_seconds", "Service in seconds"],
  ["service_hours", "Service in hours"],
  ["day", "Day"],
  ["load", "Load, for a tour"],
  ["role", "Role, such as depot"],
  ["lat_lon", "Latitude, longitude"],
  ["lon_lat", "Longitude, latitude"],
  ["wkt", "Geometry as WKT"],
];
const WHOLE_POSITIONS = ["lat_lon", "lon_lat", "wkt"];
const SHOWN_ROWS = 5;

export const meaningInWords = (meaning) => MEANINGS.find(([own]) => own === meaning)?.[1] ?? meaning;

/** The meanings that cannot stand beside one. */
function rivalsOf(meaning) {
  if (meaning.startsWith("service_")) return ["service_minutes", "service_seconds", "service_hours"];
  if (WHOLE_POSITIONS.includes(meaning)) return [...WHOLE_POSITIONS, "longitude", "latitude"];
  return meaning === "longitude" || meaning === "latitude" ? WHOLE_POSITIONS : [];
}

function withMeaning(columns, name, meaning) {
  const others = Object.entries(columns).filter(
    ([own, column]) => column !== name && !rivalsOf(meaning).includes(own),
  );
  return Object.fromEntries(meaning ? [...others, [meaning, name]] : others);
}

/**
 * @param {Json} preview
 * @param {(columns: Record<string, string>, dropped: string | null) => unknown} change gets the column that is to be unread
 */
export function firstRows(preview, change) {
  if (!preview.names.length) return null;
  let columns = preview.columns;
  const meaningOf = (name) => Object.keys(columns).find((meaning) => columns[meaning] === name) ?? "";
  const status = hint();
  const menus = new Map();

  function choose(name, meaning) {
    columns = withMeaning(columns, name, meaning);
    for (const [own, menu] of menus) menu.value = meaningOf(own);
    if ("longitude" in columns === "latitude" in columns) return change(columns, meaning ? null : name);
    status.textContent = `Choose the ${"longitude" in columns ? "latitude" : "longitude"} too.`;
  }

  const heading = (name) => {
    const attributes = {
      "aria-label": `Read ${name} as`,
      onchange: ({ target }) => choose(name, target.value),
    };
    menus.set(name, select(attributes, MEANINGS, meaningOf(name)));
    return el("th", { scope: "col", class: meaningOf(name) && "read" }, labelled(name, menus.get(name)));
  };
  // Those that are read come first, so that they can be checked without scrolling.
  const order = [...preview.names.keys()].sort(
    (a, b) => Number(!meaningOf(preview.names[a])) - Number(!meaningOf(preview.names[b])),
  );
  const line = ({ cells }) =>
    el(
      "tr",
      {},
      order.map((k) => el("td", {}, cells[k])),
    );
  status.textContent = `The first of ${counted(preview.records, "row")}. Change what any column is read as.`;
  return el(
    "div",
    { class: "drawer" },
    status,
    scrolling(
      "The file's first rows",
      el(
        "table",
        { class: "words", id: "first-rows" },
        el(
          "thead",
          {},
          el(
            "tr",
            {},
            order.map((k) => heading(preview.names[k])),
          ),
        ),
        el("tbody", {}, preview.rows.slice(0, SHOWN_ROWS).map(line)),
      ),
    ),
  );
}
