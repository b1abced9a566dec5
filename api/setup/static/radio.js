// Talkgroups, and the channels that make up an incident.

import { button } from "/console/js/controls.js";
import { h } from "/console/js/dom.js";
import { ago } from "/console/js/format.js";
import { entries, identity, nameField, note, pairs, panel, row, settingsForm, text, tick, ticks } from "./parts.js";
import { load, page, save, update } from "./saving.js";

/** Those that were heard, then those that only the configuration has. */
function talkgroups() {
  const { heard, talkgroups: given } = page.settings;
  const byId = new Map(heard.map((each) => [each.id, each]));
  const named = Object.keys(given.names).map((key) => Number(key.split(":").at(-1)));
  const ids = [...new Set([...byId.keys(), ...given.only, ...given.ignore, ...named])];
  const isOn = (id) => !given.ignore.includes(id) && (!given.only.length || given.only.includes(id));
  return ids.map((id) => {
    const { system, label, heard_at: at } = byId.get(id) ?? {};
    const key = `${system}:${id}` in given.names ? `${system}:${id}` : String(id);
    const facts = [label, system, at ? `heard ${ago(at)}` : "not heard yet"].filter(Boolean).join(" · ");
    return { id, key, facts, isOn: isOn(id), name: given.names[key] };
  });
}

function saveTalkgroups(data) {
  const [all, on] = [talkgroups(), data.getAll("on").map(Number)];
  if (!on.length && !data.has("others")) {
    return update({ outcome: { text: "Not done. Nothing would be heard. Tick a talkgroup.", isBad: true } });
  }
  const names = { ...page.settings.talkgroups.names };
  for (const { id, key } of all) names[key] = data.get(`name ${id}`).trim() || undefined;
  const off = all.map(({ id }) => id).filter((id) => !on.includes(id));
  return save("talkgroups", { only: data.has("others") ? [] : on, ignore: off, names });
}

export function talkgroupsStep() {
  const line = ({ id, facts, isOn, name }) =>
    h(
      "div.row",
      { key: id },
      h("div.field", {}, tick(`Listen to ${id}`, "on", isOn, { value: id }), note(facts)),
      text(`Channel name of ${id}`, `name ${id}`, { value: name, maxlength: 80 }),
    );
  const others = tick("Also listen to talkgroups that turn up later", "others", !page.settings.talkgroups.only.length);
  const lookAgain = () => load().then(() => update({ round: page.round + 1 }));
  const all = talkgroups();
  return panel(
    "Heard so far",
    button("Look again", lookAgain),
    all.length
      ? settingsForm("Save talkgroups", saveTalkgroups, all.map(line), others)
      : note("None yet. They come from trunk-recorder, SDRTrunk or a recorder’s folder. Other sources have none."),
  );
}

export function incidentsStep() {
  const choices = pairs(page.settings.channels);
  const summary = ({ channels, command_channels: command }) =>
    note(`${channels.join(", ")}. Command listens on ${command.join(", ") || "all of them"}.`);
  const editor = (incident) =>
    settingsForm(
      incident ? "Save" : "Add incident",
      (data) =>
        save("incidents", {
          ...identity(incident, data),
          channels: data.getAll("channels"),
          command_channels: data.getAll("command"),
        }),
      row(nameField(incident, "north")),
      ticks("Its channels", "channels", choices, incident?.channels ?? []),
      ticks("Where Command listens (none ticked means all)", "command", choices, incident?.command_channels ?? []),
    );
  if (!choices.length) return note("There is no channel yet. Add a source first.");
  const consequence = "Each of its channels becomes an incident of its own.";
  return entries("incident", page.settings.incidents, { summary, editor, consequence });
}
