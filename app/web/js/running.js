// The strip that keeps running jobs in sight on every other screen.

import * as api from "./common/api.js";
import { byId, link, show } from "./common/dom.js";
import { counted } from "./common/format.js";
import { jobAddress } from "./history.js";

const POLL_MS = 2000;

/** Until the screen is left, or they have ended. Those in the screen's own address are left out. */
export async function showRunning(signal) {
  const strip = byId("running");
  const isElsewhere = (job) => !location.hash.includes(job.metadata?.morning?.of ?? job.id);
  /** @type {Job | undefined} */
  let last;
  show(strip);
  while (!signal.aborted && !/^#(study|redesign)/.test(location.hash)) {
    // In this order, so that a job that starts in between is not missed.
    const queued = await api.get("v1/jobs?status=queued", signal);
    const running = await api.get("v1/jobs?status=running", signal);
    const jobs = [...running.items, ...queued.items].filter(isElsewhere);
    if (!jobs.length) break;
    last = jobs[0];
    const others = jobs.length > 1 && `, and ${counted(jobs.length - 1, "other")}`;
    show(strip, "Running: ", link(jobs[0].name ?? "a plan", jobAddress(jobs[0])), others);
    await new Promise((resolve) => setTimeout(resolve, POLL_MS));
  }
  if (last && !signal.aborted) show(strip, "Ended: ", link(last.name ?? "a plan", jobAddress(last)));
}
