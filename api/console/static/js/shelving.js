// Shelving a known fault: its tone stops on every screen for a while, and its banner stays. Accepting ends one.

import { button, focus, form, input, select, submitButton } from "./controls.js";
import { closeDialog, openDialog } from "./dialogs.js";
import { h } from "./dom.js";
import { act } from "./feed.js";
import { counted, whenOf } from "./format.js";
import { mayDispatch, now, state } from "./state.js";
import { steadyButton } from "./steady.js";

const HOURS = [1, 2, 4, 8, 12, 24];

export function shelveButton({ problem, shelved }) {
  if (!problem || !mayDispatch()) return null;
  const fault = { kind: problem.kind, subject: problem.subject };
  if (shelved) return button("Unshelve", () => act("“Unshelve”", "POST", "health/unshelve", fault), { key: "off" });
  return problem.is_fault && button("Shelve…", () => askToShelve(fault, problem.message), { key: "on" });
}

export function acceptButton({ problem }) {
  if (!problem?.can_accept || !mayDispatch()) return null;
  const fault = { kind: problem.kind, subject: problem.subject };
  const accept = () => {
    closeDialog();
    act("Accepting it", "POST", "health/accept", fault);
  };
  const content = () => [
    h("p", {}, h("strong", {}, problem.message)),
    h("p", {}, "This ends it on every screen, for good. Your name goes in the log."),
    h("div.choices", {}, steadyButton("Accept", accept)),
  ];
  return button("Accept…", () => openDialog("Accept this?", content, () => isThere(fault)), { key: "accept" });
}

const isThere = ({ kind, subject }) => state.picture.problems.some((it) => it.kind === kind && it.subject === subject);

function askToShelve(fault, message) {
  const choices = HOURS.map((hours) => [hours * 60, `${counted(hours, "hour")}, to ${whenOf(now() + hours * 3.6e6)}`]);
  const shelve = async ({ reason, minutes }) => {
    const [asked, body] = [state.dialog, { ...fault, reason, minutes: Number(minutes) }];
    if ((await act("Shelving the fault", "POST", "health/shelve", body)) && state.dialog === asked) closeDialog();
  };
  const content = () => [
    h("p", {}, h("strong", {}, message)),
    h("p", {}, "Its tone stops on every screen. It is still a fault, and a Mayday could still be missed."),
    form(
      { class: "row shelve" },
      shelve,
      input("Reason, for the log", { name: "reason", required: true, maxlength: 200, made: focus }),
      select("For", { name: "minutes" }, choices),
      submitButton("Shelve"),
    ),
  ];
  openDialog("Shelve a known fault", content, () => isThere(fault));
}
