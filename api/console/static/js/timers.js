// An incident's clock, its roll call, and who is on air.

import { button, form, input, mark } from "./controls.js";
import { h } from "./dom.js";
import { act } from "./feed.js";
import { since, stopwatch, timeOf, until } from "./format.js";
import { mayAct } from "./state.js";

const UNITS = { waiting: ["○", "no answer yet"], accounted: ["✓", "has PAR"], short: ["▲", "SOMEONE MISSING"] };

export const isActive = ({ timers }) =>
  Boolean(timers && (timers.running || timers.on_air.length || isCalling(timers.roll_call)));
const isCalling = (rollCall) => Boolean(rollCall && !rollCall.completed_at);

/** What must be seen without opening anything. */
export function overdue({ timers }) {
  const { on_air: onAir = [], roll_call: rollCall } = timers ?? {};
  return [
    ...(rollCall?.units ?? [])
      .filter(({ status }) => status === "short")
      .map(({ unit }) => `${unit} is missing someone.`),
    ...onAir.filter((timer) => timer.overdue).map(({ who }) => `${who} is overdue on air.`),
    ...(isCalling(rollCall) && rollCall.overdue ? ["The roll call is overdue."] : []),
  ];
}

export function timers(incident) {
  if (!incident.timers) return h("p.empty", {}, "They could not be read.");
  const post = (label, path, body) =>
    act(`“${label}”`, "POST", `incidents/${encodeURIComponent(incident.name)}/${path}`, body);
  const tools = {
    press: (label, path, body, name) =>
      mayAct() &&
      button(label, () => post(label, path, body), { key: path + label, class: "small", "aria-label": name }),
    ask: (label, path, toBody, ...fields) => {
      const submit = (values, element) => {
        post(label, path, toBody(values));
        element.reset();
      };
      return mayAct() && form({ key: path, class: "row" }, submit, fields, h("button.small", {}, label));
    },
  };
  return h(
    "div.timers",
    {},
    [clock, rollCall, air].map((section) => h("div", {}, section(incident.timers, tools))),
  );
}

const minutesField = (label, min) => input(label, { name: "minutes", type: "number", min, max: 239, step: "any" });

function clock(timers, { press, ask }) {
  if (!timers.running) {
    const stopped = timers.elapsed_s === null ? "not running" : `stopped at ${stopwatch(timers.elapsed_s)}`;
    const toBody = ({ minutes }) => ({ elapsed_s: Number(minutes) * 60 });
    return [
      h("h3", {}, "Incident clock", h("small", {}, stopped)),
      ask("Start clock", "clock/start", toBody, minutesField("Minutes so far", 0)),
    ];
  }
  const notes = [
    timers.under_control && "under control",
    timers.next_mark_at && `next mark in ${stopwatch(until(timers.next_mark_at))}`,
    timers.par_due_at && `PAR in ${stopwatch(until(timers.par_due_at))}`,
  ];
  return [
    h("h3", {}, "Incident clock", h("small", {}, notes.filter(Boolean).join(" · "))),
    h(
      "div.row",
      {},
      h("strong.elapsed", {}, stopwatch(since(timers.started_at))),
      !timers.under_control && press("Under control", "clock/under-control"),
      press("Stop clock", "clock/stop"),
    ),
  ];
}

function rollCall({ roll_call: call }, { press, ask }) {
  const unitLine = ({ unit, status }) =>
    h(
      "li",
      { key: unit, class: status },
      h("span", {}, mark(UNITS[status][0]), h("strong", {}, unit), ` ${UNITS[status][1]}`),
      press("PAR", "roll-call/answer", { unit, accounted: true }, `PAR: ${unit}`),
      press("Short", "roll-call/answer", { unit, accounted: false }, `Short: ${unit}`),
    );
  const toUnits = ({ units }) => ({
    units: units
      .split(",")
      .map((unit) => unit.trim())
      .filter(Boolean),
  });
  const another = input("Another unit", { name: "unit", required: true, maxlength: 200 });
  return [
    h("h3", {}, "Roll call", call && rollCallStanding(call)),
    call && h("ul", {}, call.units.map(unitLine)),
    isCalling(call)
      ? [
          ask("Has PAR", "roll-call/answer", (values) => values, another),
          press("All accounted for", "roll-call/complete"),
        ]
      : ask("Start PAR", "roll-call/start", toUnits, input("Units, with commas (optional)", { name: "units" })),
  ];
}

function rollCallStanding(call) {
  if (call.completed_at) return h("small", {}, `complete at ${timeOf(call.completed_at)}`);
  return call.overdue ? h("span.tag", {}, "overdue") : h("small", {}, `${stopwatch(until(call.due_at))} left`);
}

function air({ on_air: onAir }, { press, ask }) {
  const line = ({ who, due_at: due, overdue }) =>
    h(
      "li",
      { key: who },
      h(
        "span",
        {},
        h("strong", {}, who),
        " ",
        overdue ? h("span.tag", {}, `overdue ${stopwatch(since(due))}`) : `${stopwatch(until(due))} left`,
      ),
      press("Off air", "air/stop", { who }, `Off air: ${who}`),
    );
  const toBody = ({ who, minutes }) => ({ who, minutes: Number(minutes) || null });
  return [
    h("h3", {}, "On air"),
    h("ul", {}, onAir.map(line)),
    ask(
      "Start timer",
      "air/start",
      toBody,
      input("Crew", { name: "who", required: true, maxlength: 200 }),
      minutesField("Minutes", 0.01),
    ),
  ];
}
