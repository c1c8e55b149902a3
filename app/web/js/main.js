// Chooses the screen from the address, and takes files that are dropped on the page.

import { addressScreen } from "./addresses/screen.js";
import { guarded, report } from "./common/alert.js";
import * as api from "./common/api.js";
import { byId, el, hint, link, show } from "./common/dom.js";
import { designScreen } from "./design/screen.js";
import { studyScreen } from "./design/study.js";
import { adjustScreen } from "./editing/screen.js";
import { fileScreen } from "./files/screen.js";
import { startScreen } from "./files/start.js";
import { takeFile } from "./files/taking.js";
import { historyScreen } from "./history.js";
import { Stage } from "./map/stage.js";
import { dayScreen } from "./morning/day.js";
import { morningScreen } from "./morning/screen.js";
import { adoptScreen } from "./plan/adopt.js";
import { compareScreen } from "./plan/compare.js";
import { jobScreen } from "./plan/screen.js";
import { redesignScreen, reviewScreen } from "./review/screen.js";
import { showRunning } from "./running.js";
import { weekScreen } from "./week/screen.js";

/** Each gets the value of its name in the address, made safe for a path. */
const SCREENS = new Map([
  ["file", fileScreen],
  ["addresses", addressScreen],
  ["design", designScreen],
  ["instance", designScreen],
  ["study", studyScreen],
  ["job", jobScreen],
  ["week", weekScreen],
  ["compare", compareScreen],
  ["adjust", adjustScreen],
  ["adopt", adoptScreen],
  ["morning", morningScreen],
  ["day", dayScreen],
  ["review", reviewScreen],
  ["redesign", redesignScreen],
  ["history", historyScreen],
]);

/** Exported for tests, which must know where on the screen a place is. */
export const stage = new Stage(await api.get("page.json"));
let leaving = new AbortController();
/** @type {Desk} */
let desk;

async function route() {
  leaving.abort();
  leaving = new AbortController();
  const { signal } = leaving;
  const address = new URLSearchParams(location.hash.slice(1));
  const [[name, value] = ["", ""]] = address;
  // Each screen has a panel of its own, so one that was left cannot write over the next.
  const panel = el("main", { id: "panel", tabindex: -1 }, hint("Loading…"));
  byId("panel").replaceWith(panel);
  panel.focus({ preventScroll: true });
  desk = { panel, stage, address, signal };
  report(null);
  stage.clear();
  showRunning(signal).catch(() => {}); // the screen itself tells of a service that is down
  try {
    await (SCREENS.get(name) ?? startScreen)(desk, encodeURIComponent(value));
  } catch (error) {
    if (signal.aborted) return;
    report(error);
    if (!panel.querySelector("h1"))
      show(panel, el("h1", {}, "This cannot be shown"), el("p", {}, link("Start again", "#")));
  }
}

/** @param {DragEvent} event */
async function dragged(event) {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.toggle("dragging", event.type === "dragover");
  const [file] = event.dataTransfer.files;
  if (event.type !== "drop" || !file) return;
  await (desk.onFile ? desk.onFile(file) : takeFile(desk, file));
}

window.addEventListener("hashchange", route);
for (const kind of ["dragover", "dragleave", "drop"]) document.addEventListener(kind, guarded(dragged));
route();
