// The roster page: the shift, who is on duty and off, and a preview of a new file before it replaces that.

import { attempt, get, send } from "./api.js";
import { button, input, select, stopEditing, stopEditingIf } from "./controls.js";
import { closeDialog, openDialog } from "./dialogs.js";
import { h } from "./dom.js";
import { counted, dateOf } from "./format.js";
import { flag } from "./mayday.js";
import { crews, fullName, offDuty } from "./roster-seats.js";
import { change, mayDispatch, state } from "./state.js";
import { table } from "./table.js";
import { fullUnit } from "./wording.js";

const MAX_BYTES = 5 * 1024 * 1024;
const LOOK_AGAIN_MS = 10000;
const WARNINGS_IN_SIGHT = 3;
const MOST_WARNINGS = 200;
let roster = null;
let preview = null;
let asked = 0;
/** The one that is shown, and the one that the next file is for. Empty stands for the site's file. */
let department = history.state?.department ?? "";
let owner = department;

const styles = { rel: "stylesheet", href: "/console/css/roster.css" };
document.head.append(Object.assign(document.createElement("link"), styles));

/** An answer that a later one has overtaken is dropped. */
async function show(answer) {
  const mine = ++asked;
  const fresh = await answer;
  if (mine !== asked) return;
  roster = fresh;
  history.replaceState({ ...history.state, department }, ""); // for a reload
}

const whose = (name = department) => (name ? { department: name } : {});

/** A department may have gone since it was chosen. */
const fetchRoster = () =>
  get("roster", whose()).catch(async (error) => {
    const site = department && (await get("roster"));
    if (!site || site.departments.some(({ name }) => name === department)) throw error;
    department = owner = "";
    return site;
  });

// Success must not wipe the message of a change that has just failed.
const load = () =>
  show(fetchRoster()).then(
    () => change(),
    (error) => change({ refusal: `Loading the roster failed. ${error.message}` }),
  );

function alter(what, method, path, body) {
  const query = new URLSearchParams(whose(roster.department));
  return stopEditingIf(attempt(what, () => send(method, `${path}?${query}`, body).finally(load)));
}

function choose({ target }) {
  const [file] = target.files;
  preview = null;
  if (!file) return;
  attempt("Reading the roster", async () => {
    if (file.size > MAX_BYTES) throw new Error("The file is over 5 MB. Choose the roster itself.");
    const data = new Blob([await file.arrayBuffer()]); // what was previewed is what is sent, even if the file changes
    const query = new URLSearchParams({ name: file.name, ...whose(owner.trim()) });
    preview = { name: file.name, data, query, ...(await send("POST", `roster?${query}`, data)) };
  }).then(() => (target.value = ""));
}

function confirm() {
  attempt("Replacing the roster", async () => {
    const fresh = await send("PUT", `roster?${preview.query}`, preview.data);
    department = owner = fresh.department ?? "";
    await show(fresh);
    preview = null;
  });
}

function discard() {
  preview = null;
  change();
}

export function rosterPage() {
  const lastChange = state.picture.events.findLast(({ type }) => /^(roster|setup)\./.test(type));
  // A department's viewer gets no event of the site's file.
  const tick = state.session.department && Math.floor(performance.now() / LOOK_AGAIN_MS);
  const picker = h("input", { type: "file", onchange: choose });
  return h(
    "main.page.roster",
    { key: "roster" },
    h("span", { key: `${lastChange?.id} ${tick}`, made: load, hidden: true }), // made anew at each change, whoever made that
    h(
      "div.choosing",
      {},
      roster?.departments.length > 0 && departmentChoice(),
      roster?.shifts.length > 1 && shiftChoice(),
      mayDispatch() &&
        h(
          "div.upload",
          {},
          ownerField(),
          h("label.field", {}, h("span", {}, "Preview a new roster (CSV or Excel)"), picker),
        ),
    ),
    preview && previewPanel(),
    roster && [
      roster.warnings.length > 0 && h("section", { "aria-label": "Warnings" }, warningList(roster.warnings)),
      crews(roster, alter),
      offDuty(roster, alter),
    ],
  );
}

function departmentChoice() {
  const onchange = ({ target }) => {
    department = owner = target.value;
    preview = null;
    stopEditing();
    load();
  };
  const choices = roster.departments.map(({ name, members, needs_a_shift: needsShift }) => [
    name,
    `${name}: ${needsShift ? "no shift is chosen" : counted(members, "member")}`,
  ]);
  const shown = roster.department ?? "";
  const file = roster.departments.find(({ name }) => name === shown)?.file;
  const made = ({ parentNode }) => (parentNode.querySelector("select").value = shown);
  return h(
    "section.departments",
    { "aria-label": "Departments" },
    select("Department", { onchange }, [["", "The site’s file"], ...choices]),
    // Made anew when the page turns to another department by itself, as after an upload.
    h("span", { key: shown, hidden: true, made }),
    shown && h("p.facts", {}, file ? `From ${file}.` : "From the site’s file."),
    file && mayDispatch() && button("Remove this file", removeFile, { class: "small" }),
  );
}

function removeFile() {
  const go = () => alter("Removing the file", "POST", "roster/remove").then(closeDialog);
  openDialog(`Remove the roster file of ${roster.department}?`, () => [
    h("p", {}, "Its members cannot be named until a file lists them again."),
    button("Remove it", go, { class: "primary" }),
  ]);
}

function ownerField() {
  const oninput = ({ target }) => {
    owner = target.value;
    discard(); // it was made for another department
  };
  const made = (element) => (element.value = owner);
  return input("Whose file? A department, or empty for the site’s", { key: department, maxlength: 100, oninput, made });
}

function chooseShift(shift) {
  const go = () => alter("Choosing the shift", "PUT", "roster/shift", { shift });
  const changed = roster.seats.filter((seat) => seat.is_changed).length;
  if (!changed || shift === roster.shift) return go();
  openDialog(`Put shift ${shift} on duty?`, () => [
    h("p", {}, `That undoes ${counted(changed, "change")} of seat on shift ${roster.shift}.`),
    button(`Put shift ${shift} on duty`, () => go().then(closeDialog), { class: "primary" }),
  ]);
}

function shiftChoice() {
  const { shifts, shift, planned_shift: planned, next_change: next } = roster;
  const option = (name) =>
    button(name, () => chooseShift(name), {
      "aria-pressed": name === shift,
      class: name === shift ? "primary" : "",
    });
  const facts = [
    planned && planned !== shift && `Chosen by hand, in place of ${planned}.`,
    next && `The calendar next changes it on ${dateOf(next)}.`,
  ];
  return h(
    "section.shifts",
    { "aria-label": "Shift" },
    h("h2", {}, shift ? `Shift ${shift} is on duty` : "No shift is chosen"),
    mayDispatch() && h("div.row", {}, h("span", {}, "Put on duty:"), shifts.map(option)),
    h("p.facts", {}, facts.filter(Boolean).join(" ")),
  );
}

function warningList(warnings) {
  const rest = warnings.slice(WARNINGS_IN_SIGHT);
  const unshown = warnings.length - MOST_WARNINGS;
  return h(
    "div.warnings",
    {},
    warnings.slice(0, WARNINGS_IN_SIGHT).map(flag),
    rest.length > 0 &&
      h(
        "details",
        {},
        h("summary", {}, counted(rest.length, "more warning")),
        warnings.slice(WARNINGS_IN_SIGHT, MOST_WARNINGS).map(flag),
        unshown > 0 && h("p.facts", {}, `And ${unshown} more, which show as these are mended.`),
      ),
  );
}

function previewPanel() {
  const { name, added, removed, off_duty: off, left_out: leftOut, warnings } = preview;
  const listed = (some) =>
    some
      .slice(0, 40)
      .map((member) => [fullName(member), fullUnit(member)].filter(Boolean).join(", "))
      .join("; ") + (some.length > 40 ? "; …" : "");
  const difference = (label, some) =>
    h("p", {}, h("strong", {}, `${some.length} ${label}`), some.length > 0 && `: ${listed(some)}`);
  return h(
    "section.panel.preview",
    { "aria-label": "Preview" },
    h(
      "header",
      {},
      h("h2", {}, `Not in force yet: ${name}${preview.department ? ` for ${preview.department}` : ""}, ${counted(preview.members.length, "member")}`),
      button("Use this roster", confirm, { class: "primary" }),
      button("Discard", discard),
    ),
    h(
      "div.body",
      {},
      difference("new or changed", added),
      difference("gone or changed", removed),
      off.length > 0 && difference("off duty", off),
      warningList(warnings),
      leftOut.length > 0 && h("p.facts", {}, `Gave no member: ${leftOut.slice(0, 40).join("; ")}`),
    ),
    memberTable(preview.members),
  );
}

function memberTable(some) {
  const fields = {
    Department: "department",
    Unit: "unit",
    Seat: "seat",
    Rank: "rank",
    "Last name": "last_name",
    "First name": "first_name",
    Shift: "shift",
    "Call sign": "call_sign",
    "Radio ID": "radio_id",
  };
  const used = Object.keys(fields).filter((title) => some.some((member) => member[fields[title]]));
  const row = (member) => used.map((title) => member[fields[title]]);
  return some.length > 0 && table(used, some.map(row));
}
