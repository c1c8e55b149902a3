// Is it better than today? Two plans on linked maps, with the saving.

import { go, href } from "../common/address.js";
import * as api from "../common/api.js";
import { filePicker, form, labelled, PRIMARY, select, submit } from "../common/controls.js";
import { el, fold, hint, link, notes, row, show, table } from "../common/dom.js";
import { counted, moment, percent, signed, whole } from "../common/format.js";
import { violationsInWords } from "../common/violations.js";
import { DAYS_PROPERTY, PIN_PROPERTY, PLAN_PROPERTY } from "../editing/saving.js";
import { takeFileLike } from "../files/taking.js";
import { isMorning } from "../morning/jobs.js";
import { versionsOf } from "./adopted.js";
import { DayView, dayInWords, dayStepper } from "./days.js";
import { finishedPlan, heading, unsavedNote, unsavedSteps } from "./frame.js";
import { scoring, startFrom } from "./jobs.js";
import { colouredLike, drawPlan } from "./loading.js";
import { daysOf, planFigures } from "./measures.js";

const MOST_MOVES = 300;
const RECENT_JOBS = 100;
const BASIS = [
  "model",
  "workload",
  "speed_kmh",
  "delivery_minutes",
  "pickup_minutes",
  "stop_minutes",
  "shift_minutes",
  "deadline_minutes",
  "van_cost_per_day",
  "driving_cost_per_hour",
  "overtime_cost_per_hour",
  "start",
  "drive_factor",
  "start_time",
  "windows",
  "late_cost",
  "breaks",
  "reload_minutes",
  "frequency",
];

/** @param {Desk} desk */
export async function compareScreen(desk, id) {
  const { panel, stage, signal } = desk;
  const plan = await finishedPlan(desk, id);
  drawPlan(stage.main, plan);
  const otherId = desk.address.get("with");
  const test = (file) => takeFileLike(desk, file, plan.job);
  desk.onFile = test;
  const outcome = el("div");
  const unsaved = await unsavedSteps(id);
  const chooser = await rivalChooser(plan, signal, Boolean(otherId));
  show(
    panel,
    heading(plan.job, "compare"),
    unsavedNote(plan.job, unsaved, "They are not in this comparison."),
    outcome,
    chooser,
    el(
      "div",
      { class: "screen" },
      el("h2", {}, "Test it on other orders"),
      hint(
        "A plan looks its best on the days that it was made for. Lay its districts over a file of other days.",
      ),
      row(filePicker("Choose another file", test)),
    ),
  );
  if (otherId) await compare(desk, outcome, await finishedPlan({ ...desk, panel: outcome }, otherId), plan);
}

/**
 * A column of the file, a named plan, or an earlier job.
 * @param {Plan} shown
 */
async function rivalChooser(shown, signal, hasRival) {
  const { job, instance, result } = shown;
  const [jobs, plans] = await Promise.all([
    api.get(`v1/jobs?limit=${RECENT_JOBS}`, signal),
    api.get("v1/plans?limit=500", signal),
  ]);
  const allVersions = (own) => (own.version > 1 ? versionsOf(own.name, signal) : [own]);
  const versions = (await Promise.all(plans.items.map(allVersions))).flat();
  const isRival = (each) =>
    each.id !== job.id &&
    each.metrics &&
    api.hasEnded(each) &&
    !isMorning(each) &&
    each.parameters.model === result.model;
  const read = [
    "id",
    "role",
    "day",
    "deliveries",
    "pickups",
    "service_minutes",
    "load",
    PIN_PROPERTY,
    PLAN_PROPERTY,
    DAYS_PROPERTY,
    ...Object.values(instance.columns),
  ];
  const groups = {
    "Today's districts, in a column": instance.properties
      .filter((name) => !read.includes(name))
      .map((name) => [`column:${name}`, name]),
    "Adopted plans": versions.map(({ name, version }) => [
      `plan:${name}@${version}`,
      `${name}, version ${version}`,
    ]),
    "Earlier plans": jobs.items
      .filter(isRival)
      .map((each) => [
        `job:${each.id}`,
        `${each.name ?? "Plan"}, ${counted(each.metrics.districts, "van")}, ${moment(each.created_at)}`,
      ]),
  };
  const menu = select({ required: true }, [["", "Choose…"]]);
  for (const [label, options] of Object.entries(groups).filter(([, own]) => own.length)) {
    menu.append(
      el(
        "optgroup",
        { label },
        options.map(([value, text]) => el("option", { value }, text)),
      ),
    );
  }
  const { current_plan, plan } = job.parameters;
  const likely = [`job:${job.metadata?.from}`, `column:${current_plan}`, `plan:${plan}`];
  menu.value = likely.find((value) => [...menu.options].some((option) => option.value === value)) ?? "";

  async function start() {
    const [, kind, name] = menu.value.match(/(\w+):(.*)/s) ?? [];
    if (kind === "job") return go({ compare: job.id, with: name });
    const parameters = scoring(job.parameters, kind === "column" ? { current_plan: name } : { plan: name });
    const title = kind === "column" ? `Today's districts, by ${name}` : `Adopted plan ${name}`;
    go({
      compare: job.id,
      with: (await startFrom(shown, name, { parameters, name: title.slice(0, 200) })).id,
    });
  }

  return el(
    "div",
    { class: "screen" },
    el("h2", {}, hasRival ? "Compare with something else" : "Is it better than today?"),
    hint("Choose the column with today's van or district, or another plan."),
    form(start, row(labelled("Compare with", menu), submit("Compare", hasRival ? {} : PRIMARY))),
  );
}

/** @param {Plan} plan */
const ordersOf = ({ instance }) =>
  JSON.stringify([instance.customers, instance.bbox, instance.day_labels, instance.totals]);

/** @param {Plan} plan */
const basisOf = ({ job, instance, result }) =>
  JSON.stringify([BASIS.map((name) => job.parameters[name]), instance.depots, result.travel]);

/**
 * @param {Desk} desk
 * @param {Plan} before
 * @param {Plan} after
 */
async function compare({ stage, signal }, holder, before, after) {
  const other = after.job.parameters.current_plan ? colouredLike(before, after) : before;
  const sameOrders = ordersOf(before) === ordersOf(after);
  const { method, current_plan } = before.job.parameters;
  const isToday = method === "evaluate" && current_plan !== PLAN_PROPERTY;
  const titles = sameOrders
    ? [isToday ? "Today" : "The other", "This plan"]
    : ["Earlier orders", "These orders"];
  const nameOf = ({ job, instance }) => (sameOrders ? job.name : instance.name) ?? "unnamed";
  stage.split([before, after].map((plan, k) => `${titles[k]}: ${nameOf(plan)}`));
  drawPlan(stage.other, other);
  drawPlan(stage.main, after);
  stage.main.fit();

  const sides = [new DayView(other, stage.other, signal), new DayView(after, stage.main, signal)];
  const dayWords = el("dl", { id: "day-figures", "aria-live": "polite" });
  async function showDay(day) {
    const routes = await Promise.all(sides.map((side) => side.show(day)));
    if (day !== sides[0].wanted) return;
    show(
      dayWords,
      routes.map((own, k) => own && [el("dt", {}, titles[k]), el("dd", {}, dayInWords(sides[k].plan, own))]),
    );
  }

  const isFair = sameOrders && basisOf(before) === basisOf(after);
  show(
    holder,
    isFair && saving(before.result, after.result),
    isFair && notes(doubts(before, after)),
    !sameOrders &&
      notes(["These are different orders, so a change comes from the orders too, and is no saving."], "calm"),
    sameOrders &&
      !isFair &&
      notes(["These rest on different depots, times or prices, so the difference is no saving."]),
    differences(before.result, after.result, titles),
    [before, after].map(({ result }, k) => brokenLimits(result, titles[k], sameOrders)),
    sameOrders && [row(dayStepper(daysOf(after), showDay)), dayWords],
    moves(after.result),
    el("p", { class: "screen" }, link("Open the other plan", href({ job: before.job.id }))),
  );
  await showDay(null);
}

/**
 * @param {Result} before
 * @param {Result} after
 */
function saving(before, after) {
  if (after.model !== "cost") return null;
  const saved = before.metrics.objective - after.metrics.objective;
  const size = `${whole(Math.abs(saved))} a day (${percent(Math.abs(saved) / (before.metrics.objective || 1))})`;
  if (Math.round(saved) === 0) return el("p", { class: "verdict", id: "saving" }, "They cost the same.");
  const words = saved > 0 ? `This plan saves ${size}.` : `This plan costs ${size} more.`;
  return el("p", { class: `verdict ${saved > 0 ? "good" : "bad"}`, id: "saving" }, words);
}

/**
 * Why the saving may be smaller on the road.
 * @param {Plan} before
 * @param {Plan} after
 */
function doubts(before, { job, result, instance }) {
  const sentences = [];
  if (result.travel === "straight") {
    const fewer = result.metrics.districts < before.result.metrics.districts;
    const risk = fewer ? ", and then fewer vans may not be enough" : "";
    sentences.push(
      `Both drive on straight lines at ${job.parameters.speed_kmh} km/h. Real roads take longer${risk}.`,
    );
  }
  if (result.method !== "evaluate") {
    const these = instance.days === 1 ? "this one day" : "these days, which flatters it";
    sentences.push(`This plan was fitted to ${these}. Test it on others.`);
  }
  return sentences.length ? [sentences.join(" ")] : [];
}

/**
 * @param {Result} before
 * @param {Result} after
 */
export function differences(before, after, titles) {
  const line = ({ name, title, format, better }) => {
    // As they are shown, so that the row adds up.
    const shown = (value) => (format === percent ? Math.round(1000 * value) / 1000 : Math.round(value));
    const change = shown(after.metrics[name]) - shown(before.metrics[name]);
    const text = signed(change, format);
    const kind = change * better > 0 ? "under" : "over";
    return [
      title,
      format(before.metrics[name]),
      format(after.metrics[name]),
      el("span", { class: text !== "–" && kind }, text),
    ];
  };
  return table(
    ["", ...titles, "Change"],
    planFigures(after.model, [before.metrics, after.metrics]).map(line),
    { id: "differences" },
  );
}

/** @param {Result} result */
function brokenLimits(result, title, sameOrders) {
  // Pieces are counted among the stops, so other stops can part a district whose borders are whole.
  const violations = result.violations.filter(({ limit }) => sameOrders || limit !== "contiguous");
  return (
    violations.length > 0 &&
    fold(
      `${title}: ${counted(violations.length, "broken limit")}`,
      notes(violationsInWords(violations), "bad"),
    )
  );
}

/** @param {Result} result */
function moves({ comparison }) {
  if (!comparison?.moves.length) return null;
  const line = (move) => [move.from_district, move.to_district, whole(move.customers)];
  return fold(
    "Who changed district in this plan",
    table(["From", "To", "Customers"], comparison.moves.slice(0, MOST_MOVES).map(line)),
  );
}
