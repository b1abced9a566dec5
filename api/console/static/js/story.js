// What only a Mayday's events tell: who answered it, whether that was assumed, and what last raised its alarm.

const UNDO_FOR_MS = 10 * 60 * 1000;
const ENDED_SHOWN = 3;

export const isRoutine = ({ type }) => type === "transcript" || type === "radio.identified";
const isAlert = ({ type }) => /^(mayday|emergency)\./.test(type);

/** The last `count`, and the alerts of the open Maydays however old. */
export function worthKeeping(events, openIds, count) {
  const isOfOpen = (event) => isAlert(event) && openIds.includes(event.mayday) && !event.type.endsWith(".reminder");
  return events.filter((event, index) => index >= events.length - count || isOfOpen(event));
}

export function recentlyEnded(events, time) {
  const isRecent = (event) => Date.parse(time) - Date.parse(event.time) < UNDO_FOR_MS;
  const endings = events.filter((event) => isAlert(event) && event.type.endsWith(".cleared") && isRecent(event));
  return [...new Set(endings.reverse().map((event) => event.mayday))].slice(0, ENDED_SHOWN);
}

export function storyOf(mayday, events) {
  const own = events.filter((event) => event.mayday === mayday.id);
  const latest = (...kinds) => own.findLast((event) => isAlert(event) && kinds.includes(event.type.split(".")[1]));
  const raised = latest("declared", "button", "unacknowledged");
  const sinceRaised = (type) => own.filter((event) => event.type === type && event.id > (raised?.id ?? 0));
  const lastLook = own.findLast((event) => event.by || event.type === "alert.unseen");
  const isAnswered = mayday.state === "acknowledged";
  return {
    raised_by: raised?.id,
    answer: isAnswered ? latest("acknowledged") : null,
    repeated_at: latest("repeated")?.time,
    declared_by: latest("declared")?.by,
    cleared_by: latest("cleared")?.by,
    command_elsewhere: latest("declared", "unacknowledged", "reminder")?.command_elsewhere,
    seen_by: [...new Set(sinceRaised("alert.seen").map((event) => event.by))],
    unseen: lastLook?.type === "alert.unseen" && lastLook.message,
  };
}
