// The settings as this page last read them, and sending a change.

import { get, send } from "/console/js/api.js";
import { refresh } from "/console/js/feed.js";
import { change } from "/console/js/state.js";

const PATIENCE_MS = 300000; // loading models can take minutes

/** `round` counts the changes that were saved: a form is keyed by it, and so starts afresh. */
export const page = { settings: null, extra: {}, outcome: null, busy: false, editing: null, round: 0 };

export function update(changes) {
  Object.assign(page, changes);
  change();
}

const failed = (error) => update({ outcome: { text: error.message, isBad: true } });

export const load = () => get("setup").then((settings) => update({ settings }), failed);

/** For what only one step shows. */
export const loadExtra = (name) =>
  get(`setup/${name}`).then((found) => update({ extra: { ...page.extra, [name]: found } }), failed);

export async function work(done, task) {
  if (page.busy) return;
  update({ busy: true, outcome: { text: "Checking…" } });
  try {
    await task();
    await load();
    update({ outcome: { text: done }, editing: null, round: page.round + 1 });
  } catch (error) {
    const { version } = page.settings;
    await load();
    // A form that was filled from the old file would put its old values back.
    if (page.settings.version !== version) update({ editing: null, round: page.round + 1 });
    failed({ message: `Not done. ${error.message}` });
  }
  update({ busy: false });
  refresh();
}

export function save(path, body, method = "PUT") {
  const change = { version: page.settings.version, ...body };
  return work("Saved, and in force.", () => send(method, `setup/${path}`, change, PATIENCE_MS));
}
