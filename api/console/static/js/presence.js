// Keeps the browser from freezing this tab, tells the service that it is awake, and notices when it has not been.

import { request } from "./api.js";
import { canSound } from "./sound.js";
import { change, isLost, now, state } from "./state.js";

const ANSWER_MS = 2000;
const MOST_SHOWN = 100;
const ASLEEP_MS = 10000; // as long as the service waits

const id = crypto.getRandomValues(new Uint32Array(4)).join("-");
const path = `/api/v1/screens/${id}`;
let answeredAt = -Infinity;
let told = "";
let ticked = null;

/** The wall clock counts too, as the page's own can stand still while a device sleeps. */
const msSince = ({ page, wall }) => Math.max(performance.now() - page, Date.now() - wall);

export function stayPresent() {
  // A browser leaves a tab that holds a lock running. It gives one only over HTTPS, or to its own computer.
  navigator.locks?.request(`watchdesk ${id}`, () => new Promise(() => {})).catch(console.warn);
  document.addEventListener("resume", () => noticeSleep(true));
  addEventListener("pagehide", () => {
    const headers = { "X-CSRF-Token": state.session?.csrf };
    if (state.session) fetch(path, { method: "DELETE", headers, keepalive: true }).catch(console.warn);
  });
}

/** Call at each tick. A device that sleeps as a whole says nothing of it, and leaves only a gap. */
export function noticeSleep(wasFrozen = false) {
  const before = ticked;
  ticked = { page: performance.now(), wall: Date.now() };
  if (!before || !state.picture || !(wasFrozen || msSince(before) > ASLEEP_MS)) return;
  const from = state.picture.lead + before.page;
  change({ slept: { from, to: Math.max(now(), from + msSince(before)) } });
}

/** Call after each good redraw. A new card is reported at once, as the radio check times it. */
export function answerService() {
  if (!state.picture || isLost()) return;
  const drawn = state.picture.maydays.filter((it) => !it.elsewhere && document.getElementById(`mayday-${it.id}`));
  const showing = drawn.map(({ id }) => id).slice(-MOST_SHOWN);
  if (String(showing) === told && performance.now() - answeredAt < ANSWER_MS) return;
  [answeredAt, told] = [performance.now(), String(showing)];
  const channels = state.picture.only?.slice(0, MOST_SHOWN);
  request("PUT", path, { audible: canSound(), showing, channels }, ANSWER_MS * 2).catch(console.warn);
}
