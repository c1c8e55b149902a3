// What a job is doing while the user waits.

import * as api from "./api.js";
import { el } from "./dom.js";

const PHASES = {
  queued: "Waiting for a free worker.",
  compiling: "Getting the search ready for this computer. This happens once, and takes a minute or two.",
  preparing: "Preparing the customers.",
  travel_times: "Finding the travel times over roads.",
  searching: "Searching.",
  reporting: "Working out the routes.",
};

export function progressBar() {
  const bar = el("progress", { "aria-label": "Progress" });
  const words = el("p", { class: "hint", role: "status" });
  return {
    element: el("div", { class: "progress" }, bar, words),
    /** @param {Job} job */
    update({ progress: { phase, fraction } }) {
      // Only the search knows how far it has come. A bar with no value just moves.
      if (phase === "searching" || phase === "reporting") bar.value = fraction;
      else bar.removeAttribute("value");
      if (words.textContent !== PHASES[phase]) words.textContent = PHASES[phase] ?? "";
    },
  };
}

/**
 * Shows a job's progress in `holder` until it ends. Throws if it ends with no plan.
 * @returns {Promise<Job>}
 */
export async function awaited(id, holder, signal) {
  const progress = progressBar();
  const job = await api.follow(`v1/jobs/${id}`, signal, (state) => {
    progress.update(state);
    if (!api.hasEnded(state) && !progress.element.isConnected) holder.append(progress.element);
  });
  progress.element.remove();
  if (!job.metrics) throw new api.Problem(job.error ?? { detail: "It was stopped before it had a plan." });
  return job;
}
