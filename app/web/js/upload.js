// The first screen: takes a file, and asks for what the file does not say.

import * as api from "./api.js";
import { button, choose, el, field, fold, form, hint, report, row, show } from "./dom.js";

// Kept so that the file can be sent again with a depot or other options.
const sources = new Map();

/** Stores an instance and opens it. `source` is {file, streets, options}. */
export async function upload(source) {
  const body = new FormData();
  body.append("file", source.file);
  if (source.streets) body.append("streets", source.streets);
  const query = new URLSearchParams({ name: source.file.name.slice(0, 200), ...source.options });
  const instance = await api.post(`v1/instances?${query}`, body);
  sources.set(instance.id, source);
  location.hash = `instance=${instance.id}`;
}

/** The same customers with a change: a depot among the options, or streets. */
export async function uploadAgain(instance, { options, streets }) {
  const stored = async () => (await api.request(`v1/instances/${instance.id}/features.geojson`)).blob();
  const source = sources.get(instance.id) ?? { file: new File([await stored()], instance.name ?? "Customers") };
  await upload({ ...source, streets: streets ?? source.streets, options: { ...source.options, ...options } });
}

export async function take({ panel, map }, file, options = {}) {
  report(null);
  map.note(`Reading ${file.name}…`);
  try {
    await upload({ file, options });
  } catch (error) {
    map.clear();
    report(error);
    if (error.status === 422) show(panel, optionsForm(file, options, error, (chosen) => take({ panel, map }, file, chosen)));
  }
}

export function filePicker(text, accept, action, attributes) {
  const input = el("input", { type: "file", accept, hidden: true, onchange: () => input.files[0] && action(input.files[0]) });
  return [input, button(text, () => ((input.value = ""), input.click()), attributes)];
}

export function startScreen(page) {
  const example = async () => take(page, new File([await (await api.request("example.geojson")).blob()], "Example city"));
  page.map.note("Your customers and districts will appear here.");
  show(page.panel,
    el("h1", {}, "Design delivery districts"),
    hint("One van each: balanced, compact and in one piece."),
    el("div", { class: "drop" },
      el("b", {}, "Drop a file of customers here"),
      hint("CSV, Excel or GeoJSON"),
      row(filePicker("Choose a file", null, (file) => take(page, file), { class: "primary" }), button("Open the example", example))),
    el("h2", {}, "What the file needs"),
    el("p", {}, "A row for each customer, with its longitude and latitude. Other columns are kept and come back in the downloads."),
    el("pre", {}, "id,longitude,latitude,deliveries,role\nhub,-100.29,25.65,,depot\nA-17,-100.31,25.68,2,"),
    hint("Also read: pickups, service_minutes, load, and day for several days of orders."));
}

function optionsForm(file, options, error, retry) {
  const known = error.columns ?? [];
  const column = (label, name) =>
    known.length ? choose(label, { name }, [["", "Choose…"], ...known.map((each) => [each])]) : field(`${label} column`, { name });
  const text = (label, name, placeholder) => field(label, { name, placeholder, value: options[name] });
  const send = (element) => {
    const { longitude, latitude, ...rest } = Object.fromEntries(new FormData(element));
    const chosen = { columns: longitude && latitude ? `longitude:${longitude},latitude:${latitude}` : options.columns, ...rest };
    return retry(Object.fromEntries(Object.entries(chosen).filter(([, value]) => value)));
  };
  const columns = el("div", { class: "fields" }, column("Longitude", "longitude"), column("Latitude", "latitude"));
  const others = fold("Other ways to read it",
    !known.length && columns,
    el("div", { class: "fields" },
      choose("Dates have", { name: "date_order" }, [["", "No doubt"], ["day_first", "The day first"], ["month_first", "The month first"]], options.date_order),
      text("Coordinate system", "crs", "EPSG:32631"), text("Sheet", "sheet"), text("Text encoding", "encoding", "cp1252"),
      text("Depot", "depot", "longitude,latitude")));
  others.open = /option (crs|sheet|date_order)/.test(error.detail);
  return [
    el("h1", {}, `${file.name} needs a look`),
    hint("Mend the file and drop it again, or say how to read it."),
    form(send,
      known.length > 0 && columns,
      error.errors.some((fault) => fault.row) &&
        el("label", {}, el("input", { type: "checkbox", name: "skip_invalid", value: "true" }), " Leave out the bad rows, and list them"),
      others,
      row(el("button", { class: "primary" }, "Read it again"), button("Start over", () => location.reload()))),
  ];
}
