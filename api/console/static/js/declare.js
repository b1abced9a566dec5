// Declaring a Mayday that Watchdesk missed.

import { closeDialog, openDialog } from "./dialogs.js";
import { h } from "./dom.js";
import { act } from "./feed.js";
import { state } from "./state.js";
import { steadyButton } from "./steady.js";
import { titleOf } from "./wording.js";

export const askToDeclare = () => openDialog("Declare a Mayday", content, () => true, { outlastsEscalation: true });

function content() {
  const channels = [...new Set(state.picture.incidents.flatMap((incident) => incident.channels))];
  const choice = (channel) => {
    const label = [`Mayday on channel ${channel}`, fireOn(channel)];
    return steadyButton(label, () => declare(channel), { key: channel, class: "danger" });
  };
  if (!channels.length) return h("p", {}, "This screen is on no incident. Call the dispatcher on the radio.");
  return [
    h("p", {}, "This alerts Command and every screen at once. Where did you hear it?"),
    h("div.choices", {}, channels.map(choice)),
  ];
}

function fireOn(channel) {
  const fire = state.picture.incidents.find((it) => it.state === "open" && it.channels.includes(channel));
  return fire && h("small.under", {}, titleOf(fire));
}

function declare(channel) {
  closeDialog();
  act("Declaring the Mayday", "POST", "maydays", { channel });
}
