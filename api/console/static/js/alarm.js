// Which tone should sound, and what "Seen" has quieted.

import { act } from "./feed.js";
import { actionPath } from "./site.js";
import { change, isAsked, isLost, mayAct, state } from "./state.js";
import { troubles } from "./troubles.js";

const SEEN_S = 30;
const TROUBLE_S = 120;
const quietUntil = new Map();
let soundingSince = new Map();

export const openMaydays = () => state.picture?.maydays.filter((mayday) => mayday.state !== "cleared") ?? [];
export const liveMaydays = () => openMaydays().filter((mayday) => !mayday.stale_at);
export const needsAnswer = (mayday) => mayday.state === "waiting" || mayday.state === "unacknowledged";
export const needsConfirming = (mayday) => mayday.state === "acknowledged" && mayday.provisional && isAsked(mayday);

/** One that Command declares on a screen is answered from the start, and the desk has yet to learn of it. */
export const isNewsToDesk = (mayday) => state.isDesk && mayday.declared_by_command && !mayday.seen_by.length;

/** 0 for one that makes no sound. */
export const urgency = (mayday) => (needsAnswer(mayday) ? 2 : Number(needsConfirming(mayday) || isNewsToDesk(mayday)));
export const isDormant = (mayday) => Number(Boolean(mayday.dormant_at));
export const alarming = () => liveMaydays().filter(urgency);

/** It changes when a Mayday escalates or is called again, so that an earlier "Seen" does not cover that. */
export const alarmKey = (mayday) => `mayday ${mayday.id} ${mayday.state} ${mayday.raised_by} ${mayday.last_call}`;

/** Call at each redraw. Returns the alarms that have begun since the last. */
export function takeNewAlarms() {
  const [before, now] = [soundingSince, performance.now()];
  soundingSince = new Map(alarming().map(alarmKey).map((key) => [key, before.get(key) ?? now]));
  return alarming().filter((mayday) => !before.has(alarmKey(mayday)));
}

export const soundingForMs = (mayday) => performance.now() - soundingSince.get(alarmKey(mayday));
export const unquieted = () => alarming().filter((mayday) => !quietForS(alarmKey(mayday)));

export function quietForS(key) {
  return Math.max(0, Math.ceil(((quietUntil.get(key) ?? 0) - performance.now()) / 1000));
}

export function markSeen(mayday) {
  quiet(alarmKey(mayday), SEEN_S);
  if (mayAct() && !isLost()) act("Recording “Seen”", "POST", actionPath(mayday, "seen"));
}

export function quietTrouble(trouble) {
  quiet(trouble.key, TROUBLE_S);
}

function quiet(key, seconds) {
  quietUntil.set(key, performance.now() + seconds * 1000);
  change();
}

export function toneNeeded() {
  const loud = troubles().filter((trouble) => trouble.loud && trouble.key !== "sound");
  const present = new Set([...loud.map((trouble) => trouble.key), ...alarming().map(alarmKey)]);
  for (const key of quietUntil.keys()) if (!present.has(key)) quietUntil.delete(key); // if it comes back, it is news
  const unseen = unquieted();
  const real = unseen.filter((mayday) => !mayday.drill);
  if (real.some((mayday) => mayday.state === "unacknowledged")) return "unanswered";
  if (real.length) return real.every(needsConfirming) ? "unconfirmed" : "mayday";
  if (loud.some((trouble) => !quietForS(trouble.key))) return "trouble";
  return unseen.length ? "drill" : null;
}
