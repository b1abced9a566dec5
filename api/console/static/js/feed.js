// Keeps the picture fresh: every second, and whenever the event stream rings. The stream is only a doorbell, so one
// that a proxy holds back costs a second at most.

import { attempt, send } from "./api.js";
import { fetchPicture } from "./picture.js";
import { change, isLost, state } from "./state.js";
import { isRepeated, isRoutine } from "./story.js";
import { refreshTraffic } from "./traffic.js";

const POLL_MS = 900;
const MISSED_KEPT = 100;

const underWay = new Map();
let stream = null;
let askedAt = -Infinity;
let busy = false;
let again = false;

export function poll() {
  if (!busy && !state.signedOut && performance.now() - askedAt >= POLL_MS) refresh();
}

export async function refresh() {
  again = busy;
  if (busy) return;
  busy = true;
  askedAt = performance.now();
  try {
    await update();
    listen();
    refreshTraffic();
  } catch (error) {
    console.warn(error); // `isLost` tells the operator
  }
  busy = false;
  if (again) refresh();
}

/** Do something, and show the outcome at once. Resolves to whether it was done. It is never on its way twice. */
export function act(what, method, path, body) {
  const request = JSON.stringify([method, path, body]);
  const work = () => send(method, path, body).finally(() => underWay.delete(request) && refresh());
  if (!underWay.has(request)) underWay.set(request, attempt(what, work, path.split("?")[0]));
  return underWay.get(request);
}

export function dismissMissed() {
  change({ missed: null });
  remember(state.picture.cursor);
}

async function update() {
  const wasAway = !state.picture || isLost();
  const readTo = state.picture?.cursor ?? remembered();
  const { picture, fresh } = await fetchPicture(state.picture, wasAway, readTo);
  let { missed } = state;
  const news = wasAway && readTo !== null ? fresh.filter((event) => event.id > readTo && isWorthTelling(event)) : [];
  if (news.length) {
    const events = [...news.reverse(), ...(missed?.events ?? [])];
    const cut = missed?.cut || events.length > MISSED_KEPT || picture.skipped;
    missed = { after: missed?.after ?? readTo, events: events.slice(0, MISSED_KEPT), cut };
  }
  change({ picture, missed, heardAt: performance.now(), heardOn: Date.now() });
  remember(missed ? missed.after : picture.cursor);
}

const isWorthTelling = (event) => (event.to?.length || event.type === "service.started") && !isRepeated(event);

function listen() {
  if (stream && stream.readyState !== EventSource.CLOSED) return;
  stream = new EventSource(`/api/v1/events/stream?screen=true&after=${state.picture.cursor}`);
  stream.onmessage = ({ data }) => isRoutine(JSON.parse(data)) || refresh();
  stream.onerror = () => stream.close();
}

const place = () => `watchdesk ${location.pathname}${location.search}`;

// Storage can be switched off. Then a reload forgets how far this screen had read, and nothing else.
function remembered() {
  try {
    return JSON.parse(sessionStorage.getItem(place()) ?? localStorage.getItem(place()));
  } catch {
    return null;
  }
}

function remember(id) {
  try {
    for (const storage of [sessionStorage, localStorage]) storage.setItem(place(), id);
  } catch {}
}
