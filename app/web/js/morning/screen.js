// Every morning: choose an adopted plan, and drop today's orders on it.

import { go } from "../common/address.js";
import * as api from "../common/api.js";
import { filePicker, input, labelled, select } from "../common/controls.js";
import { el, fold, grid, hint, link, notes, row, show } from "../common/dom.js";
import { counted, moment } from "../common/format.js";
import { LABELS } from "../common/words.js";
import { dropZone } from "../files/start.js";
import { takeFileLike } from "../files/taking.js";
import { colourDistricts } from "../map/colours.js";
import { boxOf, pointInside, shapeOf } from "../map/geometry.js";
import { planNameField } from "../plan/adopt.js";
import { morningRules, originOf, planPath } from "./jobs.js";

/** What may differ from day to day: each parameter's unit, the minutes or km/h in it, and its default. */
const TODAYS = {
  shift_minutes: { unit: "hours", factor: 60, usual: 480 },
  delivery_minutes: { unit: "minutes", factor: 1, usual: 5 },
  stop_minutes: { unit: "minutes", factor: 1, usual: 0 },
  speed_kmh: { unit: "km/h", factor: 1, usual: 30 },
};

/** @param {Desk} desk */
export async function morningScreen(desk, name) {
  const { panel, signal } = desk;
  const { items: plans } = await api.get("v1/plans?limit=500", signal);
  const title = el("h1", {}, "This morning");
  if (!plans.length) {
    desk.stage.note("An adopted plan will appear here.");
    const first = el(
      "p",
      {},
      "There is no adopted plan yet. ",
      link("Make a plan", "#"),
      " and adopt it, or import the districts that you have.",
    );
    return show(panel, title, first, importing());
  }
  const stored = name ? await api.get(planPath(decodeURIComponent(name)), signal) : plans[0];
  const reference = `${stored.name}@${stored.version}`;
  const origin = await originOf(stored, signal);
  const rules = { ...morningRules(origin), plan: reference };
  const fields = Object.entries(TODAYS).map(([parameter, { unit, factor, usual }]) => {
    const control = input({
      type: "number",
      min: 0,
      step: "any",
      required: true,
      value: (rules[parameter] ?? usual) / factor,
    });
    return { parameter, factor, control, label: `${LABELS[parameter]} (${unit})` };
  });

  async function take(file) {
    if (!fields.every(({ control }) => control.reportValidity())) return;
    for (const { parameter, factor, control } of fields) rules[parameter] = factor * control.valueAsNumber;
    await takeFileLike(desk, file, origin, { morning: rules });
  }

  desk.onFile = take;
  const menu = select(
    { onchange: () => go({ morning: menu.value }) },
    plans.map((each) => each.name),
    stored.name,
  );
  show(
    panel,
    title,
    labelled("Plan", menu),
    hint(
      `Version ${stored.version}: ${counted(stored.districts, "district")}, adopted ${moment(stored.created_at)}.`,
    ),
    dropZone("Drop today's orders here", take),
    !origin &&
      notes([
        "This plan has only its districts. Check the times below; the depots come from today's file, or you place them.",
      ]),
    grid(fields.map(({ label, control }) => labelled(label, control))),
    fold("Import districts that you have", importing()),
  );
  await drawStored(desk, reference, stored.bbox[0], origin);
}

/**
 * @param {Desk} desk
 * @param {Job | null} origin
 */
async function drawStored({ stage: { main }, signal }, reference, middle, origin) {
  const districts = await api.features(`${planPath(reference)}/districts.geojson`, signal);
  main.middle = middle;
  if (origin) main.showInstance(await api.get(`v1/instances/${origin.instance_id}`, signal));
  const colours = colourDistricts(districts);
  const areas = districts.map((district, k) =>
    shapeOf(district, main.middle, colours[k], district.properties.district),
  );
  const labels = areas.map((area) => ({ name: String(area.name), ...pointInside(area) }));
  main.set({ areas, labels });
  main.home = boxOf(areas.flatMap(({ rings }) => rings));
  main.fit();
}

function importing() {
  const name = planNameField();
  async function take(file) {
    const chosen = name.value.trim() || file.name.replace(/\..*|[/@]/g, "").slice(0, 100);
    const stored = await api.post(api.withQuery("v1/plans", { name: chosen }), file);
    go({ morning: `${stored.name}@${stored.version}` });
  }
  return [
    hint("A file of polygons, each with its name in a property called district or name."),
    row(labelled("Name of the plan", name), filePicker("Choose the polygons", take)),
  ];
}
