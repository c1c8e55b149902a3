// The one place where an error is shown.

import { plain } from "./words.js";

const MOST_FAULTS = 20;

function line(tag, text) {
  const element = document.createElement(tag);
  element.textContent = text;
  return element;
}

/** @param {Fault} fault */
export function faultInWords({ row, id, field, message }) {
  const where = [row && `Row ${row}`, id != null && String(id) !== String(row) && id].filter(Boolean);
  return where.length ? `${where.join(", ")}: ${plain(message)}` : plain(`${field}: ${message}`);
}

/** Shows an error above the panel, with a line for each bad record. Null clears it. */
export function report(error) {
  if (error?.name === "AbortError") return;
  const faults = error?.errors ?? [];
  const lines = faults.slice(0, MOST_FAULTS).map(faultInWords);
  if (faults.length > MOST_FAULTS) lines.push(`And ${faults.length - MOST_FAULTS} more.`);
  if (error && !lines.length) lines.push(plain(error.detail ?? error.message));
  document.getElementById("alert")?.replaceChildren(...lines.map((text) => line("p", text)));
}

/** The same action, which reports its error in place of throwing it. */
export const guarded =
  (action) =>
  async (...values) => {
    try {
      return await action(...values);
    } catch (error) {
      report(error);
    }
  };
