// One morning: its vans, who runs over, the hand-overs that would help, and the drivers' sheets.

import { again, href } from "../common/address.js";
import * as api from "../common/api.js";
import { button, checkbox, PRIMARY } from "../common/controls.js";
import { actions, el, fold, link, row, show } from "../common/dom.js";
import { counted, duration, some } from "../common/format.js";
import { awaited } from "../common/progress.js";
import { whileBusy } from "../files/taking.js";
import { loadAdopted, planPath } from "../plan/adopted.js";
import { DayView } from "../plan/days.js";
import { finishedPlan } from "../plan/frame.js";
import { basis, problems } from "../plan/headline.js";
import { drawPlan } from "../plan/loading.js";
import { timeline } from "../plan/timeline.js";
import { Changes } from "./changes.js";
import { forDrivers } from "./drivers.js";
import { byHand, handOverList, searchSettings } from "./handing-over.js";
import { Morning } from "./jobs.js";
import { lateOrders, leftOut } from "./late.js";
import { overtimeOf, vanList } from "./vans.js";

/**
 * What each part of the screen is given. `act` makes a change, and then shows the morning anew.
 * @typedef {{desk: Desk, changes: Changes, act: (change: () => Promise<unknown>) => Promise<void>}} Day
 */

/** Where the panel stood before a change. */
let scrolled = 0;

/** @param {Desk} desk */
export async function dayScreen(desk, id) {
  const { panel, stage, signal } = desk;
  const morning = new Morning(await api.get(`v1/jobs/${id}`, signal));
  const { first, story } = morning;
  const title = el("h1", {}, first.name ?? "This morning");
  const another = el("p", {}, link("Start another morning", href({ morning: first.parameters.plan })));
  show(panel, title, another);
  const adopted = await loadAdopted(first.parameters.plan, signal);
  const settings = adopted && (await api.get(`${planPath(adopted.reference)}/settings`, signal));
  const waiting = el("div");
  const ended = (job) => awaited(job.id, waiting, undefined); // a change is finished even if the user leaves
  async function load() {
    const [today, suggested] = [
      await finishedPlan(desk, story.current),
      await finishedPlan(desk, story.search),
    ];
    return new Changes(morning, { today, suggested, adopted, settings }, ended);
  }
  if (story.isUndecided) await (await load()).setHandOversAside();
  const changes = await load();
  const { today } = changes;
  const file = await api.find(`v1/instances/${story.file ?? first.instance_id}`, signal);

  async function act(change) {
    if (panel.inert) throw new Error("Wait until the last change has been made.");
    try {
      await whileBusy(desk, "Changing the morning…", async () => {
        if (!(await morning.hasChangedElsewhere())) return change();
        again();
        throw new Error(
          "This morning was changed elsewhere, and is now shown as it stands. Nothing else was done.",
        );
      });
    } catch (error) {
      for (const box of panel.querySelectorAll("input")) box.checked = box.defaultChecked;
      throw error;
    }
    scrolled = story.stale?.length ? 0 : panel.scrollTop;
    if (!signal.aborted) again();
  }

  // The adopted borders stay on the map, so that a parcel handed over shows as across one.
  drawPlan(stage.main, { ...today, areas: adopted?.areas ?? today.areas });
  const view = new DayView(today, stage.main, signal);
  const routes = (await view.show("")) ?? [];
  const showRoutes = (on) => (on ? view.showRoutes() : stage.main.set({ routes: [] }));
  showRoutes(false);

  const day = { desk, changes, act };
  const late = lateOrders(day);
  const drivers = forDrivers(day);
  const open = story.isPrinted ? [] : changes.open;
  const acceptAll = () => act(() => changes.decide(open, true));
  show(
    panel,
    title,
    verdict(today),
    whoRunsOver(today),
    drivers.standing,
    file && leftOut(file, story.takenUp ?? [], late.takeUp),
    problems(today),
    handOverList(day),
    vanList(day, adopted),
    row(checkbox("Show the routes", false, showRoutes)),
    timeline(today, routes, today.customers),
    byHand(day),
    late.section,
    searchSettings(day),
    fold("What the figures rest on", basis(today)),
    el("div", { class: "screen" }, drivers.section, another),
    actions(
      open.length > 0 && button("Accept all hand-overs", acceptAll, PRIMARY),
      drivers.sheets(open.length || story.isPrinted ? {} : PRIMARY),
      waiting,
    ),
  );
  if (morning.hasLinks) await drivers.showLinks();
  panel.scrollTop = scrolled;
  scrolled = 0;
}

/** @param {Plan} plan */
const runningOver = (plan) => plan.result.districts.filter((district) => overtimeOf(plan, district) > 0);

/** @param {Plan} plan */
function verdict(plan) {
  const { overtime_minutes, late_customers } = plan.result.metrics;
  const over = runningOver(plan).length;
  const isGood = !over && !late_customers && !plan.result.violations.length;
  const shifts = over
    ? `${over} of ${counted(plan.names.length, "van")} ${over > 1 ? "run" : "runs"} over, by ${duration(overtime_minutes)}${over > 1 ? " in all" : ""}.`
    : "Every van is back within its shift.";
  const late = late_customers > 0 && ` ${counted(late_customers, "stop")} will be late.`;
  return el("p", { class: `verdict ${isGood ? "good" : "bad"}`, id: "verdict" }, shifts, late);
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
