// One morning: who runs over, the hand-overs that would help, and the drivers' sheets.

import { href } from "../common/address.js";
import * as api from "../common/api.js";
import { button, form, input, labelled, PRIMARY, submit } from "../common/controls.js";
import { actions, el, fold, hint, link, notes, row, scrolling, show, swatch, table } from "../common/dom.js";
import { counted, duration, some, whole } from "../common/format.js";
import { awaited } from "../common/progress.js";
import { boxOf } from "../map/geometry.js";
import { DayView, dayStepper } from "../plan/days.js";
import { finishedPlan } from "../plan/frame.js";
import { handingOut } from "../plan/handing.js";
import { basis, problems } from "../plan/headline.js";
import { colouredLike, drawPlan, loadPlan, those } from "../plan/loading.js";
import { shiftOf } from "../plan/measures.js";
import { dayBars, vanAndDepot } from "../plan/table.js";
import { noteOn, startHandOver } from "./jobs.js";

const USUAL_SHARE = 0.1;
const USUAL_SECONDS = 3;

/** @param {Plan} plan */
const overtimeOf = ({ job }, district) =>
  Math.round(district.route_minutes - (shiftOf(job.parameters, district) ?? Infinity));

/** @param {Plan} plan */
const runningOver = (plan) => plan.result.districts.filter((district) => overtimeOf(plan, district) > 0);

/** @param {Desk} desk */
export async function dayScreen(desk, id) {
  const today = await finishedPlan(desk, id);
  const needsHelp = runningOver(today).length > 0 || today.result.violations.length > 0;
  if (needsHelp && !today.job.metadata?.morning?.handOver)
    today.job = await startHandOver(today.job, USUAL_SHARE, USUAL_SECONDS);
  await draw(desk, today);
}

const isBetter = (one, other) =>
  one.violations.length < other.violations.length || one.metrics.objective < other.metrics.objective;

/** @param {Plan} plan */
function verdict(plan) {
  const over = runningOver(plan).length;
  const vans = plan.names.length;
  if (!over) return el("p", { class: "verdict good", id: "verdict" }, "Every van is back within its shift.");
  const words = `${over} of ${counted(vans, "van")} ${over > 1 ? "run" : "runs"} over, by ${duration(plan.result.metrics.overtime_minutes)}${over > 1 ? " in all" : ""}.`;
  return el("p", { class: "verdict bad", id: "verdict" }, words);
}

/** @param {Plan} plan */
function whoRunsOver(plan) {
  const worstFirst = runningOver(plan).sort((a, b) => overtimeOf(plan, b) - overtimeOf(plan, a));
  const names = worstFirst.map((own) => `${own.district} (+${duration(overtimeOf(plan, own))})`);
  return el(
    "p",
    {},
    names.length > 0 && `${names.length > 1 ? "Districts" : "District"} ${some(names, 4)}. `,
    plan.result.travel === "straight" &&
      el("span", { class: "hint" }, "On straight lines; real roads take longer."),
  );
}

/**
 * @param {Desk} desk
 * @param {Plan} today as the adopted districts have it
 */
async function draw(desk, today) {
  const { panel, stage, signal } = desk;
  const { handOver, accepted } = today.job.metadata?.morning ?? {};
  const title = el("h1", {}, today.job.name);
  drawPlan(stage.main, today);
  show(panel, title, verdict(today));
  const suggested = handOver ? await suggestion(desk, today, handOver) : null;
  const helps =
    suggested?.result.comparison?.moved_customers > 0 && isBetter(suggested?.result, today.result);
  const isUndecided = helps && accepted === undefined;
  const inForce = suggested && helps && accepted ? suggested : today;
  const shown = suggested && isUndecided ? suggested : inForce;

  const redraw = async (job) => draw(desk, { ...today, job: await job });
  const decide = (choice) => () => redraw(noteOn(today.job, { handOver, accepted: choice }));
  const share = input({
    type: "number",
    min: 0,
    max: 100,
    step: "any",
    required: true,
    value: 100 * (suggested?.job.parameters.max_moved_share ?? USUAL_SHARE),
  });
  const seconds = input({
    type: "number",
    min: 1,
    max: 3600,
    required: true,
    value: suggested?.job.parameters.time_limit_seconds ?? USUAL_SECONDS,
  });
  const again = () => redraw(startHandOver(today.job, share.valueAsNumber / 100, seconds.valueAsNumber));
  const days = new DayView(shown, stage.main, signal);
  const { sheets, choices } = handingOut(inForce, PRIMARY);

  // The adopted borders stay on the map, so that a parcel handed over shows as across one.
  drawPlan(stage.main, { ...shown, areas: today.areas });
  show(
    panel,
    title,
    verdict(inForce),
    whoRunsOver(inForce),
    problems(inForce),
    suggested &&
      !helps &&
      hint(
        `No hand-over that lowers the cost was found in ${counted(suggested.job.parameters.time_limit_seconds, "second")}. You can look for longer, under the vans.`,
      ),
    suggested && helps && handOvers(desk, today, suggested, accepted),
    helps &&
      !isUndecided &&
      row(button(accepted ? "Take them back" : "Look at them again", decide(undefined))),
    !isUndecided && [el("h2", { class: "screen" }, "Print and download"), choices],
    el("h2", {}, "The vans"),
    row(dayStepper([], (day) => days.show(day))),
    vanTable(desk, today, shown),
    fold(
      "Look for other hand-overs",
      form(
        again,
        row(
          labelled("May move (% of parcels)", share),
          labelled("Search (seconds)", seconds),
          submit("Look"),
        ),
      ),
    ),
    fold("What the figures rest on", basis(inForce)),
    el("p", { class: "screen" }, link("Bring another file", href({ morning: today.job.parameters.plan }))),
    actions(
      isUndecided
        ? [
            button("Accept the hand-overs", decide(true), PRIMARY),
            button("Keep the districts", decide(false)),
          ]
        : sheets,
    ),
  );
  await days.show(null);
}

/**
 * Null if its job was deleted.
 * @param {Desk} desk
 * @param {Plan} today
 */
async function suggestion({ panel, signal }, today, id) {
  if (!(await api.find(`v1/jobs/${id}`, signal))) return null;
  return colouredLike(await loadPlan(await awaited(id, panel, signal), signal), today);
}

/**
 * @param {Desk} desk
 * @param {Plan} today
 * @param {Plan} suggested
 */
function handOvers({ stage }, today, suggested, accepted) {
  if (accepted === false) return hint("You kept the districts as they are.");
  const { moves, moved_customers: count } = suggested.result.comparison ?? {};
  const before = today.result.metrics;
  const after = suggested.result.metrics;
  const line = ({ from_district: from, to_district: to, customers }) => {
    const moved = those(
      suggested.customers,
      ({ properties: own }) => own.previous_district === from && own.district === to,
    );
    const ids = some(
      moved.map((k) => suggested.customers[k].id),
      2,
    );
    return [
      from,
      to,
      whole(customers),
      button(ids, () => stage.main.fitDots(moved), { class: "link", title: "Show on the map" }),
    ];
  };
  const list = scrolling(
    "The hand-overs",
    table(["From", "To", "Parcels", "Which"], moves.map(line), { id: "hand-overs", class: "words" }),
    "short",
  );
  if (accepted)
    return [
      notes([`${counted(count, "parcel")} handed over. The sheets and downloads have them.`], "good"),
      fold("Who handed over what", list),
    ];
  const stillOver = runningOver(suggested).length;
  return [
    el("h2", {}, counted(moves.length, "suggested hand-over")),
    el(
      "p",
      {},
      `If ${counted(count, "parcel")} (ringed) change van, overtime goes from ${duration(before.overtime_minutes)} to ${duration(after.overtime_minutes)}, `,
      `and today's cost from ${whole(before.objective)} to ${whole(after.objective)}. `,
      stillOver ? `Still over: ${counted(stillOver, "van")}.` : "No van runs over.",
    ),
    list,
  ];
}

/**
 * The longest days first.
 * @param {Desk} desk
 * @param {Plan} today
 * @param {Plan} shown
 */
function vanTable({ stage: { main } }, today, shown) {
  const bars = dayBars(shown);
  const day = (plan, district) =>
    el("span", { class: overtimeOf(plan, district) > 0 && "over" }, duration(district.route_minutes));
  const line = (district) => {
    const k = today.names.indexOf(district.district);
    const now = shown.result.districts.find((each) => each.district === district.district) ?? district;
    const zoom = () => main.fit(boxOf(today.areas[k].rings));
    return [
      [
        button([swatch(today.colours[k]), district.district], zoom, { class: "plain" }),
        vanAndDepot(today, district),
      ],
      whole(now.customers),
      day(today, district),
      ...(shown === today ? [] : [day(shown, now)]),
      bars?.of(now),
    ];
  };
  const sorted = [...today.result.districts].sort((a, b) => overtimeOf(today, b) - overtimeOf(today, a));
  const titles = ["District", "Parcels", ...(shown === today ? ["Its day"] : ["Before", "After"]), ""];
  return [scrolling("The vans", table(titles, sorted.map(line), { id: "districts" })), bars?.legend];
}
