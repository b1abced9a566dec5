// The incident commander's view: one incident, read at a glance and worked in gloves.

import { isDormant, liveMaydays, needsAnswer, openMaydays, urgency } from "./alarm.js";
import { answer, question } from "./answer.js";
import { attempt, signOut } from "./api.js";
import { keepAwake } from "./awake.js";
import { banners, missed } from "./banners.js";
import { healthTag } from "./channels.js";
import { button, mark } from "./controls.js";
import { askToDeclare } from "./declare.js";
import { openDialog } from "./dialogs.js";
import { h } from "./dom.js";
import { endButtons, justEnded, staleMaydays } from "./ending.js";
import { checklist, survival, worksheet } from "./follow-up.js";
import { since, stopwatch, timeOf } from "./format.js";
import { holder } from "./holder.js";
import * as part from "./mayday.js";
import { isFresh, noticePanel, recentNotices } from "./notices.js";
import { run } from "./screen.js";
import { testSound } from "./sound.js";
import { isLost, isOffFire, mayAct, now, state } from "./state.js";
import { overdue, timers } from "./timers.js";
import { troubles, weight } from "./troubles.js";
import { urgentTraffic } from "./urgent.js";
import { kindOf, sayToCaller, stateOf, titleOf } from "./wording.js";

function card(mayday) {
  const toAnswer = () => [
    !mayday.by_command && part.sentence(`Say on channel ${mayday.channel}`, sayToCaller(mayday)),
    h(
      "div.actions",
      {},
      part.answerButton(mayday, mayday.by_command ? "Someone has answered" : "I have answered"),
      part.seenButton(mayday),
      part.replayCallButton(mayday),
    ),
    part.words(mayday),
    part.candidates(mayday),
  ];
  const toWork = () => [
    question(mayday),
    part.candidates(mayday),
    worksheet(mayday),
    answer(mayday),
    h("div.actions", { key: "answered" }, part.undoAnswerButton(mayday), part.replayCallButton(mayday)),
    mayAct() && h("div.ending", {}, endButtons(mayday)),
    checklist(mayday, "ic", "Checklist"),
    survival(mayday),
  ];
  const joins = part.joinButtons(mayday).filter(Boolean);
  const joining = joins.length > 0 && h("div.ending", { key: "join" }, joins);
  return part.card(mayday, part.caller(mayday), needsAnswer(mayday) ? toAnswer() : toWork(), joining);
}

/** Only one card fits a phone, so the others are named above it. */
function others(maydays) {
  const jump = (mayday) => {
    const label = `Also ${mayday.drill ? "a drill" : kindOf(mayday)}: ${mayday.member ? mayday.who : "name unsure"} · ${stateOf(mayday)}`;
    const go = () => document.getElementById(`mayday-${mayday.id}`).scrollIntoView();
    return button([mark("▼"), label], go, {
      key: mayday.id,
      class: urgency(mayday) > 0 && !mayday.drill && "alarming",
    });
  };
  return maydays.length > 1 && h("nav.others", { "aria-label": "Other Maydays" }, maydays.slice(1).map(jump));
}

const unitsOfPhone = () => state.session.units.join(", ");
const toTop = () => scrollTo(0, 0);

function cautions() {
  const sleeps =
    state.staysAwake === false
      ? ["This screen may go to sleep, and then it cannot alert you. Turn off auto-lock."]
      : [];
  return [...state.picture.incidents.flatMap(overdue), ...sleeps].map(part.flag);
}

function calm() {
  const unsure = isLost() || troubles().some((it) => (weight(it) && it.key !== "sound") || it.key === "none");
  const flags = cautions();
  const stale = openMaydays().length;
  const troubled = troubles().length + flags.length + stale > 0;
  const none = stale ? "No new Mayday" : "No Mayday open";
  const [sign, text] = unsure ? ["?", "Cannot tell"] : [troubled ? "▲" : "●", none];
  const clocks = state.picture.incidents.filter((incident) => incident.timers?.running);
  return h(
    "section.calm",
    { class: troubled && "troubled", "aria-label": "State", made: toTop },
    h("h2", {}, mark(sign), text),
    unsure && h("p", {}, "A Mayday could be missed."),
    isOffFire() && h("p", {}, `${unitsOfPhone()} is on no incident. This screen joins one as soon as it is.`),
    clocks.map(({ timers }) => h("p", {}, h("strong.elapsed", {}, stopwatch(since(timers.started_at))), " on scene")),
    flags,
  );
}

function choice() {
  const link = (it) => h("a.button", { href: `/ic?${new URLSearchParams({ incident: it.name })}` }, titleOf(it));
  // A unit's phone must go on following its unit, so it is not narrowed to one.
  if (unitsOfPhone()) return h("p.facts", {}, `On ${state.picture.incidents.map(titleOf).join(" and ")}.`);
  return h(
    "nav.choices",
    { "aria-label": "Incidents" },
    h("p", {}, "This shows every incident. To see only yours:"),
    state.picture.incidents.map(link),
  );
}

/** An alert's link names its Mayday. */
const isLinked = ({ id }) => String(id) === new URLSearchParams(location.search).get("mayday");

function view() {
  const { incidents, channels } = state.picture;
  const maydays = liveMaydays().sort(
    (one, other) =>
      one.drill - other.drill ||
      isDormant(one) - isDormant(other) ||
      urgency(other) - urgency(one) ||
      isLinked(other) - isLinked(one),
  );
  const notices = recentNotices().filter(isFresh);
  const title = incidents.length === 1 ? titleOf(incidents[0]) : unitsOfPhone() || "All incidents";
  return [
    h("header.top", {}, h("h1", {}, title), h("time.clock", {}, timeOf(now()))),
    banners(),
    h(
      "main.command",
      {},
      others(maydays),
      maydays.length ? [h("div.cards", { key: maydays[0].id, made: toTop }, maydays.map(card)), cautions()] : calm(),
      urgentTraffic(),
      staleMaydays(),
      missed(),
      justEnded(),
      notices.length > 0 && noticePanel(notices),
      h(
        "ul.hearing",
        { "aria-label": "Channels" },
        channels.map((channel) => h("li", {}, h("strong", {}, channel.name), healthTag(channel))),
      ),
      incidents.length > 1
        ? choice()
        : incidents.map((incident) => [
            h("div.panel", {}, holder(incident)),
            h("details.panel", {}, h("summary", {}, h("h2", {}, "Timers and roll call")), timers(incident)),
          ]),
      h(
        "div.choices",
        {},
        mayAct() && button("Declare Mayday", askToDeclare, { class: "danger" }),
        button("Test sound", testSound),
        button("Sign out…", askToSignOut),
      ),
    ),
  ];
}

function askToSignOut() {
  const leave = button("Sign out", () => attempt("Signing out", signOut));
  openDialog("Sign out?", () => [h("p", {}, "This screen will get no more alerts."), h("div.choices", {}, leave)]);
}

state.incident = new URLSearchParams(location.search).get("incident");
keepAwake();
run(view, toTop);
