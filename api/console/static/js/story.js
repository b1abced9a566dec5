// What only events tell: who answered a Mayday, what last raised its alarm, and which possible ones await a decision.

const UNDO_FOR_MS = 10 * 60 * 1000;
const ENDED_SHOWN = 3;
const UNSEEN_SHOWN = 10;
const ASK_FOR_MS = 60 * 60 * 1000;
const SAME_CALL_MS = 60 * 1000;

export const isRoutine = ({ type }) => type === "transcript" || type === "radio.identified";
export const isRepeated = ({ type }) => /\.(reminder|unconfirmed)$/.test(type);
const isAlert = ({ type }) => /^(mayday|emergency)\./.test(type);
const isEnding = (event) => isAlert(event) && /\.(cleared|merged|joined)$/.test(event.type);
const msBetween = (earlier, later) => Date.parse(later) - Date.parse(earlier);

/** The last `count`, and however old, the alerts of the open Maydays and the possible ones that still ask. */
export function worthKeeping(events, openIds, count, time) {
  const isOfOpen = (event) =>
    (isAlert(event) || event.type === "alert.seen") && openIds.includes(event.mayday) && !isRepeated(event);
  const asking = new Set(undecided(events, time));
  return events.filter((event, index) => index >= events.length - count || isOfOpen(event) || asking.has(event));
}

/** The newest of those that nobody has seen stay, however old. */
export function endingsToShow(events, time, unseenIds) {
  const endings = events.filter((event) => isEnding(event) && msBetween(event.time, time) < UNDO_FOR_MS);
  const recent = [...new Set(endings.reverse().map((event) => event.mayday))].slice(0, ENDED_SHOWN);
  return [...new Set([...unseenIds.slice(-UNSEEN_SHOWN), ...recent])];
}

/** Someone has decided on it, or it led up to a Mayday that has since ended. */
export function isSettled(possible, events) {
  const later = events.filter((event) => event.id > possible.id && event.channel === possible.channel);
  const ledTo = (event) => event.type === "mayday.declared" && msBetween(possible.time, event.time) < SAME_CALL_MS;
  const hasEnded = ({ mayday }) => later.some((event) => event.mayday === mayday && event.type === "mayday.cleared");
  return later.some((event) => event.possible === possible.id || (ledTo(event) && !event.drill && hasEnded(event)));
}

/** The possible Maydays that are more than a mention of the word, until they are settled. */
export function undecided(events, time) {
  const asks = ({ type, reason }) => type === "mayday.possible" && (reason === "plea" || reason === "doubtful_call");
  return events.filter((event) => asks(event) && msBetween(event.time, time) < ASK_FOR_MS && !isSettled(event, events));
}

/** Later words can make a Mayday of a possible one. Events round their times. */
export const beganWith = (possible) => (mayday) =>
  !mayday.elsewhere && mayday.channel === possible.channel && Math.abs(mayday.call.start - possible.start) < 0.01;

export function storyOf(mayday, events) {
  const own = events.filter((event) => event.mayday === mayday.id);
  const latest = (...kinds) => own.findLast((event) => isAlert(event) && kinds.includes(event.type.split(".")[1]));
  const raised = latest("declared", "button", "wrong_channel", "unacknowledged");
  const sinceRaised = (type) => own.filter((event) => event.type === type && event.id > (raised?.id ?? 0));
  const lastLook = own.findLast((event) => event.by || event.type === "alert.unseen");
  const declared = latest("declared");
  return {
    raised_by: raised?.id,
    answered_by: latest("acknowledged", "confirmed"),
    repeated_at: latest("repeated")?.time,
    declared_by: declared?.by,
    reopens: declared?.reopens,
    declared_by_command: mayday.by_command && Boolean(declared?.by) && raised === declared, // and not undone since
    cleared_by: latest("cleared", "merged", "joined")?.by,
    command_elsewhere: latest("declared", "unacknowledged", "reminder")?.command_elsewhere,
    seen_by: [...new Set(sinceRaised("alert.seen").map((event) => event.by))],
    unseen: lastLook?.type === "alert.unseen" && lastLook.message,
  };
}
