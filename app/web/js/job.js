// A job: its progress while it runs, and then its plan.

import * as api from "./api.js";
import { objectiveCurve } from "./charts.js";
import { colourDistricts } from "./colours.js";
import { button, choose, el, fold, guarded, hint, notes, report, row, show, whole } from "./dom.js";
import { editor } from "./editing.js";
import { comparisonTables, districtTable, headline, heatMap } from "./figures.js";
import { goalOf } from "./parameters.js";

const PHASES = {
  queued: "Waiting for a worker. A new installation first compiles its search, which takes about a minute.",
  preparing: "Preparing…",
  travel_times: "Finding the travel times over roads…",
  searching: "Searching. The map shows the best plan so far.",
  reporting: "Drawing the routes…",
};
const DOWNLOADS = {
  "assignments.xlsx": "Excel", "assignments.csv": "CSV", "districts.geojson": "District shapes",
  "customers.geojson": "Customer points", "routes.geojson": "Route lines", "districts.kml": "KML", "map.svg": "Picture", result: "Figures",
};
const MAX_LIVE_CUSTOMERS = 20_000;

export async function jobScreen({ panel, map }, id, signal) {
  const path = `v1/jobs/${id}`;
  const first = await api.get(path, signal);
  const instance = await api.get(`v1/instances/${first.instance_id}`, signal);
  const part = async (name) => (await api.get(`${path}/${name}`, signal)).features;
  const [bar, phase, curve, body] = [el("progress", { "aria-label": "Progress" }), hint(), el("div"), el("div")];
  const running = el("div", {}, bar, phase, row(button("Stop and keep the best", () => api.post(`${path}/cancel`))), curve);
  const status = el("span");
  show(panel, el("h1", {}, first.name ?? "Plan"), hint(goalOf(first.parameters), ` for ${whole(instance.customers)} customers. `, status), running, body);
  running.hidden = api.hasEnded(first);
  map.showInstance(instance);

  let drawn = null;
  await api.follow(path, signal, async (job) => {
    const ended = api.hasEnded(job);
    [bar.value, phase.textContent] = [job.progress.fraction, PHASES[job.progress.phase] ?? ""];
    if (job.error) report(job.error);
    if (job.metrics && (ended || job.metrics.objective !== drawn)) {
      const withCustomers = ended || instance.customers <= MAX_LIVE_CUSTOMERS;
      const [result, districts, customers] = await Promise.all([
        api.get(`${path}/result`, signal), part("districts.geojson"), withCustomers ? part("customers.geojson") : [],
      ]);
      performance.mark("plan arrived");
      const colours = colourDistricts(districts);
      map.showDistricts(districts, colours);
      drawn = job.metrics.objective;
      show(curve, objectiveCurve(result));
      if (ended) show(body, finishedPlan({ job, instance, path, result, customers, colours, map, routes: () => part("routes.geojson") }));
      else {
        map.showCustomers(customers, colours);
        show(body, headline(result));
      }
      performance.measure("plan drawn", "plan arrived");
    } else if (ended) show(body, el("p", {}, "The job ended before it had a plan."), backTo(job));
    if (ended) status.textContent = { succeeded: "Done.", cancelled: "Stopped early.", failed: "Failed." }[job.status];
    running.hidden = ended;
  });
}

const backTo = (job) => el("p", { class: "screen" }, el("a", { href: `#instance=${job.instance_id}` }, "Make another plan for these customers"));

function finishedPlan(plan) {
  const { job, result, customers, colours, map, path } = plan;
  const view = {};
  const redraw = () => map.showCustomers(customers, colours, (feature, k) => view.rings?.(feature) || editing?.marks(k));
  const editing = result.model !== "tour" && editor(job, customers, result.districts.map(({ district }) => district), map, redraw);
  const layers = layerControls(plan, view, () => (editing ? redraw() : map.showCustomers(customers, colours)));

  function select(name, zoom) {
    view.selected = zoom && view.selected === name ? null : name;
    for (const line of document.querySelectorAll("#districts tbody tr")) line.ariaSelected = String(line.dataset.district === view.selected);
    map.select(view.selected, zoom);
    if (zoom && !view.selected) map.fit();
    view.showRoutes();
  }
  map.onDistrict = (name) => select(name, false);

  const warnings = result.warnings.filter(({ code }) => code !== "no_depot").map(({ code, message }) =>
    code === "uneven_routes" ? message.replace(/Set workload.*/, "Choose “Even working days” to balance them.") : message);
  const broken = result.violations.map(({ message }) => message);
  return [
    headline(result),
    notes(broken.length > 4 ? [...broken.slice(0, 3), `And ${broken.length - 3} more limits are broken.`] : broken, "bad"),
    broken.length > 4 && fold("Every broken limit", notes(broken, "bad")),
    notes(warnings),
    result.counts_tried && hint("Numbers of districts tried: ", result.counts_tried.map((trial) => `${trial.districts} (${trial.meets ? "enough" : "too few"})`).join(", ")),
    layers,
    districtTable(result, job.parameters, colours, view, select),
    comparisonTables(result),
    heatMap(result),
    el("h2", { class: "screen" }, "Download"),
    row(Object.entries(DOWNLOADS).map(([name, title]) => button(title, () => api.download(`${path}/${name}`), { title: name })), button("Print", () => print())),
    editing && editing.section,
    fold("How the search went", objectiveCurve(result)),
    curlCall(job),
    backTo(job),
  ];
}

/** Routes, and rings around the late or the moved customers. */
function layerControls({ job, instance, result, colours, map, routes }, view, redraw) {
  // A balanced plan for one day has routes for that day alone.
  const oneDay = result.model === "balanced" && job.parameters.day !== "average";
  const days = oneDay ? [] : (result.days?.map(({ day }) => day).filter(Boolean) ?? instance.day_labels);
  const state = { routes: result.model === "tour", late: result.model === "on_time", moved: result.comparison?.moved_customers > 0 };
  let day = result.metrics.critical_day ?? days[0] ?? null;
  let [lines, late] = [null, new Set()];
  const ofDay = () => (lines ?? []).filter(({ properties }) => oneDay || properties.day === day);

  view.rings = ({ id, properties }) => (state.moved && properties.moved) || (state.late && late.has(id));
  view.showRoutes = () => {
    const shown = ofDay().filter(({ properties }) => state.routes && (!view.selected || properties.district === view.selected));
    map.showLines(shown, ({ properties }) => colours.get(properties.district));
  };
  async function update() {
    if (state.routes || state.late) lines ??= await routes();
    const isLate = (arrival) => arrival > job.parameters.deadline_minutes;
    late = new Set(ofDay().flatMap(({ properties: own }) => own.customers.filter((_, k) => isLate(own.arrival_minutes[k]))));
    view.showRoutes();
    redraw();
  }
  const toggle = (name, words) =>
    el("label", {}, el("input", { type: "checkbox", checked: state[name], onchange: ({ target }) => ((state[name] = target.checked), update()) }), ` ${words}`);
  const controls = row(toggle("routes", "Routes"), state.late && toggle("late", "Ring the late"), state.moved && toggle("moved", "Ring the moved"),
    days.length > 1 && choose("Day", { onchange: ({ target }) => ((day = target.value), update()) }, days.map((each) => [each]), day));
  redraw();
  guarded(update)(); // routes over streets can take a while, and the figures need not wait
  return controls;
}

function curlCall({ instance_id, parameters }) {
  const given = Object.entries(parameters).filter(([name, value]) => value !== null || name === "max_imbalance");
  const body = JSON.stringify({ instance_id, parameters: Object.fromEntries(given) }).replaceAll("'", "'\\''");
  const key = api.hasKey() ? ' -H "Authorization: Bearer $KEY"' : "";
  const call = el("pre", {}, `curl '${new URL("v1/jobs", location.href)}'${key} -d '${body}'`);
  const copy = () => navigator.clipboard?.writeText(call.textContent) ?? getSelection().selectAllChildren(call);
  return fold("The same job with curl", call, button("Copy", copy));
}
