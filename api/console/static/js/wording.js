// What a Mayday is called on the screen, and the sentences to say on the radio.

import { isAsked } from "./state.js";

export const nameOf = (member) => `${member.rank} ${member.last_name}`.trim();
export const titleOf = (incident) => incident.address ?? incident.name;
export const kindOf = (mayday) => (mayday.spoken ? "Mayday" : "emergency button");
export const fullUnit = ({ department = "", unit }) => `${department} ${unit}`.trim();
export const unitOf = ({ unit, member }) => fullUnit({ ...member, unit: unit ?? member?.unit ?? "" });

const ENDINGS = {
  command: "Ended on the radio",
  operator: "Ended",
  false_alarm: "False alarm, no emergency",
  accidental: "Pressed by accident",
  joined: "Joined to its spoken Mayday",
  lost: "Declared again after a restart",
};
export const OUTCOMES = {
  answered: "Answered",
  unconfirmed: "Answer never confirmed",
  unanswered: "Never answered",
  false_alarm: "False alarm",
  merged: "Part of another",
};

export const endingOf = ({ cleared_reason: reason, merged_into: other }) =>
  reason === "merged" ? `Merged into no. ${other}` : (ENDINGS[reason] ?? "Ended");

export function outcomeOf({ outcome, state, acknowledged_at: answeredAt }) {
  if (outcome === "unanswered" && answeredAt) return "Last call not answered";
  return state === "cleared" ? OUTCOMES[outcome] : OUTCOMES[outcome].replace("Never", "Not").replace("never", "not");
}

/** Of an open one. */
export function stateOf(mayday) {
  if (mayday.state === "unacknowledged") return "NOT ANSWERED";
  if (mayday.state === "waiting") return mayday.by_command ? "Waiting for an answer" : "Waiting for Command";
  if (mayday.provisional) return isAsked(mayday) ? "ANSWER NOT CONFIRMED" : "Answered, but was it Command?";
  if (!mayday.by_command) return "Command has it · still open";
  return `${mayday.declared_by_command ? "Declared by Command" : "Answered"} · still open`;
}

/** An unsure name is never put in anyone's mouth. */
function callerOf(mayday) {
  if (mayday.member) return [nameOf(mayday.member), unitOf(mayday)].filter(Boolean).join(", ");
  if (mayday.unit) return `an unconfirmed member, possibly ${mayday.unit}`;
  return mayday.radio_id === null ? "an unknown member" : `radio ${mayday.radio_id}`;
}

export function sayFromDispatch(mayday) {
  const [what, where] = [mayday.drill ? "practice emergency" : kindOf(mayday), `on channel ${mayday.channel}`];
  const sentence = mayday.by_command
    ? `All units from Dispatch: Command has called a ${what} ${where}. Next officer in command, acknowledge.`
    : `Command from Dispatch: you have an unanswered ${what} from ${callerOf(mayday)}, ${where}. Acknowledge.`;
  return `${mayday.drill ? "This is a drill. " : ""}${sentence}`;
}

/** What the desk says by itself. The word comes once, so that an open microphone makes no call of it. */
export function aloud(mayday) {
  const what = mayday.drill ? "This is a drill. Practice emergency" : mayday.spoken ? "Mayday" : "Emergency button";
  return `${what} not answered, from ${callerOf(mayday)}, on channel ${mayday.channel}.`;
}

export function sayToCaller(mayday) {
  if (!mayday.spoken) return `Command to ${callerOf(mayday)}: your emergency button is on. Do you have a Mayday?`;
  const what = mayday.drill ? "practice emergency" : "Mayday";
  if (mayday.member) return `${nameOf(mayday.member)}, Command has your ${what}. Go ahead.`;
  return `Member calling, Command has your ${what}. Give your name and unit.`;
}
