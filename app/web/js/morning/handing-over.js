// Parcels that change van: the hand-overs that are suggested, and those that are made by hand.

import { button, checkbox, form, input, labelled, select, submit } from "../common/controls.js";
import { el, fold, grid, hint, row, scrolling, table } from "../common/dom.js";
import { counted, duration, some, whole } from "../common/format.js";
import { LABELS } from "../common/labels.js";
import { groupsOf } from "../editing/groups.js";
import { finder } from "../editing/search.js";
import { drawingTools } from "../editing/tools.js";
import { dotsInside } from "../map/geometry.js";
import { those } from "../plan/loading.js";
import { USUAL_SHARE } from "./changes.js";

/** @param {import("./day.js").Day} day */
export function handOverList({ desk, changes, act }) {
  const { today, suggested, optional, open } = changes;

  /** @param {HandOver} handOver */
  function which({ customers }) {
    const ids = new Set(customers);
    function zoom() {
      const dots = those(today.customers, ({ id }) => ids.has(id));
      desk.stage.main.set({ ringed: dots });
      desk.stage.main.fitDots(dots);
    }
    return button(whole(customers.length), zoom, {
      class: "link",
      title: `Show on the map: ${some(customers)}`,
    });
  }
  const way = ({ from_district, to_district }) => `${from_district} → ${to_district}`;
  /** @param {HandOver} own */
  const line = (own) => [
    checkbox(way(own), !open.includes(own), (on) => act(() => changes.decide([own], on))),
    which(own),
    own.reason === "limit" ? "keeps a limit" : whole(own.saving ?? 0),
  ];
  const areSame = (one, other) => way(one) === way(other);
  const others = (today.result.hand_overs ?? []).filter(
    (own) => !optional.some((other) => areSame(own, other)),
  );
  const [now, all] = [today.result.metrics, suggested.result.metrics];
  return [
    optional.length > 0 && [
      el("h2", {}, counted(optional.length, "suggested hand-over")),
      open.length > 0 &&
        el(
          "p",
          {},
          `With all of them, overtime goes from ${duration(now.overtime_minutes)} to ${duration(all.overtime_minutes)}, `,
          `and today's cost from ${whole(now.objective)} to ${whole(all.objective)}.`,
        ),
      scrolling(
        "The hand-overs",
        table(["Accept", "Parcels", "Saves"], optional.map(line), { id: "hand-overs" }),
        "short",
      ),
      open.length < optional.length &&
        row(
          button("Take them all back", () => act(() => changes.decide(optional, false)), { class: "link" }),
        ),
    ],
    others.length > 0 &&
      fold(
        `${counted(
          others.reduce((total, own) => total + own.customers.length, 0),
          optional.length ? "other parcel" : "parcel",
        )} on another van`,
        table(
          ["From and to", "Parcels"],
          others.map((own) => [way(own), which(own)]),
          { id: "other-hand-overs" },
        ),
      ),
  ];
}

/** @param {import("./day.js").Day} day */
export function byHand({ desk: { stage, signal }, changes, act }) {
  const { today } = changes;
  const target = select({}, today.names);
  function move(chosen) {
    const groups = groupsOf(today, null);
    const moving = new Set(chosen.map((k) => groups[k]));
    const ids = today.customers.filter((_, k) => moving.has(groups[k])).map(({ id }) => id);
    return act(() => changes.moveByHand(ids, target.value));
  }
  const search = finder(today.customers, {
    move,
    districtOf: (k) => today.customers[k].properties.district,
    found(customers, zoom) {
      stage.main.set({ ringed: customers });
      if (zoom && customers.length) stage.main.fitDots(customers);
    },
  });
  function pick(dots) {
    useTool("");
    stage.note("");
    search.pick(dots, false);
    if (!dots.length) return;
    section.open = true;
    section.scrollIntoView({ block: "nearest" });
  }
  const useTool = drawingTools(
    stage.main,
    { lasso: (loop) => pick(dotsInside(today.dots.xy, loop)), brush: () => {} },
    signal,
  );
  function lasso() {
    useTool("lasso");
    stage.note("Draw a loop around the parcels to move.");
  }
  stage.main.onClick = ({ dot }) => pick(dot < 0 ? [] : [dot]);
  const section = fold(
    "Move parcels by hand",
    hint("Click one on the map, draw a loop around some, or find them."),
    row(labelled("To the van of district", target), button("Draw a loop", lasso)),
    search.element,
  );
  return section;
}

/** @param {import("./day.js").Day} day */
export function searchSettings({ changes, act }) {
  const { asked } = changes.story;
  const { instance, job } = changes.suggested;
  const number = (value, range) => input({ type: "number", step: "any", required: true, value, ...range });
  const share = number(Math.round(100 * (asked.max_moved_share ?? USUAL_SHARE)), { min: 0, max: 100 });
  const seconds = number(job.parameters.time_limit_seconds, { min: 1, max: 3600 });
  let crossDepots = Boolean(asked.cross_depots);
  const wanted = () => ({
    ...asked,
    max_moved_share: share.valueAsNumber / 100,
    time_limit_seconds: seconds.valueAsNumber,
    cross_depots: crossDepots,
  });
  return fold(
    "Plan the whole morning again",
    form(
      () => act(() => changes.plan({ asked: wanted(), anew: true })),
      grid(
        labelled(`${LABELS.max_moved_share} (%)`, share),
        labelled(`${LABELS.time_limit_seconds} (seconds)`, seconds),
      ),
      instance.depots.length > 1 &&
        checkbox(LABELS.cross_depots, crossDepots, (on) => {
          crossDepots = on;
        }),
      row(submit("Plan again")),
    ),
  );
}
