// The QR code that signs a commander's phone in to one incident.

import { send } from "./api.js";
import { form, input, select, submitButton } from "./controls.js";
import { openDialog } from "./dialogs.js";
import { h } from "./dom.js";
import { stopwatch } from "./format.js";
import { flag } from "./mayday.js";
import { change, state } from "./state.js";

let address = location.origin;
let pairing = null;
let failure = null;

export function askToPair() {
  pairing = failure = null;
  openDialog("Pair a commander’s phone", () => {
    const incidents = state.picture.incidents.map(({ name }) => [name, name]);
    return [
      form(
        { class: "row" },
        pair,
        select("Incident", { name: "incident" }, incidents),
        input("Watchdesk’s address, as the phone reaches it", {
          name: "origin",
          type: "url",
          required: true,
          value: address,
        }),
        submitButton("Make a code"),
      ),
      failure && flag(failure),
      pairing && shown(pairing),
    ];
  });
}

async function pair({ incident, origin }) {
  pairing = failure = null;
  try {
    const { code, expires_in_s: lifeS } = await send("POST", "pairings", { incident });
    const url = new URL(`/ic#code=${encodeURIComponent(code)}`, origin); // a fragment reaches no proxy's log
    const picture = await send("POST", "qr", { text: url.href });
    address = url.origin;
    pairing = { incident, code, url, endsAt: performance.now() + lifeS * 1000, ...picture };
  } catch (error) {
    failure = error.message;
  }
  change();
}

function shown({ incident, code, url, endsAt, size, path }) {
  const leftS = (endsAt - performance.now()) / 1000;
  if (leftS <= 0) return flag("That code has run out. Make another.");
  const isLocal = /^(localhost|127\.|\[::1\])/.test(url.hostname);
  return h(
    "div.pairing",
    {},
    h(
      "svg.qr",
      { viewBox: `0 0 ${size} ${size}`, role: "img", "aria-label": "QR code of the link below" },
      h("path", { d: path }),
    ),
    h(
      "p",
      {},
      "Scan it with the phone’s camera. It shows ",
      h("strong", {}, incident),
      ` only, works once, and runs out in ${stopwatch(leftS)}.`,
    ),
    h("p", {}, `Or open ${url.origin}/ic on the phone, and type:`),
    h("strong.typed", {}, code),
    h("code", {}, url.href),
    isLocal &&
      flag("No phone can reach this address. Start Watchdesk with --host, and give its network address above."),
    !isLocal && url.protocol !== "https:" && flag("Without HTTPS, the phone cannot keep its screen awake."),
  );
}
