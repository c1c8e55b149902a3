// Sends a file to the service, and keeps it so that it can be read again in another way.

import * as api from "../common/api.js";
import { keep, recall } from "../common/keeping.js";
import { roleOf } from "../map/scenes.js";

const FIRST_ROWS = 5;
const MOST_BAD_ROWS = 200;

/**
 * @param {File} file
 * @returns {Source}
 */
export function newSource(file) {
  const key = crypto.getRandomValues(new BigUint64Array(1))[0].toString(36);
  return { key, file, options: {}, columns: {}, guesses: [] };
}

/**
 * As the option `depot` takes them.
 * @param {Depot[]} depots
 */
export const depotOption = (depots) =>
  depots.map(({ id, position }) => `${(id ?? "").replaceAll(";", ",")}:${position.join()}`).join(";");

/** @param {Source} source */
function queryOf({ options, columns }) {
  const pairs = Object.entries(columns).map(([meaning, name]) => `${meaning}:${name}`);
  return { ...options, columns: pairs.join() };
}

/** @param {Source} source */
export const previewOf = (source, more = {}) =>
  api.post(
    api.withQuery("v1/previews", { ...queryOf(source), plan: "", first: FIRST_ROWS, ...more }),
    source.file,
  );

const ignoringRefusal = (error) => (api.isRefusal(error) ? undefined : Promise.reject(error));

/**
 * @param {Source} source
 * @param {File | Json | undefined} streets an extract, one that is stored, or none
 */
export async function useStreets(source, streets) {
  const name = streets?.name?.slice(0, 200);
  const stored =
    streets instanceof File ? await api.post(api.withQuery("v1/streets", { name }), streets) : streets;
  source.options.streets_id = stored?.id ?? "";
  source.streetsName = name;
}

/**
 * Whether it has rows with an address and no position, which nothing has looked for yet.
 * @param {Source} source
 * @param {Instance | null} instance
 */
export function wantsPlacing({ refusal }, instance) {
  const messages = instance ? instance.skipped.map(({ message }) => message) : [refusal?.detail ?? ""];
  return messages.some((message) => message.includes("option geocode"));
}

/**
 * Makes the service's suggestions the source's own options, where the user can change them.
 * @param {Source} source
 */
export async function acceptSuggestions(source) {
  source.preview = await previewOf(source, { accept_suggestions: true }).catch(ignoringRefusal); // the upload says why
  for (const { option, value } of source.preview?.accepted ?? []) {
    if (option === "skip_invalid") continue; // bad rows are always shown, with an offer to skip them
    if (option !== "columns") {
      source.options[option] = value;
      source.guesses.push({ name: option, value, isColumn: false });
      continue;
    }
    for (const pair of value.split(/,(?=\w+:)/)) {
      const [meaning, ...column] = pair.split(":");
      source.columns[meaning] = column.join(":");
      source.guesses.push({ name: meaning, value: column.join(":"), isColumn: true });
    }
  }
}

/** @param {Source} source */
export function uploadOf({ file, units }) {
  const body = new FormData();
  body.append("file", file);
  if (units) body.append("units", units);
  return body;
}

/**
 * Stores the file as an instance, without its bad rows, and notes the outcome in the source.
 * @param {Source} source
 * @returns {Promise<Instance | null>} null if the file was refused
 */
export async function read(source) {
  const query = { ...queryOf(source), name: source.file.name.slice(0, 200), skip_invalid: true };
  let instance = null;
  source.refusal = undefined;
  try {
    instance = await api.post(api.withQuery("v1/instances", query), uploadOf(source));
  } catch (error) {
    if (!(error instanceof api.Problem && api.isRefusal(error))) throw error;
    source.refusal = { detail: error.detail, errors: error.errors };
  }
  source.instanceId = instance?.id;
  const faults = instance?.skipped ?? source.refusal?.errors ?? [];
  const row = faults.flatMap((fault) => fault.row ?? []).slice(0, MOST_BAD_ROWS);
  if (row.length || !source.preview) {
    // A plan's columns are in no option.
    const columns =
      source.options.plan && instance ? { ...instance.columns, ...source.columns } : source.columns;
    source.preview = await previewOf({ ...source, columns }, { row }).catch(ignoringRefusal);
  }
  await keep("sources", source.key, source);
  return instance;
}

/**
 * For an instance whose file this browser lacks: the service's own copy stands in.
 * @returns {Promise<Source>}
 */
export async function sourceOf(key, signal) {
  const kept = await recall("sources", key);
  if (kept) return kept;
  const instance = await api.find(`v1/instances/${encodeURIComponent(key)}`, signal);
  if (!instance) throw new Error("This browser does not have that file. Choose it again.");
  const copy = await (await api.request(`v1/instances/${instance.id}/features.geojson`, { signal })).blob();
  const source = {
    ...newSource(new File([copy], instance.name ?? "Customers")),
    key,
    instanceId: instance.id,
  };
  source.preview = await previewOf(source);
  await keep("sources", key, source);
  return source;
}

/**
 * A source with only some of an instance's customers.
 * @param {Instance} instance
 * @param {(customer: Feature) => boolean} isKept
 */
export async function partOf(instance, isKept, name = instance.name ?? "Customers") {
  const { features, edges, travel_minutes } = await api.get(`v1/instances/${instance.id}/features.geojson`);
  const stays = (feature) => Boolean(roleOf(feature)) || isKept(feature);
  const kept = features.filter(stays);
  const ids = new Set(kept.map(({ id }) => id));
  // The depots and then the customers come first, in the order of the matrix.
  const among = (values) => values.filter((_, k) => stays(features[k]));
  const document = {
    type: "FeatureCollection",
    features: kept,
    edges: edges?.filter(([from, to]) => ids.has(from) && ids.has(to)),
    travel_minutes: travel_minutes && among(travel_minutes).map(among),
  };
  return newSource(new File([JSON.stringify(document)], name));
}

/**
 * What a job notes of its file, so that tomorrow's can be read in the same way.
 * @param {Source | undefined} source
 */
export function readingOf(source) {
  if (!source) return {};
  const { depot: _depot, ...options } = source.options;
  return { file: source.key, reading: { options, columns: source.columns, streetsName: source.streetsName } };
}
