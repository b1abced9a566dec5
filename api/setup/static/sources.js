// Where audio comes from, with each channel's level and its last transmission.

import { get } from "/console/js/api.js";
import { playButton, select } from "/console/js/controls.js";
import { h } from "/console/js/dom.js";
import { flag } from "/console/js/mayday.js";
import { state } from "/console/js/state.js";
import { setField } from "./drafts.js";
import { namesRead } from "./names.js";
import { choice, draftOf, entries, identity, nameField, note, row, settingsForm, text } from "./parts.js";
import { loadExtra, page, save, update } from "./saving.js";

const FLOOR_DB = -70;
const METER_MS = 200;
const EXAMPLES = {
  "rtp://0.0.0.0:5004": "G.711 RTP from a radio gateway",
  "udp://127.0.0.1:23456?preset=op25": "Raw UDP from OP25",
  "simplestream://127.0.0.1:9123": "trunk-recorder, live",
  "https://": "An Icecast or HTTP stream",
  "folder://": "A recorder’s folder",
};
const PAUSES = [
  ["", "Work it out"],
  ["true", "Never: a pause is a fault"],
  ["false", "Between transmissions"],
];
let channels = [];

async function followLevels(element) {
  loadExtra("devices");
  while (element.isConnected && !state.signedOut) {
    const fresh = page.settings.sources.length ? await get("channels").catch(() => null) : null;
    channels = fresh?.channels ?? [];
    update();
    await new Promise((resolve) => setTimeout(resolve, METER_MS));
  }
}

function meter({ name, level_db: level, problems }) {
  const last = state.picture.events.findLast((event) => event.type === "transcript" && event.channel === name);
  const gauge = { min: FLOOR_DB, max: 0, value: level, "aria-label": `Level of ${name}` };
  const reading = level > FLOOR_DB ? `${Math.round(level)} dB` : "silent";
  return h(
    "div.stack",
    { key: name },
    h("div.row.middle", {}, h("strong", {}, name), level !== null && [h("meter", gauge), note(reading)]),
    last
      ? h("p", {}, playButton(last.audio, `the last transmission on ${name}`), "Last heard: ", h("q", {}, last.text))
      : note("Key a radio and speak. The bar should move, and the words appear here, to be played back."),
    problems.map(({ message }) => flag(message)),
  );
}

function summary(source) {
  const own = channels.filter((channel) => channel.source === source.name);
  const meters = own.length ? own.slice(0, 8).map(meter) : note("No audio has come from it yet.");
  return [note(source.url), meters, namesRead(source)];
}

function editor(source) {
  const { names = [], trouble } = page.extra.devices ?? {};
  const cards = names.map((name) => [`device://${name.replace(/[%?#]/g, encodeURIComponent)}`, `Sound card: ${name}`]);
  const fill = ({ target }) => target.value && setField(target.form.elements.url, { value: target.value });
  const submit = (data, form) => {
    const continuous = JSON.parse(data.get("continuous") || "null");
    save("sources", { ...identity(source, data), url: data.get("url") || null, continuous }, form);
  };
  return settingsForm(
    draftOf("source", source),
    source ? "Save" : "Add source",
    submit,
    row(
      nameField(source, "fireground"),
      select("Kind", { onchange: fill }, [["", "Choose, to fill in an address"], ...cards, ...Object.entries(EXAMPLES)]),
    ),
    row(
      text(source ? "New address (empty keeps it)" : "Address", "url", { required: !source, placeholder: source?.url }),
      choice("The sender pauses", "continuous", PAUSES, source?.continuous),
    ),
    page.extra.devices && !cards.length && note(trouble ?? "This computer has no sound input."),
    page.settings.file && note(`A file or folder must be in ${page.settings.folders.join(" or ")}.`),
  );
}

export function sourcesStep() {
  const consequence = () => "Watchdesk will no longer hear a Mayday on it.";
  return [
    h("span", { made: followLevels, hidden: true }),
    h("span", { key: page.settings.version, made: () => loadExtra("names"), hidden: true }),
    entries("source", page.settings.sources, { summary, editor, consequence }),
  ];
}
