// Past Maydays and everything in the log, with search, playback and the reports.

import { attempt, get } from "./api.js";
import { button, form, input, playButton, submitButton } from "./controls.js";
import { h } from "./dom.js";
import { dateOf } from "./format.js";
import { actionButton } from "./mayday.js";
import { audioOf } from "./notices.js";
import { table } from "./table.js";
import { kindOf, outcomeOf } from "./wording.js";
import { state } from "./state.js";

const PAGE = 50;
const found = { maydays: null, events: null };
let words = "";

function search(kind, earlier = []) {
  const asked = words;
  return attempt("The search", async () => {
    const rows = (await get(`history/${kind}`, { q: asked, before: earlier.at(-1)?.id, limit: PAGE }))[kind];
    if (asked === words) found[kind] = { rows: [...earlier, ...rows], more: rows.length === PAGE };
  });
}

function searchAll({ q }) {
  words = q;
  Object.keys(found).forEach((kind) => search(kind));
}

export function historyPage() {
  const field = input("A name, unit, channel or any words", { name: "q", type: "search", maxlength: 200 });
  return h(
    "main.page",
    { key: "history", made: () => searchAll({ q: "" }) },
    form({ class: "row", role: "search" }, searchAll, field, submitButton("Search")),
    results("maydays", "Maydays", ["No.", "Called", "Channel", "Who", "Outcome", "Call", "Report"], maydayRow),
    results("events", "Radio traffic and events", ["Time", "Channel", "What", "Audio"], eventRow),
  );
}

function results(kind, title, columns, toRow) {
  const { rows, more } = found[kind] ?? {};
  return h(
    "section.panel",
    { key: kind, "aria-label": title },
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
  const reopen = mayday.state === "cleared" && actionButton(mayday, "Reopen", "reopen", { class: "small" });
  return [
    mayday.id,
    h("time", {}, dateOf(mayday.called_at)),
    mayday.channel,
    [mayday.who, tag, h("small.under", {}, mayday.words)],
    [outcomeOf(mayday), " ", reopen],
    playButton(mayday.audio, `call ${mayday.id}`),
    [report("html", "Report"), " ", report("csv", "CSV")],
  ];
}

function eventRow(event) {
  const audio = audioOf(event);
  const what = event.type === "transcript" ? h("q", {}, event.message) : h("strong", {}, event.message);
  return [h("time", {}, dateOf(event.time)), event.channel, what, audio && playButton(audio, `event ${event.id}`)];
}
