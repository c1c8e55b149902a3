// What leaves the page: drivers' sheets, and files.

import * as api from "../common/api.js";
import { button, form, input, labelled, select, submit } from "../common/controls.js";
import { el, fold, grid, hint, row } from "../common/dom.js";
import { clock, minutesOf } from "../common/format.js";
import { daysOf, isTimed, USUAL_START } from "./measures.js";

const TABLES = { "assignments.xlsx": "Excel", "assignments.csv": "CSV" };
const OTHERS = {
  "districts.geojson": "District shapes",
  "customers.geojson": "Customer points",
  "routes.geojson": "Route lines",
  "routes.gpx": "Satnav (GPX)",
  "districts.kml": "KML",
  "map.svg": "Picture",
};

/** The tab opens before the sheets have come, since a browser allows that only during a click. */
async function openInTab(path, areOutdated) {
  const tab = window.open();
  if (!tab) throw new Error("The browser blocked the new tab. Allow pop-ups for this page.");
  tab.document.body.textContent = "Drawing the sheets…";
  try {
    if (await areOutdated) tab.close();
    else tab.location.href = await api.fetched(path);
  } catch (error) {
    tab.close();
    throw error;
  }
}

/**
 * `sheets` opens those of the chosen vans, or of the one that it is given.
 * @param {Plan} plan
 * @param {(time: string) => unknown} [leaveAt] changes the job's own start. Without it the time is only for the sheets
 */
export function handingOut(plan, leaveAt) {
  const { job, names } = plan;
  const path = `v1/jobs/${job.id}`;
  const usual = leaveAt
    ? clock(minutesOf(job.parameters.start_time ?? USUAL_START))
    : sessionStorage.getItem("start");
  const keepStart = () => sessionStorage.setItem("start", start.value);
  const start = input({ type: "time", required: true, value: usual ?? USUAL_START, onchange: keepStart });
  const setStart =
    leaveAt && form(() => leaveAt(start.value), row(labelled("Vans leave at", start), submit("Set")));
  const printedStart = () => (leaveAt ? usual : start.value);
  const district = select({}, [["", "All vans"], ...names]);
  const day = select({}, [["", "All days"], ...daysOf(plan)]);
  const address = (name, more = {}) =>
    api.withQuery(`${path}/${name}`, { district: district.value, day: day.value, ...more });
  const downloads = (files) =>
    Object.entries(files).map(([name, title]) =>
      button(title, () => api.download(address(name), job.name, district.value, day.value)),
    );
  return {
    sheets: (only = district.value, areOutdated = Promise.resolve(false)) =>
      openInTab(address("sheets.html", { start: printedStart(), district: only }), areOutdated),
    chosen: () => district.value,
    choices: el(
      "div",
      { class: "screen" },
      setStart,
      grid(
        !leaveAt && !isTimed(job.parameters) && labelled("Vans leave at", start),
        labelled("For", district),
        daysOf(plan).length > 1 && labelled("On", day),
      ),
      hint(
        "The sheets open in a new tab, ready to print: one for each van, with its map, its stops in order and arrival times. Excel and CSV have the order too.",
      ),
      row(downloads(TABLES), plan.result.cycle && downloads({ "visits.csv": "Each visit" })),
      fold(
        "Files for other programs",
        row(
          downloads(OTHERS),
          button("Figures", () => api.download(`${path}/result`, job.name)),
        ),
      ),
    ),
  };
}
