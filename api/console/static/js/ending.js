// Ending a Mayday, and those that no longer need the screen: the stale ones, and the ones just ended.

import { needsAnswer, openMaydays } from "./alarm.js";
import { button, focus, mark, playButton } from "./controls.js";
import { closeDialog, openDialog } from "./dialogs.js";
import { h } from "./dom.js";
import { act } from "./feed.js";
import { timeOf, whenOf } from "./format.js";
import { actionButton, changeButton, flag, replayCallButton } from "./mayday.js";
import { actionPath } from "./site.js";
import { state } from "./state.js";
import { endingOf, kindOf, outcomeOf } from "./wording.js";

const isInDoubt = (mayday) => needsAnswer(mayday) || mayday.provisional;
const named = (mayday) => `${mayday.drill ? "Drill" : kindOf(mayday)} no. ${mayday.id} from ${mayday.who}`;

/** One press does it only at the desk, where no sleeve or hose stream can make one, and after a sure answer. */
export function endButtons(mayday) {
  if (!state.isDesk || isInDoubt(mayday))
    return changeButton("End Mayday…", () => askToEnd(mayday), { key: `end ${mayday.id}` });
  return [actionButton(mayday, "False alarm", "false-alarm"), actionButton(mayday, "End Mayday", "clear")];
}

/** The question lapses if the caller calls again. */
function askToEnd({ id, last_call: lastCall }) {
  const current = () => openMaydays().find((mayday) => mayday.id === id && mayday.last_call === lastCall);
  const choice = (label, action) => {
    const end = () => {
      const path = actionPath(current(), action);
      closeDialog();
      act(`“${label}”`, "POST", path);
    };
    return changeButton(label, end, { key: label, class: isInDoubt(current()) && "danger" });
  };
  const content = () => {
    const mayday = current();
    return [
      h("p", {}, `${named(mayday)}. Ending it stops every alarm for it.`),
      needsAnswer(mayday) && flag("NOBODY HAS ANSWERED THIS MAYDAY."),
      mayday.provisional && flag("Nobody has confirmed that Command has this Mayday."),
      h(
        "div.choices",
        {},
        button("Keep it open", closeDialog, { class: "primary", made: focus }),
        choice(needsAnswer(mayday) ? "End it unanswered" : "End Mayday", "clear"),
        choice("False alarm", "false-alarm"),
      ),
    ];
  };
  openDialog("End this Mayday?", content, current);
}

export function staleMaydays() {
  const stale = openMaydays().filter((mayday) => mayday.stale_at);
  const line = (mayday) =>
    h(
      "li",
      { key: mayday.id, id: `mayday-${mayday.id}` },
      h(
        "p",
        {},
        h("strong", {}, mark("◔"), `Stale, still open: ${named(mayday)}`),
        h("span.under", {}, `${outcomeOf(mayday)}. Called ${whenOf(mayday.called_at)} on channel ${mayday.channel}.`),
        h("small.under", {}, mayday.because),
      ),
      h("div.row", {}, replayCallButton(mayday), endButtons(mayday)),
    );
  return stale.length > 0 && h("ul.stale", { "aria-label": "Stale Maydays" }, stale.map(line));
}

export function justEnded() {
  const ended = state.picture.maydays.filter(
    (mayday) => mayday.state === "cleared" && (mayday.cleared_reason !== "joined" || mayday.cleared_by),
  );
  const line = (mayday) => {
    const { ending } = mayday;
    const how = `${endingOf(mayday)}${mayday.cleared_by ? ` (${mayday.cleared_by})` : ""}`;
    const text = h(
      "p",
      {},
      h("strong", {}, how),
      ` at ${timeOf(mayday.cleared_at)}: ${named(mayday)}`,
      mayday.outcome === "unanswered" && h("span.tag", {}, outcomeOf(mayday)),
      ending && h("span.under", {}, h("q", {}, ending.words), playButton(ending.audio, "the ending")),
      mayday.evidence !== "operator" && h("small.under", {}, mayday.because),
    );
    const undo = actionButton(mayday, "Undo", "reopen", { "aria-label": `Undo: reopen ${named(mayday)}` });
    const isUnseen = state.picture.unseenIds.includes(mayday.id);
    const seen = actionButton(mayday, "Seen", "seen", { "aria-label": `Seen: the end of ${named(mayday)}` });
    return h("li", { key: mayday.id, class: isUnseen && "to-be-seen" }, text, isUnseen && seen, undo);
  };
  return ended.length > 0 && h("ul.ended", { "aria-label": "Just ended" }, ended.map(line));
}
