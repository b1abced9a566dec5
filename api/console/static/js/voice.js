// The desk says an unanswered Mayday aloud. Only a voice of the computer's own is used: any other sends the words away.

import { alarmKey } from "./alarm.js";
import { aloud } from "./wording.js";

const AGAIN_MS = 20000;
const LONGEST_MS = 8000; // for each Mayday, should a browser never say that it has finished
const MOST_SAID = 3;

let last = { what: "", at: -Infinity, count: 0 };

function offlineVoice() {
  const voices = window.speechSynthesis?.getVoices().filter((it) => it.localService && /^en\b/i.test(it.lang)) ?? [];
  return voices.find((voice) => voice.default) ?? voices[0];
}

offlineVoice(); // a browser begins to load its voices when it is first asked

export const isSpeaking = () => performance.now() - last.at < last.count * LONGEST_MS && speechSynthesis.speaking;

/** Call often, with those that should be said. It stops as soon as they change. */
export function keepSaying(maydays) {
  const newest = maydays.slice(-MOST_SAID);
  const what = newest.map((mayday) => `${alarmKey(mayday)} ${aloud(mayday)}`).join();
  if (what === last.what && (isSpeaking() || performance.now() - last.at < AGAIN_MS)) return;
  if (last.count) speechSynthesis.cancel();
  const voice = newest.length > 0 && offlineVoice();
  last = voice ? { what, at: performance.now(), count: newest.length } : { what: "", at: -Infinity, count: 0 };
  for (const mayday of voice ? newest : []) {
    speechSynthesis.speak(Object.assign(new SpeechSynthesisUtterance(aloud(mayday)), { voice, lang: voice.lang }));
  }
}
