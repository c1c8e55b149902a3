// What the screens of an adopted plan share: the choice of plan and version, and its map.

import { go, href } from "../common/address.js";
import * as api from "../common/api.js";
import { filePicker, labelled, select } from "../common/controls.js";
import { el, grid, hint, link, row, show } from "../common/dom.js";
import { counted, moment } from "../common/format.js";
import { tabs } from "../common/steps.js";
import { boxOf, pointInside } from "../map/geometry.js";
import { markAt } from "../map/scenes.js";
import { planNameField } from "../plan/adopt.js";
import { loadAdopted, planPath, versionsOf } from "../plan/adopted.js";

const TITLES = { morning: "This morning", review: "Is it time to redesign?" };

/**
 * Draws the plan that the address names, or the newest. Where there is none, it says so and gives null.
 * @param {Desk} desk
 * @param {"morning" | "review"} screen
 */
export async function openAdopted({ panel, stage, signal }, screen, name) {
  const { items: plans } = await api.get("v1/plans?limit=500", signal);
  const title = el("h1", {}, TITLES[screen]);
  if (!plans.length) {
    stage.note("An adopted plan will appear here.");
    const make = link("Make a plan", "#");
    show(
      panel,
      title,
      el(
        "p",
        {},
        "There is no adopted plan yet. ",
        make,
        " and adopt it, or import the districts that you have.",
      ),
      importing(),
    );
    return null;
  }
  const wanted = decodeURIComponent(name) || plans[0].name;
  const adopted = await loadAdopted(wanted, signal);
  if (!adopted) throw new Error(`There is no adopted plan ${wanted}. It may have been deleted.`);
  const { stored, reference } = adopted;
  const [settings, versions] = await Promise.all([
    api.get(`${planPath(reference)}/settings`, signal),
    versionsOf(stored.name, signal),
  ]);
  drawAdopted(stage.main, adopted, settings.depots);

  const open = { onchange: ({ target }) => go({ [screen]: target.value }) };
  const tab = (own) => [own, [TITLES[own], href({ [own]: wanted })]];
  const isOld = stored.version !== versions[0].version;
  const heading = [
    tabs("This adopted plan", screen, Object.fromEntries(Object.keys(TITLES).map(tab))),
    title,
    grid(
      labelled(
        "Plan",
        select(
          open,
          plans.map((each) => each.name),
          stored.name,
        ),
      ),
      versions.length > 1 && labelled("Version", select(open, versionChoices(versions), reference)),
    ),
    hint(
      `Version ${stored.version}: ${counted(stored.districts, "district")}, adopted ${moment(stored.created_at)}. `,
      isOld && el("strong", {}, `The newest is version ${versions[0].version}.`),
    ),
  ];
  return { adopted, settings, heading };
}

/** @param {Json[]} versions */
const versionChoices = (versions) =>
  versions.map(({ name, version, created_at }) => [
    `${name}@${version}`,
    `${version}, ${moment(created_at)}`,
  ]);

/**
 * @param {import("../map/view.js").MapView} view
 * @param {Adopted} adopted
 * @param {Depot[]} depots
 */
function drawAdopted(view, { stored, areas }, depots) {
  view.middle = stored.bbox[0];
  view.set({
    areas,
    labels: areas.map((area) => ({ name: String(area.name), ...pointInside(area) })),
    depots: depots.map(({ id, position }) => markAt(position, depots.length > 1 ? id : "Depot", view.middle)),
  });
  view.settle(boxOf(areas.flatMap(({ rings }) => rings)), new Float64Array());
}

export function importing() {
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
