// The parts of a Mayday's card that the console and the commander's view share.

import { alarmKey, liveMaydays, markSeen, needsAnswer, needsConfirming, quietForS, urgency } from "./alarm.js";
import { button, mark } from "./controls.js";
import { h } from "./dom.js";
import { act } from "./feed.js";
import { since, stopwatch, until } from "./format.js";
import { actionPath } from "./site.js";
import { toggleReplay } from "./sound.js";
import { isLost, mayAct, state } from "./state.js";
import { steadyButton } from "./steady.js";
import { kindOf, stateOf } from "./wording.js";

const JOINS_SHOWN = 3;

export function changeButton(label, onclick, { off, ...attributes } = {}) {
  return mayAct() && steadyButton(label, onclick, { off: isLost() || Boolean(off), ...attributes });
}

/** After another call it is a new button, which a press that was on its way does not reach. */
const keyOf = (mayday, action) => `${action} ${mayday.id} ${mayday.last_call}`;

export function actionButton(mayday, label, action, { sign, ...attributes } = {}) {
  const send = () => act(`“${label}”`, "POST", actionPath(mayday, action));
  return changeButton([sign, label], send, { key: keyOf(mayday, action), ...attributes });
}

/** The answer button. Once there is an answer, its place says so and holds nothing that can be pressed. */
export function answerPlace(mayday, label) {
  if (!mayAct()) return null;
  if (mayday.provisional) return h("p.done.unsure", {}, "Someone answered");
  if (!needsAnswer(mayday)) return h("p.done", {}, mark("✓"), mayday.declared_by_command ? "Declared" : "Answered");
  // With an empty box, as the words alone could be read as the news that it is answered.
  const attributes = { sign: h("span.box", {}), class: "primary" };
  return actionButton(mayday, mayday.by_command ? "Someone has answered" : label, "acknowledge", attributes);
}

/** An assumed answer has its own "No", and Command's own declaration had no answer. */
export function undoAnswerButton(mayday) {
  return !mayday.provisional && !mayday.declared_by_command && actionButton(mayday, "Undo the answer", "reopen");
}

/** For the Maydays of its incident that came just before it. */
export function joinButtons(mayday) {
  const isEarlier = (other) =>
    !other.elsewhere && other.id < mayday.id && other.incident === mayday.incident && other.drill === mayday.drill;
  const join = ({ id }) => {
    const label = `Same caller as Mayday ${id}`;
    const send = () => act(`“${label}”`, "POST", actionPath(mayday, "join"), { mayday: id });
    return changeButton(label, send, { key: keyOf(mayday, label) });
  };
  return mayday.elsewhere ? [] : liveMaydays().filter(isEarlier).slice(-JOINS_SHOWN).map(join);
}

export function card(mayday, ...children) {
  const looks = [
    mayday.state,
    mayday.drill ? "drill" : "real",
    isLost() && "lost",
    mayday.provisional && "assumed",
    needsConfirming(mayday) && "unconfirmed",
  ];
  const label = `${mayday.drill ? "Drill" : kindOf(mayday)} ${mayday.id}`;
  const attributes = { key: mayday.id, id: `mayday-${mayday.id}`, tabindex: -1, "aria-label": label };
  return h(
    "article.mayday",
    { class: looks.filter(Boolean).join(" "), ...attributes },
    mayday.drill && h("p.drill-tape", {}, h("span", {}, "DRILL · NOT A REAL EMERGENCY")),
    heading(mayday),
    children,
  );
}

function heading(mayday) {
  const kind = mayday.drill ? "DRILL" : kindOf(mayday).toUpperCase();
  const [sign, status, figure, caption] = standing(mayday);
  return h(
    "header",
    {},
    h("h2.kind", { class: !mayday.spoken && "long" }, kind),
    " ",
    h("p.status", {}, mark(sign), status),
    h("p.count", { role: "timer" }, h("strong", {}, figure), " ", h("span", {}, caption)),
  );
}

function standing(mayday) {
  const open = [stopwatch(since(mayday.called_at)), "since the call"];
  const isCutOff = isLost() || mayday.elsewhere?.reachable === false;
  if (mayday.state === "unacknowledged") return ["▲", isCutOff ? "Last known: NOT ANSWERED" : "NOT ANSWERED", ...open];
  const isSure = mayday.state === "acknowledged" && !mayday.provisional;
  if (isCutOff) return ["?", isSure ? "Last known: answered" : "Not known if answered", ...open];
  if (mayday.state === "acknowledged") return [isSure ? "✓" : "▲", stateOf(mayday), ...open];
  if (isCalling(mayday)) return ["●", "Calling now", "– –", "countdown follows"];
  return ["●", stateOf(mayday), `${Math.max(0, Math.ceil(until(mayday.due_at)))} s`, "left to answer"];
}

/** Until the first call is over, its end is only the latest that it could be, and there is nothing to count down. */
const isCalling = ({ called_at: calledAt, call }) => since(calledAt) < call.end - call.start;

export const flag = (text) => h("p.flag", {}, mark("▲"), text);

export const sentence = (label, text) => h("p.say", {}, h("span.label", {}, label), " ", h("q", {}, text));

export function seenButton(mayday) {
  const left = quietForS(alarmKey(mayday));
  const attributes = { key: alarmKey(mayday), class: "seen", "aria-keyshortcuts": "S" };
  return steadyButton(left ? `Quiet ${left} s` : "Seen", () => markSeen(mayday), attributes);
}

export const seenPlace = (mayday) => (urgency(mayday) ? seenButton(mayday) : h("span.seen", {}));

export function replayButton(url, label, attributes) {
  const shown = state.playing === url ? [mark("■"), "Stop"] : [mark("▶\ufe0e"), label];
  return url && button(shown, () => toggleReplay(url), { key: label, ...attributes });
}

export function replayCallButton(mayday) {
  const label = mayday.provisional ? "Replay call" : "Replay";
  return replayButton(mayday.audio, label, { off: isCalling(mayday), "aria-keyshortcuts": "R" });
}
