// The parts of a Mayday's card that the console and the commander's view share.

import { alarmKey, markSeen, needsAnswer, openMaydays, quietForS } from "./alarm.js";
import { button, mark } from "./controls.js";
import { h } from "./dom.js";
import { act } from "./feed.js";
import { since, stopwatch, timeOf, until } from "./format.js";
import { toggleReplay } from "./sound.js";
import { isLost, mayAct, state } from "./state.js";
import { ENDINGS, kindOf, nameOf, unitOf } from "./wording.js";

const SETTLE_MS = 600;
let arrangement = { cards: "", at: -Infinity };

/** Just after the cards have changed, a press was meant for what stood there before. */
function isSettling() {
  const cards = openMaydays()
    .map((mayday) => `${mayday.id} ${mayday.state}`)
    .join();
  if (cards !== arrangement.cards) arrangement = { cards, at: performance.now() };
  return performance.now() - arrangement.at < SETTLE_MS;
}

export function changeButton(label, onclick, { off, ...attributes } = {}) {
  return mayAct() && button(label, onclick, { off: isSettling() || isLost() || Boolean(off), ...attributes });
}

export function actionButton(mayday, label, action, attributes) {
  const send = () => act(`“${label}”`, "POST", `maydays/${mayday.id}/${action}`);
  return changeButton(label, send, { key: action, ...attributes });
}

/** With an empty box, as the words alone could be read as the news that it is answered. */
export function answerButton(mayday, label) {
  const send = () => act(`“${label}”`, "POST", `maydays/${mayday.id}/acknowledge`);
  return changeButton([h("span.box", {}), label], send, { key: "acknowledge", class: "primary" });
}

export function card(mayday, ...children) {
  const looks = [
    mayday.state,
    mayday.drill ? "drill" : "real",
    isLost() && "stale",
    mayday.answer?.speaker_assumed && "assumed",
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
  if (mayday.state === "unacknowledged") return ["▲", isLost() ? "Last known: NOT ANSWERED" : "NOT ANSWERED", ...open];
  if (isLost())
    return ["?", mayday.state === "acknowledged" ? "Last known: answered" : "Not known if answered", ...open];
  if (mayday.answer?.speaker_assumed) return ["?", "Answered, but was it Command?", ...open];
  if (mayday.state === "acknowledged")
    return ["✓", `${mayday.answer ? "Command has it" : "Answered"} · still open`, ...open];
  if (isCalling(mayday)) return ["●", "Calling now", "– –", "countdown follows"];
  return ["●", "Waiting for Command", `${Math.max(0, Math.ceil(until(mayday.due_at)))} s`, "left to answer"];
}

/** Until the first call is over, its end is only the latest that it could be, and there is nothing to count down. */
const isCalling = ({ called_at: calledAt, call }) => since(calledAt) < call.end - call.start;

export function caller(mayday) {
  const { member } = mayday;
  const facts = [
    member?.first_name && `${member.first_name} ${member.last_name}`,
    mayday.radio_id !== null && `radio ${mayday.radio_id}`,
    mayday.spoken && mayday.button && "emergency button pressed",
    `called ${timeOf(mayday.called_at)}`,
    `no. ${mayday.id}`,
  ];
  const unit = unitOf(mayday) && h("strong", {}, member ? unitOf(mayday) : `${unitOf(mayday)}?`);
  return h(
    "div.caller",
    {},
    member ? h("p.name", {}, nameOf(member)) : h("p.name.unsure", {}, unnamed(mayday)),
    h("p.where", {}, unit, " ", h("span", {}, "channel ", h("strong", {}, mayday.channels.join(", ")))),
    h("p.facts", {}, facts.filter(Boolean).join(" · ")),
    mayday.repeated_at && needsAnswer(mayday) && flag(`Called again at ${timeOf(mayday.repeated_at)}.`),
    mayday.command_elsewhere &&
      needsAnswer(mayday) &&
      flag(`Command is not on channel ${mayday.channel}, and has not heard this.`),
  );
}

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
    const label = `${nameOf(member)}, ${member.unit}?`;
    return changeButton(label, () => identify(mayday, member), { key: label }) || h("span", {}, label);
  };
  return h("div.candidates", {}, h("span.label", {}, "Could be"), mayday.candidates.slice(0, 4).map(choice));
}

export const identify = (mayday, member) => act("Naming the caller", "POST", `maydays/${mayday.id}/identify`, member);

export const sentence = (label, text) => h("p.say", {}, h("span.label", {}, label), " ", h("q", {}, text));

export function answer({ answer }) {
  if (!answer) return null;
  const how = answer.by ? `Recorded by ${answer.by}` : "Heard on the radio";
  return h(
    "div.answer",
    {},
    h(
      "p",
      {},
      h("span.label", {}, "Answer"),
      ` ${how} at ${timeOf(answer.time)}`,
      answer.words && [": ", h("q", {}, answer.words)],
    ),
    answer.speaker_assumed && flag("The speaker did not say who they were. If it was not Command, undo the answer."),
  );
}

export function seenButton(mayday) {
  const left = quietForS(alarmKey(mayday));
  return button(left ? `Quiet ${left} s` : "Seen", () => markSeen(mayday), { key: "seen", "aria-keyshortcuts": "S" });
}

export function replayButton(mayday) {
  const label = state.playing === mayday.audio ? [mark("■"), "Stop"] : [mark("▶\ufe0e"), "Replay"];
  return button(label, () => toggleReplay(mayday.audio), {
    key: "replay",
    off: isCalling(mayday),
    "aria-keyshortcuts": "R",
  });
}

export function justEnded() {
  const ended = state.picture.maydays.filter(
    (mayday) => mayday.state === "cleared" && mayday.cleared_reason !== "joined",
  );
  const line = (mayday) => {
    const how = `${ENDINGS[mayday.cleared_reason] ?? "Cleared"}${mayday.cleared_by ? ` (${mayday.cleared_by})` : ""}`;
    const what = `${mayday.drill ? "Drill" : kindOf(mayday)} no. ${mayday.id} from ${mayday.who}`;
    const text = h("p", {}, h("strong", {}, how), ` at ${timeOf(mayday.cleared_at)}: ${what}`);
    return h(
      "li",
      { key: mayday.id },
      text,
      actionButton(mayday, "Undo", "reopen", { "aria-label": `Undo: reopen ${what}` }),
    );
  };
  return ended.length > 0 && h("ul.ended", { "aria-label": "Just ended" }, ended.map(line));
}
