// The radio check: asking for one, starting it, and what each stage heard. No alarm waits for any of this.

import { attempt, get, send } from "./api.js";
import { button, mark, playButton } from "./controls.js";
import { closeDialog, openDialog } from "./dialogs.js";
import { h } from "./dom.js";
import { dateOf, since, stopwatch, until, whenOf } from "./format.js";
import { change, isLost, mayDispatch, state, watch } from "./state.js";

const SHOWN_S = 600;
const SIGNS = {
  observed: ["ok", "✓", "Yes"],
  waiting: ["idle", "○", "Waiting"],
  missing: ["fault", "✕", "NO"],
  untested: ["idle", "–", "Not tested"],
};
const RESULTS = { running: ["idle", "Running"], passed: ["ok", "Passed"], failed: ["fault", "FAILED"] };
let checking = null;
let asked = { at: -Infinity, event: null, busy: false };
let dismissed = null;

watch(() => {
  if (!state.picture || isLost() || asked.busy) return;
  const event = state.picture.events.findLast(({ type }) => type.startsWith("radio_check."))?.id;
  const everyMs = checking?.latest?.result === "running" ? 400 : 10000;
  if (event === asked.event && performance.now() - asked.at < everyMs) return;
  asked = { at: performance.now(), event, busy: true };
  get("radio-check")
    .then((reply) => (checking = reply), console.warn)
    .finally(() => {
      asked.busy = false;
      change();
    });
});

export function resultTag(result) {
  const [look, text] = RESULTS[result] ?? ["warning", "Stopped"];
  return h("span.health", { class: look }, text);
}

const script = (phrase) => h("q", {}, `${phrase}, ${phrase}, ${phrase}`);

function askForCheck() {
  openDialog("Radio check", () => {
    const { phrase, each_shift: eachShift, latest } = checking ?? {};
    const names = state.picture.incidents.flatMap(({ channels }) => channels).filter((name) => name !== "drill");
    const choice = (channel) => button(`Check channel ${channel}`, () => start(channel), { key: channel });
    const remind = () =>
      attempt("The reminder", () => send("PUT", "radio-check/reminder", { each_shift: !eachShift }));
    return [
      phrase && h("p", {}, "Choose a channel, key a radio on it, and say ", script(phrase), ", then a name and unit."),
      h("p", {}, "That raises a drill on every screen, and on the routes that take drills. Never say the real word."),
      names.length ? h("div.choices", {}, names.map(choice)) : h("p.flag", {}, "No channel has been heard yet."),
      h(
        "div.row.reminder",
        {},
        h("p", {}, eachShift ? "The console asks for a check each shift." : "The console does not ask for checks."),
        button(eachShift ? "Stop asking" : "Ask each shift", remind),
      ),
      latest?.summary && h("p.facts", {}, `${dateOf(latest.started_at)}: ${latest.summary}`),
    ];
  });
}

function start(channel) {
  closeDialog();
  attempt("Starting the radio check", async () => {
    checking = { ...checking, latest: await send("POST", "radio-check", { channel }) };
    change({ page: "watch" });
  });
}

export function checkPanel() {
  const check = checking?.latest;
  const running = check?.result === "running";
  if (!running && (!check || dismissed === check.started_at || since(check.ends_at) > SHOWN_S)) return reminder();
  const stop = () => attempt("Stopping the radio check", () => send("POST", "radio-check/stop"));
  const close = () => {
    dismissed = check.started_at;
    change();
  };
  const left = ` ${stopwatch(until(check.ends_at))} left.`;
  const isOpen = state.picture.maydays.some((mayday) => mayday.id === check.drill && mayday.state !== "cleared");
  const speak = ["Key a radio and say ", script(check.phrase), ", then a name and unit."];
  const progress = running ? [check.drill ? "Heard." : speak, left] : check.summary;
  return h(
    "section.panel.check",
    { "aria-label": "Radio check" },
    h(
      "header",
      {},
      h("h2", {}, `Radio check: ${check.channel}`),
      resultTag(check.result),
      running ? mayDispatch() && button("Stop", stop, { class: "small" }) : button("Close", close, { class: "small" }),
    ),
    h("p.body", {}, progress, isOpen && !running && " End the drill on its card."),
    stageList(check.stages),
    h("p.empty", {}, "Seconds are from the end of the transmission."),
  );
}

function reminder() {
  if (!checking) return null;
  const { due, latest } = checking;
  const last = latest ? `Last: ${latest.result}, ${whenOf(latest.started_at)}` : "No radio check yet.";
  return h(
    "div.row.reminder",
    { class: due && "flag" },
    due ? h("p", {}, "A radio check is due.") : h("p.facts", {}, last),
    mayDispatch() && button("Radio check", askForCheck),
  );
}

export function stageList(stages) {
  const line = ({ kind, name, status, detail, seconds, audio }) => {
    const [look, sign, word] = SIGNS[status];
    const title = { screen: `Screen of ${name}`, route: `Route ${name}` }[kind] ?? name;
    const timed = status === "observed" && seconds !== null && kind !== "audio";
    return h(
      "li",
      {},
      h("span", {}, h("strong", {}, title), h("small.under", {}, detail)),
      audio && playButton(audio, "the check’s transmission"),
      h(
        "p.health",
        { class: kind === "caller" && status === "missing" ? "warning" : look },
        mark(sign),
        timed ? `${seconds.toFixed(1)} s` : word,
      ),
    );
  };
  return h("ol.lines.stages", {}, stages.map(line));
}
