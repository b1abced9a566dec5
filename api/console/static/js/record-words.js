// What History and the review both say, so that they never differ.

import { button } from "./controls.js";
import { h } from "./dom.js";
import { OUTCOMES } from "./wording.js";

export const VERDICTS = { real: "Real", training: "Training", false: "False" };
/** Each Mayday is counted under just one. */
export const RESULTS = {
  answered: OUTCOMES.answered,
  unconfirmed: OUTCOMES.unconfirmed,
  last_call_unanswered: "Last call not answered",
  unanswered: OUTCOMES.unanswered,
  false_alarm: OUTCOMES.false_alarm,
  training: "Training",
  button: "Emergency button",
  merged: OUTCOMES.merged,
};

export const markText = ({ verdict, by }) => `${VERDICTS[verdict]}, says ${by}`;

export function outcomeWords(outcome, wasAnswered, isOver = true) {
  if (outcome === "unanswered" && wasAnswered) return RESULTS.last_call_unanswered;
  return isOver ? OUTCOMES[outcome] : OUTCOMES[outcome].replace("Never", "Not").replace("never", "not");
}

export const inSeconds = (value) => (value === null ? "–" : `${value.toFixed(1)} s`);

/** Why one that was answered has no time to answer. */
export function untimed(mayday, wasAnswered) {
  if (mayday.answer_untimed) return "Perhaps late: the recorder gave no times";
  return wasAnswered && mayday.seconds_to_answer === null && "Command had it from the start";
}

/** It stays in the place of what could not be had, until that is tried again. */
export function failure(message, retry) {
  return h("p.flag.failure", { role: "alert" }, message, " ", retry && button("Try again", retry, { class: "small" }));
}
