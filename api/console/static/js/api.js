// Requests to the service, and signing in and out.

import { change, state } from "./state.js";

const PATIENCE_MS = 15000;

export async function request(method, path, body, patienceMs = PATIENCE_MS) {
  const isJson = body !== undefined && !(body instanceof Blob);
  const headers = { "X-CSRF-Token": state.session?.csrf ?? "", ...(isJson && { "Content-Type": "application/json" }) };
  const response = await fetch(path.startsWith("/") ? path : `/api/v1/${path}`, {
    method,
    headers,
    body: isJson ? JSON.stringify(body) : body,
    cache: "no-store",
    signal: AbortSignal.timeout(patienceMs),
  }).catch(() => {
    throw new Error("Watchdesk did not answer.");
  });
  if (response.ok) return response;
  if (response.status === 401 && path !== "/login") change({ signedOut: true });
  const refusal = await response.json().catch(() => ({}));
  throw new Error(refusal.detail ?? `Watchdesk answered ${response.status}.`);
}

export async function send(...what) {
  const text = await (await request(...what)).text();
  return text ? JSON.parse(text) : null;
}

export function get(path, query = {}, patienceMs = PATIENCE_MS) {
  const given = Object.entries(query).filter(([, value]) => value != null);
  return send("GET", `${path}?${new URLSearchParams(given)}`, undefined, patienceMs);
}

/** For what an operator does. A failure stays on the screen, so that nobody takes it as done. */
export async function attempt(what, work) {
  try {
    await work();
    change({ refusal: null });
  } catch (error) {
    change({ refusal: `${what} failed. ${error.message}` });
  }
}

export async function signIn(proof) {
  const session = await send("POST", "/login", proof);
  if (state.picture)
    location.reload(); // what it showed may be another incident's
  else change({ session, signedOut: false, heardAt: performance.now() });
}

export async function signOut() {
  await send("POST", "/logout");
  location.reload();
}
