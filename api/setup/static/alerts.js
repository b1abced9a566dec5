// Where alerts go, and the test alarm.

import { send } from "/console/js/api.js";
import { button, form, select, submitButton } from "/console/js/controls.js";
import { h } from "/console/js/dom.js";
import { flag } from "/console/js/mayday.js";
import { state } from "/console/js/state.js";
import { setField } from "./drafts.js";
import * as parts from "./parts.js";
import { page, refuse, save, update, work } from "./saving.js";

const { note, pairs, panel, row, text, tick, ticks } = parts;
const ROLES = { ic: "the commander", dispatcher: "the dispatcher" };
const TRIAL_MS = 130000;
const trials = new Map();
let drill = null;

async function tryRoute(name) {
  trials.set(name, { isWaiting: true });
  update();
  const failed = ({ message }) => ({ error: message });
  trials.set(name, await send("POST", "setup/routes/test", { name }, TRIAL_MS).catch(failed));
  update();
}

function trialOf(name) {
  if (!trials.has(name)) return null;
  const { isWaiting, error, doubt } = trials.get(name);
  if (isWaiting) return note(`Sending a test to ${name}…`);
  if (error || doubt) return flag(error ? `The test of ${name} failed: ${error}` : `${name} took it, but ${doubt}.`);
  return h("p.good", { role: "status" }, `✓ ${name} took the test alert.`);
}

function summary({ name, kind, destination, roles, channels, units, drills, next, standby, doubts }) {
  const facts = [
    `${kind}, ${destination}`,
    `alerts for ${roles.map((role) => ROLES[role]).join(" and ")}`,
    [...channels, ...units.map((unit) => `the incidents of ${unit}`)].join(", ") || "all channels",
    drills && "drills too",
    standby && "standby",
    next && `then ${next}`,
  ];
  return [note(facts.filter(Boolean).join(" · ")), doubts.map((doubt) => flag(doubt)), trialOf(name)];
}

/** It is made here, so that the service never has to send one. */
function makeSecret({ target }) {
  const bytes = crypto.getRandomValues(new Uint8Array(33));
  setField(target.form.elements.secret, { value: `whsec_${btoa(String.fromCharCode(...bytes))}` });
}

function editor(route) {
  const { routes, incidents, channels } = page.settings;
  const places = new Set([...incidents.map(({ name }) => name), ...channels, ...(route?.channels ?? [])]);
  const others = pairs(routes.map(({ name }) => name).filter((name) => name !== route?.name));
  const kept = route ? " (empty keeps it)" : "";
  const submit = (data, options) => {
    if (!data.has("roles")) return refuse("It would get no alerts. Tick the commander, the dispatcher or both.");
    trials.delete(route?.name ?? data.get("name"));
    const settings = {
      ...parts.identity(route, data),
      url: data.get("url") || null,
      secret: data.get("secret") || null,
      roles: data.getAll("roles"),
      channels: data.getAll("channels"),
      units: parts.units(data.get("units")),
      drills: data.has("drills"),
      standby: data.has("standby"),
      next: data.get("next") || null,
    };
    save("routes", settings, options);
  };
  const nexts = [["", "No other route"], ...others];
  return parts.settingsForm(
    parts.draftOf("route", route),
    route ? "Save" : "Add route",
    submit,
    row(parts.nameField(route, "battalion 1"), text(`Address${kept}`, "url", { required: !route })),
    note("A webhook (https://…), a broker (mqtt://…), or an Apprise address for push, SMS or email (ntfys://…)."),
    row(text(`Secret, for a webhook only${kept}`, "secret"), button("Make a secret", makeSecret)),
    note("Copy the secret to the receiver now. Neither it nor the address is shown again."),
    ticks("It gets the alerts for", "roles", Object.entries(ROLES), route?.roles ?? Object.keys(ROLES)),
    places.size > 0 && ticks("Only from (none ticked means all)", "channels", pairs([...places]), route?.channels ?? []),
    row(text("Only the incidents of these units", "units", { value: route?.units.join(", "), example: "Battalion 1" })),
    note("A commander’s route then follows the unit from fire to fire. It also gets any channel that is ticked."),
    tick("Send it drills too", "drills", route?.drills),
    others.length > 0 && [
      row(parts.choice("If it fails, or nobody sees the alert, go on to", "next", nexts, route?.next)),
      tick("Standby: it gets only what another route passes on", "standby", route?.standby),
    ],
  );
}

function consequence({ name, next }) {
  const before = page.settings.routes.filter((route) => route.next === name);
  const then = (route) => ` ${route.name} will go on to ${next && next !== route.name ? next : "no other route"}.`;
  return `No alert will go there any more.${before.map(then).join("")}`;
}

export function routesStep() {
  const buttons = ({ name }) => button("Test", () => tryRoute(name), { "aria-label": `Test ${name}` });
  return parts.entries("route", page.settings.routes, { summary, editor, consequence, buttons });
}

function soundTestAlarm({ channel }) {
  work("The drill is playing.", async () => {
    drill = await send("POST", "drill", { channel });
    for (const { name } of page.settings.routes) tryRoute(name);
  });
}

export function testStep() {
  const { routes, sources } = page.settings;
  const places = [
    ["drill", "A channel of its own: consoles only"],
    ...page.settings.channels.map((name) => [name, `${name}: its paired phones too`]),
  ];
  const isHeard = state.picture.events.some(
    ({ id, type, channel }) => id > drill?.after && channel === drill.channel && type === "mayday.declared",
  );
  return panel(
    "A drill, from end to end",
    null,
    note("It plays a recorded drill to the screens, this one too, and sends a test alert down every route."),
    form(
      { class: "stack" },
      soundTestAlarm,
      row(select("Play it on", { name: "channel" }, places)),
      row(submitButton("Sound a test alarm")),
    ),
    !sources.length && flag("There is no source yet, so no real Mayday can be heard."),
    !routes.length && flag("There is no route, so only an open screen is told of a Mayday."),
    drill && (isHeard ? h("p.good", {}, "✓ The drill was heard, and raised the alarm.") : note("Listening…")),
    drill && routes.map(({ name }) => trialOf(name)),
  );
}
