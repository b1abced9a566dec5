// The dispatcher's console.

import { followAddress } from "./address.js";
import { liveMaydays, openMaydays } from "./alarm.js";
import { attempt, signOut } from "./api.js";
import { banners, missed } from "./banners.js";
import { channelPanel, healthOf } from "./channels.js";
import { button } from "./controls.js";
import { askToDeclare } from "./declare.js";
import { deliveryPanel } from "./deliveries.js";
import { deskCard } from "./desk-card.js";
import { h } from "./dom.js";
import { justEnded, staleMaydays } from "./ending.js";
import { timeOf } from "./format.js";
import { historyPage } from "./history.js";
import { askToOpen } from "./incident-form.js";
import { incidentPanel, isBusy } from "./incidents.js";
import { flag } from "./mayday.js";
import { noticePanel, recentNotices } from "./notices.js";
import { offers } from "./offers.js";
import { askToPair, pairingPanel } from "./pairing.js";
import { arrangePlaces, cardsInPlace, IN_SIGHT, nextButton, reveal } from "./places.js";
import { possiblePrompts } from "./possible.js";
import { checkPanel } from "./radio-check.js";
import { reviewPage } from "./review.js";
import { rosterPage } from "./roster.js";
import { headline, run } from "./screen.js";
import { sitePanel } from "./site.js";
import { testSound } from "./sound.js";
import { sourcePanel } from "./sources.js";
import { change, mayAct, mayDispatch, now, state } from "./state.js";
import { overdue } from "./timers.js";
import { isNews, troubles } from "./troubles.js";
import { urgentTraffic } from "./urgent.js";

const PAGES = {
  watch: ["Watch", watchPage],
  history: ["History", historyPage],
  review: ["Review", reviewPage],
  roster: ["Roster", rosterPage],
};
const keepPageInAddress = followAddress(Object.keys(PAGES));

function topBar() {
  const tab = ([page, [label]]) =>
    button(label, () => change({ page }), { "aria-current": state.page === page ? "page" : null });
  // In a tab of its own, so that this one goes on watching.
  const setUp = state.session.role === "administrator" && h("a.button", { href: "/setup", target: "_blank" }, "Set-up");
  const real = liveMaydays().some((mayday) => !mayday.drill);
  const troubled = troubles().some(isNews) || openMaydays().some((mayday) => mayday.stale_at);
  return h(
    "header.top",
    {},
    h("h1", {}, "Watchdesk"),
    h("p.headline", { class: real ? "emergency" : troubled ? "troubled" : "" }, headline()),
    h("nav", { "aria-label": "Pages" }, Object.entries(PAGES).map(tab), setUp),
    mayAct() && button("Declare Mayday", askToDeclare, { class: "danger" }),
    mayDispatch() && button("Pair a phone", askToPair),
    button("Test sound", testSound),
    button("Sign out", () => attempt("Signing out", signOut)),
    h("small.user", { title: state.session.name }, state.session.name),
    h("time.clock", {}, timeOf(now())),
  );
}

function watchPage() {
  const [maydays, count] = [liveMaydays(), arrangePlaces()];
  const isInvolved = (channel) => maydays.some(({ id }) => channel.open_maydays.includes(id));
  const rank = (channel) => (isInvolved(channel) ? 0 : healthOf(channel)[0] === "fault" ? 1 : 2);
  const channels = [...state.picture.channels].sort((one, other) => rank(one) - rank(other)).map(channelPanel);
  const involved = state.picture.channels.filter(isInvolved).length;
  const flags = state.picture.incidents.flatMap((incident) =>
    overdue(incident).map((text) => flag(`${incident.name}: ${text}`)),
  );
  const opener = mayDispatch() && button("Open incident", () => askToOpen(), { key: "open" });
  const notices = noticePanel(recentNotices());
  const busy = state.picture.incidents.filter(isBusy).map(incidentPanel);
  const idle = state.picture.incidents.filter((incident) => !isBusy(incident)).map(incidentPanel);
  if (!maydays.length) {
    return h(
      "main.watch",
      {},
      h("div.stage", {}, flags, missed(), staleMaydays(), justEnded(), h("div.channels", {}, channels)),
      h("div.rail", {}, opener, offers(), checkPanel(), busy, notices, idle, sitePanel(), sourcePanel(), deliveryPanel()),
    );
  }
  return h(
    "main.watch",
    { class: `taken cards-${Math.min(count, IN_SIGHT)}` },
    h("div.stage", {}, nextButton(), h("div.cards", {}, cardsInPlace(deskCard))),
    h(
      "div.rail",
      {},
      flags,
      pairingPanel(),
      opener,
      offers(),
      missed(),
      maydays.every(({ drill }) => drill) && checkPanel(),
      channels.slice(0, involved),
      staleMaydays(),
      justEnded(),
      notices,
      busy,
      channels.slice(involved),
      idle,
      sitePanel(),
      sourcePanel(),
      deliveryPanel(),
    ),
  );
}

function view() {
  if (state.session.incident || state.session.units.length) location.replace("/ic");
  keepPageInAddress();
  const back = state.page !== "watch" && liveMaydays().length > 0;
  return [
    topBar(),
    banners(),
    possiblePrompts(),
    urgentTraffic(),
    back && button(`${headline()}: back to the watch`, () => change({ page: "watch" }), { class: "back" }),
    PAGES[state.page][1](),
  ];
}

run(view, reveal);
