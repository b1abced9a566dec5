// Reopening a Mayday from History. It reaches every screen and route, so it is asked about first.

import { button, focus } from "./controls.js";
import { closeDialog, openDialog } from "./dialogs.js";
import { h } from "./dom.js";
import { act } from "./feed.js";
import { dateOf, since } from "./format.js";
import { changeButton, flag } from "./mayday.js";
import { actionPath } from "./site.js";
import { mayAct } from "./state.js";

const IN_PLACE_FOR_S = 6 * 3600; // as the service has it

const isLongOver = (mayday) => since(mayday.cleared_at) > IN_PLACE_FOR_S;

export function reopenButton(mayday, onDone) {
  const mayReopen = mayAct() && !(mayday.drill && isLongOver(mayday));
  return mayReopen && button("Reopen", () => ask(mayday, onDone), { class: "small", "aria-haspopup": "dialog" });
}

function ask(mayday, onDone) {
  const reopen = () => {
    closeDialog();
    act(`Reopening Mayday ${mayday.id}`, "POST", actionPath(mayday, "reopen")).then(onDone);
  };
  const content = () => [
    h("p", {}, `No. ${mayday.id}, from ${mayday.who} on channel ${mayday.channel}, ended ${dateOf(mayday.cleared_at)}.`),
    flag(
      isLongOver(mayday)
        ? "This raises a new Mayday for that caller, and alarms every screen, phone and pager. The old record stays as it is."
        : "It opens again on every screen, phone and pager, and alarms if it was not answered.",
    ),
    h("p", {}, "To say only that it was real, training or false, mark it under Review."),
    h(
      "div.choices",
      {},
      button("Leave it ended", closeDialog, { class: "primary", made: focus }),
      changeButton(isLongOver(mayday) ? "Raise a new Mayday" : "Reopen it", reopen, { class: "danger" }),
    ),
  ];
  openDialog("Reopen this Mayday?", content);
}
