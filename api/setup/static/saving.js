// The settings as this page last read them, and sending a change.

import { get, send } from "/console/js/api.js";
import { refresh } from "/console/js/feed.js";
import { change } from "/console/js/state.js";
import { forget } from "./drafts.js";

const PATIENCE_MS = 300000; // loading models can take minutes
const DOUBTED = 428;

export const page = {
  step: null,
  settings: null,
  extra: {},
  /** Why each thing could not be read, until it can. */
  unread: {},
  outcome: null,
  /** The drafts of the entry that is being changed, and of all the forms in sight. */
  editing: null,
  drawn: new Set(),
  /** Counts the changes that were saved. */
  round: 0,
};
let underWay = null;

export function update(changes) {
  Object.assign(page, changes);
  change();
}

async function read(path, keep) {
  try {
    keep(await get(path));
    delete page.unread[path];
  } catch (error) {
    page.unread[path] = error.message;
  }
  update();
}

export const load = () => read("setup", (settings) => (page.settings = settings));

/** For what only one step shows. */
export const loadExtra = (name) => read(`setup/${name}`, (found) => (page.extra[name] = found));

export const refuse = (why) => update({ outcome: { step: page.step, text: `Not done. ${why}`, isBad: true } });

/** `task` is told whether to ask about a likely slip. `draft` names the form, which starts afresh once it is done. */
export async function work(done, task, draft, ask = true) {
  if (underWay) return draft && draft === underWay.draft ? null : refuse("Another change is still being checked.");
  const { step } = page;
  underWay = { draft };
  update({ outcome: { step, text: "Checking…", isUnderWay: true } });
  let outcome = { step, text: done };
  try {
    await task(ask);
  } catch (error) {
    const anyway = error.status === DOUBTED && (() => work(done, task, draft, false));
    outcome = { step, text: `Not done. ${error.message}`, isBad: true, anyway };
  }
  await load();
  if (!outcome.isBad) {
    forget(draft);
    page.round++;
    if (page.editing === draft) page.editing = null;
  }
  underWay = null;
  update({ outcome });
  refresh();
}

export function save(path, body, { method = "PUT", draft } = {}) {
  const { version } = page.settings;
  const task = (ask) => send(method, `setup/${path}`, { version, ask, ...body }, PATIENCE_MS);
  return work("Saved, and in force.", task, draft);
}
