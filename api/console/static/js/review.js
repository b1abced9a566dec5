// The chief's review of a week or a month. Its days and times are the site's, as the service gives them.

import { attempt, get, send } from "./api.js";
import { button, input, playButton, select } from "./controls.js";
import { h } from "./dom.js";
import { loadScores, scorePanel } from "./fixture-scores.js";
import { keptSearch } from "./kept-search.js";
import { answerDots, dayBars } from "./plots.js";
import { resultTag, stageList } from "./radio-check.js";
import { failure, inSeconds, markText, outcomeWords, untimed, VERDICTS } from "./record-words.js";
import { change, mayDispatch } from "./state.js";
import { table } from "./table.js";

const PAGE = 50;
const DAY = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeZone: "UTC" });
const KINDS = { mayday: "Mayday", button: "Button", drill: "Drill", possible: "Possible Mayday" };
const PERIODS = { week: "Week", month: "Month" };
const kept = keptSearch({ period: "week", day: "" });
let asked = null;
let review = null;
let error = null;
let shown = PAGE;

const dayOf = (time) => DAY.format(new Date(time.slice(0, 10)));
const when = (time) => h("time", {}, `${dayOf(time)} ${time.slice(11, 19)}`);
const moved = (day, days) => new Date(Date.parse(day) + days * 86400000).toISOString().slice(0, 10);

function showAll() {
  shown = Infinity;
  change();
}
addEventListener("beforeprint", showAll);

/** If it fails, no figures are shown: those of another period would pass for this one's. */
async function load(changes) {
  if (changes) {
    shown = PAGE;
    kept.keep(changes);
  }
  const { period, day } = kept.values;
  const query = (asked = { period: period in PERIODS ? period : "week", day: Date.parse(day) ? day : null });
  loadScores();
  const read = await get("review", query).then(
    (reply) => [reply, null],
    ({ message }) => [null, message],
  );
  if (query === asked) [review, error] = read;
  change();
}

export function reviewPage() {
  return h(
    "main.page.review",
    { key: kept.key(), made: () => load({}) },
    chooser(),
    error && failure(`The review could not be read. ${error}`, () => load()),
    review ? content() : !error && h("p", {}, "Reading…"),
  );
}

function content() {
  const { first_day: first, last_day: last, log_begins: begins, days, items } = review;
  const more = items.length > shown && button(`Show all ${items.length}`, showAll, { class: "small" });
  return [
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
  const { period, first_day: first, last_day: last, today } = review ?? {};
  const pick = ({ target }) => target.value && target.validity.valid && load({ day: target.value });
  const choose = ({ target }) => load({ period: target.value });
  const day = { type: "date", min: "2000-01-01", max: today, value: kept.values.day || today, onchange: pick };
  const csv = { href: `/api/v1/review?${new URLSearchParams({ period, day: first, format: "csv" })}`, download: "" };
  return h(
    "div.row.chooser",
    {},
    select("Period", { onchange: choose, made: (it) => (it.value = kept.values.period) }, Object.entries(PERIODS)),
    input("With the day", day),
    review && [
      button("Earlier", () => step(moved(first, -1))),
      button("Later", () => step(moved(last, 1)), { off: last >= today }),
      button("Print", () => print()),
      h("a.button", csv, "CSV"),
    ],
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
    figure("Time to answer", inSeconds(totals.median_answer_s), `Median. Slowest ${inSeconds(totals.slowest_answer_s)}`),
    figure("False alarms", totals.false_alarms, "Ended or marked as false"),
    figure("Possible", totals.possibles, `${missed} marked real, ${totals.false_possibles} false`, missed > 0),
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
  const { kind, id } = item;
  const name = kind === "possible" ? KINDS[kind] : `${KINDS[kind]} ${id}`;
  const report = { href: `/api/v1/maydays/${id}/report?format=html`, target: "_blank" };
  const title = kind === "possible" ? name : h("a", report, name);
  return [
    when(item.time),
    item.channel,
    [title, " ", item.who, h("small.under", {}, item.words)],
    kind === "possible" ? h("strong", {}, "No alarm") : outcomeCell(item),
    item.audio ? playButton(item.audio, `${KINDS[kind]} ${id}`) : h("small", {}, "Not kept"),
    marks(item),
  ];
}

function outcomeCell(item) {
  const { outcome, counts_as: verdict, seconds_to_answer: seconds, was_answered: wasAnswered } = item;
  return [
    h("strong.outcome", { class: verdict === "real" && outcome }, outcomeWords(outcome, wasAnswered)),
    seconds !== null && ` ${inSeconds(seconds)}`,
    h("small.under", {}, untimed(item, wasAnswered)),
  ];
}

function marks({ kind, id, mark, counts_as: counted }) {
  const unmarked = counted ? `Not marked, taken as ${counted}` : "Not marked";
  const path = `review/${kind === "possible" ? "possible" : "maydays"}/${id}`;
  const put = (verdict) =>
    attempt(`Marking ${KINDS[kind]} ${id}`, () => send("PUT", path, { verdict }).then(() => load()));
  const choice = ([verdict, label]) => {
    const isSet = mark?.verdict === verdict;
    return button(label, () => put(isSet ? null : verdict), { class: isSet ? "small primary" : "small", "aria-pressed": isSet });
  };
  const group = { role: "group", "aria-label": `Mark ${KINDS[kind]} ${id}` };
  return [
    mayDispatch() && h("div.marks", group, Object.entries(VERDICTS).map(choice)),
    h("small.under", {}, mark ? markText(mark) : unmarked),
  ];
}

const checkRow = ({ time, channel, by, result, slowest_s: slowest, summary, stages }) => [
  when(time),
  channel,
  by,
  resultTag(result),
  inSeconds(slowest),
  h("details", {}, h("summary", {}, summary), stageList(stages)),
];

const faultRow = ({ what, subject, deaf, times, minutes }) => [
  `${deaf ? "Deaf" : "Fault"}: ${what}`,
  subject,
  times,
  minutes,
];
