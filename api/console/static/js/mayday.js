// The parts of a Mayday's card that the console and the commander's view share.

import { alarmKey, liveMaydays, markSeen, needsAnswer, needsConfirming, openMaydays, quietForS } from "./alarm.js";
import { button, mark } from "./controls.js";
import { h } from "./dom.js";
import { act } from "./feed.js";
import { since, stopwatch, timeOf, until } from "./format.js";
import { holderOf, holderText } from "./holder.js";
import { actionPath } from "./site.js";
import { toggleReplay } from "./sound.js";
import { isLost, mayAct, state } from "./state.js";
import { fullUnit, kindOf, nameOf, stateOf, titleOf, unitOf } from "./wording.js";

const SETTLE_MS = 600;
const JOINS_SHOWN = 3;
let arrangement = { cards: "", at: -Infinity };

/** Just after the cards have changed, a press was meant for what stood there before. */
function isSettling() {
  const cards = [
    ...openMaydays().map((mayday) => `${mayday.id} ${stateOf(mayday)} ${mayday.stale_at}`),
    ...(state.isDesk ? state.picture.possibles.map(({ id }) => id) : []),
  ].join();
  if (cards !== arrangement.cards) arrangement = { cards, at: performance.now() };
  return performance.now() - arrangement.at < SETTLE_MS;
}

export function changeButton(label, onclick, { off, ...attributes } = {}) {
  return mayAct() && button(label, onclick, { off: isSettling() || isLost() || Boolean(off), ...attributes });
}

export function actionButton(mayday, label, action, attributes) {
  const send = () => act(`“${label}”`, "POST", actionPath(mayday, action));
  return changeButton(label, send, { key: action, ...attributes });
}

/** With an empty box, as the words alone could be read as the news that it is answered. */
export function answerButton(mayday, label) {
  const send = () => act(`“${label}”`, "POST", actionPath(mayday, "acknowledge"));
  return changeButton([h("span.box", {}), label], send, { key: "acknowledge", class: "primary" });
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
    return changeButton(label, send, { key: label });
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
    h(
      "h2",
      {},
      h("span.kind", { class: !mayday.spoken && "long" }, kind),
      " ",
      h("span.status", {}, mark(sign), status),
    ),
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

export function caller(mayday) {
  const { member, elsewhere } = mayday;
  const facts = [
    member?.first_name && `${member.first_name} ${member.last_name}`,
    mayday.radio_id !== null && `radio ${mayday.radio_id}`,
    mayday.spoken && mayday.button && "emergency button pressed",
    `called ${timeOf(mayday.called_at)}`,
    `no. ${mayday.id}`,
    mayday.address && !mayday.incident.startsWith(mayday.address) && `incident ${mayday.incident}`,
    elsewhere ? `audio and checklists are at ${elsewhere.listener}` : holderText(holderOf(mayday.incident)),
  ];
  const unit = unitOf(mayday) && h("strong", {}, member ? unitOf(mayday) : `${unitOf(mayday)}?`);
  return h(
    "div.caller",
    {},
    member ? h("p.name", {}, nameOf(member)) : h("p.name.unsure", {}, unnamed(mayday)),
    h("p.where", {}, unit, " ", h("span", {}, "channel ", h("strong", {}, mayday.channels.join(", ")))),
    mayday.address && h("p.address", {}, mayday.address),
    h("p.facts", {}, facts.filter(Boolean).join(" · ")),
    strayedFrom(mayday).map((it) => flag(`Called on ${mayday.channel}, which is not a channel of ${titleOf(it)}.`)),
    elsewhere && !elsewhere.reachable && flag(`${elsewhere.listener} cannot be reached. This is the last known.`),
    mayday.dormant_at && flag("This Mayday is old, and nobody has seen it. Its radio traffic is no longer followed."),
    mayday.repeated_at && needsAnswer(mayday) && flag(`Called again at ${timeOf(mayday.repeated_at)}.`),
    mayday.by_command && needsAnswer(mayday) && flag("Command made this call, so someone else must answer."),
    mayday.command_elsewhere &&
      !mayday.by_command &&
      needsAnswer(mayday) &&
      flag(`Command is not on channel ${mayday.channel}, and has not heard this.`),
  );
}

/** The incidents that it concerns, though their commanders may not have heard it. */
const strayedFrom = ({ incidents, channel, elsewhere }) =>
  elsewhere ? [] : state.picture.incidents.filter((it) => incidents.includes(it.name) && !it.channels.includes(channel));

function unnamed(mayday) {
  if (mayday.heard) return [h("span.tag", {}, "Name unsure"), " ", h("q", {}, mayday.heard), "?"];
  if (mayday.candidates.length) return "Name unsure";
  const awaitsWords = mayday.state === "waiting" && mayday.call.end > mayday.call.start && !mayday.words;
  return awaitsWords ? "Listening for the name…" : "Caller unknown";
}

export const flag = (text) => h("p.flag", {}, mark("▲"), text);

export function words(mayday) {
  if (mayday.words) return h("p.words", {}, h("span.label", {}, "Heard"), " ", h("q", {}, mayday.words));
  const none = mayday.declared_by ? `Declared by ${mayday.declared_by}.` : "No words yet.";
  return h("p.words", {}, mayday.spoken ? none : "The radio’s emergency button was pressed. No spoken call was heard.");
}

export function candidates(mayday) {
  if (mayday.member || !mayday.candidates.length) return null;
  const choice = (member) => {
    const label = `${nameOf(member)}, ${fullUnit(member)}?`;
    return changeButton(label, () => identify(mayday, member), { key: label }) || h("span", {}, label);
  };
  return h("div.candidates", {}, h("span.label", {}, "Could be"), mayday.candidates.slice(0, 4).map(choice));
}

export const identify = (mayday, member) => act("Naming the caller", "POST", actionPath(mayday, "identify"), member);

export const sentence = (label, text) => h("p.say", {}, h("span.label", {}, label), " ", h("q", {}, text));

export function seenButton(mayday) {
  const left = quietForS(alarmKey(mayday));
  return button(left ? `Quiet ${left} s` : "Seen", () => markSeen(mayday), { key: "seen", "aria-keyshortcuts": "S" });
}

export function replayButton(url, label, attributes) {
  const shown = state.playing === url ? [mark("■"), "Stop"] : [mark("▶\ufe0e"), label];
  return url && button(shown, () => toggleReplay(url), { key: label, ...attributes });
}

export function replayCallButton(mayday) {
  const label = mayday.provisional ? "Replay call" : "Replay";
  return replayButton(mayday.audio, label, { off: isCalling(mayday), "aria-keyshortcuts": "R" });
}
