// The keys. A letter is a command only when it stands alone: an alarm takes the page from under someone who is
// typing, and a dispatcher's eyes are often on another screen.

import { alarming, liveMaydays, markSeen, openMaydays, soundingForMs } from "./alarm.js";
import { stopEditing } from "./controls.js";
import { toggleReplay } from "./sound.js";
import { state } from "./state.js";
import { SETTLE_MS } from "./steady.js";

const PAUSE_BEFORE_MS = 2000;
const PAUSE_IF_INTERRUPTED_MS = 10000;
const PAUSE_AFTER_MS = 600;
const COMMANDS = { s: seenCommand, r: replayCommand };

let typedAt = -Infinity;
let pauseMs = PAUSE_BEFORE_MS;
let waiting = null;

export const isInField = () => document.activeElement.matches("input, select, textarea");

/** An alarm has taken the field that they were in, and they may not have noticed. */
export function noteInterruption() {
  [typedAt, pauseMs] = [performance.now(), PAUSE_IF_INTERRUPTED_MS];
}

export function listenToKeys() {
  addEventListener("keydown", onKey);
  addEventListener("pointerdown", endTyping);
}

function endTyping() {
  [typedAt, pauseMs] = [-Infinity, PAUSE_BEFORE_MS];
}

function onKey(event) {
  const { key = "" } = event;
  if (key === "Tab" || key === "Escape") endTyping();
  if (key === "Escape" && state.editing) return stopEditing();
  const isTyping = performance.now() - typedAt < pauseMs;
  if (!isTyping) endTyping();
  if ((key === " " || key === "Enter") && isTyping && event.target.matches("[data-steady]")) event.preventDefault();
  if (event.ctrlKey || event.metaKey || event.altKey || (key.length !== 1 && key !== "Backspace")) return;

  clearTimeout(waiting);
  if (key !== " " || isTyping) typedAt = performance.now();
  const command = COMMANDS[key.toLowerCase()];
  if (!command || isTyping || isInField() || event.repeat) return;
  const run = command(); // for what is on the screen now
  waiting = setTimeout(() => {
    endTyping();
    run();
  }, PAUSE_AFTER_MS);
}

/** An alarm that came just before the key was not meant, if another was already sounding. */
function seenCommand() {
  const settled = alarming().filter((mayday) => soundingForMs(mayday) > SETTLE_MS);
  const meant = settled.length ? settled : alarming();
  return () => meant.forEach(markSeen);
}

function replayCommand() {
  const focused = openMaydays().find(({ id }) => document.activeElement.closest(`#mayday-${id}`));
  const mayday = focused ?? alarming()[0] ?? liveMaydays()[0];
  return () => mayday?.audio && toggleReplay(mayday.audio);
}
