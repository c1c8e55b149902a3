// The fields that turn a planner's words into settings.

import { checkbox, input, labelled, select } from "../common/controls.js";
import { el, fold, grid, hint, notes, show } from "../common/dom.js";
import { LABELS } from "../common/labels.js";
import { FIELDS, GOALS, WITH_VANS } from "./fields.js";
import { isAsked } from "./rules.js";
import { typedIn } from "./settings.js";
import { vanControls } from "./vans.js";

/** @typedef {import("./settings.js").Settings} Settings */

const WEEKS = ["Mon-Fri", "Mon-Sat", "Mon-Sun"];

/**
 * @param {Settings} settings
 * @param {Instance} instance
 * @param {import("./fields.js").Field} field
 */
function control(settings, instance, { name, kind, unit, usual, blank }, value) {
  const write = (text) => Object.assign(settings.values, { [name]: text });
  const own = { name, oninput: ({ target }) => write(target.value) };
  const label = unit ? `${LABELS[name]} (${unit})` : LABELS[name];
  const required = usual !== undefined;
  if (kind === "column") return labelled(label, select(own, [["", "None"], ...instance.properties], value));
  if (kind === "week") return labelled(label, select(own, [...new Set([...WEEKS, value])], value));
  if (kind === "flag") return checkbox(label, value !== "", (on) => write(on ? "yes" : ""));
  if (kind) return labelled(label, input({ ...own, value, required, type: kind }));
  const isCount = name === "districts" || name === "max_trips";
  const range = isCount ? { min: 1, step: 1 } : { min: 0, step: "any", max: unit === "%" && 100 };
  const placeholder = name === "districts" && settings.goal === "workloads" ? "how many?" : blank;
  return labelled(label, input({ ...own, value, required, placeholder, type: "number", ...range }));
}

/**
 * Whether a field could change the answer for these customers.
 * @param {import("./fields.js").Field} field
 * @param {Instance} instance
 */
function matters({ name, kind, section }, { totals, properties, depots }) {
  if (name === "depot_by") return depots.length > 1 && properties.length > 0;
  if (name === "pickup_minutes") return totals?.pickups !== 0;
  return properties.length > 0 || !(kind === "column" || section === "rounds" || name === "max_moved_share");
}

/**
 * Edits `settings` in place, and tells `changed`.
 * @param {Settings} settings
 * @param {Instance} instance
 * @param {string[]} offered the fields that the file has columns for, which stand in view
 */
export function settingsForm(settings, instance, offered, hasOsrm, changed) {
  const body = el("div", { oninput: edited, onchange: edited });
  /** @type {Map<string, HTMLElement>} */
  const controlsByName = new Map();

  function edited() {
    showWhatIsAsked();
    changed();
  }

  function showWhatIsAsked() {
    const typed = typedIn(settings, instance);
    for (const [name, element] of controlsByName) element.hidden = !isAsked(name, typed);
  }

  function draw() {
    const typed = typedIn(settings, instance);
    const usable = FIELDS.filter((field) => field.goals.includes(settings.goal) && matters(field, instance));
    const fields = (section) =>
      usable.filter((field) => (offered.includes(field.name) ? "file" : field.section) === section);
    for (const field of usable)
      controlsByName.set(field.name, control(settings, instance, field, typed[field.name]));
    const controls = (section) => grid(fields(section).map(({ name }) => controlsByName.get(name)));
    const isUsed = (section) =>
      fields(section).some(({ name, usual }) => typed[name] !== String(usual ?? ""));
    const folded = (title, isOpen, ...content) => Object.assign(fold(title, content), { open: isOpen });
    const optional = (title, section, ...more) =>
      fields(section).length > 0 && folded(title, isUsed(section), controls(section), more);
    const { service_minutes, service_seconds, service_hours } = instance.columns;
    const service = service_minutes ?? service_seconds ?? service_hours;
    const losesRules = offered.some((name) => !usable.some((field) => field.name === name));
    const needsVans = settings.goal === "cost" && typed.needs !== "";
    show(
      body,
      controls("main"),
      service &&
        hint(
          `Service times come from the column ${service}. The minutes for a delivery count only where that is blank.`,
        ),
      hasOsrm &&
        checkbox("Drive on roads, with this service's routing server", settings.osrm, (osrm) =>
          Object.assign(settings, { osrm }),
        ),
      fields("file").length > 0 &&
        el("div", { id: "offered" }, el("h2", {}, "Rules in your file"), controls("file")),
      losesRules && notes(["Your file has rules that only the goal “Cheapest plan” keeps."]),
      WITH_VANS.includes(settings.goal) &&
        folded(
          "Your vans",
          settings.vans.length > 0 || settings.holds !== "" || needsVans,
          needsVans && hint("Your customers have needs. List your vans, with the skills of each."),
          vanControls(settings, instance, changed),
        ),
      optional("The working day", "day", hint("With reloading, what a van holds counts for each trip.")),
      optional("Time windows, skills and depots", "rules"),
      optional("Recurring visits", "rounds"),
      optional("Costs and overtime", "prices", hint("In any one currency.")),
      optional("Start from today's districts", "today"),
      optional("More settings", "more"),
    );
    showWhatIsAsked();
  }

  function choice([goal, { title, words }]) {
    const onchange = () => {
      settings.goal = goal;
      draw();
      changed();
    };
    return el(
      "label",
      { class: "choice" },
      input({ type: "radio", name: "goal", checked: goal === settings.goal, onchange }),
      el("b", {}, title),
      " ",
      el("span", {}, words),
    );
  }

  draw();
  return [el("fieldset", { class: "goals", "aria-label": "Goal" }, Object.entries(GOALS).map(choice)), body];
}
