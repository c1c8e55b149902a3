// Step 2: what the plan should achieve. It starts a job, or a study.

import { go } from "../common/address.js";
import * as api from "../common/api.js";
import { button, form, input, labelled, PRIMARY, select, submit } from "../common/controls.js";
import { actions, el, fold, grid, hint, notes, row, show } from "../common/dom.js";
import { counted, rowNoun, stem } from "../common/format.js";
import { keep, recall } from "../common/keeping.js";
import { LABELS } from "../common/labels.js";
import { steps } from "../common/steps.js";
import { drawInstance } from "../files/screen.js";
import { readingOf } from "../files/source.js";
import { lacksDepot } from "../files/taking.js";
import { scoring } from "../plan/jobs.js";
import { FACTORS, FIELDS, GOALS } from "./fields.js";
import { settingsForm } from "./form.js";
import { offeredRules } from "./rules.js";
import { newSettings, parametersOf, settingsOf } from "./settings.js";

const VARIABLE = [
  "districts",
  "shift_minutes",
  "max_workload_minutes",
  "deadline_minutes",
  "max_imbalance",
  "max_moved_share",
  "speed_kmh",
];

/**
 * `key` is a kept file's, or else an instance's id.
 * @param {Desk} desk
 */
export async function designScreen(desk, key) {
  /** @type {Source | undefined} */
  const source = await recall("sources", key);
  if (source && !source.instanceId) return location.replace(`#file=${key}`);
  /** @type {Instance} */
  const instance = await api.get(`v1/instances/${source?.instanceId ?? key}`, desk.signal);
  const earlier = await jobToCopy(desk, key);
  const settings = earlier ? settingsOf(earlier.parameters) : ((await recall("forms", key)) ?? newSettings());
  const [{ has_osrm }, customers] = await Promise.all([
    api.get("page.json", desk.signal),
    drawInstance(desk, instance),
  ]);
  const offered = offeredRules(instance, customers);
  settings.values = { ...offered, ...settings.values };
  if (earlier) await keep("forms", key, settings);
  const metadata = {
    ...readingOf(source),
    ...(earlier && !source && { reading: earlier.metadata?.reading }),
  };

  const name = (words) => `${stem(instance.name).slice(0, 150)}: ${words.toLowerCase()}`;
  const start = (path, words, more) =>
    api.post(path, { instance_id: instance.id, name: name(words), metadata, ...more });
  const asked = () => parametersOf(settings, instance);

  async function makePlan() {
    const parameters = asked();
    requireCount(parameters);
    go({ job: (await start("v1/jobs", GOALS[settings.goal].title, { parameters })).id });
  }

  async function scoreToday() {
    const { current_plan, ...parameters } = asked();
    if (!current_plan)
      throw new Error("Open “Start from today's districts”, and choose the column that has them.");
    go({
      job: (
        await start("v1/jobs", "today's districts", { parameters: scoring(parameters, { current_plan }) })
      ).id,
    });
  }

  async function runStudy(field, values) {
    const parameters = asked();
    if (field.name !== "districts") requireCount(parameters);
    const vary = { [field.name]: values.map((value) => value * (FACTORS[field.unit] ?? 1)) };
    go({ study: (await start("v1/studies", `by ${LABELS[field.name]}`, { parameters, vary })).id });
  }

  const study = studyControls(settings, runStudy);
  function changed() {
    study.offer();
    keep("forms", key, settings);
  }

  const main = form(
    makePlan,
    settingsForm(settings, instance, Object.keys(offered), has_osrm, changed),
    study.element,
    actions(
      submit("Make the plan", PRIMARY),
      instance.properties.length > 0 && button("Score today's districts", scoreToday),
    ),
  );
  const depots = lacksDepot(instance) ? "no depot" : counted(instance.depots.length, "depot");
  show(
    desk.panel,
    steps("design", key),
    el("h1", {}, "How many vans, and where?"),
    hint(
      `${instance.name ?? "Customers"}: ${counted(instance.customers, rowNoun(instance))}, ${counted(instance.days, "day")}, ${depots}.`,
    ),
    lacksDepot(instance) &&
      notes(["Vans start in the middle of the customers, until you place a depot in step 1."]),
    main,
  );
}

/**
 * The job whose settings are to be changed. It then leaves the address, so that a reload keeps the changes.
 * @param {Desk} desk
 * @returns {Promise<Job | null>}
 */
async function jobToCopy({ address, signal }, key) {
  const like = address.get("like");
  if (!like) return null;
  const job = await api.find(`v1/jobs/${encodeURIComponent(like)}`, signal);
  history.replaceState(null, "", `#design=${key}`);
  return job;
}

/**
 * An even plan can have any number of vans, unless some limit decides it.
 * @param {Json} parameters
 */
function requireCount({ model, workload, districts, max_workload_minutes, limits }) {
  if (model !== "balanced" || districts !== "auto" || max_workload_minutes || limits) return;
  const other =
    workload === "route" ? "give the longest day" : "choose “Cheapest plan” to find it for a shift";
  throw new Error(`Give the number of vans, or ${other}.`);
}

function studyControls(settings, run) {
  const varied = select({}, []);
  const values = input({ placeholder: "8, 9, 10" });
  const fields = () =>
    FIELDS.filter(({ name, goals }) => VARIABLE.includes(name) && goals.includes(settings.goal));

  function offer() {
    const chosen = varied.value || "districts";
    const option = ({ name, unit = "" }) =>
      el("option", { value: name, selected: name === chosen }, LABELS[name], unit && ` (${unit})`);
    show(varied, fields().map(option));
  }

  function start() {
    const numbers = values.value
      .split(/[\s,;]+/)
      .filter(Boolean)
      .map(Number);
    if (!numbers.length || numbers.some(Number.isNaN))
      throw new Error("Give the values as numbers, such as 8, 9, 10.");
    return run(
      fields().find(({ name }) => name === varied.value),
      numbers,
    );
  }

  const starter = button("Run the study", start);
  values.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault(); // or it would make one plan
    starter.click();
  });
  offer();
  const element = fold(
    "Compare several options",
    hint("Makes a plan for each value, with the settings above."),
    grid(labelled("Vary", varied), labelled("Values", values)),
    row(starter),
  );
  return { element, offer };
}
