// A list with addresses: it is placed on a map's house numbers, and then checked.

import { again, go } from "../common/address.js";
import * as api from "../common/api.js";
import { button, filePicker, labelled, PRIMARY, select } from "../common/controls.js";
import { actions, el, hint, link, notes, row, show } from "../common/dom.js";
import { counted } from "../common/format.js";
import { keep } from "../common/keeping.js";
import { steps } from "../common/steps.js";
import { plain, warningsInWords } from "../common/words.js";
import { drawInstance } from "../files/screen.js";
import { acceptSuggestions, read, sourceOf, uploadOf, useStreets } from "../files/source.js";
import { lacksDepot, whileReading } from "../files/taking.js";
import { boxOf, project } from "../map/geometry.js";
import { Checking } from "./checking.js";
import { addressColumns, placesOf } from "./geocoding.js";

/** @param {Desk} desk */
export async function addressScreen(desk, key) {
  const { panel, signal } = desk;
  const source = await sourceOf(key, signal);
  const { items } = await api.get("v1/streets?limit=100", signal);
  const maps = items.filter(({ addresses }) => addresses != null);
  if (source.options.streets_id === undefined && maps.length && !source.purpose)
    await useStreets(source, maps[0]);
  const title = [
    !source.purpose && steps("file", key, false),
    el("h1", {}, `Addresses of ${source.file.name}`),
  ];
  const chooser = mapChooser(desk, source, maps);
  const waiting = el("div");
  show(panel, title, chooser, waiting);

  const geocoding = await geocoded(desk, source, waiting).catch((error) => {
    show(waiting, actions(link("Say how to read the file", `#file=${key}`, { class: "button" })));
    throw error;
  });
  const places = await placesOf(geocoding, signal);
  const pins = source.geocoding?.pins ?? new Map();
  for (const place of places.filter(({ text }) => pins.has(text))) {
    Object.assign(place, { position: pins.get(place.text), precision: "pinned" });
  }
  const isAnyPlaced = places.some(({ position }) => position);
  const instance = isAnyPlaced ? await readByAddress(source) : null;
  if (instance) await drawInstance(desk, instance);
  else
    showAround(
      desk.stage.main,
      places,
      maps.find(({ id }) => id === source.options.streets_id),
    );

  const checking = new Checking(desk, places, source.options.streets_id, (place) => {
    pins.set(place.text, place.position);
    return keep("sources", key, source);
  });
  async function next() {
    await whileReading(desk, source.file.name, () => readByAddress(source));
    desk.stage.main.fit();
    go({ file: key });
  }
  if (instance && lacksDepot(instance)) desk.stage.main.set({ depots: [] });
  checking.draw();
  show(
    panel,
    title,
    chooser,
    notes(warningsInWords(geocoding.warnings)),
    checking.card,
    checking.legend,
    checking.queue,
    actions(button("Next: check the file", next, PRIMARY)),
  );
}

/**
 * The geocoding that the source has, or a new one. Its progress shows in `holder`.
 * @param {Desk} desk
 * @param {Source} source
 */
async function geocoded({ signal }, source, holder) {
  const { streets_id, crs, encoding, sheet } = source.options;
  const columns = Object.entries(addressColumns(source.columns))
    .map((pair) => pair.join(":"))
    .join();
  const path = api.withQuery("v1/geocodings", {
    streets_id,
    crs,
    encoding,
    sheet,
    columns,
    name: source.file.name.slice(0, 200),
  });
  const kept = source.geocoding;
  const earlier = kept && kept.path === path && (await api.find(`v1/geocodings/${kept.id}`, signal));
  let id = earlier?.id;
  if (!id || earlier.error) {
    id = (await api.post(path, uploadOf(source))).id;
    source.geocoding = { path, id, pins: new Map() };
    await keep("sources", source.key, source);
  }
  const bar = el("progress", { "aria-label": "Progress" });
  const stop = button("Stop and keep what is found", () => api.post(`v1/geocodings/${id}/cancel`));
  show(holder, bar, hint("Placing the addresses."), row(stop));
  const ended = await api.follow(`v1/geocodings/${id}`, signal, ({ progress }) => {
    if (progress.fraction > 0) bar.value = progress.fraction;
  });
  if (ended.counts) return ended;
  source.geocoding = undefined;
  throw new Error(
    plain(ended.error?.detail ?? "It was stopped before it began. Reload the page to start again."),
  );
}

/**
 * The upload then finds what the geocoding did, and what has been pinned since.
 * @param {Source} source
 */
async function readByAddress(source) {
  source.options.geocode = "true";
  if (!source.guesses.length && !source.purpose) await acceptSuggestions(source);
  return read(source);
}

/**
 * For a list that cannot be read as it is.
 * @param {import("../map/view.js").MapView} view
 * @param {import("./geocoding.js").Place[]} places
 */
function showAround(view, places, map) {
  const known = places.flatMap(({ position }) => (position ? [position] : []));
  const positions = known.length || !map ? known : [map.bbox.slice(0, 2), map.bbox.slice(2)];
  if (!positions.length) return;
  view.middle = positions[0][0];
  const xy = project(positions, view.middle);
  view.settle(boxOf([xy]), xy);
}

/**
 * @param {Desk} desk
 * @param {Source} source
 * @param {Json[]} maps
 */
function mapChooser(desk, source, maps) {
  async function use(streets) {
    await whileReading(desk, streets?.name ?? source.file.name, () => useStreets(source, streets));
    await keep("sources", source.key, source);
    again();
  }
  const choices = maps.map(({ id, name, addresses }) => [
    id,
    `${name ?? "Unnamed"}, ${counted(addresses, "house")}`,
  ]);
  const onchange = ({ target }) => use(maps.find(({ id }) => id === target.value));
  const hasMap = Boolean(source.options.streets_id);
  return [
    row(
      maps.length > 0 &&
        labelled(
          "Map with house numbers",
          select({ onchange }, [["", "None"], ...choices], source.options.streets_id),
        ),
      filePicker("Add a map", use, hasMap ? {} : PRIMARY),
    ),
    !hasMap &&
      hint(
        "A map is an OpenStreetMap extract (.pbf) of your area. It is kept for later lists, and gives real driving times too.",
      ),
  ];
}
