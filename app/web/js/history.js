// Earlier plans and studies.

import * as api from "./api.js";
import { button, el, hint, row, show, table } from "./dom.js";
import { goalOf } from "./parameters.js";

const when = ({ created_at }) => new Date(created_at).toLocaleString([], { dateStyle: "short", timeStyle: "short" });

export async function historyScreen({ panel, map }, _, signal) {
  map.note("Open a plan to see it on the map.");
  const [jobs, studies] = await Promise.all([
    list("jobs", "job", signal, (job) => goalOf(job.parameters)),
    list("studies", "study", signal, (study) => `${study.rows.length} plans`),
  ]);
  show(panel,
    el("h1", {}, "History"),
    jobs ?? hint("No plans yet. ", el("a", { href: "#" }, "Start with a file of customers.")),
    studies && [el("h2", {}, "Studies"), studies]);
}

async function list(path, screen, signal, describe) {
  const [holder, items] = [el("div"), []];
  async function more(cursor) {
    const page = await api.get(`v1/${path}${cursor ? `?cursor=${cursor}` : ""}`, signal);
    items.push(...page.items);
    const rows = items.map((item) => [
      [el("a", { href: `#${screen}=${item.id}` }, item.name ?? "Unnamed"), el("div", { class: "hint" }, describe(item))],
      item.status,
      when(item),
    ]);
    show(holder, table(["Name", "Status", "Made"], rows, "words"), page.next && row(button("Older", () => more(page.next))));
  }
  await more();
  return items.length ? holder : null;
}
