// Builds elements. Text only ever goes in as text nodes, so users' values cannot become markup.

import { guarded } from "./alert.js";

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), guarded(value));
    else if (name === "style") Object.assign(element.style, value);
    else if (value != null && value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  show(element, ...children);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Json} [attributes] with `onclick` and the like for listeners
 * @param {Content[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export const el = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);

export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Replaces an element's content. Nested lists are flattened; null and false are left out. */
export function show(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child != null && child !== false));
}

/** An element that index.html has. */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

export const hint = (...text) => el("p", { class: "hint" }, text);
export const row = (...children) => el("div", { class: "row" }, children);
export const grid = (...fields) => el("div", { class: "fields" }, fields);
export const fold = (title, ...children) => el("details", {}, el("summary", {}, title), children);
export const link = (text, href, attributes = {}) => el("a", { href, ...attributes }, text);
export const swatch = (colour) => el("span", { class: "swatch", style: { background: colour } });

/** The screen's main buttons, which stay in view while the rest scrolls. */
export const actions = (...children) => el("div", { class: "actions" }, children);

/** @param {Content[]} messages */
export const notes = (messages, kind = "") =>
  messages.length > 0 &&
  el(
    "ul",
    { class: `notes ${kind}` },
    messages.map((text) => el("li", {}, text)),
  );

/**
 * @param {Content[]} head
 * @param {Content[][]} rows
 */
export const table = (head, rows, attributes = {}) =>
  el(
    "table",
    attributes,
    el(
      "thead",
      {},
      el(
        "tr",
        {},
        head.map((text) => (text ? el("th", { scope: "col" }, text) : el("td"))),
      ),
    ),
    el(
      "tbody",
      {},
      rows.map((cells) =>
        el(
          "tr",
          {},
          cells.map((cell) => el("td", {}, cell)),
        ),
      ),
    ),
  );

/** For what may be wider than the panel. The keyboard can scroll it too. */
export const scrolling = (name, content, kind = "") =>
  el("section", { class: `scroll ${kind}`, tabindex: 0, "aria-label": name }, content);

/** Large figures, each a pair of its value and its name. */
export const figures = (pairs) =>
  el(
    "div",
    { class: "figures" },
    pairs.map(([value, words]) => el("div", {}, el("b", {}, value), " ", words)),
  );
