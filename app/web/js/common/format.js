// Numbers as a dispatcher reads them.

const GROUPED = new Intl.NumberFormat("en");

export const whole = (value) => GROUPED.format(Math.round(value));
export const decimal = (value) => value.toLocaleString("en", { maximumFractionDigits: 2 });
export const percent = (share) => `${Number((100 * share).toFixed(1))}%`;

/** Such as 45 min, or 7 h 05. */
export function duration(minutes) {
  const rounded = Math.round(minutes);
  if (rounded < 60) return `${rounded}\u00a0min`;
  return `${whole(Math.floor(rounded / 60))}\u00a0h\u00a0${String(rounded % 60).padStart(2, "0")}`;
}

/** Minutes after midnight, such as 08:30. */
export function clock(minutes) {
  const rounded = Math.round(minutes) % (24 * 60);
  return [Math.floor(rounded / 60), rounded % 60].map((part) => String(part).padStart(2, "0")).join(":");
}

/** Of a time as a job has it: minutes after midnight, 8:30 pm, 8h30 or a timestamp. */
export function minutesOf(time) {
  if (!Number.isNaN(Number(time))) return Number(time);
  const [, hours, minutes, half] =
    time.replace(/^\d{4}-\d\d-\d\d/, "").match(/(\d\d?)\D?(\d\d)?[^ap]*([ap])?/i) ?? [];
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  return 60 * hour + Number(minutes ?? 0);
}

export const counted = (count, one, many = `${one}s`) =>
  `${whole(count)} ${Math.round(count) === 1 ? one : many}`;

/**
 * What an instance's rows are. Over several days a customer has many.
 * @param {Instance} instance
 */
export const rowNoun = ({ days }) => (days > 1 ? "order" : "customer");

/** With its sign; a dash where it rounds to nothing. */
export function signed(value, format) {
  const size = format(Math.abs(value));
  if (size === format(0)) return "–";
  return `${value > 0 ? "+" : "−"}${size}`;
}

/** The first few of many names. */
export function some(names, most = 5) {
  const rest = names.length > most ? ` and ${names.length - most} more` : "";
  return names.slice(0, most).join(", ") + rest;
}

export const moment = (text) =>
  new Date(text).toLocaleString([], { month: "short", day: "numeric", hour: "numeric", minute: "2-digit" });
export const inNaturalOrder = new Intl.Collator("en", { numeric: true }).compare;
/** A file's name without its ending, as part of a title. */
export const stem = (name) => (name ?? "Customers").replace(/(\.[a-z]\w{1,6}){1,2}$/i, "");
export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
