// Is it time to redesign? Recent orders are replayed on the adopted plan, and a new one is tried on them.

import { href } from "../common/address.js";
import * as api from "../common/api.js";
import { input, labelled } from "../common/controls.js";
import { actions, el, figures, fold, grid, hint, link, notes, show } from "../common/dom.js";
import { counted, percent, whole } from "../common/format.js";
import { LABELS } from "../common/labels.js";
import { dropZone } from "../files/start.js";
import { takeFileFor } from "../files/taking.js";
import { openAdopted } from "../morning/desk.js";
import { loadAdopted } from "../plan/adopted.js";
import { stopOf } from "../plan/amounts.js";
import { differences } from "../plan/compare.js";
import { finishedPlan } from "../plan/frame.js";
import { basis, problems } from "../plan/headline.js";
import { designAddress } from "../plan/jobs.js";
import { drawPlan } from "../plan/loading.js";
import { followReplay } from "./replay.js";

const USUAL_PERCENT = 30;
const WORTH_IT = 0.01; // of the daily cost

/** @param {Desk} desk */
export async function reviewScreen(desk, name) {
  const opened = await openAdopted(desk, "review", name);
  if (!opened) return;
  const { adopted, settings, heading } = opened;
  if (settings.days) {
    const redo = adopted.origin && [
      " ",
      link("Change its settings", await designAddress(adopted.origin)),
      ", or",
    ];
    const words = [
      "Recurring rounds are redesigned from their list of customers, and not from orders.",
      redo,
      " ",
      link("bring a new list", "#"),
      ".",
    ];
    return show(desk.panel, heading, notes([words], "calm"));
  }
  const share = input({
    type: "number",
    min: 0,
    max: 100,
    step: "any",
    required: true,
    value: USUAL_PERCENT,
  });
  const wish = () => ({ review: { plan: adopted.reference, share: share.valueAsNumber / 100 } });
  desk.onFile = async (file) =>
    share.reportValidity() ? takeFileFor(desk, file, adopted, wish()) : undefined;
  show(
    desk.panel,
    heading,
    el(
      "p",
      {},
      "Each day is replayed on this plan, and new districts are tried on the same orders. Three weeks or more tell the most.",
    ),
    dropZone("Drop recent orders here", desk.onFile),
    grid(labelled(`${LABELS.max_moved_share} (%)`, share)),
  );
}

/** @param {Desk} desk */
export async function redesignScreen(desk, id) {
  const { panel, stage, signal } = desk;
  /** @type {Job} */
  const job = await api.get(`v1/jobs/${id}`, signal);
  const [answer, replay, ending] = [el("div"), el("div"), el("div", { class: "actions" })];
  show(
    panel,
    el("h1", {}, "Is it time to redesign?"),
    hint(`Plan ${job.parameters.plan.replace("@", ", version ")}.`),
    answer,
    el("h2", {}, "The adopted plan on these days"),
    replay,
    ending,
  );
  const study = job.metadata?.replay && (await api.find(`v1/studies/${job.metadata.replay}`, signal));
  if (!study) show(replay, hint("Its replay has been deleted."));
  const [plan, adopted, replayed] = await Promise.all([
    finishedPlan({ ...desk, panel: answer }, id),
    loadAdopted(job.parameters.plan, signal),
    study && followReplay(study.id, replay, signal),
  ]);

  const { comparison } = plan.result;
  stage.split(adopted && ["Adopted", "Redesigned"]);
  if (adopted) drawBefore(stage.other, plan, adopted);
  drawPlan(stage.main, plan);
  stage.main.fit();
  show(
    answer,
    advice(plan, replayed?.summary),
    problems(plan),
    fold(
      "Both plans on these days, with no hand-overs",
      differences({ ...plan.result, metrics: comparison?.before }, plan.result, ["Adopted", "Redesigned"]),
    ),
    fold("What the figures rest on", basis(plan)),
  );
  ending.replaceWith(actions(link("Open the new plan", href({ job: job.id }), { class: "button primary" })));
}

/**
 * The same orders, in the districts that they have today.
 * @param {import("../map/view.js").MapView} view
 * @param {Plan} plan
 * @param {Adopted} adopted
 */
function drawBefore(view, plan, { names, colours, areas }) {
  const number = new Map(names.map((name, k) => [name, k]));
  const labels = Uint32Array.from(
    plan.customers,
    ({ properties: own }) => number.get(own.previous_district ?? own.district) ?? 0,
  );
  drawPlan(view, { ...plan, names, areas, dots: { xy: plan.dots.xy, labels, colours } });
}

/**
 * @param {Plan} plan
 * @param {Json | undefined} replayed the replay's summary
 */
function advice({ result, instance, customers }, replayed) {
  const {
    before,
    after,
    expected_saving: expected,
    changed_driver_customers: changed,
  } = result.comparison ?? {};
  const places = new Set(customers.filter(({ properties }) => properties.moved).map(stopOf));
  const drivers = [
    percent(changed / instance.customers),
    `of the orders change driver, at ${counted(places.size, "address", "addresses")}`,
  ];
  const vans = [`${before.districts} → ${after.districts}`, "vans"];
  if (!expected) {
    return [
      el("p", { class: "verdict", id: "advice" }, "These are too few days to tell."),
      figures([drivers, vans]),
    ];
  }
  const { daily_cost: saving, margin, days } = expected;
  const isClear = saving - margin > 0 && saving > WORTH_IT * before.objective;
  const byHandOvers = replayed ? before.objective - replayed.daily_cost : 0;
  let words = "Not yet. New districts would not clearly save anything.";
  if (isClear) words = `Yes. New districts should save ${percent(saving / before.objective)}.`;
  if (isClear && byHandOvers >= saving)
    words = "Only if you would rather not hand parcels over each morning, which saves as much.";
  return [
    el("p", { class: `verdict ${isClear && byHandOvers < saving ? "good" : ""}`, id: "advice" }, words),
    figures([
      [whole(Math.abs(saving)), `${saving < 0 ? "more" : "saved"} a day, give or take ${whole(margin)}`],
      drivers,
      vans,
    ]),
    hint(
      `The saving is that on ${counted(days, "day")} which the new districts were not fitted to, with no hand-overs in either plan. `,
      isClear &&
        byHandOvers >= 1 &&
        `If you hand parcels over each morning, you have ${whole(byHandOvers)} a day already, and will gain less.`,
    ),
  ];
}
