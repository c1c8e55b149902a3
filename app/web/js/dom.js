// Builds elements. Text only ever goes in as text nodes, so users' values cannot become markup.

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes ?? {})) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), guarded(value));
    else if (name === "style") Object.assign(element.style, value);
    else if (value != null && value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  show(element, ...children);
  return element;
}

export const el = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** Replaces an element's content. Nested lists are flattened; null and false are left out. */
export function show(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child != null && child !== false));
}

export const hint = (...text) => el("p", { class: "hint" }, text);
export const row = (...children) => el("div", { class: "row" }, children);
export const fold = (title, ...children) => el("details", {}, el("summary", {}, title), children);
export const field = (label, attributes) => el("label", {}, label, el("input", attributes));

export const choose = (label, attributes, options, chosen) =>
  el("label", {}, label, el("select", attributes,
    options.map(([value, text]) => el("option", { value, selected: value === chosen }, text ?? value))));

export const notes = (messages, kind = "") =>
  messages.length > 0 && el("ul", { class: `notes ${kind}` }, messages.map((text) => el("li", {}, text)));

export const table = (head, rows, kind) =>
  el("table", { class: kind },
    el("thead", {}, el("tr", {}, head.map((text) => el("th", { scope: "col" }, text)))),
    el("tbody", {}, rows.map((cells) => el("tr", {}, cells.map((cell) => el("td", {}, cell))))));

/** Disabled while its action runs. */
export const button = (text, action, attributes = {}) =>
  el("button", { type: "button", ...attributes, onclick: (event) => busy(event.currentTarget, action) }, text);

export const form = (action, ...children) =>
  el("form", {
    onsubmit(event) {
      event.preventDefault();
      return busy(event.submitter, () => action(event.target));
    },
  }, children);

async function busy(control, action) {
  report(null);
  const work = action();
  if (!(work instanceof Promise) || !control) return work;
  control.disabled = true;
  try {
    await work;
  } finally {
    control.disabled = false;
  }
}

/** Shows an error above the panel, with a row for each bad record. Null clears it. */
export function report(error) {
  if (error?.name === "AbortError") return;
  const faults = error?.errors ?? [];
  const rows = faults.map((fault) => [fault.row ?? "", fault.id ?? "", fault.field, fault.message]);
  const listed = faults.length > 1 || faults[0]?.row;
  show(document.getElementById("alert"), error && el("p", {}, error.detail ?? error.message),
    listed ? table(["Row", "Id", "Field", "What to do"], rows, "words") : null);
}

export const guarded = (action) => async (...values) => {
  try {
    return await action(...values);
  } catch (error) {
    report(error);
  }
};

export const whole = (value) => Math.round(value).toLocaleString("en");
export const minutes = (value) => `${whole(value)} min`;
export const percent = (value) => `${(100 * value).toFixed(1)}%`;
