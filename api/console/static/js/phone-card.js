// A Mayday as the commander sees it. Where several do not fit side by side, each is folded to a strip of one height,
// so that every answer button is in sight and keeps its place.

import { needsAnswer } from "./alarm.js";
import { answer, question } from "./answer.js";
import { caller, candidates, cautions, cautionsOf, facts, words } from "./caller.js";
import { button, mark } from "./controls.js";
import { h } from "./dom.js";
import { endButtons } from "./ending.js";
import { checklist, survival, worksheet } from "./follow-up.js";
import * as part from "./mayday.js";
import { change, mayAct, state } from "./state.js";
import { sayToCaller } from "./wording.js";

export function phoneCard(mayday, isFolding) {
  const isFolded = isFolding && state.unfolded !== mayday.id;
  const joins = part.joinButtons(mayday).filter(Boolean);
  return part.card(
    mayday,
    h("div.who", {}, caller(mayday), isFolding && foldButton(mayday, isFolded)),
    h("div.actions", {}, part.answerPlace(mayday, "I have answered"), besideAnswer(mayday, isFolding)),
    isFolded && gist(mayday),
    h(
      "div.more",
      { hidden: isFolded },
      cautions(mayday),
      needsAnswer(mayday) ? toAnswer(mayday, isFolding) : toWork(mayday, isFolding),
      joins.length > 0 && h("div.ending", { key: "join" }, joins),
    ),
  );
}

function besideAnswer(mayday, isFolding) {
  if (isFolding) return part.seenPlace(mayday);
  return needsAnswer(mayday) && [part.seenButton(mayday), part.replayCallButton(mayday)];
}

const toAnswer = (mayday, isFolding) => [
  !mayday.by_command && part.sentence(`Say on channel ${mayday.channel}`, sayToCaller(mayday)),
  words(mayday),
  candidates(mayday),
  isFolding && h("div.choices", {}, part.replayCallButton(mayday)),
  facts(mayday),
];

const toWork = (mayday, isFolding) => [
  question(mayday, !isFolding),
  candidates(mayday),
  worksheet(mayday),
  answer(mayday),
  facts(mayday),
  h("div.choices.pair", {}, part.undoAnswerButton(mayday), part.replayCallButton(mayday)),
  mayAct() && h("div.ending", {}, endButtons(mayday)),
  checklist(mayday, "ic", "Checklist"),
  survival(mayday),
];

function foldButton(mayday, isFolded) {
  const toggle = () => change({ unfolded: isFolded ? mayday.id : null });
  const asks = mayday.provisional || cautionsOf(mayday).length > 0;
  const attributes = { class: asks ? "fold asks" : "fold", "aria-expanded": !isFolded };
  return button(isFolded ? [mark("▼"), "More"] : [mark("▲"), "Less"], toggle, attributes);
}

/** The one thing that a folded card has room for. */
function gist(mayday) {
  const [caution] = mayday.provisional ? ["Was that Command? Press More to say."] : cautionsOf(mayday);
  const known = mayday.worksheet.fields.filter(({ key, value }) => value && !["who", "name", "unit"].includes(key));
  const text = caution ?? (known.map(({ value }) => value).join(" · ") || mayday.words);
  return h("p.gist", { class: caution && "asks" }, text);
}
