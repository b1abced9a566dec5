// Requests to the service, and signing in and out.

import { change, state } from "./state.js";

const PATIENCE_MS = 15000;

let failure = null;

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
  const { status } = response;
  throw Object.assign(new Error(refusal.detail ?? `Watchdesk answered ${status}.`), { status });
}

export async function send(...what) {
  const text = await (await request(...what)).text();
  return text ? JSON.parse(text) : null;
}

export function get(path, query = {}, patienceMs = PATIENCE_MS) {
  const given = Object.entries(query).filter(([, value]) => value != null);
  return send("GET", `${path}?${new URLSearchParams(given)}`, undefined, patienceMs);
}

/**
 * For what an operator does. Resolves to whether it was done. A failure stays on the screen, so that nobody takes it
 * as done, until it is dismissed or the same `subject` succeeds.
 */
export async function attempt(what, work, subject = what) {
  try {
    await work();
    change(failure?.subject === subject && failure.message === state.refusal ? { refusal: null } : {});
    return true;
  } catch (error) {
    failure = { subject, message: `${what} failed. ${error.message}` };
    change({ refusal: failure.message });
    return false;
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
