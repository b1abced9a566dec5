// Declaring a Mayday that Watchdesk missed.

import { button } from "./controls.js";
import { closeDialog, openDialog } from "./dialogs.js";
import { h } from "./dom.js";
import { act } from "./feed.js";
import { state } from "./state.js";

export function askToDeclare() {
  openDialog("Declare a Mayday", () => {
    const channels = state.picture.incidents.flatMap((incident) => incident.channels);
    const choice = (channel) =>
      button(`Mayday on channel ${channel}`, () => declare(channel), { key: channel, class: "danger" });
    return [
      h("p", {}, "This alerts Command and every screen at once. Where did you hear it?"),
      h("div.choices", {}, channels.map(choice)),
    ];
  });
}

function declare(channel) {
  closeDialog();
  act("Declaring the Mayday", "POST", "maydays", { channel });
}
