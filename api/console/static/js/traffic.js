// What the log does not hold: captions of what is being said, and the transmissions that have no words yet.

import { attempt, get, send } from "./api.js";
import { button } from "./controls.js";
import { change, isLost, mayDispatch, state } from "./state.js";

const PATIENCE_MS = 2000;
const NOTHING = { caption: "", put_off: [], put_off_total: 0 };

let channels = [];
let busy = false;

/** Beside the picture, so that no alarm waits for it. */
export async function refreshTraffic() {
  if (busy || !state.isDesk) return;
  busy = true;
  const before = JSON.stringify(channels);
  channels = (await get("traffic", {}, PATIENCE_MS).catch(() => null))?.channels ?? [];
  busy = false;
  if (JSON.stringify(channels) !== before) change();
}

export const trafficOn = (name) => (!isLost() && channels.find((channel) => channel.name === name)) || NOTHING;

export function transcribeButton(channel, line, what) {
  const ask = () =>
    attempt("Transcribing", async () => {
      await send("POST", "traffic/transcribe", { channel, start: line.start });
      line.asked = true;
    });
  const attributes = { class: "small", off: line.asked, "aria-label": `Transcribe ${what}` };
  return mayDispatch() && button(line.asked ? "Asked" : "Transcribe", ask, attributes);
}
