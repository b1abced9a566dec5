// The speech models.

import { send } from "/console/js/api.js";
import { button } from "/console/js/controls.js";
import { h } from "/console/js/dom.js";
import { flag } from "/console/js/mayday.js";
import { choice, note, pairs, panel, row, settingsForm } from "./parts.js";
import { loadExtra, page, save, work } from "./saving.js";

const CAREFUL = [
  ["auto", "If this computer is fast enough"],
  ["on", "Always"],
  ["off", "Never"],
];

async function follow(element) {
  while (element.isConnected) {
    await loadExtra("models");
    await new Promise((resolve) => setTimeout(resolve, 1000));
  }
}

function model({ name, purpose, size, installed, progress, failure }) {
  const fetch = () => work("Downloading. Then load the models.", () => send("POST", "setup/models/fetch", { name }));
  const offer = installed ? h("span.good", {}, "✓ Installed") : button(`Download ${Math.round(size / 1e6)} MB`, fetch);
  const bar = h("progress", { value: progress, "aria-label": `Download of ${name}` });
  return panel(name, progress === null ? offer : bar, note(`It is ${purpose}.`), failure && flag(failure));
}

function choosing({ models, recognizer, in_use: inUse, careful, careful_note: lack }) {
  const names = new Set(["auto", recognizer, ...models.filter((each) => each.installed).map(({ name }) => name)]);
  return panel(
    `In use: ${inUse}`,
    null,
    lack && flag(lack),
    settingsForm(
      "the models",
      "Save and load the models",
      (data, form) => save("models", Object.fromEntries(data), form),
      row(
        choice("Recognizer", "recognizer", pairs([...names]), recognizer),
        careful && choice("Careful ear, for Maydays", "careful", CAREFUL, careful),
      ),
      note("The present models go on listening until the new ones are ready."),
    ),
  );
}

export function modelsStep() {
  const { models } = page.extra;
  return [h("span", { made: follow, hidden: true }), models && [choosing(models), models.models.map(model)]];
}
