// Runs a screen: signs in, keeps it fresh, redraws it, and lets a new alarm take it over.

import { alarming, liveMaydays, needsConfirming, openMaydays, takeNewAlarms, toneNeeded, unquieted } from "./alarm.js";
import { attempt, signIn } from "./api.js";
import { banners, refusal } from "./banners.js";
import { focus, form, input, submitButton } from "./controls.js";
import { dialog } from "./dialogs.js";
import { draw, h } from "./dom.js";
import { poll, refresh } from "./feed.js";
import { isInField, listenToKeys, noteInterruption } from "./keys.js";
import { possibles, soundNewPossibles } from "./possible.js";
import { answerService, noticeSleep, stayPresent } from "./presence.js";
import { canSound, keepSounding, sound, stopReplay, watchOverSound } from "./sound.js";
import { change, isFireOver, state, watch } from "./state.js";
import { steadily } from "./steady.js";
import { isNews, troubles } from "./troubles.js";
import { soundNewUrgent } from "./urgent.js";
import { isSpeaking, keepSaying } from "./voice.js";
import { kindOf, stateOf } from "./wording.js";

const root = document.getElementById("screen");
const IS_A_DESK = 409; // the refusal of a phone's code
const ALARMS_IN_DIALOG = 3;
let drawnIds = [];
let wasOver = false;

/** `bringIntoView` gets the card of a new alarm. */
export async function run(view, bringIntoView) {
  watch(() => redraw(view, bringIntoView));
  listenToKeys();
  addEventListener("hashchange", useCode);
  stayPresent();
  await useCode();
  const tick = () => {
    noticeSleep();
    watchOverSound();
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
  const handBackToDesk = (error) => {
    if (error.status === IS_A_DESK && !state.isDesk) location.replace(`/#${new URLSearchParams({ code })}`);
    throw error;
  };
  await attempt("Signing in", () => signIn({ code }).catch(handBackToDesk));
}

function redraw(view, bringIntoView) {
  const onlyDrills = liveMaydays().every((mayday) => mayday.drill);
  const news = takeNewAlarms().filter((mayday) => onlyDrills || !mayday.drill);
  if (news.length) takeOver(news);
  drawnIds = liveMaydays().map(({ id }) => id);
  let tone = state.picture || !state.signedOut ? toneNeeded() : null;
  try {
    const wasInField = isInField();
    steadily(() => {
      draw(root, content(view), h("p.unseen", { role: "alert" }, alarming().map(summary).join(" ")));
      show(bringIntoView);
    });
    if (news.length && wasInField && !isInField()) noteInterruption();
    document.title = `${headline()} · Watchdesk`;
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
  keepSounding(tone, isSpeaking());
  if (isFireOver() && !wasOver) sound("trouble"); // once, since it is what closing an incident does
  wasOver = isFireOver();
  if (!tone) soundNewUrgent(soundNewPossibles());
  const maySpeak = state.isDesk && canSound() && !state.playing;
  keepSaying(maySpeak ? unquieted().filter((mayday) => mayday.state === "unacknowledged") : []);
}

function takeOver(news) {
  const isNewMayday = news.some(({ id }) => !drawnIds.includes(id));
  if (isNewMayday || !state.dialog?.outlastsEscalation) state.dialog = null;
  Object.assign(state, { page: "watch", unfolded: null, toReveal: news[0].id });
  stopReplay();
}

function content(view) {
  if (state.signedOut) return [state.picture && banners(), signInPage(), refusal()];
  if (!state.picture) {
    const connecting = h("main.sign-in", {}, h("h1", {}, "Watchdesk"), h("p", {}, "Connecting. Nothing is known yet."));
    return [banners(), connecting, refusal()];
  }
  // A dialog covers the page, so it repeats the alarms and holds the failure.
  const alarms = state.dialog?.outlastsEscalation && alarming().slice(0, ALARMS_IN_DIALOG);
  return [view(), dialog(alarms && alarms.map((it) => h("p.alarm", {}, summary(it))), refusal()) ?? refusal()];
}

function show(bringIntoView) {
  const card = document.getElementById(`mayday-${state.toReveal}`);
  state.toReveal = null;
  if (!card) return;
  bringIntoView(card);
  if (!isInField() && !card.contains(document.activeElement)) card.focus({ preventScroll: true });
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
