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
const GRACE_MS = 1000; // a permitted context takes a moment to start

const context = new AudioContext();
const madeAt = performance.now();
let last = { name: null, at: -Infinity };
let replay = null;

for (const gesture of ["click", "keydown"]) addEventListener(gesture, () => context.resume(), true);
context.onstatechange = () => change();
if (navigator.audioSession) navigator.audioSession.type = "playback"; // else an iPhone's mute switch silences it

export const canSound = () => context.state === "running";
export const isBlocked = () => !canSound() && performance.now() - madeAt > GRACE_MS;

/** Call often, with the tone that should be repeating, or null. */
export function keepSounding(name) {
  if (name && (name !== last.name || performance.now() - last.at >= TONES[name].everyS * 1000)) sound(name);
  if (!name) last.name = null;
}

export function sound(name) {
  const { notes, gain, buzz } = TONES[name];
  last = { name, at: performance.now() };
  if (navigator.userActivation?.hasBeenActive !== false) navigator.vibrate?.(buzz);
  if (!canSound()) return;
  const oscillator = new OscillatorNode(context, { type: "square" });
  const volume = new GainNode(context, { gain: 0 });
  let at = context.currentTime;
  for (const [hertz, seconds] of notes) {
    if (hertz) oscillator.frequency.setValueAtTime(hertz, at);
    volume.gain.setTargetAtTime(hertz ? gain * (replay ? UNDER_REPLAY : 1) : 0, at, 0.005);
    at += seconds;
  }
  oscillator.connect(volume).connect(context.destination);
  oscillator.start();
  oscillator.stop(at);
}

export async function testSound() {
  await context.resume();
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
