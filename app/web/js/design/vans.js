// What a van holds, and the optional table of unlike vans.

import { button, input, labelled, select } from "../common/controls.js";
import { el, grid, hint, row, show } from "../common/dom.js";

const COUNTED = ["deliveries", "pickups", "stops", "customers"];

/** A control that writes to `holder[name]`. */
function bound(control, holder, name) {
  control.value = holder[name] ?? "";
  control.addEventListener("input", () => Object.assign(holder, { [name]: control.value }));
  return control;
}

const number = (attributes) => input({ type: "number", min: 0, step: "any", ...attributes });

/**
 * @param {import("./settings.js").Settings} settings
 * @param {Instance} instance
 * @param {() => unknown} changed
 */
export function vanControls(settings, instance, changed) {
  const list = el("div");
  const depots = instance.depots.map(({ id }) => id);

  function vanRow(van, k) {
    const own = (label, name, control) => labelled(label, bound(control, van, name));
    const usual = () => number({ placeholder: "as usual" });
    // A depot that has since been removed stays in the list, so that it is refused and not just dropped.
    const choices = [["", "The best"], ...new Set([...depots, van.depot].filter(Boolean))];
    const remove = () => edit(() => settings.vans.splice(k, 1));
    return el(
      "fieldset",
      { class: "van", "aria-label": `Kind of van ${k + 1}` },
      own("Name", "name", input({ required: true })),
      own("How many", "count", number({ min: 1, step: 1, required: true })),
      depots.length > 1 && own("Depot", "depot", select({}, choices)),
      settings.goal !== "workloads" && own("Hours", "hours", usual()),
      own("Holds", "holds", usual()),
      settings.goal === "cost" && own("Cost per day", "cost", usual()),
      settings.goal === "cost" && [
        own("Leaves at", "starts", input({ type: "time" })),
        own("Skills", "skills", input({ placeholder: "fridge, tail lift" })),
      ],
      button("Remove", remove, { class: "link" }),
    );
  }

  function edit(change) {
    change();
    show(list, settings.vans.map(vanRow));
    changed();
  }

  function add() {
    const van = {
      name: `Type ${settings.vans.length + 1}`,
      count: "1",
      depot: "",
      hours: "",
      holds: "",
      cost: "",
    };
    edit(() => settings.vans.push(van));
    list.lastElementChild?.querySelector("input")?.select();
  }

  const measures = new Set([...COUNTED, ...instance.properties, settings.measure]);
  show(list, settings.vans.map(vanRow));
  return [
    grid(
      labelled("A van holds at most", bound(number({ placeholder: "no limit" }), settings, "holds")),
      labelled("Counted in", bound(select({}, [...measures]), settings, "measure")),
    ),
    hint("All vans are alike, and there are as many as needed, unless you list the ones that you have."),
    list,
    row(button("Add a kind of van", add)),
  ];
}
