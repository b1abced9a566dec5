// What is worth a glance. This list neither sounds nor takes over the screen.

import { mark, playButton } from "./controls.js";
import { h } from "./dom.js";
import { since, whenOf } from "./format.js";
import { state } from "./state.js";
import { isSettled } from "./story.js";

const SHOWN = 30;
export const FRESH_S = 120;

function isNotice({ type, to }) {
  if (type === "alert.seen" || type === "alert.unseen" || type === "site.mayday") return false;
  if (type.startsWith("incident.")) return !type.startsWith("incident.offer"); // an offer has its own place
  if (type === "mayday.possible" || type === "radio.rebroadcast") return true;
  if (/^(notice|alert|service|roster|health|command|screen)\./.test(type)) return true;
  return Boolean(to?.length) && !/^(mayday|emergency|checklist)\./.test(type); // those are on the Mayday's card
}

export function audioOf({ audio, channel, start, end }) {
  return audio ?? (end > start ? `/api/v1/audio?${new URLSearchParams({ channel, start, end })}` : null);
}

export function isFresh(event) {
  if (since(event.time) >= FRESH_S || event.type === "notice.dismissed") return false;
  if (event.type === "mayday.possible") return !isSettled(event, state.picture.events);
  return /^(notice|sound)\./.test(event.type);
}

export const recentNotices = () => state.picture.events.filter(isNotice).slice(-SHOWN).reverse();

export function noticePanel(notices) {
  return h(
    "section.panel.notices",
    { "aria-label": "Notices" },
    h("header", {}, h("h2", {}, "Notices"), h("small", {}, "not alarms")),
    notices.length
      ? h("ol.lines", { tabindex: 0, "aria-label": "Notices, newest first" }, notices.map(line))
      : h("p.empty", {}, "None."),
  );
}

function line(event) {
  const [audio, fresh, time] = [audioOf(event), isFresh(event), whenOf(event.time)];
  return h(
    "li",
    { key: event.id, class: fresh && "fresh" },
    h("time", {}, time),
    h("span", {}, fresh && mark("▲"), event.message, event.channel && h("small", {}, ` ${event.channel}`)),
    audio && playButton(audio, `the notice at ${time}`),
  );
}
