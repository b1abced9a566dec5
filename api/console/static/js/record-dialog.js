// Holding or exporting one incident's record. What was typed outlives a failure, and an alarm that closes the dialog.

import { attempt, get, send } from "./api.js";
import { button, input, select } from "./controls.js";
import { openDialog } from "./dialogs.js";
import { h } from "./dom.js";
import { counted, dateOf, since } from "./format.js";
import { failure } from "./record-words.js";
import { change, mayDispatch, now, state } from "./state.js";

const HOUR_MS = 3600 * 1000;
const drafts = new Map();

export const titleOfRecord = ({ incident, address }) => (address ? `${incident}, ${address}` : incident);

export function keeping({ audio_goes_at: goesAt }) {
  return since(goesAt) > 0 ? "Its routine audio is past its time" : `All audio until ${dateOf(goesAt)}`;
}

/** For a field of a date and a time, in this device's zone. */
function typed(time) {
  const date = new Date(time);
  return time ? new Date(date - date.getTimezoneOffset() * 60000).toISOString().slice(0, 19) : "";
}

/** A fire's own start and end are not sent, so that its record follows it and its Maydays. */
export function askAboutRecord(record, onChange, { isHeld = false } = {}) {
  const times = { since: record.since, until: record.until };
  const own = record.fire === null || isHeld ? times : {};
  ask({ incident: record.incident, fire: record.fire, ...own }, times, { title: titleOfRecord(record), onChange });
}

/** For a standing incident or a channel, which neither opens nor closes. */
export function askAboutStretch(channels, onChange) {
  const standing = state.picture.incidents.filter((it) => it.state === "standing").map(({ name }) => name);
  const choices = [...new Set([...standing, ...channels])];
  const times = { since: new Date(now() - HOUR_MS).toISOString(), until: new Date(now()).toISOString() };
  ask({ incident: choices[0], ...times }, times, { title: "Other times", choices, onChange });
}

export function askAboutIncidentOf(mayday, onChange) {
  return attempt("Finding the incident", async () => {
    const end = Date.parse(mayday.cleared_at ?? mayday.dormant_at ?? new Date(now()).toISOString());
    const during = { since: mayday.called_at, until: new Date(end + 1000).toISOString(), limit: 200 };
    const fire = (await get("records", during)).fires.find(({ incident }) => incident === mayday.incident);
    if (fire) return askAboutRecord(fire, onChange);
    const [from, to] = [Date.parse(mayday.called_at) - HOUR_MS, end + HOUR_MS];
    const times = { since: new Date(from).toISOString(), until: new Date(to).toISOString() };
    const choices = [...new Set([mayday.incident, ...mayday.channels])];
    ask({ incident: mayday.incident, ...times }, times, { title: `Around Mayday ${mayday.id}`, choices, onChange });
  });
}

function ask(choice, times, { title, choices, onChange }) {
  const key = choices ? title : JSON.stringify([choice, times]);
  if (!drafts.has(key)) drafts.set(key, { choice, since: typed(times.since), until: typed(times.until), reason: "" });
  const draft = Object.assign(drafts.get(key), { held: null, holdError: null });
  look(draft);
  openDialog(`Hold or export: ${title}`, () => content(draft, choices, onChange));
}

async function look(draft) {
  const { choice } = Object.assign(draft, { contents: null, error: null });
  const seen = await get("records/contents", choice).then(
    (contents) => ({ contents }),
    ({ message }) => ({ error: message }),
  );
  if (choice === draft.choice) Object.assign(draft, seen);
  change();
}

function content(draft, choices, onChange) {
  const choose = (changes) => {
    Object.assign(draft, { choice: { ...draft.choice, ...changes }, held: null });
    look(draft);
    change();
  };
  const time = (label, name) => {
    const onchange = ({ target }) => {
      draft[name] = target.value;
      choose({ [name]: target.value ? new Date(target.value).toISOString() : null });
    };
    const made = (element) => (element.value = draft[name]);
    return input(label, { type: "datetime-local", step: 1, max: "9998-12-31T00:00", made, onchange });
  };
  const place = {
    made: (element) => (element.value = draft.choice.incident),
    onchange: ({ target }) => choose({ incident: target.value }),
  };
  return h(
    "div.record",
    {},
    choices &&
      select(
        "Incident or channel",
        place,
        choices.map((name) => [name, name]),
      ),
    h("div.row", {}, time("From", "since"), time("To", "until")),
    draft.error && failure(draft.error, () => look(draft)),
    !draft.error && h("p", { role: "status" }, draft.contents ? summary(draft.contents) : "Looking…"),
    exporting(draft, onChange),
    mayDispatch() && holding(draft, onChange),
  );
}

function summary({ channels, transmissions, without_audio: lost, maydays }) {
  const found = `${counted(transmissions, "transmission")} and ${counted(maydays.length, "Mayday")}`;
  return [`${found}, on ${channels.join(", ")}. `, lost > 0 && h("strong", {}, `The audio of ${lost} is no longer kept.`)];
}

function exporting({ choice, contents }, onChange) {
  const given = Object.entries(choice).filter(([, value]) => value != null);
  const link = { href: `/api/v1/records/export?${new URLSearchParams(given)}`, download: "" };
  const onclick = () => void setTimeout(onChange, 1000); // by when it is in the log
  return h(
    "div.row",
    { key: "export" },
    h("p.facts", {}, "One zip, with each channel’s audio, the transcript and the reports. Your name is logged."),
    contents ? h("a.button.primary", { ...link, onclick }, "Export") : button("Export", null, { off: true }),
  );
}

function holding(draft, onChange) {
  const hold = async () => {
    const body = { ...draft.choice, reason: draft.reason.replace(/\p{Cc}/gu, " ") };
    const outcome = await send("POST", "records/holds", body).then(
      (held) => ({ held, holdError: null }),
      ({ message }) => ({ holdError: message }),
    );
    Object.assign(draft, outcome);
    change();
    onChange();
  };
  const reason = {
    maxlength: 300,
    made: (element) => (element.value = draft.reason),
    oninput: ({ target }) => (draft.reason = target.value),
  };
  const { held, holdError } = draft;
  return [
    h("div.row", { key: "hold" }, input("Why it is held", reason), button("Hold", hold)),
    holdError && failure(`It is not held. ${holdError}`),
    h("p.facts", { key: "held", role: "status" }, held ? heldText(held) : "A hold keeps all of it until it is released."),
  ];
}

const heldText = ({ by, time }) => h("strong", {}, `Held by ${by} since ${dateOf(time)}.`);
