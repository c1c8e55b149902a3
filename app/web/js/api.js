// The service's public API. Addresses are relative, so the page works behind a path prefix.

import { el } from "./dom.js";

export class Problem extends Error {
  constructor(body) {
    super(body.detail);
    Object.assign(this, body);
  }
}

let asking = null;

function askForKey() {
  const dialog = document.getElementById("key");
  asking ??= new Promise((resolve) => {
    dialog.onclose = () => {
      sessionStorage.setItem("key", dialog.querySelector("input").value.replace(/[^ -~]/g, "").trim());
      dialog.querySelector("form").reset();
      asking = null;
      resolve();
    };
    dialog.showModal();
  });
  return asking;
}

export const hasKey = () => Boolean(sessionStorage.getItem("key"));

export async function request(path, options = {}) {
  for (;;) {
    const headers = hasKey() ? { Authorization: `Bearer ${sessionStorage.getItem("key")}` } : {};
    const answer = await fetch(path, { ...options, headers }).catch((error) => {
      if (error.name === "AbortError") throw error;
      throw new Problem({ code: "unavailable", detail: "The service does not answer. Is it running?" });
    });
    if (answer.ok) return answer;
    if (answer.status === 401) await askForKey();
    else {
      const fallback = { code: "unavailable", detail: `The service answered ${answer.status}. Try again.` };
      throw new Problem(await answer.json().catch(() => fallback));
    }
  }
}

export const get = async (path, signal) => (await request(path, { signal })).json();

export async function post(path, body) {
  const raw = body instanceof Blob || body instanceof FormData;
  return (await request(path, { method: "POST", body: raw ? body : JSON.stringify(body) })).json();
}

/** Through fetch, because a plain link cannot carry the API key. */
export async function download(path) {
  const href = URL.createObjectURL(await (await request(path)).blob());
  el("a", { href, download: path.split("/").pop() }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export const hasEnded = ({ status }) => status !== "queued" && status !== "running";

/** Calls `update` with a job or a study until it has ended. It outlasts a restart of the service. */
export async function follow(path, signal, update) {
  for (let wait = 0; ; wait = 0.5) {
    try {
      const state = await get(`${path}?wait=${wait}`, signal);
      await update(state);
      if (hasEnded(state)) return;
    } catch (error) {
      if (error.code !== "unavailable" || !wait) throw error;
      await new Promise((resolve) => setTimeout(resolve, 2000));
    }
  }
}
