// Every morning: choose an adopted plan, and drop today's orders on it.

import { go } from "../common/address.js";
import { form, input, labelled, PRIMARY, select, submit } from "../common/controls.js";
import { fold, grid, hint, notes, row, show } from "../common/dom.js";
import { LABELS } from "../common/labels.js";
import { asText, FACTORS, FIELDS, times } from "../design/fields.js";
import { dropZone } from "../files/start.js";
import { takeFileFor } from "../files/taking.js";
import { importing, openAdopted } from "./desk.js";
import { OF_TODAY, startMorning } from "./jobs.js";

/** @param {Desk} desk */
export async function morningScreen(desk, name) {
  const opened = await openAdopted(desk, "morning", name);
  if (!opened) return;
  const { adopted, settings, heading } = opened;
  const { has_settings } = adopted.stored;
  const today = todaysTimes(settings.parameters, has_settings);
  const wish = () => ({ plan: adopted.reference, asked: today.asked(), keep: !has_settings });
  const take = async (file) =>
    today.areValid() ? takeFileFor(desk, file, adopted, { morning: wish() }) : undefined;
  desk.onFile = take;
  show(
    desk.panel,
    heading,
    settings.days &&
      dayOfRounds(settings, async (day) => go({ day: (await startMorning(wish(), { day })).id })),
    dropZone(settings.days ? "Or drop other orders here" : "Drop today's orders here", take),
    has_settings
      ? fold("Today is not as usual", today.element)
      : [
          notes([
            "This plan has only its districts. Check the times below; the depots come from today's file, or you place them. The plan keeps them for later mornings.",
          ]),
          today.element,
        ],
    fold("Import districts that you have", importing()),
  );
}

/**
 * `asked` gives those that the plan does not have already.
 * @param {Json} usually the plan's parameters
 */
function todaysTimes(usually, hasSettings) {
  const fields = FIELDS.filter(({ name }) => OF_TODAY.includes(name)).map(({ name, unit = "", usual }) => {
    const value = asText(usually[name], FACTORS[unit]) || String(usual);
    return {
      name,
      unit,
      value,
      control: input({ type: "number", min: 0, step: "any", required: true, value }),
    };
  });
  const changed = () => fields.filter(({ control, value }) => !hasSettings || control.value !== value);
  return {
    element: grid(fields.map(({ name, unit, control }) => labelled(`${LABELS[name]} (${unit})`, control))),
    areValid: () => fields.every(({ control }) => control.reportValidity()),
    asked: () =>
      Object.fromEntries(
        changed().map(({ name, unit, control }) => [name, times(control.value, FACTORS[unit])]),
      ),
  };
}

/** Recurring rounds know who is due. */
function dayOfRounds({ days }, start) {
  const day = select({}, days);
  const date = input({ type: "date" });
  return [
    form(
      () => start(date.value || day.value),
      grid(labelled("Day of the round", day), labelled("Or a date", date)),
      row(submit("Plan that day", PRIMARY)),
    ),
    hint("The plan knows who is due, so it needs no file."),
  ];
}
