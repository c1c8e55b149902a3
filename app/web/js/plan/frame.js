// What all of a plan's tabs share.

import { go, href } from "../common/address.js";
import * as api from "../common/api.js";
import { button } from "../common/controls.js";
import { el, link, notes } from "../common/dom.js";
import { counted } from "../common/format.js";
import { recall } from "../common/keeping.js";
import { awaited } from "../common/progress.js";
import { tabs } from "../common/steps.js";
import { loadPlan } from "./loading.js";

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
      compare: ["Compare", tab("compare")],
      adjust: ["Adjust", job.parameters.model !== "tour" && tab("adjust")],
      adopt: ["Adopt and print", tab("adopt")],
    }),
    el("h1", {}, job.name ?? "Plan"),
  ];
}

/** How many edits by hand this browser holds for a job, which no job has yet. */
export const unsavedSteps = async (id) => (await recall("drafts", id))?.done ?? 0;

/** @param {Job} job */
export function unsavedNote(job, count, consequence) {
  const words = `You have ${counted(count, "unsaved change")}. ${consequence} `;
  return count > 0 && notes([[words, link("Save or discard them", href({ adjust: job.id })), "."]]);
}

export const goButton = (text, parts, attributes = {}) => button(text, () => go(parts), attributes);
