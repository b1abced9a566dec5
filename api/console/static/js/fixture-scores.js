// How the present settings do on the calls that are marked.

import { attempt, get, send } from "./api.js";
import { button } from "./controls.js";
import { h } from "./dom.js";
import { counted, dateOf } from "./format.js";
import { change, mayDispatch, state } from "./state.js";
import { table } from "./table.js";

let scoring = null;
let timer = null;
const isBusy = () => ["running", "paused"].includes(scoring?.state);

export async function loadScores() {
  scoring = await get("review/fixtures").catch(() => scoring);
  clearTimeout(timer);
  if (isBusy() && state.page === "review") timer = setTimeout(loadScores, 1000);
  change();
}

export function scorePanel() {
  const start = () => attempt("Scoring", () => send("POST", "review/fixtures").then(loadScores));
  const row = ({ name, error, failures }) => [name, error ? `Not scored. ${error}` : failures.join("; ") || "Right"];
  const title = "The present settings, on all marked calls";
  const startButton = mayDispatch() && button("Save as fixtures and score", start, { off: isBusy() });
  return h(
    "section.panel",
    { "aria-label": title },
    h("header", {}, h("h2", {}, title), startButton),
    scoring?.outdated && h("p.flag", {}, "The settings or the marks have changed since this score."),
    scoring && h("p.body", { role: "status" }, summary(scoring)),
    scoring?.scores.length > 0 && table(["Fixture", "Result"], scoring.scores.map(row)),
  );
}

function summary({ state: stage, scores, total, time, error }) {
  if (stage === "none") return "Not scored yet. The marked calls are heard again in the background.";
  if (stage === "failed") return `Scoring failed. ${error}`;
  if (stage === "paused") return "Paused while a Mayday or a drill is open.";
  if (stage === "running") return `Scoring in the background${total ? `: ${scores.length} of ${total} done` : ""}.`;
  if (scores.every((score) => score.error)) return "None of the marked calls could be scored.";
  const sum = (key) => scores.reduce((count, score) => count + score[key], 0);
  const scored = counted(scores.filter((score) => !score.error).length, "fixture");
  const caught = `${sum("caught")} of ${counted(sum("maydays"), "Mayday")} caught`;
  const wrong = counted(sum("false_alarms"), "false alarm");
  return [h("strong", {}, `${caught}, ${wrong}`), ` in ${scored}. Scored ${dateOf(time)}.`];
}
