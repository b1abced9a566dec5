// Past Maydays and everything in the log, with search, filters, playback and the reports.

import { attempt, get } from "./api.js";
import { button, form, input, playButton, select, submitButton } from "./controls.js";
import { h } from "./dom.js";
import { dateOf } from "./format.js";
import { actionButton } from "./mayday.js";
import { audioOf } from "./notices.js";
import { change, state } from "./state.js";
import { table } from "./table.js";
import { transcribeButton } from "./traffic.js";
import { endingOf, kindOf, outcomeOf, OUTCOMES } from "./wording.js";

const PAGE = 50;
const MOST_PUT_OFF = 500; // all that the service lists for a channel
const MAYDAY_COLUMNS = ["No.", "Called", "Channel", "Who", "Outcome", "Answered in", "Call", "Report"];
const found = { maydays: null, events: null };
const pastChannels = new Set();
let filters = {};
let putOff = [];

function search(kind, earlier = []) {
  const asked = filters;
  const query = { ...asked, before: earlier.at(-1)?.id, limit: PAGE, ...(kind === "events" && { outcome: null }) };
  return attempt("The search", async () => {
    const rows = (await get(`history/${kind}`, query))[kind];
    for (const { channel } of rows) if (channel) pastChannels.add(channel);
    if (asked === filters) found[kind] = { rows: [...earlier, ...rows], more: rows.length === PAGE };
  });
}

/** By this device's calendar, as the times in the list are. */
function midnight(day, daysLater) {
  const time = new Date(`${day}T00:00`);
  time.setDate(time.getDate() + daysLater);
  return time.getFullYear() >= 1970 ? time.toISOString() : null; // it may be empty, or half typed
}

function searchAll({ q, outcome, channel, from, to }) {
  filters = { q, outcome: outcome || null, channel: channel || null, since: midnight(from, 0), until: midnight(to, 1) };
  Object.keys(found).forEach((kind) => search(kind));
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
  const channels = [...new Set([...state.picture.channels.map(({ name }) => name), ...pastChannels])].sort();
  const onchange = ({ target }) => target.form.requestSubmit();
  const day = (label, name) => input(label, { name, type: "date", max: "9998-12-31", onchange });
  return h(
    "main.page.history",
    { key: "history", made: () => searchAll({ q: "" }) },
    form(
      { class: "row", role: "search" },
      searchAll,
      input("A name, unit, channel or any words", { name: "q", type: "search", maxlength: 200 }),
      select("Outcome", { name: "outcome", onchange }, [["", "Any"], ...Object.entries(OUTCOMES)]),
      select("Channel", { name: "channel", onchange }, [["", "Any"], ...channels.map((name) => [name, name])]),
      day("From", "from"),
      day("To", "to"),
      submitButton("Search"),
    ),
    results("maydays", "Maydays", MAYDAY_COLUMNS, maydayRow),
    results("events", "Radio traffic and events", ["Time", "Channel", "What", "Audio"], eventRow),
    putOff.length > 0 && putOffPanel(),
  );
}

function results(kind, title, columns, toRow) {
  const { rows, more } = found[kind] ?? {};
  return h(
    "section.panel",
    { key: kind, class: kind, "aria-label": title },
    h("header", {}, h("h2", {}, title), more && button("Show older", () => search(kind, rows), { class: "small" })),
    rows?.length ? table(columns, rows.map(toRow)) : h("p.empty", {}, rows ? "Nothing found." : "Searching…"),
  );
}

function maydayRow(listed) {
  const mayday = state.picture.maydays.find(({ id }) => id === listed.id) ?? listed;
  const report = (format, label) =>
    h("a", { href: `/api/v1/maydays/${mayday.id}/report?format=${format}`, target: "_blank" }, label);
  const tag =
    (mayday.drill || !mayday.spoken) &&
    h("span.tag", { class: mayday.drill && "drill" }, mayday.drill ? "drill" : kindOf(mayday));
  const isOver = mayday.state === "cleared";
  const stillOpen = mayday.stale_at ? "Stale, still open" : "Still open";
  const ending = !isOver ? stillOpen : mayday.cleared_reason !== "false_alarm" && endingOf(mayday);
  return [
    mayday.id,
    h("time", {}, dateOf(mayday.called_at)),
    mayday.channels.join(", "),
    [mayday.who, tag, h("small.under", {}, mayday.words)],
    [
      h("strong.outcome", { class: mayday.outcome }, outcomeOf(mayday)),
      h("small.under", {}, ending, " ", isOver && actionButton(mayday, "Reopen", "reopen", { class: "small" })),
    ],
    mayday.seconds_to_answer === null ? "–" : `${mayday.seconds_to_answer.toFixed(1)} s`,
    playButton(mayday.audio, `call ${mayday.id}`),
    [report("html", "Report"), " ", report("csv", "CSV")],
  ];
}

function eventRow(event) {
  const audio = audioOf(event);
  const what = event.type === "transcript" ? h("q", {}, event.message) : h("strong", {}, event.message);
  return [h("time", {}, dateOf(event.time)), event.channel, what, audio && playButton(audio, `event ${event.id}`)];
}
