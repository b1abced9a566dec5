// A plea, or a call that Watchdesk is unsure of: it sounds once at the desk, and waits there for a decision.

import { mark } from "./controls.js";
import { h } from "./dom.js";
import { act } from "./feed.js";
import { timeOf } from "./format.js";
import { changeButton, replayButton } from "./mayday.js";
import { audioOf } from "./notices.js";
import { canSound, sound } from "./sound.js";
import { mayDispatch, state } from "./state.js";

const TITLES = { plea: "A firefighter may be in trouble", doubtful_call: "Possible Mayday" };
let sounded = new Set();

export const possibles = () => (state.isDesk && state.picture?.possibles) || [];

/** Call while no other tone is needed. One that could not be heard yet keeps its turn. Says whether it sounded. */
export function soundNewPossibles() {
  if (!canSound()) return false;
  const ids = possibles().map(({ id }) => id);
  const isNew = ids.some((id) => !sounded.has(id));
  if (isNew) sound("possible");
  sounded = new Set(ids);
  return isNew;
}

export function possiblePrompts() {
  const attributes = { "aria-label": "Possible Maydays" };
  return possibles().length > 0 && h("section.possibles", attributes, [...possibles()].reverse().map(prompt));
}

function prompt(event) {
  const decide = (label, action, attributes) => {
    const send = () => act(`“${label}”`, "POST", `possible/${event.id}/${action}`);
    return mayDispatch() && changeButton(label, send, { key: label, ...attributes });
  };
  return h(
    "div.possible",
    { key: event.id },
    h(
      "p",
      { role: "alert" },
      h("strong", {}, mark("?"), TITLES[event.reason]),
      " ",
      h("q", {}, event.words),
      " ",
      h("small", {}, `channel ${event.channel} · ${timeOf(event.time)}`),
    ),
    h(
      "div.row",
      {},
      replayButton(audioOf(event), "Replay"),
      decide("Declare", "declare?state=undecided", { class: "danger" }),
      decide("Dismiss", "dismiss"),
    ),
  );
}
