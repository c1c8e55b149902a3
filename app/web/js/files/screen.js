// Step 1: what was understood of a file, and the means to correct it.

import { addressColumns } from "../addresses/geocoding.js";
import { href } from "../common/address.js";
import { faultInWords } from "../common/alert.js";
import * as api from "../common/api.js";
import { button, labelled, PRIMARY, select } from "../common/controls.js";
import { actions, el, figures, fold, hint, link, notes, row, show } from "../common/dom.js";
import { counted, duration, rowNoun, whole } from "../common/format.js";
import { keep } from "../common/keeping.js";
import { steps } from "../common/steps.js";
import { plain, warningsInWords } from "../common/words.js";
import { boxOf } from "../map/geometry.js";
import { dotsOf, markAt, middleOf, outlinesOf, roleOf } from "../map/scenes.js";
import { firstRows } from "./columns.js";
import { depotControls } from "./depots.js";
import { guessList } from "./guesses.js";
import { landControls, otherReadings } from "./reading.js";
import { read, sourceOf, wantsPlacing } from "./source.js";
import { goOn, whileReading } from "./taking.js";

const LONG_SERVICE_MINUTES = 20;
const NO_COLUMN = "-";
const FEW_FAULTS = 4;
const MOST_FAULTS = 200;

/**
 * Draws an instance with no plan. Returns its customers.
 * @param {Desk} desk
 * @param {Instance} instance
 */
export async function drawInstance({ stage, signal }, instance) {
  const features = await api.features(`v1/instances/${instance.id}/features.geojson`, signal);
  const customers = features.filter((feature) => !roleOf(feature));
  stage.main.showInstance(instance, dotsOf(customers, middleOf(instance)));
  stage.main.set({ outlines: outlinesOf(features, stage.main.middle) });
  return customers;
}

/** @param {Desk} desk */
export async function fileScreen(desk, key) {
  await draw(desk, await sourceOf(key, desk.signal));
}

/**
 * @param {Desk} desk
 * @param {Source} source
 */
async function draw(desk, source) {
  /** @type {Instance | null} */
  const instance = source.instanceId ? await api.get(`v1/instances/${source.instanceId}`, desk.signal) : null;
  desk.stage.main.clear();
  const customers = instance ? await drawInstance(desk, instance) : [];

  /** Reads the file again after an edit to a copy of the source, which a failure leaves behind. */
  const change = (edit) =>
    whileReading(desk, source.file.name, async () => {
      const next = {
        ...source,
        options: { ...source.options },
        columns: { ...source.columns },
        preview: undefined,
      };
      await edit(next);
      await read(next);
      await draw(desk, next);
      return next;
    });
  const changeOptions = (options) => change((next) => Object.assign(next.options, options));
  async function changeColumns(columns, dropped) {
    const hasNoDay =
      !columns.day && (source.columns.day === NO_COLUMN || source.preview?.columns.day === dropped);
    const { preview } = await change((next) =>
      Object.assign(next, { columns: hasNoDay ? { ...columns, day: NO_COLUMN } : columns }),
    );
    if (Object.values(preview?.columns ?? {}).includes(dropped)) {
      throw new Error(
        `A column called ${dropped} is always read. Choose another in its place, or rename it in the file.`,
      );
    }
  }

  const scrolled = desk.panel.scrollTop;
  show(
    desk.panel,
    !source.purpose && steps("file", source.key, Boolean(instance) && !instance?.skipped.length),
    el("h1", {}, source.file.name),
    instance
      ? totals(instance)
      : hint("This file cannot be used yet. Say how to read it, or mend it and drop it again."),
    instance && serviceDoubt(instance),
    addressesLine(source, instance),
    badRows(desk, source, instance),
    instance && notes(warningsInWords(instance.warnings.filter(({ code }) => code !== "rough_positions"))),
    guessList(source, change),
    source.preview && firstRows(source.preview, changeColumns),
    instance && depotControls(desk, source, instance, customers, changeOptions),
    landControls(source, instance, change),
    otherReadings(source, changeOptions),
    actions(
      instance ? nextStep(desk, source, instance) : link("Choose another file", "#", { class: "button" }),
    ),
  );
  desk.panel.scrollTop = scrolled;
}

/** @param {Instance} instance */
function totals(instance) {
  const { customers, stops, days, totals: sums } = instance;
  const pairs = [
    [whole(customers), `${rowNoun(instance)}s`],
    [whole(stops), "stops"],
    [whole(days), days > 1 ? "days" : "day"],
  ];
  if (sums) {
    pairs.push([whole(sums.deliveries), "deliveries"], [whole(sums.pickups), "pickups"]);
    pairs.push(
      sums.service_minutes ? [duration(sums.service_minutes), "of service"] : ["–", "no service times"],
    );
  }
  return figures(pairs);
}

/**
 * @param {Source} source
 * @param {Instance | null} instance
 */
function addressesLine(source, instance) {
  const open = (words, kind) => link(words, href({ addresses: source.key }), { class: kind });
  const isUnplaced = !instance && Object.keys(addressColumns(source.columns)).length > 0;
  if (wantsPlacing(source, instance) || isUnplaced) return row(open("Place by address", "button primary"));
  if (!source.options.geocode) return null;
  const { house = 0, given = 0 } = instance?.counts ?? {};
  const exact = instance && `${whole(house + given)} of ${whole(instance.customers)} stand at their house. `;
  return el("p", {}, exact, open("Check the addresses"), ".");
}

/**
 * Seconds that are read as minutes would ask for sixty times the vans.
 * @param {Instance} instance
 */
function serviceDoubt({ totals, customers, columns }) {
  const each = (totals?.service_minutes ?? 0) / customers;
  if (!columns.service_minutes || each < LONG_SERVICE_MINUTES) return null;
  const words = `That is ${duration(each)} of service for each customer. If ${columns.service_minutes} is in seconds, read it as “Service in seconds”.`;
  return notes([words]);
}

/**
 * Lists them, and marks on the map those that have a place.
 * @param {Desk} desk
 * @param {Source} source
 */
function badRows({ stage }, { preview, refusal }, instance) {
  /** @type {Fault[]} */
  const faults = instance?.skipped ?? refusal?.errors ?? [];
  if (!faults.length) return refusal && notes([plain(refusal.detail)], "bad");
  const positions = new Map(preview?.rows.map(({ row, position }) => [row, position]));
  const marks = [];
  const lines = faults.slice(0, MOST_FAULTS).map((fault) => {
    const position = positions.get(fault.row);
    if (!position) return faultInWords(fault);
    const mark = markAt(position, `Row ${fault.row}`, stage.main.middle);
    marks.push(mark);
    const { home } = stage.main;
    const around = home ? [home.left, home.top, home.right, home.bottom] : [];
    const zoom = () => stage.main.fit(boxOf([Float64Array.of(mark.x, mark.y, ...around)]));
    return [faultInWords(fault), " ", button("Show on the map", zoom, { class: "link" })];
  });
  stage.main.set({ faults: marks });
  if (!instance) stage.main.fit(boxOf(marks.map(({ x, y }) => Float64Array.of(x, y))));
  const rest = lines.slice(FEW_FAULTS);
  return el(
    "div",
    { id: "bad-rows" },
    instance && el("h2", {}, `${counted(badRowCount(instance), "row")} cannot be used`),
    notes(lines.slice(0, FEW_FAULTS), "bad"),
    rest.length > 0 &&
      fold(faults.length > MOST_FAULTS ? `The next ${rest.length}` : "The others", notes(rest, "bad")),
  );
}

/**
 * A row may have several faults.
 * @param {Instance} instance
 */
const badRowCount = ({ skipped }) => new Set(skipped.map(({ row, id }) => row ?? id)).size;

/**
 * @param {Desk} desk
 * @param {Source} source
 * @param {Instance} instance
 */
function nextStep(desk, source, instance) {
  const { purpose } = source;
  const needsDay = Boolean(purpose?.morning) && instance.days > 1;
  const day = select({}, instance.day_labels);
  async function next() {
    await keep("sources", source.key, source);
    await whileReading(desk, source.file.name, () => goOn(source, needsDay ? day.value : undefined));
  }
  let words = "Next: the vans";
  if (purpose?.morning) words = "Check today's vans";
  if (purpose?.test) words = "Test the plan on it";
  if (purpose?.review) words = "Replay these days";
  if (instance.skipped.length) words = `Leave out ${counted(badRowCount(instance), "row")} and go on`;
  return row(needsDay && labelled("Which day is today?", day), button(words, next, PRIMARY));
}
