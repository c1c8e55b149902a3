// The service's geocodings and its address book.

import * as api from "../common/api.js";

const PARTS = ["address", "street", "house_number", "address_2", "postcode", "city", "country"];
const CELL = /(?:"((?:[^"]|"")*)"|([^,\r\n]*))(,|\r?\n)/g;

/**
 * The rows of a file that have one address.
 * @typedef {object} Place
 * @property {string} text as it is written
 * @property {Record<string, string>} parts
 * @property {number} rows
 * @property {Position | null} position
 * @property {string} precision
 * @property {string} matched
 * @property {string[]} candidates
 */

/** Of a table that the service wrote, which guards what looks like a formula with an apostrophe. */
function recordsOf(text) {
  /** @type {string[][]} */
  const lines = [[]];
  for (const [, quoted, bare, end] of text.matchAll(CELL)) {
    lines[lines.length - 1].push((quoted?.replaceAll('""', '"') ?? bare).replace(/^'(?='*[=+\-@])/, ""));
    if (end !== ",") lines.push([]);
  }
  const [names, ...rows] = lines.slice(0, -1);
  return rows.map((cells) => Object.fromEntries(names.map((name, k) => [name, cells[k]])));
}

/**
 * @param {Json} geocoding that has ended
 * @param {AbortSignal} [signal]
 * @returns {Promise<Place[]>}
 */
export async function placesOf({ id, columns }, signal) {
  const answer = await api.request(`v1/geocodings/${id}/customers.csv`, { signal });
  const read = PARTS.filter((part) => columns[part]);
  const places = new Map();
  for (const record of recordsOf(await answer.text())) {
    const { longitude, latitude, precision, matched_address: matched, candidates } = record;
    const parts = Object.fromEntries(read.map((part) => [part, record[columns[part]] ?? ""]));
    const text = Object.values(parts).filter(Boolean).join(", ");
    const position = longitude === "" ? null : [Number(longitude), Number(latitude)];
    const key = precision === "given" ? `${text}\n${position}` : text;
    const first = {
      text,
      parts,
      rows: 0,
      position,
      precision,
      matched,
      candidates: candidates ? candidates.split("; ") : [],
    };
    if (!places.has(key)) places.set(key, first);
    places.get(key).rows += 1;
  }
  return [...places.values()];
}

/**
 * Throws unless the address is found at its house or in its street.
 * @returns {Promise<Place & {position: Position}>}
 */
export async function lookUp(address, streetsId) {
  const made = await api.post(api.withQuery("v1/geocodings", { streets_id: streetsId }), [{ address }]);
  const ended = await api.follow(`v1/geocodings/${made.id}`, undefined, () => {});
  const [place] = ended.error ? [] : await placesOf(ended);
  await api.remove(`v1/geocodings/${made.id}`);
  if (ended.error) throw new api.Problem(ended.error);
  const { position, precision, candidates } = place;
  if (position && (precision === "house" || precision === "street")) return { ...place, position };
  throw new Error(
    `“${address}” was not found. ${candidates.length ? `It may be ${candidates.join("; ")}.` : "Check its spelling."}`,
  );
}

/**
 * Puts an address in the book, where every later file finds it.
 * @param {Record<string, string>} parts
 * @param {Position} position
 */
export function remember(parts, [longitude, latitude]) {
  const columns = Object.keys(parts)
    .map((part) => `${part}:${part}`)
    .join();
  return api.post(api.withQuery("v1/addresses", { columns }), [{ ...parts, longitude, latitude }]);
}

/**
 * Those of a file's columns that hold the address.
 * @param {Record<string, string>} columns
 */
export const addressColumns = (columns) =>
  Object.fromEntries(Object.entries(columns).filter(([part]) => PARTS.includes(part)));
