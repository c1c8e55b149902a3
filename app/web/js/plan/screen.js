// A job: its progress while it runs, and then its plan.

import { go, href } from "../common/address.js";
import { report } from "../common/alert.js";
import * as api from "../common/api.js";
import { searchCurve } from "../common/charts.js";
import { button, PRIMARY } from "../common/controls.js";
import { actions, el, fold, hint, link, notes, row, show } from "../common/dom.js";
import { counted, percent, rowNoun, whole } from "../common/format.js";
import { progressBar } from "../common/progress.js";
import { intruders } from "../editing/saving.js";
import { drawInstance } from "../files/screen.js";
import { partOf, read } from "../files/source.js";
import { markAt } from "../map/scenes.js";
import { ALL_DAYS, DayView, dayInWords, dayStepper } from "./days.js";
import { heading, unsavedNote, unsavedSteps } from "./frame.js";
import { basis, countsTried, headline, outlook, problems } from "./headline.js";
import { designAddress } from "./jobs.js";
import { drawLand, drawPlan, loadPlan } from "./loading.js";
import { daysOf, hasWorkdays, isTimed } from "./measures.js";
import { districtTable, heatMap } from "./table.js";
import { timeline } from "./timeline.js";

/** @param {Desk} desk */
export async function jobScreen(desk, id) {
  const { panel, stage, signal } = desk;
  /** @type {Job} */
  let job = await api.get(`v1/jobs/${id}`, signal);
  if (!api.hasEnded(job)) job = await watch(desk, job);
  if (!job.metrics) return showFailure(desk, job);

  const plan = await loadPlan(job, signal);
  const [again, unsaved] = await Promise.all([designAddress(job), unsavedSteps(job.id)]);
  signal.throwIfAborted();
  drawPlan(stage.main, plan);
  const days = new DayView(plan, stage.main, signal);
  const dayWords = el("p", { class: "hint", id: "day-figures", role: "status" });
  const vanDays = el("div", { class: "screen" });
  async function showDay(day) {
    const routes = await days.show(day);
    if (day !== days.wanted) return;
    show(dayWords, routes && dayInWords(plan, routes));
    show(vanDays, routes && hasWorkdays(plan) && timeline(plan, routes, days.customers));
  }
  const first = firstDay(plan);
  show(
    panel,
    heading(job, "job"),
    job.status !== "succeeded" &&
      notes([
        job.status === "failed"
          ? "The search failed. This is the best plan that it had."
          : "Stopped early. This is the best plan so far.",
      ]),
    unsavedNote(job, unsaved, "They are not in these figures."),
    headline(plan),
    outlook(plan),
    basis(plan),
    problems(plan),
    changes(plan),
    el("h2", {}, "Districts"),
    row(dayStepper(daysOf(plan), showDay, first)),
    dayWords,
    vanDays,
    districtTable(plan, stage.main, () => days.showRoutes()),
    heatMap(plan.result),
    fold("How the search went", searchCurve(plan.result), countsTried(plan.result)),
    curlCall(job),
    actions(
      link("Adopt and print", href({ adopt: job.id }), { class: "button primary" }),
      link("Change the settings", again, { class: "button" }),
    ),
  );
  performance.measure("plan drawn", "plan arrived");
  await Promise.all([showDay(first), drawLand(stage.main, plan, signal)]);
}

/**
 * Routes are shown at once where they are the point.
 * @param {Plan} plan
 */
function firstDay({ job, result, instance }) {
  const isOneTimedDay = instance.days === 1 && !result.cycle && isTimed(job.parameters);
  if (isOneTimedDay) return "";
  if (result.model !== "tour" && result.model !== "on_time") return ALL_DAYS;
  return instance.days > 1 ? (result.metrics.critical_day ?? instance.day_labels[0]) : "";
}

/**
 * Shows the best plan so far until the job ends.
 * @param {Desk} desk
 * @param {Job} job
 */
async function watch(desk, job) {
  const { panel, stage, signal } = desk;
  const progress = progressBar();
  const best = el("div");
  const stop = button("Stop and keep the best", () => api.post(`v1/jobs/${job.id}/cancel`));
  progress.update(job);
  show(panel, heading(job, "job"), progress.element, best, actions(stop));
  await drawInstance(desk, await api.get(`v1/instances/${job.instance_id}`, signal));
  let drawn = null;
  return api.follow(`v1/jobs/${job.id}`, signal, async (state) => {
    progress.update(state);
    if (api.hasEnded(state) || !state.metrics || state.metrics.objective === drawn) return;
    drawn = state.metrics.objective;
    const plan = await loadPlan(state, signal);
    drawPlan(stage.main, plan);
    show(best, hint("The best plan so far:"), headline(plan), searchCurve(plan.result));
  });
}

/**
 * @param {Desk} desk
 * @param {Job} job
 */
async function showFailure(desk, job) {
  const instance = await api.get(`v1/instances/${job.instance_id}`, desk.signal);
  const customers = await drawInstance(desk, instance);
  const lost = new Set(job.error?.code === "unreachable" ? job.error.errors.map(({ id }) => id) : []);
  const unreachable = customers.filter(({ id }) => lost.has(id));
  const { main } = desk.stage;
  main.set({ faults: unreachable.map(({ id, geometry }) => markAt(geometry.coordinates, id, main.middle)) });

  async function leaveOut() {
    const source = await partOf(instance, ({ id }) => !lost.has(id));
    await read(source);
    go({ design: source.key, like: job.id });
  }

  report(job.error);
  show(
    desk.panel,
    heading(job, "job"),
    el(
      "p",
      {},
      unreachable.length
        ? "No van can reach the customers that are marked on the map."
        : "It ended before it had a plan.",
    ),
    actions(
      unreachable.length > 0 &&
        button(`Leave out ${counted(unreachable.length, "customer")} and go on`, leaveOut, PRIMARY),
      link("Change the settings", await designAddress(job), { class: "button" }),
    ),
  );
}

/** @param {Json} expected */
function expectedInWords({ daily_cost: saved, margin, days }) {
  const change = saved > 0 ? `to save ${whole(saved)}` : `to cost ${whole(-saved)} more`;
  return `Expect it ${change} a day, give or take ${whole(margin)}, as on ${counted(days, "day")} held back as a test.`;
}

/**
 * How it differs from the plan that it started from.
 * @param {Plan} plan
 */
function changes(plan) {
  const {
    job,
    result: { comparison, method },
  } = plan;
  if (!comparison || method === "evaluate") return null;
  const joined = intruders(plan).length;
  const { expected_saving: expected, changed_depot_customers: rehoused } = comparison;
  return [
    expected &&
      comparison.moved_customers > 0 &&
      el("p", { id: "expected-saving" }, expectedInWords(expected)),
    rehoused > 0 && notes([`${counted(rehoused, "customer")} changed depot.`]),
    el(
      "p",
      { id: "moved" },
      `${counted(comparison.moved_customers, rowNoun(plan.instance))} (${percent(comparison.moved_share)}) changed ${plan.result.cycle ? "van or day" : "district"}. They are ringed on the map. `,
      link("Compare with before", href({ compare: job.id })),
      ".",
    ),
    joined > 0 &&
      notes([
        [
          `${counted(joined, "customer")} joined a locked district. `,
          link("Send them back", href({ adjust: job.id })),
          ".",
        ],
      ]),
  ];
}

/** @param {Job} job */
function curlCall({ instance_id, parameters }) {
  const given = Object.entries(parameters).filter(
    ([name, value]) => value !== null || name === "max_imbalance",
  );
  const body = JSON.stringify({ instance_id, parameters: Object.fromEntries(given) }).replaceAll(
    "'",
    "'\\''",
  );
  const key = api.hasKey() ? ' -H "Authorization: Bearer $KEY"' : "";
  const call = el("pre", {}, `curl '${new URL("v1/jobs", location.href)}'${key} -d '${body}'`);
  const copy = () =>
    navigator.clipboard?.writeText(call.textContent) ?? getSelection()?.selectAllChildren(call);
  return fold("The same job with curl", call, button("Copy", copy));
}
