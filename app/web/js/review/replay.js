// A replay: each day of a history, dispatched on the adopted plan.

import { href } from "../common/address.js";
import * as api from "../common/api.js";
import { button } from "../common/controls.js";
import { el, figures, hint, link, notes, row, scrolling, show, table } from "../common/dom.js";
import { counted, decimal, duration, percent, some, whole } from "../common/format.js";

/** Keeps `holder` up to date until the replay has ended, and then gives it. */
export function followReplay(id, holder, signal) {
  const path = `v1/studies/${id}`;
  return api.follow(path, signal, (study) =>
    show(holder, study.summary || api.hasEnded(study) ? outcome(study, path) : progress(study, path)),
  );
}

function progress({ rows }, path) {
  const done = rows.filter(api.hasEnded).length;
  return [
    el("progress", { "aria-label": "Days replayed", max: rows.length, value: done }),
    hint(
      `${done} of ${counted(rows.length, "day")} replayed. `,
      button("Stop", () => api.post(`${path}/cancel`), { class: "link" }),
    ),
  ];
}

function outcome({ name, rows, summary }, path) {
  if (!summary) return notes(["No day got a plan."], "bad");
  const doubts = [
    [summary.infeasible_days, "broke a limit"],
    [summary.unplanned_days, "got no plan, and are in none of the figures"],
    [summary.held_back_days, "needed more hand-overs than a tenth of the parcels"],
  ].filter(([days]) => days.length);
  const line = ({ job_id, values: { day }, metrics, feasible }) => [
    metrics ? link(day, href({ day: job_id }), { class: !feasible && "over" }) : day,
    ...(metrics
      ? [
          whole(metrics.customers),
          whole(metrics.objective),
          duration(metrics.overtime_minutes),
          percent(metrics.moved_share ?? 0),
        ]
      : ["", "", "", "no plan"]),
  ];
  return el(
    "div",
    { id: "replay" },
    figures([
      [whole(summary.daily_cost), `a day, with ${decimal(summary.vans)} vans`],
      [duration(summary.overtime_minutes), "of overtime a day"],
      [percent(summary.moved_share), "of parcels handed over"],
    ]),
    notes(doubts.map(([days, words]) => `${counted(days.length, "day")} ${words}: ${some(days, 3)}.`)),
    scrolling(
      "The days",
      table(["Day", "Orders", "Cost", "Overtime", "Handed over"], rows.map(line)),
      "short",
    ),
    row(button("Download the days", () => api.download(`${path}/rows.csv`, name), { class: "link" })),
  );
}
