// The service speaks to programs. This says the same in the words of the page's own forms.

import { LABELS, OPTIONS } from "./labels.js";

const PARAMETERS = Object.keys(LABELS).filter((name) => name.includes("_"));
// In quotes it is the user's own column.
const PARAMETER = new RegExp(`(?<!')\\b(${PARAMETERS.join("|")})\\b(?!')`, "g");
const FIELD =
  /^(geometry|extent|instance|parameters|properties|columns|crs|sheet|join|encoding|depot|streets|file|name|address|day|absent|assign|amends|needs|windows|frequency): /;

/**
 * In turn. The cures that only a program can take come first.
 * @type {[RegExp, string | ((...found: string[]) => string)][]}
 */
const REWRITES = [
  [/^With \{.*?\}: /, ""],
  [FIELD, ""],
  [/^vans\.(\d+)[\w.]*: /, (_, k) => `Row ${Number(k) + 1} of the vans: `],
  [/^vans: /, "The table of vans: "],
  [/^limits[^:]*: /, "What a van holds: "],
  [/^breaks[^:]*: /, "The break: "],
  [/^districts: /, "Vans: "],
  [/Set the option geocode, .*? districter geocode\./, "Press “Place by address”."],
  [/(Send|Post) an OpenStreetMap extract .*/, "Add an OpenStreetMap extract."],
  [/Post the file with the option columns=day.*/, "In step 1, read that column as “Only kept”."],
  [/ To change what the plan has, send in parameters.*/, ""],
  [
    /\b([Ss])et (the option columns|columns|this) to \S+:.*?\.(?= [A-Z]|$)/g,
    "$1ay so above the file's first rows.",
  ],
  [/(with|in) the option columns(, as \S+(?=\.))?/g, "above the file's first rows"],
  [/Add a record whose role is depot, or set the option depot/, "Place one under “Depots”"],
  [/ to day_first or month_first/, ""],
  [/ to (\w+):VALUE/, " to $1"],
  [/ To send another one out, name it in current_vans\./, ""],
  [
    /That job is no morning\..*/,
    "An earlier version made this morning. Use “Plan the whole morning again” first.",
  ],
  [/Set districts to \d+ to send a spare/, "Add a spare van"],
  [/set districts to "auto"/, "leave “Vans” empty,"],
  [/set contiguous to false/g, "tick in_pieces"],
  [/set cross_depots to true/g, "tick cross_depots"],
  [/Set max_imbalance to null, and drop balance, to do without\./, ""],
  [/set travel to straight/g, "drive on straight lines"],
  [/\b([Uu])se the model cost/g, "$1se the goal “Cheapest plan”"],
  [
    /\b([Ss]et|[Uu]se|[Gg]ive) the option (\w+)/g,
    (_, verb, name) => `${verb} “${OPTIONS[name] ?? LABELS[name] ?? name}”`,
  ],
  [PARAMETER, (name) => `“${LABELS[name]}”`],
];

/** A message of the service, with the page's names for things. */
export function plain(message) {
  let text = String(message);
  for (const [pattern, better] of REWRITES) text = text.replace(pattern, /** @type {any} */ (better));
  return text;
}

const firstSentence = (text) => text.replace(/(?<=\.) [A-Z].*/s, "");
const withCure = (cure) => (text) => `${firstSentence(text)} ${cure}`;

/** For the warnings whose cure is one for programs. Null leaves one out. */
const WARNINGS = {
  no_depot: null, // each screen says so where it names the depots
  depot_replaced: null,
  suggestion: null,
  suggestions_accepted: null,
  records_skipped: null,
  parameter_not_used: null,
  no_settings: null, // the morning's screen asks for them
  uneven_routes: withCure("The goal “Even working days” balances them."),
  balance_costs_vans: withCure("A larger “Allowed difference” may save vans."),
  balance_costs_driving: withCure("A larger “Allowed difference” may save driving."),
  long_days: (text) =>
    withCure(
      text.includes("of overtime")
        ? "More vans would shorten it."
        : "The goal “Cheapest plan” counts every real day.",
    )(text),
  unused_rule: (text) => text.replace(/To keep them.*/, "The goal “Cheapest plan” can keep them."),
  little_search: () => "Most of the time went on preparing. A longer “Search time” may give a better plan.",
  no_count_found: () => "No number of vans was found that keeps every limit. This plan is the nearest.",
  looks_like_a_plan: withCure("To use them as a plan, import the file under Morning."),
  travel_times_missing: () =>
    "The plan had its own travel times, and these orders have none, so they are driven on straight lines.",
  rough_positions: (text) => text.replace(/Their vans and times.*/, "Their vans and times may be wrong."),
  unused_measure: (text) => text.replace(/where a job's limits.*/, "if you say what a van holds of it."),
};

/** @param {Notice[]} warnings */
export function warningsInWords(warnings) {
  return warnings
    .filter(({ code }) => WARNINGS[code] !== null)
    .map(({ code, message }) => plain(WARNINGS[code]?.(message) ?? message));
}
