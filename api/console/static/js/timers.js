// An incident's clock, its roll call, and who is on air.

import { button, editButton, form, input, mark, stopEditing, stopEditingIf } from "./controls.js";
import { h } from "./dom.js";
import { act } from "./feed.js";
import { since, stopwatch, timeOf, until } from "./format.js";
import { mayAct, state } from "./state.js";
import { steadyButton } from "./steady.js";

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
      steadyButton(label, () => post(label, path, body), { key: path + label, class: "small", "aria-label": name }),
    ask: (label, path, toBody, ...fields) => {
      const submit = async (values, element) => {
        if (await post(label, path, toBody(values))) element.reset();
      };
      return mayAct() && form({ key: path, class: "row" }, submit, fields, h("button.small", {}, label));
    },
  };
  const sections = [clock, rollCall, air].map((section) => [section.name, section(incident.timers, tools)]);
  return h(
    "div.timers",
    {},
    sections.map(([key, content]) => content && h("div", { key }, content)),
    mayAct() && h("div", { key: "start" }, starters(incident, post)),
  );
}

/** One row of buttons. A form takes up room only while it is being filled in. */
function starters({ name, timers }, post) {
  const keyOf = ({ path }) => `timer ${name} ${path}`;
  const idle = [!timers.running && START_CLOCK, !isCalling(timers.roll_call) && START_PAR];
  const offered = [...idle.filter(Boolean), START_AIR];
  const opener = (starter) => editButton(keyOf(starter), `${starter.title}…`, { key: starter.path, class: "small" });
  const filledIn = ({ label, path, toBody, fields }) =>
    form(
      { key: path, class: "row", made: (element) => element.elements[0].focus() },
      (values) => stopEditingIf(post(label, path, toBody(values))),
      fields,
      h("button.small.primary", {}, label),
      button("Cancel", stopEditing, { class: "small" }),
    );
  return [
    h("div.row", {}, offered.map(opener)),
    offered.filter((starter) => state.editing === keyOf(starter)).map(filledIn),
  ];
}

const minutesField = (label, min) => input(label, { name: "minutes", type: "number", min, max: 239, step: "any" });

const START_CLOCK = {
  title: "Clock",
  label: "Start clock",
  path: "clock/start",
  toBody: ({ minutes }) => ({ elapsed_s: Number(minutes) * 60 }),
  fields: minutesField("Minutes so far", 0),
};
const START_PAR = {
  title: "PAR",
  label: "Start PAR",
  path: "roll-call/start",
  toBody: ({ units }) => ({
    units: units
      .split(",")
      .map((unit) => unit.trim())
      .filter(Boolean),
  }),
  fields: input("Units, with commas (optional)", { name: "units" }),
};
const START_AIR = {
  title: "Air timer",
  label: "Start timer",
  path: "air/start",
  toBody: ({ who, minutes }) => ({ who, minutes: Number(minutes) || null }),
  fields: [input("Crew", { name: "who", required: true, maxlength: 200 }), minutesField("Minutes", 0.01)],
};

function clock(timers, { press }) {
  if (timers.elapsed_s === null) return null;
  if (!timers.running)
    return h("h3", {}, "Incident clock", h("small", {}, `stopped at ${stopwatch(timers.elapsed_s)}`));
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
  if (!call) return null;
  const unitLine = ({ unit, status }) =>
    h(
      "li",
      { key: unit, class: status },
      h("span", {}, mark(UNITS[status][0]), h("strong", {}, unit), ` ${UNITS[status][1]}`),
      press("PAR", "roll-call/answer", { unit, accounted: true }, `PAR: ${unit}`),
      press("Short", "roll-call/answer", { unit, accounted: false }, `Short: ${unit}`),
    );
  const another = input("Another unit", { name: "unit", required: true, maxlength: 200 });
  return [
    h("h3", {}, "Roll call", rollCallStanding(call)),
    h("ul", {}, call.units.map(unitLine)),
    isCalling(call) && [
      ask("Has PAR", "roll-call/answer", (values) => values, another),
      press("All accounted for", "roll-call/complete"),
    ],
  ];
}

function rollCallStanding(call) {
  if (call.completed_at) return h("small", {}, `complete at ${timeOf(call.completed_at)}`);
  return call.overdue ? h("span.tag", {}, "overdue") : h("small", {}, `${stopwatch(until(call.due_at))} left`);
}

function air({ on_air: onAir }, { press }) {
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
  return onAir.length > 0 && [h("h3", {}, "On air"), h("ul", {}, onAir.map(line))];
}
