// Talkgroups, and the channels that make up an incident.

import { button } from "/console/js/controls.js";
import { h } from "/console/js/dom.js";
import { ago } from "/console/js/format.js";
import * as parts from "./parts.js";
import { load, page, refuse, save } from "./saving.js";

const { draftOf, entries, identity, nameField, note, pairs, panel, row, settingsForm, text, tick, ticks } = parts;

const idOf = (key) => Number(key.split(":").at(-1));

/** The keys under which it is named. The same number on two radio systems is two channels. */
function nameKeys(id, heard) {
  const { names, systems } = page.settings.talkgroups;
  const systemOf = (site) => Object.keys(systems).find((system) => systems[system].includes(site)) ?? site;
  const named = Object.keys(names).filter((key) => idOf(key) === id);
  const unnamed = heard.filter(({ system }) => !named.includes(`${system}:${id}`));
  const keys = [...new Set(unnamed.map(({ system }) => `${systemOf(system)}:${id}`))];
  const isOne = keys.length < 2 && named.every((key) => key === String(id));
  return isOne || named.includes(String(id)) ? [...new Set([String(id), ...named])] : [...new Set([...named, ...keys])];
}

/** Those that were heard, then those that only the configuration has. */
function talkgroups() {
  const { heard, talkgroups: given } = page.settings;
  const ids = [...heard.map(({ id }) => id), ...given.only, ...given.ignore, ...Object.keys(given.names).map(idOf)];
  const isOn = (id) => !given.ignore.includes(id) && (!given.only.length || given.only.includes(id));
  const factsOf = ({ label, system, heard_at: at }) => [label, system, `heard ${ago(at)}`].filter(Boolean).join(" · ");
  return [...new Set(ids)].map((id) => {
    const own = heard.filter((each) => each.id === id);
    return { id, keys: nameKeys(id, own), facts: own.length ? own.map(factsOf) : ["not heard yet"], isOn: isOn(id) };
  });
}

function saveTalkgroups(data, form) {
  const [all, on] = [talkgroups(), data.getAll("on").map(Number)];
  if (!on.length && !data.has("others")) return refuse("Nothing would be heard. Tick a talkgroup.");
  const named = all.flatMap(({ keys }) => keys).map((key) => [key, data.get(`name ${key}`) || undefined]);
  const off = all.map(({ id }) => id).filter((id) => !on.includes(id));
  return save("talkgroups", { only: data.has("others") ? [] : on, ignore: off, names: Object.fromEntries(named) }, form);
}

export function talkgroupsStep() {
  const { names } = page.settings.talkgroups;
  const line = ({ id, keys, facts, isOn }) =>
    h(
      "div.row",
      { key: id },
      h("div.field", {}, tick(`Listen to ${id}`, "on", isOn, { value: id }), facts.map((each) => note(each))),
      keys.map((key) => text(`Channel name of ${key}`, `name ${key}`, { key, value: names[key], maxlength: 80 })),
    );
  const others = tick("Also listen to talkgroups that turn up later", "others", !page.settings.talkgroups.only.length);
  const all = talkgroups();
  return panel(
    "Heard so far",
    button("Look again", load),
    all.length
      ? settingsForm("the talkgroups", "Save talkgroups", saveTalkgroups, all.map(line), others)
      : note("None yet. They come from trunk-recorder, SDRTrunk or a recorder’s folder. Other sources have none."),
  );
}

export function incidentsStep() {
  const choices = pairs(page.settings.channels);
  const summary = ({ channels, command_channels: command }) =>
    note(`${channels.join(", ")}. Command listens on ${command.join(", ") || "all of them"}.`);
  const editor = (incident) =>
    settingsForm(
      draftOf("incident", incident),
      incident ? "Save" : "Add incident",
      (data, form) => {
        const [channels, command] = [data.getAll("channels"), data.getAll("command")];
        if (!channels.length) return refuse("Tick its channels.");
        return save("incidents", { ...identity(incident, data), channels, command_channels: command }, form);
      },
      row(nameField(incident, "north")),
      ticks("Its channels", "channels", choices, incident?.channels ?? []),
      ticks("Where Command listens (none ticked means all)", "command", choices, incident?.command_channels ?? []),
    );
  if (!choices.length) return note("There is no channel yet. Add a source first.");
  const consequence = () => "Each of its channels becomes an incident of its own.";
  return entries("incident", page.settings.incidents, { summary, editor, consequence });
}
