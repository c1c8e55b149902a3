// The service's public API. Addresses are relative, so the page works behind a path prefix.

import { byId, el } from "./dom.js";

const RETRY_MS = 2000;
const POLL_SECONDS = 0.5;

export class Problem extends Error {
  code = "unavailable";
  status = 0;
  /** @type {Fault[]} */
  errors = [];

  constructor(body) {
    super(body.detail);
    this.detail = body.detail;
    Object.assign(this, body);
  }
}

/** Whether the service answered, and with this status. */
export const isRefusal = (error, status = 422) => error instanceof Problem && error.status === status;

/** @type {Promise<void> | null} */
let asking = null;

/** @param {string | null} refused the key that was tried */
function askForKey(refused) {
  const dialog = /** @type {HTMLDialogElement} */ (byId("key"));
  const field = /** @type {HTMLInputElement} */ (dialog.querySelector("input"));
  asking ??= new Promise((resolve) => {
    dialog.onclose = () => {
      sessionStorage.setItem("key", field.value.replace(/[^ -~]/g, "").trim());
      field.value = "";
      asking = null;
      resolve();
    };
    byId("wrong-key").textContent = refused ? "The service does not know that key. Try again." : "";
    dialog.showModal();
  });
  return asking;
}

export const hasKey = () => Boolean(sessionStorage.getItem("key"));

/** @param {RequestInit} options */
export async function request(path, options = {}) {
  for (;;) {
    const key = sessionStorage.getItem("key");
    const headers = new Headers(key ? { Authorization: `Bearer ${key}` } : {});
    const answer = await fetch(path, { ...options, headers }).catch((error) => {
      if (error.name === "AbortError") throw error;
      throw new Problem({ detail: "The service does not answer. Is it running?" });
    });
    if (answer.ok) return answer;
    if (answer.status !== 401) {
      const fallback = { detail: `The service answered ${answer.status}. Try again.` };
      throw new Problem(await answer.json().catch(() => fallback));
    }
    if (key === sessionStorage.getItem("key")) await askForKey(key);
  }
}

/** A path with a query. Blank values are left out, and a list repeats its name. */
export function withQuery(path, values) {
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(values)) {
    for (const each of [value].flat()) if (each != null && each !== "") query.append(name, each);
  }
  return String(query) ? `${path}?${query}` : path;
}

/** @param {AbortSignal} [signal] */
export const get = async (path, signal) => (await request(path, { signal })).json();

/**
 * Null for what is gone.
 * @param {AbortSignal} [signal]
 */
export const find = (path, signal) =>
  get(path, signal).catch((error) => (isRefusal(error, 404) ? null : Promise.reject(error)));

/**
 * @param {AbortSignal} [signal]
 * @returns {Promise<Feature[]>}
 */
export const features = async (path, signal) => (await get(path, signal)).features;

async function send(method, path, body) {
  const raw = body instanceof Blob || body instanceof FormData;
  return (await request(path, { method, body: raw ? body : JSON.stringify(body) })).json();
}

export const post = (path, body = {}) => send("POST", path, body);
export const patch = (path, body) => send("PATCH", path, body);
export const remove = (path) => request(path, { method: "DELETE" });

/** An address for a file that came through fetch, since a plain link cannot carry the API key. */
export const fetched = async (path) => URL.createObjectURL(await (await request(path)).blob());

/** The file is named by those of the `words` that are given, and then as in its path. */
export async function download(path, ...words) {
  const href = await fetched(path);
  const own = path
    .split("?")[0]
    .replace(/.*\//, "")
    .replace(/^[^.]*$/, "$&.json");
  const name = [...words, own].filter(Boolean).join(" - ");
  el("a", { href, download: name.replace(/:/g, ",").replace(/[\\/*?"<>|]/g, "") }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export const hasEnded = ({ status }) => status !== "queued" && status !== "running";

/** Calls `update` with a job or a study until it has ended. It outlasts a restart of the service. */
export async function follow(path, signal, update) {
  for (let wait = 0; ; wait = POLL_SECONDS) {
    try {
      const state = await get(`${path}?wait=${wait}`, signal);
      await update(state);
      if (hasEnded(state)) return state;
    } catch (error) {
      if (!(error instanceof Problem && error.code === "unavailable" && wait)) throw error;
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }
}
