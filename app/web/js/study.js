// A study: its chart and its table, each leading to the plans.

import * as api from "./api.js";
import { scatter } from "./charts.js";
import { button, el, hint, percent, row, show, table, whole } from "./dom.js";

const FIGURES = [
  ["on_time_share", "On time", percent],
  ["max_workload_minutes", "Longest workload, min", whole],
  ["max_diameter_minutes", "Widest district, min", whole],
  ["travel_minutes", "Driving, min", whole],
];

export async function studyScreen({ panel, map }, id, signal) {
  const path = `v1/studies/${id}`;
  const first = await api.get(path, signal);
  map.showInstance(await api.get(`v1/instances/${first.instance_id}`, signal));
  const { features } = await api.get(`v1/instances/${first.instance_id}/features.geojson`, signal);
  map.showCustomers(features.filter(({ geometry }) => geometry.type === "Point"));
  map.note("Open a plan to see it on the map.");
  let shown = null;
  await api.follow(path, signal, (study) => {
    if (shown !== (shown = JSON.stringify(study))) show(panel, contents(study, path));
  });
}

function contents(study, path) {
  const varied = Object.keys(study.vary).map((name) => name.replaceAll("_", " ")).join(", ");
  const scored = study.rows.filter((each) => each.metrics);
  const figures = FIGURES.filter(([name]) => scored.length && scored.every((each) => name in each.metrics));
  const values = (each) => Object.values(each.values).join(", ");
  const verdict = (each) => (!api.hasEnded(each) || !each.metrics ? each.status : each.pareto ? "unbeaten" : each.feasible ? "" : "outside a limit");
  const point = (each) => ({
    x: Number(Object.values(each.values)[0]) || 0,
    y: each.metrics[figures[0][0]],
    best: each.pareto,
    href: `#job=${each.job_id}`,
    title: values(each),
  });
  return [
    el("h1", {}, study.name ?? "Study"),
    hint(`${study.rows.filter(api.hasEnded).length} of ${study.rows.length} plans are done, by ${varied}.`),
    !api.hasEnded(study) && el("progress", { "aria-label": "Progress", max: study.rows.length, value: study.rows.filter(api.hasEnded).length }),
    figures.length > 0 && [scatter(scored.map(point), { x: varied, y: figures[0][1] }), hint("A filled point is unbeaten: no other plan is as good in every way.")],
    table([varied, ...figures.map(([, title]) => title), ""], study.rows.map((each) => [
      el("a", { href: `#job=${each.job_id}` }, `Open ${values(each)}`),
      ...figures.map(([name, , format]) => (each.metrics ? format(each.metrics[name]) : "")),
      verdict(each),
    ])),
    row(api.hasEnded(study) ? button("Download CSV", () => api.download(`${path}/rows.csv`)) : button("Stop", () => api.post(`${path}/cancel`))),
    el("p", {}, el("a", { href: `#instance=${study.instance_id}` }, "Make another plan for these customers")),
  ];
}
