// What a Mayday is called on the screen, and the sentences to say on the radio.

export const nameOf = (member) => `${member.rank} ${member.last_name}`.trim();
export const kindOf = (mayday) => (mayday.spoken ? "Mayday" : "emergency button");
export const unitOf = (mayday) => mayday.unit ?? mayday.member?.unit ?? "";

export const ENDINGS = {
  command: "Ended by Command on the radio",
  operator: "Cleared",
  false_alarm: "False alarm",
  accidental: "Pressed by accident",
  joined: "Joined to its spoken Mayday",
  lost: "Declared again after a restart",
};
export const STATES = {
  waiting: "Waiting for Command",
  unacknowledged: "NOT ANSWERED",
  acknowledged: "Answered, still open",
};

/** An unsure name is never put in anyone's mouth. */
function callerOf(mayday) {
  if (mayday.member) return `${nameOf(mayday.member)}, ${unitOf(mayday)}`;
  if (mayday.unit) return `an unconfirmed member, possibly ${mayday.unit}`;
  return mayday.radio_id === null ? "an unknown member" : `radio ${mayday.radio_id}`;
}

export function sayToCommand(mayday) {
  const what = mayday.drill ? "practice emergency" : kindOf(mayday);
  const sentence = `you have an unanswered ${what} from ${callerOf(mayday)}, on channel ${mayday.channel}. Acknowledge.`;
  return `${mayday.drill ? "This is a drill. " : ""}Command from Dispatch: ${sentence}`;
}

export function sayToCaller(mayday) {
  if (!mayday.spoken) return `Command to ${callerOf(mayday)}: your emergency button is on. Do you have a Mayday?`;
  const what = mayday.drill ? "practice emergency" : "Mayday";
  if (mayday.member) return `${nameOf(mayday.member)}, Command has your ${what}. Go ahead.`;
  return `Member calling, Command has your ${what}. Give your name and unit.`;
}
