// Runs a screen: signs in, keeps it fresh, redraws it, and lets a new alarm take it over.

import { alarming, alarmKey, liveMaydays, markSeen, needsConfirming, openMaydays, toneNeeded } from "./alarm.js";
import { attempt, signIn } from "./api.js";
import { banners, refusal } from "./banners.js";
import { focus, form, input, stopEditing, submitButton } from "./controls.js";
import { dialog } from "./dialogs.js";
import { draw, h } from "./dom.js";
import { poll, refresh } from "./feed.js";
import { possibles, soundNewPossibles } from "./possible.js";
import { answerService, noticeSleep, stayPresent } from "./presence.js";
import { keepSounding, sound, stopReplay, toggleReplay } from "./sound.js";
import { change, isFireOver, state, watch } from "./state.js";
import { isNews, troubles } from "./troubles.js";
import { soundNewUrgent } from "./urgent.js";
import { kindOf, stateOf } from "./wording.js";

const root = document.getElementById("screen");
const isTyping = () => document.activeElement.matches("input, select");
let known = new Set();
let wasOver = false;

/** `bringIntoView` gets the card of a new alarm. */
export async function run(view, bringIntoView) {
  watch(() => redraw(view, bringIntoView));
  addEventListener("keydown", onKey);
  addEventListener("hashchange", useCode);
  stayPresent();
  await useCode();
  const tick = () => {
    noticeSleep();
    poll();
    change();
  };
  new Worker(new URL("ticker.js", import.meta.url)).onmessage = tick;
  setInterval(tick, 1000); // should the worker fail
  tick();
}

async function useCode() {
  const code = new URLSearchParams(location.hash.slice(1)).get("code");
  if (!code) return;
  history.replaceState(null, "", location.pathname + location.search);
  await attempt("Signing in", () => signIn({ code }));
}

function redraw(view, bringIntoView) {
  const onlyDrills = liveMaydays().every((mayday) => mayday.drill);
  const news = alarming().filter((mayday) => !known.has(alarmKey(mayday)) && (onlyDrills || !mayday.drill));
  known = new Set(alarming().map(alarmKey));
  if (news.length) {
    Object.assign(state, { page: "watch", dialog: null });
    stopReplay();
  }
  let tone = state.picture || !state.signedOut ? toneNeeded() : null;
  try {
    draw(root, content(view), refusal(), h("p.unseen", { role: "alert" }, alarming().map(summary).join(" ")));
    document.title = `${headline()} · Watchdesk`;
    if (news.length) show(news[0], bringIntoView);
    answerService();
  } catch (error) {
    // A picture that has stopped changing would look well.
    console.error(error);
    draw(
      root,
      h("p.banner.loud", { role: "alert" }, "THIS SCREEN HAS FAILED. Reload it, and listen to the radio yourself."),
    );
    tone ??= "trouble";
  }
  root.dataset.tone = tone ?? "";
  keepSounding(tone);
  if (isFireOver() && !wasOver) sound("trouble"); // once, since it is what closing an incident does
  wasOver = isFireOver();
  if (!tone) soundNewUrgent(soundNewPossibles());
}

function content(view) {
  if (state.signedOut) return [state.picture && banners(), signInPage()];
  if (!state.picture)
    return [
      banners(),
      h("main.sign-in", {}, h("h1", {}, "Watchdesk"), h("p", {}, "Connecting. Nothing is known yet.")),
    ];
  return [view(), dialog()];
}

function show(mayday, bringIntoView) {
  const card = document.getElementById(`mayday-${mayday.id}`);
  if (!card) return;
  bringIntoView(card);
  if (!isTyping() && !card.contains(document.activeElement)) card.focus({ preventScroll: true });
}

const summary = (mayday) =>
  `${mayday.drill ? "Drill" : kindOf(mayday)} from ${mayday.who}, channel ${mayday.channel}${atAddress(mayday)}: ${stateOf(mayday)}.`;
const atAddress = ({ address }) => (address ? `, at ${address}` : "");

/** The worst thing, for the tab's title and the top bar. */
export function headline() {
  if (state.signedOut) return "Signed out";
  const real = liveMaydays().filter((mayday) => !mayday.drill);
  const late = real.filter((mayday) => mayday.state === "unacknowledged").length;
  const all = troubles().filter(isNews);
  const trouble = all.find(({ loud }) => loud) ?? all[0];
  if (trouble?.key === "lost") return trouble.title;
  const doubted = real.filter(needsConfirming).length;
  const [count, worst] = late ? [late, "NOT ANSWERED"] : [doubted, "ANSWER NOT CONFIRMED"];
  if (real.length > 1) return `${real.length} EMERGENCIES${count ? `, ${count} ${worst}` : " OPEN"}`;
  if (real.length) return `${kindOf(real[0]).toUpperCase()} ${count ? worst : "OPEN"}`;
  if (possibles().length) return "POSSIBLE MAYDAY";
  if (trouble) return trouble.title;
  if (!state.picture) return "Connecting";
  if (openMaydays().some((mayday) => !mayday.drill)) return "Stale Mayday still open";
  return openMaydays().length ? "Drill" : "No Mayday open";
}

/** Only what changes no Mayday has a key of its own. */
function onKey(event) {
  if (event.key === "Escape" && state.editing) return stopEditing();
  if (isTyping() || event.ctrlKey || event.metaKey || event.altKey || event.repeat) return;
  const key = event.key?.toLowerCase();
  const focused = openMaydays().find(({ id }) => document.activeElement.closest(`#mayday-${id}`));
  const mayday = focused ?? alarming()[0] ?? liveMaydays()[0];
  if (key === "s") alarming().forEach(markSeen);
  if (key === "r" && mayday?.audio) toggleReplay(mayday.audio);
}

function signInPage() {
  // A phone is more often given a code, which is hard to type unseen.
  const typing = { type: state.isDesk ? "password" : "text", autocapitalize: "off", spellcheck: "false" };
  const submit = ({ token }) => attempt("Signing in", () => signIn({ token: token.trim() }).then(refresh));
  return h(
    "main.sign-in",
    { key: "form" },
    h("h1", {}, "Watchdesk"),
    h("p", {}, "This screen shows no alerts until it is signed in."),
    form(
      {},
      submit,
      input("Token or pairing code", { name: "token", required: true, made: focus, ...typing }),
      submitButton("Sign in"),
    ),
    h("p.facts", {}, "The dispatcher’s console gives a commander a pairing code, to scan or to type."),
  );
}
