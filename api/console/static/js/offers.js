// What the radio suggests: to open an incident where Command was established, or to add the channel that one moved to.

import { h } from "./dom.js";
import { act } from "./feed.js";
import { timeOf } from "./format.js";
import { holderOfChannel } from "./incident-form.js";
import { mayDispatch, state } from "./state.js";
import { steadyButton } from "./steady.js";
import { titleOf } from "./wording.js";

export function offers() {
  const all = state.picture.offers;
  return all.length > 0 && h("section.offers", { "aria-label": "Offers from the radio" }, all.map(offer));
}

function offer({ id, kind, channel, incident, words, time, message }) {
  const holder = holderOfChannel(channel, incident);
  const wanted = kind === "open" ? `Open ${incident}` : `Add ${channel}`;
  const label = holder ? `Take ${channel} from ${titleOf(holder)}` : wanted;
  const accept = () => act(`“${label}”`, "POST", `offers/${id}/accept?take_over=${Boolean(holder)}`);
  const dismiss = () => act("Dismissing the offer", "POST", `offers/${id}/dismiss`);
  return h(
    "div.offer",
    { key: id },
    h("p", { role: "status" }, h("strong", {}, message), h("small.under", {}, h("q", {}, words), ` ${timeOf(time)}`)),
    mayDispatch() &&
      h(
        "div.row",
        {},
        // Keyed by what it does, so that a press which began on "Add" cannot end on "Take".
        steadyButton(label, accept, { key: label, class: holder ? "danger" : "primary" }),
        steadyButton("No", dismiss),
      ),
  );
}
