// Times and counts as people read them.

import { now } from "./state.js";

const TIME = new Intl.DateTimeFormat("en-GB", { timeStyle: "medium" });
const DAY = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium" });

export const timeOf = (time) => TIME.format(new Date(time));
export const dateOf = (time) => `${DAY.format(new Date(time))} ${timeOf(time)}`;
export const since = (time) => (now() - new Date(time)) / 1000;
export const until = (time) => -since(time);
export const counted = (count, thing) => `${count} ${thing}${count === 1 ? "" : "s"}`;

/** A time alone would pass for today's. */
export const whenOf = (time) => (Math.abs(since(time)) > 12 * 3600 - 60 ? dateOf(time) : timeOf(time));

export function stopwatch(seconds) {
  const whole = Math.max(0, Math.floor(seconds));
  const two = (number) => String(number).padStart(2, "0");
  const minutes = Math.floor(whole / 60);
  return `${minutes < 60 ? minutes : `${Math.floor(minutes / 60)}:${two(minutes % 60)}`}:${two(whole % 60)}`;
}

export function ago(time) {
  const minutes = Math.floor(since(time) / 60);
  if (minutes < 1) return "just now";
  return minutes < 120 ? `${minutes} min ago` : `${Math.floor(minutes / 60)} h ago`;
}

export const lastTraffic = (time) => (time ? `last traffic ${whenOf(time)}, ${ago(time)}` : "no traffic yet");
