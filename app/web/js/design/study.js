// A study: its chart and its table, each leading to the plans.

import { href } from "../common/address.js";
import * as api from "../common/api.js";
import { scatter } from "../common/charts.js";
import { button } from "../common/controls.js";
import { el, hint, link, row, scrolling, show, table } from "../common/dom.js";
import { capital, decimal } from "../common/format.js";
import { LABELS } from "../common/labels.js";
import { drawInstance } from "../files/screen.js";
import { designAddress } from "../plan/jobs.js";
import { planFigures } from "../plan/measures.js";
import { followReplay } from "../review/replay.js";
import { FACTORS, FIELDS } from "./fields.js";

const STATUSES = { queued: "Waiting", running: "Searching", failed: "Failed", cancelled: "Stopped" };

/** @param {Desk} desk */
export async function studyScreen(desk, id) {
  const path = `v1/studies/${id}`;
  const first = await api.get(path, desk.signal);
  if (first.plan) return replayAlone(desk, first);
  const firstJob = first.rows[0] && (await api.find(`v1/jobs/${first.rows[0].job_id}`, desk.signal));
  await drawInstance(desk, await api.get(`v1/instances/${first.instance_id}`, desk.signal));
  desk.stage.note("Open a plan to see it on the map.");
  const again = firstJob && el("p", {}, link("Change the settings", await designAddress(firstJob)));
  let shown = "";
  await api.follow(path, desk.signal, (study) => {
    const state = JSON.stringify(study);
    if (state !== shown) show(desk.panel, contents(study, path, firstJob?.parameters.model), again);
    shown = state;
  });
}

/** @param {Desk} desk */
async function replayAlone(desk, study) {
  const days = el("div");
  show(desk.panel, el("h1", {}, study.name ?? "Replay"), days);
  await drawInstance(desk, await api.get(`v1/instances/${study.instance_id}`, desk.signal));
  await followReplay(study.id, days, desk.signal);
}

const unitOf = (name) => FIELDS.find((field) => field.name === name)?.unit ?? "";
const titleOf = (name) =>
  (LABELS[name] ?? capital(name.replaceAll("_", " "))) + (unitOf(name) && ` (${unitOf(name)})`);
const asTyped = ([name, value]) => (typeof value === "number" ? value / (FACTORS[unitOf(name)] ?? 1) : value);
const inWords = (value) => (typeof value === "number" ? decimal(value) : JSON.stringify(value));

function contents(study, path, model) {
  const varied = Object.keys(study.vary).map(titleOf).join(", ");
  const scored = study.rows.filter(({ metrics }) => metrics);
  const done = study.rows.filter(api.hasEnded).length;
  const figures = planFigures(
    model,
    scored.map(({ metrics }) => metrics),
  ).filter(({ name }) => !(name in study.vary));
  const values = (each) => Object.entries(each.values).map(asTyped);
  const address = (each) => href({ job: each.job_id });

  // Only a cost puts plans with different numbers of vans on one scale.
  const costs = scored
    .filter(({ feasible }) => feasible && model === "cost")
    .map(({ metrics }) => metrics.objective);
  const isCheapest = (each) =>
    api.hasEnded(study) && each.feasible && each.metrics.objective === Math.min(...costs);
  function verdict(each) {
    if (!api.hasEnded(each) || !each.metrics) return STATUSES[each.status];
    if (!each.feasible) return el("span", { class: "tag bad" }, "Breaks a limit");
    return isCheapest(each) && el("span", { class: "tag good" }, "Cheapest");
  }

  const charted = figures.find(({ name }) => name !== "districts");
  const point = (each) => ({
    x: Number(values(each)[0]) || 0,
    y: each.metrics[charted?.name ?? ""],
    best: isCheapest(each),
    href: address(each),
    title: `${varied}: ${values(each).map(inWords).join(", ")}`,
  });
  const line = (each) => [
    [link(`Open ${values(each).map(inWords).join(", ")}`, address(each)), el("div", {}, verdict(each))],
    ...figures.map(({ name, format }) => (each.metrics ? format(each.metrics[name]) : "")),
  ];
  const stop = () => api.post(`${path}/cancel`);
  return [
    el("h1", {}, study.name ?? "Study"),
    hint(`${done} of ${study.rows.length} plans are done.`),
    !api.hasEnded(study) && el("progress", { "aria-label": "Progress", max: study.rows.length, value: done }),
    charted && scatter(scored.map(point), { x: varied, y: charted.title, format: charted.format }),
    scrolling(
      "The plans",
      table([varied, ...figures.map(({ title }) => title)], study.rows.map(line), { id: "study" }),
    ),
    row(
      api.hasEnded(study)
        ? button("Download CSV", () => api.download(`${path}/rows.csv`, study.name))
        : button("Stop", stop),
    ),
  ];
}
