// Whatever keeps this screen from being trusted. A `loud` trouble sounds, and a fault's always does.

import { timeOf } from "./format.js";
import { isBlocked } from "./sound.js";
import { isLost, state } from "./state.js";

const RADIO = "Listen to the radio yourself.";

export function troubles() {
  const blocked = isBlocked() && {
    key: "sound",
    loud: true,
    title: "SOUND IS OFF",
    text: "No alarm can be heard. Tap this screen or press a key to turn it on.",
  };
  return [...(isLost() ? [lost()] : [...ofHearing(), ...ofDeliveries()]), blocked].filter(Boolean);
}

function lost() {
  const since = state.picture ? `Nothing here is newer than ${timeOf(state.picture.time)}. ` : "";
  const title = state.signedOut ? "SIGNED OUT" : "NO CONNECTION";
  return { key: "lost", loud: true, title, text: `This screen gets no alerts. ${since}${RADIO}` };
}

function ofHearing() {
  if (!state.picture) return [];
  const { problems, channels } = state.picture;
  const found = problems.map(({ kind, subject, is_fault: loud, channels: names, message }) => {
    const where = names.length ? `: ${names.join(", ")}` : "";
    const deaf = kind.startsWith("source_") ? "NOT HEARING" : "MAY MISS A MAYDAY";
    const title = (loud ? deaf : "Warning") + where;
    return { key: `${kind} ${subject}`, loud, title, text: loud ? `${RADIO} ${message}` : message };
  });
  for (const { name } of channels.filter((channel) => channel.ended && !channel.drill)) {
    found.push({
      key: `ended ${name}`,
      loud: true,
      title: `NOT HEARING: ${name}`,
      text: `Its source has ended. ${RADIO}`,
    });
  }
  if (channels.every((channel) => channel.drill)) {
    found.push({ key: "none", title: "No channel", text: "No radio audio has reached Watchdesk for this screen." });
  }
  if (state.picture.incomplete) {
    const text = "Maydays are current, but transcripts, worksheets, timers or deliveries could not be read.";
    found.push({ key: "incomplete", title: "Partly out of date", text });
  }
  return found.sort((one, other) => Boolean(other.loud) - Boolean(one.loud));
}

function ofDeliveries() {
  const failing = state.picture?.deliveries?.routes.filter((route) => route.failing) ?? [];
  return failing.map(({ name, error, next }) => ({
    key: `route ${name}`,
    title: `Alerts are not reaching ${name}`,
    text: `Cause: ${error}. ${next ? `They go on to ${next}.` : "Tell them another way."}`,
  }));
}
