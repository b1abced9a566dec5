// Whatever keeps this screen from being trusted. A `loud` trouble sounds, as every fault does that is not shelved.

import { timeOf, whenOf } from "./format.js";
import { isBlocked } from "./sound.js";
import { isFireOver, isLost, isOffFire, state } from "./state.js";

const RADIO = "Listen to the radio yourself.";
const NAMED = 3; // thinned transcripts are shown on each channel too

export function troubles() {
  const blocked = isBlocked() && {
    key: "sound",
    loud: true,
    title: "SOUND IS OFF",
    text: "No alarm can be heard. Tap this screen or press a key to turn it on.",
  };
  return [...(isLost() ? [lost()] : [...ofHearing(), ...ofDeliveries()]), slept(), blocked].filter(Boolean);
}

/** A site may run for good with no alert route. The desk keeps that banner, but it takes no headline. */
export const isNews = ({ problem }) => problem?.kind !== "no_route";

function slept() {
  if (!state.slept) return null;
  const [from, to] = [whenOf(state.slept.from), whenOf(state.slept.to)];
  const advice = "Keep it in front, with the device awake.";
  const text = `From ${from} to ${to} it could give no alarm. ${advice}`;
  return { key: "slept", title: "THIS SCREEN WAS ASLEEP", text };
}

function lost() {
  const over = "This phone was paired for one incident, and gets no more alerts. If the fire goes on, pair it again.";
  if (isFireOver()) return { key: "lost", title: "SIGNED OUT", text: over };
  const since = state.picture ? `Nothing here is newer than ${timeOf(state.picture.time)}. ` : "";
  const title = state.signedOut ? "SIGNED OUT" : "NO CONNECTION";
  return { key: "lost", loud: true, title, text: `This screen gets no alerts. ${since}${RADIO}` };
}

function ofProblem(problem) {
  const { kind, subject, is_fault: isFault, channels, message, shelved } = problem;
  const deaf = kind.startsWith("source_") || kind === "all_silent" ? "NOT HEARING" : "MAY MISS A MAYDAY";
  const where = kind === "hurried" && channels.length > NAMED ? `${channels.length} channels` : channels.join(", ");
  const title = (isFault ? deaf : "Warning") + (channels.length ? `: ${where}` : "");
  const trouble = { key: `${kind} ${subject}`, problem, title, text: isFault ? `${RADIO} ${message}` : message };
  if (!shelved) return { ...trouble, loud: isFault };
  const text = `Until ${whenOf(shelved.until)}, by ${shelved.by}: “${shelved.reason}”. ${trouble.text}`;
  return { ...trouble, shelved, title: `${title} (shelved)`, text };
}

function ofHearing() {
  if (!state.picture) return [];
  const { problems, channels } = state.picture;
  const found = problems.map(ofProblem).filter((trouble) => state.isDesk || isNews(trouble));
  for (const { name } of channels.filter((channel) => channel.ended && !channel.drill)) {
    found.push({
      key: `ended ${name}`,
      loud: true,
      title: `NOT HEARING: ${name}`,
      text: `Its source has ended. ${RADIO}`,
    });
  }
  if (channels.every((channel) => channel.drill) && !isOffFire()) {
    found.push({ key: "none", title: "No channel", text: "No radio audio has reached Watchdesk for this screen." });
  }
  if (state.picture.incomplete) {
    const text = "Maydays are current, but transcripts, worksheets, timers or deliveries could not be read.";
    found.push({ key: "incomplete", title: "Partly out of date", text });
  }
  return found.sort((one, other) => weight(other) - weight(one));
}

/** Above 0 for whatever may mean that a Mayday goes unheard. */
export const weight = ({ loud, problem }) => (loud ? 2 : Number(Boolean(problem?.is_fault)));

function ofDeliveries() {
  const failing = state.picture?.deliveries?.routes.filter((route) => route.failing) ?? [];
  return failing.map(({ name, error, next }) => ({
    key: `route ${name}`,
    title: `Alerts are not reaching ${name}`,
    text: `Cause: ${error}. ${next ? `They go on to ${next}.` : "Tell them another way."}`,
  }));
}
