// Keeps a phone's screen on. A browser allows that only over HTTPS, and lets go whenever the page is hidden.

import { change, state } from "./state.js";

async function hold() {
  if (document.hidden || state.staysAwake) return;
  try {
    const lock = await navigator.wakeLock.request("screen");
    lock.onrelease = () => change({ staysAwake: false });
    change({ staysAwake: true });
  } catch {
    change({ staysAwake: false });
  }
}

export function keepAwake() {
  for (const chance of ["visibilitychange", "click"]) document.addEventListener(chance, hold);
  hold();
}
