// The strips across the top: troubles, a failed action, and what happened while this screen was away.

import { liveMaydays, openMaydays, quietForS, quietTrouble } from "./alarm.js";
import { button, mark } from "./controls.js";
import { h } from "./dom.js";
import { dismissMissed } from "./feed.js";
import { counted, stopwatch, whenOf } from "./format.js";
import { acceptButton, shelveButton } from "./shelving.js";
import { testSound } from "./sound.js";
import { change, state } from "./state.js";
import { steadyButton } from "./steady.js";
import { troubles } from "./troubles.js";

const SHOWN = 3; // more would push a Mayday off the screen

export function banners() {
  const all = troubles();
  const isOwn = ({ key }) => key === "sound" || key === "slept";
  const [own, others] = [all.filter(isOwn), all.filter((trouble) => !isOwn(trouble))];
  const rest = others.slice(SHOWN);
  return h(
    "section.banners",
    { "aria-label": "Troubles" },
    [...others.slice(0, SHOWN), ...own].map(banner),
    rest.length > 0 && h("details", {}, h("summary", {}, `${counted(rest.length, "more trouble")}`), rest.map(banner)),
  );
}

function banner(trouble) {
  const isLarge = trouble.loud || (trouble.key === "slept" && !liveMaydays().length);
  return h(
    "div.banner",
    { key: trouble.key, class: isLarge ? "loud" : "warning" },
    h(
      "p",
      { role: "alert" },
      h("strong", {}, mark(trouble.loud ? "✕" : "▲"), trouble.title),
      " ",
      h("span", {}, trouble.text),
    ),
    buttons(trouble),
  );
}

function buttons(trouble) {
  if (trouble.key === "sound") return button("Turn sound on", testSound);
  if (trouble.key === "slept") return button("OK", () => change({ slept: null }));
  return [trouble.loud && quietButton(trouble), state.isDesk && [acceptButton(trouble), shelveButton(trouble)]];
}

function quietButton(trouble) {
  const left = quietForS(trouble.key);
  return steadyButton(left ? `Quiet ${stopwatch(left)}` : "Quiet 2 min", () => quietTrouble(trouble), { key: "quiet" });
}

export function refusal() {
  const dismiss = button("Dismiss", () => change({ refusal: null }));
  return state.refusal && h("div.refusal", { role: "alert" }, h("p", {}, mark("✕"), state.refusal), dismiss);
}

/** It asks for something to be done about a Mayday that is over. */
const isOutdated = ({ type, mayday }) =>
  /\.unacknowledged$|^(checklist\.overdue|alert\.unseen)$/.test(type) && !openMaydays().some(({ id }) => id === mayday);

export function missed() {
  if (!state.missed) return null;
  const events = state.missed.events.filter((event) => !isOutdated(event));
  const line = (event) => h("li", { key: event.id }, h("time", {}, whenOf(event.time)), h("span", {}, event.message));
  return h(
    "section.panel.missed",
    { "aria-label": "Missed" },
    h("header", {}, h("h2", {}, mark("▲"), "While this screen was away"), button("Got it", dismissMissed)),
    h("ol.lines", { tabindex: 0, "aria-label": "Missed alerts, newest first" }, events.map(line)),
    state.missed.cut && h("p.empty", {}, "There was more before this. The console’s History has it all."),
  );
}
