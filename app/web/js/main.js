// Chooses the screen from the address: #instance=ID, #job=ID, #study=ID or #history.

import * as api from "./api.js";
import { el, guarded, hint, report, show } from "./dom.js";
import { historyScreen } from "./history.js";
import { instanceScreen } from "./instance.js";
import { jobScreen } from "./job.js";
import { MapView } from "./map.js";
import { studyScreen } from "./study.js";
import { startScreen, take } from "./upload.js";

const SCREENS = new Map([["instance", instanceScreen], ["job", jobScreen], ["study", studyScreen], ["history", historyScreen]]);
const page = { panel: document.getElementById("panel"), map: new MapView(await api.get("page.json")) };
let leaving = new AbortController();

async function route() {
  leaving.abort();
  leaving = new AbortController();
  const [name, id] = location.hash.slice(1).split("=");
  report(null);
  page.map.clear();
  show(page.panel, hint("Loading…"));
  page.panel.focus();
  try {
    await (SCREENS.get(name) ?? startScreen)(page, encodeURIComponent(id), leaving.signal);
  } catch (error) {
    if (error.name === "AbortError") return;
    report(error);
    show(page.panel, el("p", {}, el("a", { href: "#" }, "Start again")));
  }
}

window.addEventListener("hashchange", route);
// A link to the screen that is already open starts it afresh.
document.addEventListener("click", ({ target }) => target.closest("a[href='#']") && !location.hash && route());
for (const kind of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(kind, guarded(async (event) => {
    event.preventDefault();
    document.body.classList.toggle("dragging", kind === "dragover");
    if (kind === "drop" && event.dataTransfer.files.length) await take(page, event.dataTransfer.files[0]);
  }));
}
route();
