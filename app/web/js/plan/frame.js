// What all of a plan's tabs share.

import { href } from "../common/address.js";
import * as api from "../common/api.js";
import { el, link, notes } from "../common/dom.js";
import { counted } from "../common/format.js";
import { recall } from "../common/keeping.js";
import { awaited } from "../common/progress.js";
import { tabs } from "../common/steps.js";
import { loadPlan } from "./loading.js";
import { isRecurring } from "./measures.js";

/**
 * Waits for the job if need be.
 * @param {Desk} desk
 */
export async function finishedPlan({ panel, signal }, id) {
  return loadPlan(await awaited(encodeURIComponent(id), panel, signal), signal);
}

/**
 * The tabs and the title.
 * @param {Job} job
 */
export function heading(job, current) {
  const tab = (screen) => api.hasEnded(job) && job.metrics && href({ [screen]: job.id });
  return [
    tabs("This plan", current, {
      job: ["Plan", href({ job: job.id })],
      ...(isRecurring(job.parameters) && { week: ["Week", tab("week")] }),
      compare: ["Compare", tab("compare")],
      adjust: ["Adjust", job.parameters.model !== "tour" && tab("adjust")],
      adopt: ["Adopt and print", tab("adopt")],
    }),
    el("h1", {}, job.name ?? "Plan"),
  ];
}

/** The key under which the browser keeps the days that were changed by hand. */
export const weekDraft = (id) => `${id}/days`;

/** The edits by hand that this browser holds for a job, which no job has yet, and the screen that has them. */
export async function unsavedSteps(id) {
  const steps = (await recall("drafts", id))?.done;
  if (steps) return { count: steps, screen: "adjust" };
  return { count: (await recall("drafts", weekDraft(id)))?.size ?? 0, screen: "week" };
}

/** @param {Job} job */
export function unsavedNote(job, { count, screen }, consequence) {
  const words = `You have ${counted(count, "unsaved change")}. ${consequence} `;
  return count > 0 && notes([[words, link("Save or discard them", href({ [screen]: job.id })), "."]]);
}
