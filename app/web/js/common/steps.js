// The row of links at the top of a screen.

import { href } from "./address.js";
import { el, link } from "./dom.js";

/** Each tab is its words and its address; one with no address cannot be opened yet. */
export function tabs(name, current, entries) {
  const tab = ([screen, [words, address]]) =>
    address ? link(words, address, { "aria-current": screen === current && "page" }) : el("span", {}, words);
  return el("nav", { class: "tabs", "aria-label": name }, Object.entries(entries).map(tab));
}

/** The way from a file to a plan. */
export const steps = (current, key, isReady = true) =>
  tabs("Steps", current, {
    file: ["1 Your file", href({ file: key })],
    design: ["2 The vans", isReady && href({ design: key })],
    plan: ["3 The plan", null],
  });
