// Adopt it: keep the plan under a name, and hand it out.

import { href } from "../common/address.js";
import * as api from "../common/api.js";
import { button, form, input, labelled, PRIMARY, submit } from "../common/controls.js";
import { el, hint, link, notes, row, show } from "../common/dom.js";
import { counted } from "../common/format.js";
import { violationsInWords } from "../common/violations.js";
import { finishedPlan, heading, unsavedNote, unsavedSteps } from "./frame.js";
import { handingOut } from "./handing.js";
import { basis, headline } from "./headline.js";
import { drawPlan } from "./loading.js";
import { districtTable } from "./table.js";

export const planNameField = () =>
  input({ required: true, maxlength: 100, pattern: "[^\\/@]+", title: "Without / or @" });

/** @param {Desk} desk */
export async function adoptScreen(desk, id) {
  const plan = await finishedPlan(desk, id);
  const { job, result } = plan;
  const unsaved = await unsavedSteps(id);
  const { items: plans } = await api.get("v1/plans?limit=500", desk.signal);
  drawPlan(desk.stage.main, plan);
  if (unsaved.count) {
    show(
      desk.panel,
      heading(job, "adopt"),
      unsavedNote(job, unsaved, "A named plan, sheets and downloads would not have them."),
    );
    return;
  }
  const { sheets, choices } = handingOut(plan);
  const [worst] = violationsInWords(result.violations);
  show(
    desk.panel,
    heading(job, "adopt"),
    worst &&
      notes(
        [`This plan has ${counted(result.violations.length, "broken limit")}. The worst: ${worst}`],
        "bad",
      ),
    el(
      "div",
      { class: "screen" },
      el("h2", {}, "Adopt it"),
      naming(job, plans),
      el("h2", {}, "Print and download"),
      row(
        button("Drivers' sheets", () => sheets()),
        button("Print the overview", () => print()),
      ),
      choices,
    ),
    el(
      "div",
      { class: "paper" },
      headline(plan),
      basis(plan),
      districtTable(plan, desk.stage.main, () => {}),
    ),
  );
}

/**
 * @param {Job} job
 * @param {Json[]} plans
 */
function naming(job, plans) {
  const name = planNameField();
  name.value = job.parameters.plan?.split("@")[0] ?? "";
  const consequence = hint();
  const outcome = el("div", { role: "status" });
  name.setAttribute("list", "plan-names");
  function tell() {
    const same = plans.find((each) => each.name === name.value.trim());
    consequence.textContent = same
      ? `This takes the place of version ${same.version} of ${same.name}, which is kept.`
      : "Each morning's orders can then be dropped on it.";
  }
  name.addEventListener("input", tell);
  tell();

  function adopted(stored) {
    const next = link("Drop today's orders on it", href({ morning: stored.name }));
    show(outcome, notes([[`Adopted as ${stored.name}, version ${stored.version}. `, next, "."]], "good"));
  }

  async function adopt() {
    const stored = await api.post(api.withQuery("v1/plans", { name: name.value.trim() }), { job_id: job.id });
    plans.unshift(stored);
    adopted(stored);
  }

  const already = plans.find((each) => each.job_id === job.id);
  if (already) adopted(already);
  return [
    form(adopt, row(labelled("Name of the plan", name), submit("Adopt", PRIMARY))),
    el(
      "datalist",
      { id: "plan-names" },
      plans.map((each) => el("option", { value: each.name })),
    ),
    consequence,
    outcome,
  ];
}
