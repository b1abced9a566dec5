// The chief's review of a week or a month. Its days and times are the site's, as the service gives them.

import { attempt, get, send } from "./api.js";
import { button, input, playButton, select } from "./controls.js";
import { h } from "./dom.js";
import { loadScores, scorePanel } from "./fixture-scores.js";
import { answerDots, dayBars } from "./plots.js";
import { resultTag, stageList } from "./radio-check.js";
import { change, mayDispatch } from "./state.js";
import { table } from "./table.js";
import { OUTCOMES } from "./wording.js";

const PAGE = 50;
const DAY = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeZone: "UTC" });
const KINDS = { mayday: "Mayday", button: "Button", drill: "Drill", possible: "Possible Mayday" };
const VERDICTS = { real: "Real", training: "Training", false: "False" };
const CAUSES = {
  stopped: "Not running",
  source_down: "Source down",
  source_stalled: "Source stalled",
  source_gone: "Source gone",
};
let asked = { period: "week", day: null };
let review = null;
let shown = PAGE;

const dayOf = (time) => DAY.format(new Date(time.slice(0, 10)));
const when = (time) => h("time", {}, `${dayOf(time)} ${time.slice(11, 19)}`);
const seconds = (value) => (value === null ? "–" : `${value.toFixed(1)} s`);
const moved = (day, days) => new Date(Date.parse(day) + days * 86400000).toISOString().slice(0, 10);

function showAll() {
  shown = Infinity;
  change();
}
addEventListener("beforeprint", showAll);

function load(changes) {
  if (changes) shown = PAGE;
  const query = (asked = { ...asked, ...changes });
  loadScores();
  return attempt("Reading the review", async () => {
    const reply = await get("review", query);
    if (query === asked) review = reply;
  });
}

export function reviewPage() {
  return h("main.page.review", { key: "review", made: () => load({}) }, review ? content() : h("p", {}, "Reading…"));
}

function content() {
  const { first_day: first, last_day: last, log_begins: begins, days, items } = review;
  const more = items.length > shown && button(`Show all ${items.length}`, showAll, { class: "small" });
  return [
    chooser(),
    h("h2.period", {}, `Review of ${dayOf(first)} to ${dayOf(last)} `, h("small", {}, `${review.time_zone} time`)),
    begins > first && h("p.flag", {}, `The log begins on ${dayOf(begins)}. Nothing is known of the time before.`),
    !review.complete && h("p.flag", {}, "This period has more than a review holds, so its figures are too low."),
    figures(review.totals),
    h(
      "div.plots",
      {},
      dayBars("Maydays by day", "Hollow bars are false alarms.", days, "maydays", "false_alarms"),
      answerDots(review),
      dayBars("Minutes deaf by day", "Watchdesk was not running, or a source was down.", days, "minutes_deaf"),
    ),
    panel(
      "By channel",
      ["Channel", "Maydays", "Never answered", "False alarms", "Possible", "Minutes deaf", "Checks passed"],
      Object.entries(review.channels).map(channelRow),
    ),
    panel(
      "Maydays and possible ones",
      ["Time", "Channel", "What", "Outcome", "Call", "It was"],
      items.slice(0, shown).map(itemRow),
      more,
    ),
    scorePanel(),
    panel("Radio checks", ["Time", "Channel", "By", "Result", "Last told in", "What"], review.checks.map(checkRow)),
    panel("Time deaf, and other faults", ["Cause", "Of", "Times", "Minutes"], review.faults.map(faultRow)),
  ];
}

function chooser() {
  const { period, first_day: first, last_day: last, today } = review;
  const periods = Object.entries({ week: "Week", month: "Month" });
  const pick = ({ target }) => target.value && target.validity.valid && load({ day: target.value });
  const choose = ({ target }) => load({ period: target.value });
  const day = { type: "date", min: "2000-01-01", max: today, value: asked.day ?? today, onchange: pick };
  return h(
    "div.row.chooser",
    {},
    select("Period", { onchange: choose, made: (element) => (element.value = asked.period) }, periods),
    input("With the day", day),
    button("Earlier", () => step(moved(first, -1))),
    button("Later", () => step(moved(last, 1)), { off: last >= today }),
    button("Print", () => print()),
    h("a.button", { href: `/api/v1/review?${new URLSearchParams({ period, day: first, format: "csv" })}` }, "CSV"),
  );
}

function step(day) {
  document.querySelector(".chooser input").value = day;
  load({ day });
}

function figures(totals) {
  const figure = (label, value, note, isBad) =>
    h("div.panel", { class: isBad && "bad" }, h("dt", {}, label), h("dd", {}, value, h("small.under", {}, note)));
  const { never_answered: never, checks_passed: passed, checks_failed: failed, missed } = totals;
  return h(
    "dl.figures",
    {},
    figure("Maydays", totals.maydays, `Also: training ${totals.training}, buttons ${totals.buttons}`),
    figure("Never answered", never, `of ${totals.maydays}`, never > 0),
    figure("Time to answer", seconds(totals.median_answer_s), `Median. Slowest ${seconds(totals.slowest_answer_s)}`),
    figure("False alarms", totals.false_alarms, "Ended or marked as false"),
    figure("Possible", totals.possibles, `${missed} marked real`, missed > 0),
    figure("Minutes deaf", totals.minutes_deaf, "On any channel"),
    figure("Radio checks", passed + failed, `${passed} passed, ${failed} failed`, failed > 0),
  );
}

function panel(title, columns, rows, control) {
  return h(
    "section.panel",
    { key: title, "aria-label": title },
    h("header", {}, h("h2", {}, title), control),
    rows.length ? table(columns, rows) : h("p.empty", {}, "None."),
  );
}

const channelRow = ([name, own]) => [
  h("strong", {}, name),
  own.maydays,
  own.never_answered,
  own.false_alarms,
  own.possibles,
  own.minutes_deaf,
  `${own.checks_passed} of ${own.checks_passed + own.checks_failed}`,
];

function itemRow(item) {
  const { kind, id, outcome, seconds_to_answer: answered } = item;
  const name = kind === "possible" ? KINDS[kind] : `${KINDS[kind]} ${id}`;
  const report = { href: `/api/v1/maydays/${id}/report?format=html`, target: "_blank" };
  const title = kind === "possible" ? name : h("a", report, name);
  const words = outcome === "unanswered" && answered !== null ? "Last call not answered" : OUTCOMES[outcome];
  return [
    when(item.time),
    item.channel,
    [title, " ", item.who, h("small.under", {}, item.words)],
    [h("strong.outcome", { class: item.counts_as === "real" && outcome }, words ?? "No alarm"), answered !== null && ` ${seconds(answered)}`],
    item.audio ? playButton(item.audio, `${KINDS[kind]} ${id}`) : h("small", {}, "Not kept"),
    marks(item),
  ];
}

function marks({ kind, id, mark, counts_as: counted }) {
  const unmarked = counted ? `Not marked, taken as ${counted}` : "Not marked";
  const path = `review/${kind === "possible" ? "possible" : "maydays"}/${id}`;
  const put = (verdict) => attempt("Marking", () => send("PUT", path, { verdict }).then(() => load()));
  const choice = ([verdict, label]) => {
    const isSet = mark?.verdict === verdict;
    return button(label, () => put(isSet ? null : verdict), { class: isSet ? "small primary" : "small", "aria-pressed": isSet });
  };
  const group = { role: "group", "aria-label": `Mark ${KINDS[kind]} ${id}` };
  return [
    mayDispatch() && h("div.marks", group, Object.entries(VERDICTS).map(choice)),
    h("small.under", {}, mark ? `${VERDICTS[mark.verdict]}, says ${mark.by}` : unmarked),
  ];
}

const checkRow = ({ time, channel, by, result, slowest_s: slowest, summary, stages }) => [
  when(time),
  channel,
  by,
  resultTag(result),
  seconds(slowest),
  h("details", {}, h("summary", {}, summary), stageList(stages)),
];

const faultRow = ({ cause, subject, deaf, times, minutes }) => [
  deaf ? `Deaf: ${CAUSES[cause].toLowerCase()}` : `Fault: ${cause.replaceAll("_", " ")}`,
  subject,
  times,
  minutes,
];
