// Opening an incident, or changing one: an address, and ticks for its channels and units.

import { get, send } from "./api.js";
import { focus, form, input, select, submitButton } from "./controls.js";
import { closeDialog, openDialog } from "./dialogs.js";
import { h } from "./dom.js";
import { refresh } from "./feed.js";
import { flag } from "./mayday.js";
import { change, now, state } from "./state.js";
import { fullUnit, titleOf } from "./wording.js";

const MOST_UNITS_SHOWN = 48;
const MOST_NAME = 60;

let roster = { units: [], departments: [] };
/** What has been typed and ticked. It outlives the dialog, which a new alarm closes. */
let draft = null;

export const incidentPath = (name) => `incidents/${encodeURIComponent(name)}`;
export const rosterUnits = () => roster.units.map(({ name }) => name);
export const holderOfChannel = (channel, except) =>
  state.picture.incidents.find((it) => it.state === "open" && it.name !== except && it.channels.includes(channel));

export async function loadUnits() {
  const { members } = await get("roster").catch(() => ({ members: [] })); // a unit can still be typed
  const units = new Map(members.filter(({ unit }) => unit).map((it) => [fullUnit(it), it.department]));
  const inOrder = (one, other) => one.localeCompare(other, undefined, { numeric: true });
  roster = {
    units: [...units.keys()].sort(inOrder).map((name) => ({ name, department: units.get(name) })),
    departments: [...new Set(units.values())].filter(Boolean).sort(inOrder),
  };
  change();
}

/** With an incident, it changes that. */
export function askToOpen(incident) {
  const name = incident?.name ?? null;
  const wasInterrupted = draft?.name === name && !draft.isLeft;
  if (!wasInterrupted) {
    const { address, department, channels = [], units = [] } = incident ?? {};
    draft = { name, address, department: department ?? "", channels: new Set(channels), units: new Set(units) };
    draft.before = { channels, units };
  }
  Object.assign(draft, { failure: null, search: "" });
  loadUnits();
  const onLeave = () => draft && (draft.isLeft = true);
  openDialog(incident ? `Change ${titleOf(incident)}` : "Open an incident", content, () => true, { onLeave });
}

function content() {
  const taken = [...draft.channels].map((it) => [it, holderOfChannel(it, draft.name)]).filter(([, holder]) => holder);
  const verb = draft.name ? "save" : "open";
  const label = taken.length ? `Take over ${taken.map(([channel]) => channel).join(", ")} and ${verb}` : null;
  const departments = [...new Set([...roster.departments, draft.department])].filter(Boolean);
  return form(
    { class: "opening" },
    () => save(false), // Enter never takes a channel over
    h(
      "div.row",
      {},
      typed("Address", "address", { maxlength: 300, made: (element) => focus(restore("address")(element)) }),
      !draft.name && typed("CAD number, if any", "number", { maxlength: 200 }),
      departments.length > 0 &&
        select("Department", { key: departments.length, onchange: keep("department"), made: restore("department") }, [
          ["", "Any"],
          ...departments.map((name) => [name, name]),
        ]),
    ),
    h("fieldset", {}, h("legend", {}, "Channels"), channelTicks()),
    h("fieldset", {}, h("legend", {}, "Units"), unitTicks()),
    typed("Find a unit, or type others with commas between", "search", { maxlength: 2000 }),
    taken.map(([channel, holder]) => flag(`${titleOf(holder)} holds ${channel}, and would lose it and its Maydays.`)),
    draft.failure && h("div", { role: "alert" }, flag(draft.failure)),
    label
      ? h("button.danger", { type: "button", onclick: () => save(true) }, label)
      : submitButton(draft.name ? "Save" : "Open incident"),
  );
}

const keep =
  (key) =>
  ({ target }) => {
    draft[key] = target.value;
    change();
  };

const restore = (key) => (element) => Object.assign(element, { value: draft[key] ?? "" });
const typed = (label, key, attributes) => input(label, { name: key, oninput: keep(key), made: restore(key), ...attributes });

function tick(chosen, value, note) {
  const onchange = ({ target }) => {
    if (target.checked) chosen.add(value);
    else chosen.delete(value);
    if (chosen === draft.units && typedUnits().length === 1 && isFound(value)) clearSearch(target.form);
    change();
  };
  const box = h("input", { type: "checkbox", onchange, made: (element) => (element.checked = chosen.has(value)) });
  return h("label.chip", { key: value }, box, h("span", {}, value), note && h("small", {}, note));
}

/** What was typed only served to find it, and must not become a unit too. */
function clearSearch({ elements }) {
  draft.search = elements.search.value = "";
}

function channelTicks() {
  const heard = state.picture.channels.filter(({ drill }) => !drill).map(({ name }) => name);
  const known = state.picture.incidents.flatMap(({ channels }) => channels).filter((name) => name !== "drill");
  const names = [...new Set([...heard, ...known, ...draft.channels])];
  names.sort((one, other) => one.localeCompare(other, undefined, { numeric: true }));
  return names.map((name) => tick(draft.channels, name, holderOfChannel(name, draft.name) && "in use"));
}

const bare = (text) => text.toLowerCase().replace(/\s/g, "");
const typedUnits = () => draft.search.split(/[,;]/).map((unit) => unit.trim()).filter(Boolean);
const isFound = (name) => bare(name).includes(bare(typedUnits()[0]));

function unitTicks() {
  const isOffered = ({ name, department }) =>
    typedUnits().length === 1 ? isFound(name) : !draft.department || department === draft.department;
  const offered = roster.units.filter(isOffered).map(({ name }) => name);
  const shown = offered.slice(0, MOST_UNITS_SHOWN);
  const others = [...new Set([...draft.before.units, ...draft.units])].filter((name) => !shown.includes(name));
  const more = offered.length - shown.length;
  return [
    [...shown, ...others].map((name) => tick(draft.units, name)),
    more > 0 && h("small", {}, `and ${more} more: find them below`),
  ];
}

/** The address and the time, since the same address may burn twice. It never names one that is open. */
function newName() {
  const time = new Date(now()).toTimeString().slice(0, 5);
  const name = `${draft.address?.trim().slice(0, MOST_NAME).replace(/[/\\]/g, "-") || "Fire"} ${time}`;
  let free = name;
  for (let count = 2; state.picture.incidents.some((it) => it.name === free); count++) free = `${name} (${count})`;
  return free;
}

/** What was changed here, laid over the list as it now is: CAD or another desk may have changed it meanwhile. */
function merged(key, present) {
  const [before, chosen] = [draft.before[key], draft[key]];
  const kept = (present?.[key] ?? before).filter((name) => chosen.has(name) || !before.includes(name));
  return [...new Set([...kept, ...[...chosen].filter((name) => !before.includes(name))])];
}

async function save(takeOver) {
  if (draft.isSending) return;
  const own = draft;
  const name = own.name ?? (own.number?.trim() || newName());
  const present = state.picture.incidents.find((it) => it.name === name && it.state === "open");
  const channels = merged("channels", present);
  const body = {
    address: own.address ?? "",
    department: own.department,
    channels,
    command_channels: present?.command_channels.filter((channel) => channels.includes(channel)),
    units: [...merged("units", present), ...typedUnits()],
    command: present?.assigned_command,
  };
  own.isSending = true;
  try {
    if (!channels.length) throw new Error("Tick a channel.");
    if (present && !own.name) throw new Error(`${name} is already open. Press Change on its panel.`);
    if (own.name && !present) throw new Error(`${name} has been closed meanwhile.`);
    await send("PUT", `${incidentPath(name)}?drop_added=true&take_over=${takeOver}`, body);
    draft = null;
    closeDialog();
  } catch (error) {
    own.failure = error.message;
  }
  own.isSending = false;
  change(own.failure && !state.dialog && draft ? { refusal: `Saving the incident failed. ${own.failure}` } : {});
  refresh();
}
