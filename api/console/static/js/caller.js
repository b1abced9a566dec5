// Who is calling a Mayday, what they said, and what else a person should know before acting.

import { needsAnswer } from "./alarm.js";
import { h } from "./dom.js";
import { act } from "./feed.js";
import { since, timeOf } from "./format.js";
import { holderOf, holderText } from "./holder.js";
import { changeButton, flag } from "./mayday.js";
import { actionPath } from "./site.js";
import { state } from "./state.js";
import { fullUnit, nameOf, titleOf, unitOf } from "./wording.js";

const WORDS_AWAITED_S = 60; // after that, they are not coming soon

export function caller(mayday) {
  const { member } = mayday;
  const unit = unitOf(mayday) && h("strong", {}, member ? unitOf(mayday) : `${unitOf(mayday)}?`);
  return h(
    "div.caller",
    {},
    member ? h("p.name", {}, nameOf(member)) : h("p.name.unsure", {}, unnamed(mayday)),
    h("p.where", {}, unit, " ", h("span", {}, "channel ", h("strong", {}, mayday.channels.join(", ")))),
    mayday.address && h("p.address", {}, mayday.address),
  );
}

function unnamed(mayday) {
  if (mayday.heard) return [h("span.tag", {}, "Name unsure"), " ", h("q", {}, mayday.heard), "?"];
  if (mayday.candidates.length) return "Name unsure";
  const awaitsWords = mayday.state === "waiting" && mayday.call.end > mayday.call.start && !mayday.words;
  return awaitsWords ? "Listening for the name…" : "Caller unknown";
}

export function facts(mayday) {
  const { member, elsewhere } = mayday;
  const all = [
    member?.first_name && `${member.first_name} ${member.last_name}`,
    mayday.radio_id !== null && `radio ${mayday.radio_id}`,
    mayday.spoken && mayday.button && "emergency button pressed",
    `called ${timeOf(mayday.called_at)}`,
    `no. ${mayday.id}`,
    mayday.address && !mayday.incident.startsWith(mayday.address) && `incident ${mayday.incident}`,
    elsewhere ? `audio and checklists are at ${elsewhere.listener}` : holderText(holderOf(mayday.incident)),
  ];
  return h("p.facts", {}, all.filter(Boolean).join(" · "));
}

/** As sentences, the weightiest first. */
export function cautionsOf(mayday) {
  const { elsewhere, channel, words_awaited_since: awaited } = mayday;
  const whileUnanswered = [
    awaited && since(awaited) < WORDS_AWAITED_S && "A reply is still being transcribed. It may be the answer.",
    mayday.by_command && "Command made this call, so someone else must answer.",
    mayday.command_elsewhere && !mayday.by_command && `Command is not on channel ${channel}, and has not heard this.`,
    mayday.repeated_at && `Called again at ${timeOf(mayday.repeated_at)}.`,
  ];
  return [
    elsewhere && !elsewhere.reachable && `${elsewhere.listener} cannot be reached. This is the last known.`,
    ...(needsAnswer(mayday) ? whileUnanswered : []),
    ...strayedFrom(mayday).map((it) => `Called on ${channel}, which is not a channel of ${titleOf(it)}.`),
    mayday.dormant_at && "This Mayday is old, and nobody has seen it. Its radio traffic is no longer followed.",
  ].filter(Boolean);
}

export const cautions = (mayday) => cautionsOf(mayday).map(flag);

/** The incidents that it concerns, though their commanders may not have heard it. */
const strayedFrom = ({ incidents, channel, elsewhere }) =>
  elsewhere ? [] : state.picture.incidents.filter((it) => incidents.includes(it.name) && !it.channels.includes(channel));

export function words(mayday) {
  if (mayday.words) return h("p.words", {}, h("span.label", {}, "Heard"), " ", h("q", {}, mayday.words));
  const why = mayday.reopens ? `, to reopen no. ${mayday.reopens}` : "";
  const none = mayday.declared_by ? `Declared by ${mayday.declared_by}${why}.` : "No words yet.";
  return h("p.words", {}, mayday.spoken ? none : "The radio’s emergency button was pressed. No spoken call was heard.");
}

export function candidates(mayday) {
  if (mayday.member || !mayday.candidates.length) return null;
  const choice = (member) => {
    const label = `${nameOf(member)}, ${fullUnit(member)}?`;
    return changeButton(label, () => identify(mayday, member), { key: label }) || h("span", {}, label);
  };
  return h("div.candidates", {}, h("span.label", {}, "Could be"), mayday.candidates.slice(0, 4).map(choice));
}

export const identify = (mayday, member) => act("Naming the caller", "POST", actionPath(mayday, "identify"), member);
