// Buttons, fields and small dialogs.

import { report } from "./alert.js";
import { el, row } from "./dom.js";

export const PRIMARY = { class: "primary" };

export const input = (attributes) => el("input", attributes);
export const labelled = (label, control) => el("label", {}, label, control);

/** `options` are pairs of a value and its text, or values alone. */
export function select(attributes, options, chosen) {
  const option = (each) => {
    const [value, text] = Array.isArray(each) ? each : [each, each];
    return el("option", { value, selected: value === chosen }, text);
  };
  return el("select", attributes, options.map(option));
}

export const checkbox = (label, checked, change) =>
  el(
    "label",
    { class: "check" },
    input({ type: "checkbox", checked, onchange: ({ target }) => change(target.checked) }),
    label,
  );

async function busy(control, action) {
  report(null);
  const work = action();
  if (!(work instanceof Promise) || !control) return;
  control.disabled = true;
  try {
    await work;
  } finally {
    control.disabled = false;
  }
}

/** Disabled while its action runs. */
export const button = (text, action, attributes = {}) =>
  el(
    "button",
    { type: "button", ...attributes, onclick: (event) => busy(event.currentTarget, action) },
    text,
  );

export const submit = (text, attributes = {}) => el("button", attributes, text);

export function form(action, ...children) {
  const onsubmit = (event) => {
    event.preventDefault();
    return busy(event.submitter, action);
  };
  const element = el("form", { onsubmit }, children);
  // A browser cannot point at a bad field inside a closed fold.
  const reveal = (event) => event.target.closest("details")?.setAttribute("open", "");
  element.addEventListener("invalid", reveal, true);
  return element;
}

/** @param {(file: File) => unknown} action */
export function filePicker(text, action, attributes = {}) {
  const chosen = () => picker.files?.[0] && action(picker.files[0]);
  const picker = input({ type: "file", hidden: true, onchange: chosen });
  const open = () => {
    picker.value = "";
    picker.click();
  };
  return [picker, button(text, open, attributes)];
}

/** Resolves to whether the user pressed the button that says `verb`. */
export function confirmed(title, verb, ...content) {
  const cancel = button("Cancel", () => dialog.close());
  const buttons = row(submit(verb, { ...PRIMARY, value: "yes" }), cancel);
  const dialog = el(
    "dialog",
    { "aria-label": title },
    el("form", { method: "dialog" }, el("h2", {}, title), content, buttons),
  );
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    };
  });
}

/** Resolves to a new name, or to null if the user cancels. */
export async function askName(title, value) {
  const name = input({ value, required: true, maxlength: 200, pattern: ".*\\S.*" });
  const answer = confirmed(title, "Rename", labelled("New name", name));
  name.select();
  return (await answer) ? name.value.trim() : null;
}
