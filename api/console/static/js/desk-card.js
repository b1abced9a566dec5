// A Mayday as the dispatcher sees it.

import { needsAnswer } from "./alarm.js";
import { answer, question } from "./answer.js";
import { get } from "./api.js";
import { caller, candidates, cautions, facts, identify, words } from "./caller.js";
import { button, editButton, focus, form, input, stopEditing, stopEditingIf, submitButton } from "./controls.js";
import { h } from "./dom.js";
import { endButtons } from "./ending.js";
import { checklist, survival, worksheet } from "./follow-up.js";
import * as part from "./mayday.js";
import { change, isLost, mayAct, state } from "./state.js";
import { fullUnit, nameOf, sayFromDispatch } from "./wording.js";

let members = [];

export function deskCard(mayday) {
  // Command cannot be expected to know of these, so there is nothing to wait for.
  const isUnheard = !mayday.spoken || mayday.command_elsewhere;
  const urgent = needsAnswer(mayday) && (mayday.state === "unacknowledged" || isUnheard || isLost());
  const when = isLost() ? "Unless you heard an answer, say" : mayday.by_command ? "Say" : "Say to Command";
  const rename = mayday.member ? "Change name" : "Name the caller";
  return part.card(
    mayday,
    h(
      "div.alert",
      {},
      h("div.identity", {}, caller(mayday), actions(mayday), cautions(mayday), candidates(mayday)),
      h(
        "div.speech",
        {},
        urgent && part.sentence(when, sayFromDispatch(mayday)),
        question(mayday),
        words(mayday),
        answer(mayday),
        facts(mayday),
      ),
    ),
    mayAct() &&
      h(
        "div.ending",
        {},
        editButton(`name ${mayday.id}`, rename),
        part.joinButtons(mayday),
        !needsAnswer(mayday) && part.undoAnswerButton(mayday),
        endButtons(mayday),
      ),
    state.editing === `name ${mayday.id}` && naming(mayday),
    needsAnswer(mayday) && whoKnows(mayday),
    h(
      "div.follow-up",
      {},
      h("div", {}, worksheet(mayday), checklist(mayday, "dispatcher", "Dispatcher’s checklist"), survival(mayday)),
      checklist(mayday, "ic", "Command’s checklist"),
    ),
  );
}

function whoKnows({ unseen, seen_by: seenBy }) {
  return [
    unseen && part.flag(unseen),
    seenBy.length > 0 && h("p.facts", {}, `Seen by ${seenBy.join(", ")}. That is not an answer.`),
  ];
}

/** Right under the name, where nothing that comes or goes can move them. */
function actions(mayday) {
  const places = [part.answerPlace(mayday, "Command has it"), part.seenPlace(mayday), part.replayCallButton(mayday)];
  return h("div.actions", {}, places);
}

function naming(mayday) {
  const choose = (member) => stopEditingIf(identify(mayday, member));
  const option = (member, index) =>
    h("option", { value: index }, `${member.last_name}, ${fullUnit(member)} (${nameOf(member)})`);
  const list = h(
    "select",
    { name: "index", required: true, made: focus },
    h("option", { value: "" }, "Choose…"),
    members.map(option),
  );
  return h(
    "div.naming",
    { made: loadMembers },
    form(
      { class: "row" },
      ({ index }) => choose(members[index]),
      h("label.field", {}, h("span", {}, "On the roster"), list),
      submitButton("Use this member"),
    ),
    form(
      { class: "row" },
      choose,
      input("Or a last name", { name: "last_name", required: true, maxlength: 200 }),
      input("Unit", { name: "unit", required: true, maxlength: 200, size: 6 }),
      submitButton("Use this name"),
      button("Cancel", stopEditing),
    ),
  );
}

async function loadMembers() {
  const roster = await get("roster").catch(() => ({ members: [] })); // a name can still be typed
  members = roster.members.sort((one, other) => one.last_name.localeCompare(other.last_name));
  change();
}
