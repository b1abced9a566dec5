// Past Maydays, incidents and everything in the log, with search, filters, playback and the reports.

import { get } from "./api.js";
import { button, form, input, playButton, select, submitButton } from "./controls.js";
import { h } from "./dom.js";
import { counted, dateOf } from "./format.js";
import { keptSearch } from "./kept-search.js";
import { audioOf } from "./notices.js";
import { askAboutIncidentOf, askAboutStretch } from "./record-dialog.js";
import { FIRE_COLUMNS, fireRow, holdPanel } from "./record-rows.js";
import { failure, inSeconds, markText, outcomeWords, RESULTS, untimed } from "./record-words.js";
import { reopenButton } from "./reopening.js";
import { change, state } from "./state.js";
import { table } from "./table.js";
import { transcribeButton } from "./traffic.js";
import { endingOf, kindOf } from "./wording.js";

const PAGE = 50;
const MOST_PUT_OFF = 500; // all that the service lists for a channel
const MAYDAY_COLUMNS = ["No.", "Called", "Channel", "Who", "Outcome", "Answered in", "Call", "Report"];
/** Each list's route, and the names of its rows and of their IDs there. */
const LISTS = {
  maydays: ["history/maydays", "maydays", "id"],
  fires: ["records", "fires", "fire"],
  events: ["history/events", "events", "id"],
  access: ["history/access", "events", "id"],
};
const kept = keptSearch({ q: "", outcome: "", channel: "", from: "", to: "" });
const found = {};
const pastChannels = new Set();
let filters = {};
let putOff = [];
let maydaysSeen = null;

/** A department's viewer has its own incidents, and no other history. */
const lists = () => (state.session.department ? ["fires"] : Object.keys(LISTS));
const spokenAt = (event) => event.spoken_at ?? event.time;

/** If it fails, the rows of an earlier search go: they would pass for this one's. */
async function search(list, earlier = []) {
  const [asked, [path, name, id]] = [filters, LISTS[list]];
  const query = { ...asked, before: earlier.at(-1)?.[id], limit: PAGE, ...(list !== "maydays" && { outcome: null }) };
  const outcome = await get(path, query).then(
    (reply) => ({ rows: [...earlier, ...reply[name]], more: reply[name].length === PAGE, holds: reply.holds }),
    ({ message }) => ({ rows: earlier, error: message }),
  );
  for (const { channel } of outcome.rows) if (channel) pastChannels.add(channel);
  if (asked === filters) found[list] = outcome;
  change();
}

const searchAgain = () => lists().forEach((list) => search(list));

/** The row of a Mayday that has changed since the search would be untrue. */
function followMaydays() {
  const standing = ({ id, state: stage, acknowledged_at: answeredAt }) => `${id} ${stage} ${answeredAt}`;
  const now = state.picture.maydays.map(standing).join();
  if (maydaysSeen !== null && now !== maydaysSeen && lists().includes("maydays")) search("maydays");
  maydaysSeen = now;
}

/** By this device's calendar, as the times in the list are. */
function midnight(day, daysLater) {
  const time = new Date(`${day}T00:00`);
  time.setDate(time.getDate() + daysLater);
  return time.getFullYear() >= 1970 ? time.toISOString() : null; // it may be empty, or half typed
}

function searchAll(typed) {
  kept.keep(typed);
  const { q, outcome, channel, from, to } = kept.values;
  filters = {
    q: q.replace(/\p{Cc}/gu, " ").slice(0, 200), // a pasted cell brings its tab
    outcome: outcome in RESULTS ? outcome : null,
    channel: channel || null,
    since: midnight(from, 0),
    until: midnight(to, 1),
  };
  searchAgain();
  searchPutOff();
}

/** The newest few of all channels, or every one of the chosen channel. */
async function searchPutOff() {
  const asked = filters;
  const query = { channel: asked.channel, limit: asked.channel ? MOST_PUT_OFF : null };
  const { channels } = await get("traffic", query).catch(() => ({ channels: [] }));
  const rows = channels.flatMap(({ name, put_off: lines }) => lines.map((line) => ({ ...line, channel: name })));
  if (asked !== filters) return;
  putOff = rows.sort((one, other) => other.start - one.start).slice(0, asked.channel ? MOST_PUT_OFF : PAGE);
  change();
}

function putOffPanel() {
  const title = "Not yet transcribed";
  const wordsOf = ({ channel, start }) =>
    state.picture.events.findLast((it) => it.type === "transcript" && it.channel === channel && it.start === start);
  const row = (line) => {
    const [what, words] = [`${line.channel} at ${dateOf(line.time)}`, wordsOf(line)];
    const shown = words ? h("q", {}, words.text) : transcribeButton(line.channel, line, what);
    return [h("time", {}, dateOf(line.time)), line.channel, shown, playButton(line.audio, what)];
  };
  return h(
    "section.panel",
    { key: "put off", "aria-label": title },
    h("header", {}, h("h2", {}, title), !filters.channel && h("small", {}, "Choose a channel to see all of its own.")),
    table(["Time", "Channel", "Words", "Audio"], putOff.map(row)),
  );
}

export function historyPage() {
  const key = kept.key();
  followMaydays();
  const known = [...state.picture.channels.map(({ name }) => name), ...pastChannels, kept.values.channel];
  const channels = [...new Set(known)].filter(Boolean).sort();
  const stretch = button("Other times…", () => askAboutStretch(channels, searchAgain), { class: "small" });
  const byAirTime = (rows) => rows.toSorted((one, other) => spokenAt(other).localeCompare(spokenAt(one)));
  return h(
    "main.page.history",
    { key, made: () => searchAll() },
    searchForm(channels),
    results("maydays", "Maydays", MAYDAY_COLUMNS, (rows) => rows.map(maydayRow)),
    results("fires", "Incidents", FIRE_COLUMNS, (rows) => rows.map(incidentRow), stretch),
    holdPanel(found.fires?.holds ?? [], searchAgain),
    results("events", "Radio traffic and events", ["Time", "Channel", "What", "Audio"], (rows) =>
      byAirTime(rows).map(eventRow),
    ),
    results("access", "Who listened, held or exported", ["Time", "What"], (rows) => rows.map(accessRow)),
    putOff.length > 0 && putOffPanel(),
  );
}

function searchForm(channels) {
  const field = (name, more) => ({ name, made: (element) => (element.value = kept.values[name]), ...more });
  const filter = (name, more) => field(name, { onchange: ({ target }) => target.form.requestSubmit(), ...more });
  const day = (label, name) => input(label, filter(name, { type: "date", max: "9998-12-31" }));
  const oninput = ({ target }) => (kept.values.q = target.value); // a Mayday may take the screen at any moment
  return form(
    { class: "row", role: "search" },
    searchAll,
    input("A name, unit, channel or any words", field("q", { type: "search", maxlength: 200, oninput })),
    select("Outcome", filter("outcome"), [["", "Any"], ...Object.entries(RESULTS)]),
    select("Channel", filter("channel"), [["", "Any"], ...channels.map((name) => [name, name])]),
    day("From", "from"),
    day("To", "to"),
    submitButton("Search"),
  );
}

function results(list, title, columns, toRows, control) {
  if (!lists().includes(list)) return null;
  const { rows, more, error } = found[list] ?? {};
  const count = rows?.length > 0 && h("small", {}, more ? `the latest ${rows.length}` : counted(rows.length, "result"));
  const older = () => search(list, rows);
  return h(
    "section.panel",
    { key: list, class: `found-${list}`, "aria-label": title },
    h("header", {}, h("h2", {}, title), count, more && button("Show older", older, { class: "small" }), control),
    error && failure(`The search failed. ${error}`, older),
    rows?.length > 0 && table(columns, toRows(rows)),
    !rows?.length && !error && h("p.empty", {}, rows ? "Nothing found." : "Searching…"),
  );
}

function maydayRow(mayday) {
  const report = (format, label) =>
    h("a", { href: `/api/v1/maydays/${mayday.id}/report?format=${format}`, target: "_blank" }, label);
  const kind = mayday.drill ? "drill" : !mayday.spoken ? kindOf(mayday) : mayday.result === "training" && "training";
  const [isOver, wasAnswered] = [mayday.state === "cleared", mayday.acknowledged_at !== null];
  const stillOpen = mayday.stale_at ? "Stale, still open" : "Still open";
  const ending = !isOver ? stillOpen : (mayday.mark || mayday.cleared_reason !== "false_alarm") && endingOf(mayday);
  const looks = { class: mayday.counts_as === "real" && mayday.outcome };
  return [
    mayday.id,
    h("time", {}, dateOf(mayday.called_at)),
    mayday.channels.join(", "),
    [
      mayday.who,
      kind && h("span.tag", { class: mayday.spoken && "drill" }, kind),
      h("small.under", {}, mayday.words),
    ],
    [
      h("strong.outcome", looks, outcomeWords(mayday.outcome, wasAnswered, isOver)),
      h("small.under", {}, untimed(mayday, wasAnswered)),
      mayday.mark && h("small.under", {}, markText(mayday.mark)),
      h("small.under", {}, ending, " ", isOver && reopenButton(mayday, searchAgain)),
    ],
    inSeconds(mayday.seconds_to_answer),
    playButton(mayday.audio, `call ${mayday.id}`),
    [
      report("html", "Report"),
      " ",
      report("csv", "CSV"),
      " ",
      button("Incident…", () => askAboutIncidentOf(mayday, searchAgain), { class: "small" }),
    ],
  ];
}

const incidentRow = (fire) => fireRow(fire, found.fires.holds ?? [], searchAgain);

function eventRow(event) {
  const audio = audioOf(event);
  const what = event.type === "transcript" ? h("q", {}, event.message) : h("strong", {}, event.message);
  const mark = event.type === "mayday.possible" && event.verdict && h("small.under", {}, `Marked ${event.verdict}`);
  const play = audio && playButton(audio, `event ${event.id}`);
  return [h("time", {}, dateOf(spokenAt(event))), event.channel, [what, mark], play];
}

const accessRow = ({ time, message }) => [h("time", {}, dateOf(time)), message];
