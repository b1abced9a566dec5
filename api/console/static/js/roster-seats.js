// Each unit's seats and those who are off duty, with the list that puts someone else in a seat.

import { button, editButton, form, input, stopEditing, submitButton } from "./controls.js";
import { h } from "./dom.js";
import { counted } from "./format.js";
import { flag } from "./mayday.js";
import { change, mayDispatch, state } from "./state.js";

const MOST_OFFERED = 40;
/** What is typed in the open editor. It outlasts an alarm, and a change that fails. */
let typed = { editor: null, text: "" };

export const fullName = (member) => [member.rank, member.first_name, member.last_name].filter(Boolean).join(" ");
const joined = (...parts) => parts.filter(Boolean).join(" · ");
const shiftOf = (member) => member.shift && `Shift ${member.shift}`;
const needsShift = ({ shifts, shift }) => shifts.length > 1 && !shift;
const editorKey = ({ place, listed }) => `seat ${place} ${JSON.stringify(listed)}`;
/** Its holder is on leave and nobody has taken it, so it is shown with them. */
const isIdle = (seat) => !seat.member && !seat.listed.on_duty && !seat.is_changed;

function grouped(items, titleOf) {
  const groups = new Map();
  for (const item of items) groups.set(titleOf(item), [...(groups.get(titleOf(item)) ?? []), item]);
  return [...groups];
}

/** `alter` sends a change: its name for a failure, the method, the path and the body. */
export function crews(roster, alter) {
  const unitOf = ({ listed }) =>
    joined(!roster.department && listed.department, (listed.unit !== listed.call_sign && listed.unit) || "No unit");
  const hasOtherFiles = !roster.department && roster.departments.some(({ file }) => file);
  const seats = roster.seats.filter((seat) => !isIdle(seat));
  const filled = seats.filter((seat) => seat.member).length;
  const title = `${needsShift(roster) ? "May be on duty" : "On duty"}: ${counted(filled, "member")}`;
  const row = (seat) => seatRow(roster, seat, alter);
  const crew = ([unit, own]) => group(unit, own.map(row));
  return h(
    "section",
    { "aria-label": "Roster in force" },
    h("h2", {}, title),
    hasOtherFiles &&
      h("p.facts", {}, `${counted(roster.members.length - filled, "more member")} in departments’ own files.`),
    seats.length > 0 && h("div.crews", {}, grouped(seats, unitOf).map(crew)),
    !seats.length && !roster.members.length && flag("With nobody on the roster, no caller can be named."),
  );
}

export function offDuty(roster, alter) {
  const seats = new Map(roster.seats.map((seat) => [seat.place, seat]));
  const reason = ({ place, member }) =>
    seats.has(place) ? (seats.get(place).listed.on_duty ? "Traded off" : "On leave or absent") : shiftOf(member);
  const row = ({ place, member }) => {
    const seat = seats.get(place);
    const who = h("span.who", {}, fullName(member), h("small", {}, joined(member.unit, member.seat)));
    return h("li", { key: place }, who, seat && isIdle(seat) && changer(roster, seat, "Fill seat", alter));
  };
  const people = [...roster.off_duty].sort((one, other) => seats.has(other.place) - seats.has(one.place));
  return (
    people.length > 0 &&
    h(
      "section",
      { "aria-label": "Off duty" },
      h("h2", {}, `Off duty: ${counted(people.length, "member")}`),
      h("div.crews.off", {}, grouped(people, reason).map(([title, some]) => group(title, some.map(row)))),
    )
  );
}

const group = (title, rows) => h("div.panel", { key: title }, h("h3", {}, title), h("ul", {}, rows));

function seatRow(roster, seat, alter) {
  const { listed, member, is_changed: isChanged } = seat;
  const facts = joined(
    listed.seat,
    member?.on_duty === null && shiftOf(member),
    member?.call_sign && `Call sign ${member.call_sign}`,
    member?.radio_id && `Radio ${member.radio_id}`,
    isChanged && listed.last_name && `In the file: ${listed.last_name}`,
  );
  return h(
    "li",
    { key: seat.place },
    h(
      "span.who",
      { class: member ? "" : "open" },
      member ? fullName(member) : "Open seat",
      isChanged && h("span.tag", {}, "Changed"),
      h("small", {}, facts),
    ),
    changer(roster, seat, member ? "Change" : "Fill seat", alter),
  );
}

function changer(roster, seat, label, alter) {
  if (!mayDispatch() || needsShift(roster)) return null;
  const key = editorKey(seat);
  const whose = seat.member?.last_name ?? (seat.listed.last_name || joined(seat.listed.unit, seat.listed.seat));
  const attributes = { class: "small", "aria-label": `${label}: ${whose}`, "aria-expanded": state.editing === key };
  if (state.editing !== key && typed.editor === key) typed = { editor: null, text: "" };
  return [editButton(key, label, attributes), state.editing === key && takers(roster, seat, alter)];
}

/** Without case, accents and apostrophes. */
const wordsOf = (text) =>
  text.normalize("NFD").replace(/[\p{M}'’]/gu, "").toLowerCase().split(/[^\p{L}\p{N}]+/u).filter(Boolean);

/** Each typed word begins one of theirs, in any order. */
function goesBy(member, text) {
  const own = [...wordsOf(fullName(member)), wordsOf(member.last_name).join("")];
  const parts = fullName(member).split(/['’]/).slice(1).flatMap(wordsOf); // "brien", of O’Brien
  return wordsOf(text).every((word) => [...own, ...parts].some((each) => each.startsWith(word)));
}

function takers(roster, seat, alter) {
  const { edition } = roster;
  const [editor, path] = [editorKey(seat), `roster/seats/${seat.place}`];
  const text = typed.editor === editor ? typed.text.trim() : "";
  const give = (taker) => alter("Changing the seat", "PUT", path, { edition, ...taker });
  const fits = ({ member }) => member.department === seat.listed.department && goesBy(member, text);
  const byName = (one, other) => one.member.last_name.localeCompare(other.member.last_name);
  const offer = (title, people, detail) => {
    const fitting = people.filter(fits).sort(byName);
    const choice = ({ place, member }) =>
      button([fullName(member), h("small", {}, detail(member, place))], () => give({ member: place }), { key: place });
    return (
      fitting.length > 0 && [
        h("p.label", {}, title),
        fitting.slice(0, MOST_OFFERED).map(choice),
        fitting.length > MOST_OFFERED && h("p.facts", {}, "Type a name to see the rest."),
      ]
    );
  };
  const seated = roster.seats
    .filter((other) => other !== seat && other.member && other.member_place !== null)
    .map((other) => ({ place: other.member_place, member: other.member }));
  const onLeave = new Set(roster.seats.filter(({ listed }) => !listed.on_duty).map(({ place }) => place));
  const holder = seat.member && seat.member_place !== null && { place: seat.member_place, member: seat.member };
  const matches = text ? [...roster.off_duty, ...seated, holder].filter((each) => each && fits(each)) : [];
  const isOnePerson = matches.length === 1;
  const seatTheNew = () => give({ name: text });
  // Enter does what the button beside the field says, and never chooses among several.
  const submit = () => (isOnePerson ? give({ member: matches[0].place }) : !matches.length && seatTheNew());
  const asNew = text ? `Seat “${text}”, who is not on the roster` : "Seat";
  const oninput = ({ target }) => {
    typed = { editor, text: target.value };
    change();
  };
  const restore = (element) => (element.value = text);
  return h(
    "div.takers",
    { role: "group", "aria-label": "Who takes the seat", made: (it) => it.scrollIntoView({ block: "nearest" }) },
    form(
      { class: "row" },
      submit,
      input("Who takes the seat? Type or choose.", { name: "name", required: true, maxlength: 100, oninput, made: restore }),
      matches.length > 1
        ? h("p.facts", { role: "status" }, `${matches.length} fit. Choose one, or type more.`)
        : submitButton(isOnePerson ? `Seat ${fullName(matches[0].member)}` : asNew),
    ),
    h(
      "div.offers",
      {},
      offer("Off duty", roster.off_duty, (member, place) =>
        joined(onLeave.has(place) ? "On leave" : shiftOf(member), member.unit),
      ),
      offer("Move from another seat", seated, (member) => joined(member.unit, member.seat)),
    ),
    h(
      "div.row",
      {},
      matches.length > 0 && button(asNew, seatTheNew),
      seat.is_changed && button("Undo change", () => alter("Undoing the change", "POST", `${path}/undo`, { edition })),
      seat.member && button("Leave open", () => give({})),
      button("Cancel", stopEditing),
    ),
  );
}
