// The answer to a Mayday: what it rests on, and the question whether an assumed one was Command's.

import { needsConfirming } from "./alarm.js";
import { playButton } from "./controls.js";
import { h } from "./dom.js";
import { timeOf } from "./format.js";
import { actionButton, replayButton, seenButton } from "./mayday.js";

export function answer(mayday) {
  if (mayday.state !== "acknowledged" || mayday.provisional) return null;
  const { answer: heard, answered_by: event } = mayday;
  const verb = event?.type.endsWith(".confirmed") ? "Confirmed" : "Recorded";
  const unnamed = mayday.evidence === "operator" ? "Recorded" : "Heard on the radio";
  const how = event?.by ? `${verb} by ${event.by}` : unnamed;
  return h(
    "div.answer",
    {},
    h(
      "p",
      {},
      h("span.label", {}, "Answer"),
      ` ${how}${event ? ` at ${timeOf(event.time)}` : ""}`,
      heard && [": ", h("q", {}, heard.words), heard.audio && playButton(heard.audio, "the answer")],
    ),
    !event?.by && h("p.facts", {}, mayday.because),
  );
}

/** It can be answered at once, and sounds once the service has asked. */
export function question(mayday, withSeen) {
  if (!mayday.provisional) return null;
  const { answer: heard } = mayday;
  return h(
    "div.question",
    { role: "group", "aria-label": "Was that Command?", class: needsConfirming(mayday) && "asking" },
    h(
      "div",
      {},
      h("h3", {}, "Was that Command?"),
      heard && h("p.heard", {}, h("q", {}, heard.words)),
      h("p", {}, mayday.because, " “No” sets off the alarm."),
    ),
    h(
      "div.choices",
      {},
      actionButton(mayday, "Yes, that was Command", "confirm"),
      actionButton(mayday, "No", "deny"),
      heard && replayButton(heard.audio, "Replay answer"),
      withSeen && needsConfirming(mayday) && seenButton(mayday),
    ),
  );
}
