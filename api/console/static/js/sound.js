// The alarm tones, the vibration and the replay of radio audio.

import { attempt, request } from "./api.js";
import { change, state } from "./state.js";

// A note is [hertz, seconds]. They differ in rhythm as well as pitch, and leave gaps in which to hear the radio.
const TONES = {
  unanswered: {
    notes: Array(4)
      .fill([
        [1320, 0.13],
        [880, 0.13],
      ])
      .flat(),
    everyS: 1.6,
    gain: 0.5,
    buzz: [900, 100, 300],
  },
  mayday: {
    notes: Array(3)
      .fill([
        [988, 0.14],
        [0, 0.09],
      ])
      .flat(),
    everyS: 2.5,
    gain: 0.35,
    buzz: [200, 100, 200, 100, 200],
  },
  unconfirmed: {
    notes: [
      [784, 0.2],
      [0, 0.06],
      [1175, 0.4],
    ],
    everyS: 3,
    gain: 0.35,
    buzz: [200, 100, 500],
  },
  possible: {
    notes: [
      [988, 0.3],
      [0, 0.15],
      [988, 0.3],
    ],
    gain: 0.35,
    buzz: [300],
  },
  urgent: {
    notes: [
      [1175, 0.25],
      [784, 0.25],
      [1175, 0.25],
    ],
    gain: 0.35,
    buzz: [150, 100, 150],
  },
  trouble: {
    notes: [
      [440, 0.35],
      [294, 0.55],
    ],
    everyS: 4,
    gain: 0.35,
    buzz: [600],
  },
  drill: {
    notes: [
      [523, 0.15],
      [659, 0.15],
      [784, 0.25],
    ],
    everyS: 4,
    gain: 0.15,
    buzz: [100],
  },
};
const UNDER_REPLAY = 0.15;
const UNDER_VOICE = 0.3;
const GRACE_MS = 1000; // a permitted context takes a moment to start
const RETRY_MS = 1000;
const STILL_MS = 2000;
const STILL_LOOKS = 6; // so that one late look, after the page was busy or asleep, is not enough

const madeAt = performance.now();
let last = { name: null, at: -Infinity };
let replay = null;
let context = newContext();
/** The context's own clock, and since when it has read so. A phone can say "running" while that stands still. */
let clock = { reads: 0, since: madeAt, looks: 0 };
let isStuck = false;
let hasRun = false;
let triedAt = -Infinity;

for (const gesture of ["click", "keydown"]) addEventListener(gesture, resume, true);
if (navigator.audioSession) navigator.audioSession.type = "playback"; // else an iPhone's mute switch silences it

export const canSound = () => context.state === "running" && !isStuck;
export const isBlocked = () => !canSound() && performance.now() - madeAt > GRACE_MS;

const clockAt = (since) => ({ reads: context.currentTime, since, looks: 0 });

function newContext() {
  return Object.assign(new AudioContext(), { onstatechange: () => change() });
}

function resume() {
  triedAt = performance.now();
  if (context.state === "closed") replaceContext();
  return context.resume().catch(console.warn); // a phone refuses during a call
}

function replaceContext() {
  stopReplay();
  if (context.state !== "closed") context.close().catch(console.warn);
  context = newContext();
  clock = clockAt(performance.now());
}

/** Call at each tick. A call or a lock stops a phone's sound, and nothing starts it again unless the page does. */
export function watchOverSound() {
  const [now, isRunning] = [performance.now(), context.state === "running"];
  const hasMoved = context.currentTime > clock.reads;
  hasRun ||= isRunning;
  if (hasMoved) isStuck = false;
  if (hasMoved || !isRunning) clock = clockAt(now);
  if (hasRun && !isRunning && now - triedAt > RETRY_MS) resume();
  if (++clock.looks > STILL_LOOKS && now - clock.since > STILL_MS) {
    // Stopping and starting it is tried first, as a new one may need a tap.
    if (isStuck) replaceContext();
    else context.suspend().catch(console.warn);
    isStuck = true;
    clock = clockAt(now);
  }
}

/** Call often, with the tone that should be repeating, or null. */
export function keepSounding(name, isUnderVoice) {
  const isDue = name && (name !== last.name || performance.now() - last.at >= TONES[name].everyS * 1000);
  if (isDue) sound(name, isUnderVoice ? UNDER_VOICE : 1);
  if (!name) last.name = null;
}

export function sound(name, share = 1) {
  const { notes, gain, buzz } = TONES[name];
  last = { name, at: performance.now() };
  if (navigator.userActivation?.hasBeenActive !== false) navigator.vibrate?.(buzz);
  if (!canSound()) return;
  const oscillator = new OscillatorNode(context, { type: "square" });
  const volume = new GainNode(context, { gain: 0 });
  let at = context.currentTime;
  for (const [hertz, seconds] of notes) {
    if (hertz) oscillator.frequency.setValueAtTime(hertz, at);
    volume.gain.setTargetAtTime(hertz ? gain * (replay ? UNDER_REPLAY : share) : 0, at, 0.005);
    at += seconds;
  }
  oscillator.connect(volume).connect(context.destination);
  oscillator.start();
  oscillator.stop(at);
}

export async function testSound() {
  await resume();
  sound("mayday");
}

export function stopReplay() {
  replay?.stop();
  replay = state.playing = null;
}

export function toggleReplay(url) {
  const wasPlaying = state.playing === url;
  stopReplay();
  change({ playing: wasPlaying ? null : url });
  if (!wasPlaying) attempt("Replay", () => play(url));
}

async function play(url) {
  try {
    const buffer = await context.decodeAudioData(await (await request("GET", url)).arrayBuffer());
    if (state.playing !== url || replay) return;
    const source = (replay = new AudioBufferSourceNode(context, { buffer }));
    source.onended = () => replay === source && toggleReplay(url);
    source.connect(context.destination);
    source.start();
  } catch (error) {
    if (state.playing === url) stopReplay();
    throw error;
  }
}
