// Adopted plans, earlier plans and studies.

import { href } from "./common/address.js";
import * as api from "./common/api.js";
import { askName, button, confirmed } from "./common/controls.js";
import { el, hint, link, row, show } from "./common/dom.js";
import { counted, moment, whole } from "./common/format.js";
import { violationsInWords } from "./common/violations.js";
import { isMorning, storyOf } from "./morning/jobs.js";
import { planPath, versionsOf } from "./plan/adopted.js";

const STATUSES = { queued: "Waiting", running: "Running", failed: "Failed", cancelled: "Stopped early" };

/**
 * The address that shows a job.
 * @param {Job} job
 */
export function jobAddress(job) {
  const { id, metadata } = job;
  if (isMorning(job)) return href({ day: metadata?.morning?.of ?? id });
  return href(metadata?.replay ? { redesign: id } : { job: id });
}

/** @param {Desk} desk */
export async function historyScreen({ panel, stage, signal }) {
  stage.note("Open a plan to see it on the map.");
  // A replay's days are listed on its own screen.
  const { items } = await api.get("v1/studies?limit=50", signal);
  const replayed = new Set(items.flatMap(({ plan, rows }) => (plan ? rows.map(({ job_id }) => job_id) : [])));
  const isPart = (job) => job.metadata?.morning?.of || replayed.has(job.id);
  const [plans, jobs, studies] = await Promise.all([
    listed("plans", signal, (plan) => planEntry(plan, signal)),
    listed("jobs", signal, (job) => (isPart(job) ? null : jobEntry(job, signal))),
    listed("studies", signal, studyEntry),
  ]);
  show(
    panel,
    el("h1", {}, "History"),
    plans && [el("h2", {}, "Adopted plans"), plans],
    jobs
      ? [el("h2", {}, "Plans and mornings"), jobs]
      : hint("No plans yet. ", link("Start with a file of customers", "#"), "."),
    studies && [el("h2", {}, "Studies"), studies],
  );
}

/** Null if there are none. */
async function listed(kind, signal, entryOf) {
  const list = el("ul", { class: "entries", id: kind });
  const older = el("div");
  async function more(cursor) {
    const { items, next } = await api.get(api.withQuery(`v1/${kind}`, { cursor }), signal);
    const entries = (await Promise.all(items.map(entryOf))).filter(Boolean);
    if (next && !entries.length) return more(next);
    list.append(...entries);
    show(older, next && row(button("Older", () => more(next))));
  }
  await more(null);
  return list.children.length ? [list, older] : null;
}

/** @param {{name: string, address: string, facts: Content[], more?: Content, loses: string, remove: () => Promise<unknown>, rename?: (name: string) => Promise<unknown>}} item */
function entry({ name, address, facts, more, loses, remove, rename }) {
  const title = link(name, address);
  async function askAndRename() {
    const chosen = await askName(`Rename ${title.textContent}`, title.textContent);
    if (!chosen || !rename) return;
    await rename(chosen);
    title.textContent = chosen;
  }
  async function askAndDelete() {
    if (
      !(await confirmed(
        `Delete ${title.textContent}?`,
        "Delete",
        el("p", {}, loses, " This cannot be undone."),
      ))
    )
      return;
    await remove();
    element.remove();
  }
  const element = el(
    "li",
    {},
    el("div", {}, title, hint(facts.filter(Boolean).join(" · ")), more),
    rename && button("Rename", askAndRename, { class: "link" }),
    button("Delete", askAndDelete, { class: "link" }),
  );
  return element;
}

async function planEntry({ name, version, districts, created_at }, signal) {
  const items = version > 1 ? await versionsOf(name, signal) : [];
  const older = items
    .slice(1)
    .map((own) => [link(own.version, href({ morning: `${name}@${own.version}` })), " "]);
  return entry({
    name,
    address: href({ morning: name }),
    facts: [counted(districts, "van"), `version ${version}`, moment(created_at)],
    more: older.length > 0 && hint("Earlier versions: ", older),
    loses: "All its versions go, and programs that ask for it by name will fail.",
    remove: () => api.remove(planPath(name)),
  });
}

/** @param {Job} job */
async function jobEntry(job, signal) {
  const path = `v1/jobs/${job.id}`;
  const story = isMorning(job) ? storyOf(job) : null;
  // A morning counts as it stands, with the hand-overs that were accepted.
  const inForce =
    (story && story.current !== job.id && (await api.find(`v1/jobs/${story.current}`, signal))) || job;
  const { metrics } = inForce;
  const isBroken = inForce.feasible === false && api.hasEnded(inForce);
  const result = isBroken ? await api.find(`v1/jobs/${inForce.id}/result`, signal) : null;
  const broken = violationsInWords(result?.violations ?? []);
  const cost = metrics && job.parameters.model === "cost" && `cost ${whole(metrics.objective)}`;
  async function remove() {
    for (const id of story?.later ?? [])
      if (await api.find(`v1/jobs/${id}`)) await api.remove(`v1/jobs/${id}`);
    await api.remove(path);
  }
  return entry({
    name: job.name ?? "Unnamed",
    address: jobAddress(job),
    facts: [STATUSES[job.status], metrics && counted(metrics.districts, "van"), cost, moment(job.created_at)],
    more:
      broken.length > 0 &&
      el(
        "p",
        { class: "hint" },
        el("span", { class: "tag bad" }, counted(broken.length, "broken limit")),
        " ",
        broken[0],
      ),
    loses: story ? "The drivers' links end with it." : "If it was adopted, the adopted plan stays.",
    rename: (name) => api.patch(path, { name }),
    remove,
  });
}

function studyEntry({ id, name, plan, rows, status, created_at }) {
  return entry({
    name: name ?? "Unnamed",
    address: href({ study: id }),
    facts: [STATUSES[status], counted(rows.length, plan ? "day" : "plan"), moment(created_at)],
    loses: "Its plans go too.",
    remove: () => api.remove(`v1/studies/${id}`),
  });
}
