// Today's vans: who goes out, for how long, and how many the day needs.

import { button, checkbox, confirmed } from "../common/controls.js";
import { el, hint, row, scrolling, show, swatch, table } from "../common/dom.js";
import { counted, duration, some, sum, whole } from "../common/format.js";
import { NO_DISTRICT } from "../map/colours.js";
import { shiftOf } from "../plan/measures.js";
import { vanAndDepot } from "../plan/table.js";

/** @param {Plan} plan */
export const overtimeOf = ({ job }, district) =>
  Math.round(district.route_minutes - (shiftOf(job.parameters, district) ?? Infinity));

/**
 * @param {import("./day.js").Day} day
 * @param {Adopted | null} adopted
 */
export function vanList({ desk, changes, act }, adopted) {
  const { today, turnout, story } = changes;
  const { absent, extra } = turnout;
  const send = (changed) => act(() => changes.plan({ turnout: { ...turnout, ...changed } }));

  const sendMore = (more) => send({ extra: extra + more, isAsked: true });

  async function mayUnload(name) {
    const words =
      "Its parcels go to the other vans for good, and their sheets change. If another driver can take the van, just pass its sheet on.";
    return confirmed(`Unload the van of ${name}?`, "Unload it", el("p", {}, words));
  }

  function tick(name, goesOut) {
    const without = { ...turnout, absent: [...absent, name] };
    if (story.isPrinted)
      return act(async () => (await mayUnload(name)) && changes.plan({ turnout: without }));
    if (!goesOut) return changes.names.includes(name) ? send(without) : sendMore(-1);
    return absent.includes(name) ? send({ absent: absent.filter((own) => own !== name) }) : sendMore(1);
  }

  function line(name) {
    const k = today.names.indexOf(name);
    const planned = adopted?.names.indexOf(name) ?? -1;
    const district = today.result.districts[k];
    const box = checkbox(
      [swatch(today.colours[k] ?? adopted?.colours[planned] ?? NO_DISTRICT), name],
      k >= 0,
      (on) => tick(name, on),
    );
    // Printed vans are loaded, so one that comes back would find nothing to take.
    box.querySelector("input")?.toggleAttribute("disabled", k < 0 && Boolean(story.isPrinted));
    const spare = !changes.names.includes(name) && el("span", { class: "tag" }, "spare");
    const who = [box, vanAndDepot(today, district ?? adopted?.postings[planned] ?? {})];
    if (!district)
      return [who, "", el("span", { class: "hint" }, absent.includes(name) ? "Absent" : "Stays at home"), ""];
    const over = overtimeOf(today, district);
    return [
      who,
      whole(district.customers),
      el("span", { class: over > 0 && "over" }, duration(district.route_minutes)),
      spare || (over > 0 && el("span", { class: "over" }, `+${duration(over)}`)),
    ];
  }

  const need = el(
    "p",
    { id: "need", role: "status" },
    el("span", { class: "hint" }, "Counting the vans that today needs…"),
  );
  const { districts } = today.result;
  const shifts = sum(districts.map((own) => shiftOf(today.job.parameters, own)));
  const withoutOvertime = Math.ceil(
    (districts.length * sum(districts.map((own) => own.route_minutes))) / shifts,
  );
  function tellNeed({ metrics, feasible }) {
    if (!metrics) return show(need);
    const out = today.names.length;
    const lacking = metrics.districts - out;
    const vans = counted(metrics.districts, "van");
    const words = feasible
      ? `Today's orders are cheapest with ${vans}`
      : `No plan within all the limits was found. The nearest has ${vans}`;
    show(
      need,
      el("b", {}, words),
      `, and ${whole(out)} ${out === 1 ? "goes" : "go"} out. `,
      withoutOvertime > metrics.districts &&
        `It would take about ${whole(withoutOvertime)} for nobody to run over. `,
      feasible &&
        lacking !== 0 &&
        !story.isPrinted &&
        button(`Send ${whole(metrics.districts)}`, () => sendMore(lacking), { class: "link" }),
    );
  }
  const count = () => changes.need(desk.signal).then(tellNeed, () => show(need));
  // A replayed day, or a program's morning, is only being looked at.
  if (changes.morning.first.metadata?.morning) count();
  else show(need, button("Count the vans that this day needs", count, { class: "link" }));

  const names = [...new Set([...changes.names, ...today.names])];
  return [
    el("h2", {}, "Today's vans"),
    need,
    row(
      !story.isPrinted && button("Add a spare van", () => sendMore(1)),
      absent.length > 0 && hint(`Absent: ${some(absent)}.`),
    ),
    scrolling(
      "The vans",
      table(["Goes out", "Parcels", "Its day", ""], names.map(line), { id: "districts" }),
      "tall",
    ),
  ];
}
