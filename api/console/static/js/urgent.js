// Urgent traffic, such as an order to evacuate. It sounds once for those whom the procedure names, and is no alarm.

import { mark } from "./controls.js";
import { h } from "./dom.js";
import { since, timeOf } from "./format.js";
import { replayButton } from "./mayday.js";
import { audioOf, FRESH_S } from "./notices.js";
import { canSound, sound } from "./sound.js";
import { change, state } from "./state.js";
import { steadyButton } from "./steady.js";

let sounded = new Set();
let readTo = null;

function urgent() {
  const role = state.isDesk ? "dispatcher" : "ic";
  const isUrgent = ({ sounds, time, age_s: ageS }) => sounds?.includes(role) && since(time) + (ageS ?? 0) < FRESH_S;
  const all = state.picture?.events.filter(isUrgent) ?? [];
  // One transmission may hold two, as "Emergency traffic, evacuate the building" does.
  const once = [...new Map(all.map((event) => [`${event.channel} ${event.start}`, event])).values()];
  return once.filter(({ time }) => !readTo || time > readTo);
}

/** Call while no other tone is needed. `isCovered`: another tone has just drawn the eye to the screen. */
export function soundNewUrgent(isCovered) {
  if (!canSound()) return;
  const keys = urgent().map(({ channel, start }) => `${channel} ${start}`);
  if (!isCovered && keys.some((key) => !sounded.has(key))) sound("urgent");
  sounded = new Set(keys);
}

export function urgentTraffic() {
  const all = urgent().reverse();
  const strip = (event, index) =>
    h(
      "div.possible",
      { key: event.id },
      h(
        "p",
        { role: "alert" },
        h("strong", {}, mark("▲"), event.message),
        " ",
        h("small", {}, [event.address, `channel ${event.channel}`, timeOf(event.time)].filter(Boolean).join(" · ")),
      ),
      h("div.row", {}, replayButton(audioOf(event), "Replay"), !index && steadyButton("OK", () => putAway(event))),
    );
  return all.length > 0 && h("section.possibles", { key: "urgent", "aria-label": "Urgent traffic" }, all.map(strip));
}

function putAway({ time }) {
  readTo = time;
  change();
}
