// The incident commander's view: one incident, read at a glance and worked in gloves.

import { openMaydays } from "./alarm.js";
import { attempt, signOut } from "./api.js";
import { keepAwake } from "./awake.js";
import { banners, missed } from "./banners.js";
import { healthTag } from "./channels.js";
import { button, mark } from "./controls.js";
import { askToDeclare } from "./declare.js";
import { openDialog } from "./dialogs.js";
import { h } from "./dom.js";
import { justEnded, staleMaydays } from "./ending.js";
import { since, stopwatch, timeOf } from "./format.js";
import { holder } from "./holder.js";
import { flag } from "./mayday.js";
import { isFresh, noticePanel, recentNotices } from "./notices.js";
import { phoneCard } from "./phone-card.js";
import { arrangePlaces, cardsInPlace, IN_SIGHT, nextButton, reveal } from "./places.js";
import { run } from "./screen.js";
import { testSound } from "./sound.js";
import { isLost, isOffFire, mayAct, now, state } from "./state.js";
import { overdue, timers } from "./timers.js";
import { troubles, weight } from "./troubles.js";
import { urgentTraffic } from "./urgent.js";
import { titleOf } from "./wording.js";

const CARD_REM = 21;

const unitsOfPhone = () => state.session.units.join(", ");
const toTop = () => scrollTo(0, 0);

function cautions() {
  const sleeps =
    state.staysAwake === false
      ? ["This screen may go to sleep, and then it cannot alert you. Turn off auto-lock."]
      : [];
  return [...state.picture.incidents.flatMap(overdue), ...sleeps].map(flag);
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

function cards(count) {
  const fitting = innerWidth / (CARD_REM * parseFloat(getComputedStyle(document.documentElement).fontSize));
  const isFolding = count > Math.max(1, fitting);
  const attributes = { class: isFolding && `folding of-${Math.min(count, IN_SIGHT)}`, made: toTop };
  const all = cardsInPlace((mayday) => phoneCard(mayday, isFolding));
  return [nextButton(), h("div.cards", attributes, all)];
}

function view() {
  const { incidents, channels } = state.picture;
  const count = arrangePlaces();
  const notices = recentNotices().filter(isFresh);
  const title = incidents.length === 1 ? titleOf(incidents[0]) : unitsOfPhone() || "All incidents";
  return [
    h("header.top", {}, h("h1", {}, title), h("time.clock", {}, timeOf(now()))),
    banners(),
    h(
      "main.command",
      {},
      count ? [cards(count), cautions()] : calm(),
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
run(view, reveal);
