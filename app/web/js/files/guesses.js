// The service's suggestions that are in force, each with a way to take it back.

import { button } from "../common/controls.js";
import { el } from "../common/dom.js";
import { meaningInWords } from "./columns.js";

const OPTIONS_IN_WORDS = {
  depot_rows: (value) => `Rows whose ${value.replace(":", " is ")} are depots, not customers`,
  depot: () => "The depots are those that the file places",
  join: (value) => `The positions are on the sheet ${value}`,
  sheet: (value) => `The customers are on the sheet ${value}`,
};

/**
 * @param {Source} source
 * @param {(edit: (source: Source) => unknown) => unknown} change
 */
export function guessList(source, change) {
  const holder = (own, { isColumn }) => (isColumn ? own.columns : own.options);
  const inForce = source.guesses.filter((guess) => holder(source, guess)[guess.name] === guess.value);
  if (!inForce.length) return null;

  function line(guess) {
    const { name, value, isColumn } = guess;
    const words = isColumn
      ? `${value} is read as “${meaningInWords(name)}”`
      : (OPTIONS_IN_WORDS[name]?.(value) ?? value);
    const undo = () => change((next) => delete holder(next, guess)[name]);
    // Without these nothing could be read, so they can be changed but not taken back.
    const isNeeded = /^(sheet|wkt|lon|lat)/.test(name);
    return el(
      "li",
      {},
      el("b", {}, words),
      !isNeeded && button("Undo", undo, { class: "link", "aria-label": `Undo: ${words}` }),
    );
  }

  return [el("h2", {}, "Guesses to check"), el("ul", { class: "list", id: "guesses" }, inForce.map(line))];
}
