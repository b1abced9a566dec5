// The set-up pages. They are a screen like any other, so a Mayday takes them over.

import { liveMaydays } from "/console/js/alarm.js";
import { attempt, signOut } from "/console/js/api.js";
import { banners } from "/console/js/banners.js";
import { button } from "/console/js/controls.js";
import { deskCard } from "/console/js/desk-card.js";
import { h } from "/console/js/dom.js";
import { flag } from "/console/js/mayday.js";
import { possiblePrompts } from "/console/js/possible.js";
import { headline, run } from "/console/js/screen.js";
import { change, state } from "/console/js/state.js";
import { routesStep, testStep } from "./alerts.js";
import { procedureStep, rosterStep } from "./department.js";
import { forget, unsaved } from "./drafts.js";
import { modelsStep } from "./models.js";
import { phonesStep, tokensStep } from "./people.js";
import { incidentsStep, talkgroupsStep } from "./radio.js";
import { load, page, save, update } from "./saving.js";
import { sourcesStep } from "./sources.js";

const FIRST = [
  ["Sources", "Connect the radio audio, and check that Watchdesk hears it.", sourcesStep],
  ["Roster", "Who is on duty, so that a caller can be named. Use the spreadsheet that you keep.", rosterStep],
  ["Procedure", "It sets the worksheet, the checklists and the timers.", procedureStep],
  ["Alerts", "Where a Mayday goes, besides the screens.", routesStep],
  ["Test alarm", "Prove that an alarm reaches people. Tell them first.", testStep],
];
const LATER = [
  ["Tokens", "Who may sign in, and the devices that are paired.", tokensStep],
  ["Phones", "A commander’s phone needs HTTPS to keep its screen awake.", phonesStep],
  ["Talkgroups", "Choose which to listen to, and name them.", talkgroupsStep],
  ["Incidents", "Channels that work one fire. A call heard on several is then one Mayday.", incidentsStep],
  ["Models", "What turns speech into words. A download needs the internet.", modelsStep],
];
const STEPS = [...FIRST, ...LATER];
const stepNamed = (name) => STEPS.find(([title]) => title === name) ?? STEPS[0];
const stepInAddress = () => stepNamed(new URLSearchParams(location.search).get("step"))[0];
page.step = stepInAddress();
addEventListener("popstate", () => turnTo(stepInAddress()));

function go(step, editing) {
  if (step !== stepInAddress()) history.pushState(null, "", `?${new URLSearchParams({ step })}`);
  turnTo(step, editing);
}

async function turnTo(step, editing = null) {
  page.unread = {};
  await load();
  if (step !== stepInAddress()) return; // another was chosen meanwhile
  const isNews = page.outcome?.isBad || page.outcome?.isUnderWay;
  update({ step, editing, outcome: isNews ? page.outcome : null });
  document.querySelector(".setup .title")?.focus();
}

function steps() {
  const link = ([step], label) => button(label, () => go(step), { "aria-current": step === page.step ? "step" : null });
  return h(
    "nav",
    { "aria-label": "Steps" },
    h("h2", {}, "To begin"),
    FIRST.map((each, index) => link(each, `${index + 1}. ${each[0]}`)),
    h("h2", {}, "As you need them"),
    LATER.map((each) => link(each, each[0])),
  );
}

function ofTheFile() {
  const { file, trouble, unapplied, needs_restart: later } = page.settings;
  return [
    !file && flag("Watchdesk was started with no configuration file, so only the roster and tokens can change here."),
    trouble && flag(`${trouble} Until the file is mended, the old settings go on and nothing can be saved here.`),
    unapplied.length > 0 &&
      h(
        "div.row.middle",
        {},
        flag(`The file was edited by hand (${unapplied.join(", ")}). Applying it, or any save, puts that in force.`),
        button("Apply the file", () => save("apply", {}, { method: "POST" })),
      ),
    later.length > 0 && flag(`These settings of the file wait for a restart: ${later.join(", ")}.`),
  ];
}

/** Those whose forms are out of sight. */
function notSaved() {
  const line = ([draft, step]) =>
    h(
      "div.row.middle",
      { key: draft },
      flag(`What you typed for ${draft} is not saved.`),
      button("Show it", () => go(step, draft), { "aria-label": `Show ${draft}` }),
      button("Discard it", () => update(forget(draft)), { "aria-label": `Discard ${draft}` }),
    );
  return unsaved().filter(([draft]) => !page.drawn.has(draft)).map(line);
}

function outcome() {
  const { step, text, isBad, anyway } = page.outcome ?? {};
  const told = text && (step === page.step ? text : `${step}: ${text}`);
  return h(
    "div.outcome",
    { role: "status" },
    told && (isBad ? flag(told) : h("p.good", {}, told)),
    anyway && step === page.step && button("Save anyway", anyway),
    isBad && step !== page.step && button("Dismiss", () => update({ outcome: null })),
  );
}

const unread = () => [...new Set(Object.values(page.unread))].map((why) => flag(`This page is out of date. ${why}`));

function content() {
  const step = stepNamed(page.step);
  const [title, purpose, draw] = step;
  const next = STEPS[STEPS.indexOf(step) + 1];
  page.drawn.clear();
  const forms = draw();
  return h(
    "div.stack",
    { key: title },
    h("h2.title", { tabindex: -1 }, title),
    h("p", {}, purpose),
    ofTheFile(),
    unread(),
    notSaved(),
    outcome(),
    forms,
    next && h("div.row.onward", {}, button(`Next: ${next[0]}`, () => go(next[0]))),
  );
}

const showAlarm = () => change({ page: "watch" });

function view() {
  const maydays = liveMaydays();
  const isTaken = maydays.length > 0 && state.page === "watch";
  const isAllowed = state.session.role === "administrator";
  const cards = h("div.stage", {}, h("div.cards", {}, maydays.map(deskCard)));
  return [
    h(
      "header.top",
      {},
      h("h1", {}, "Set up Watchdesk"),
      h("p.headline", { class: maydays.some(({ drill }) => !drill) ? "emergency" : "" }, headline()),
      h("a.button.to-console", { href: "/" }, "Open the console"),
      isTaken && button("Back to the set-up", () => change({ page: "setup" })),
      !isTaken && button("Sign out", () => attempt("Signing out", signOut)),
    ),
    banners(),
    possiblePrompts(),
    !isTaken && maydays.length > 0 && button(`${headline()}: show it`, showAlarm, { class: "back" }),
    isTaken && h("main.watch.alone", { class: `taken cards-${Math.min(maydays.length, 3)}` }, cards),
    // Hidden, not removed, so that what was being typed outlasts an alarm.
    h(
      "main.setup",
      { hidden: isTaken, made: isAllowed && load },
      isAllowed ? [steps(), page.settings ? content() : unread()] : flag("Only an administrator may set Watchdesk up."),
    ),
  ];
}

run(view, (card) => card.scrollIntoView());
