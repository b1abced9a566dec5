// A Mayday's worksheet and checklists.

import { button, editButton, focus, form, mark, playButton, stopEditing, stopEditingIf, submitButton } from "./controls.js";
import { h } from "./dom.js";
import { act } from "./feed.js";
import { stopwatch, timeOf, until } from "./format.js";
import { mayAct, state } from "./state.js";
import { steadyButton } from "./steady.js";

export function worksheet(mayday) {
  const { fields, for_other: forOther } = mayday.worksheet;
  return h(
    "div.worksheet",
    {},
    h("h3", {}, "Worksheet", forOther && h("span.tag", {}, "about someone other than the caller")),
    h(
      "dl",
      {},
      fields.map((field) => h("div", { key: field.key }, h("dt", {}, field.label), entry(mayday, field))),
    ),
  );
}

function entry(mayday, field) {
  const key = `field ${mayday.id} ${field.key}`;
  if (state.editing === key) return h("dd", {}, editor(mayday, field));
  const source = field.sources.at(-1);
  const isNext = field.key === mayday.worksheet.next_field;
  const value = field.value
    ? h("span.value", { title: source?.words }, field.value, !field.sure && h("span.tag", {}, "unsure"))
    : h("span.ask", { class: isNext && "next" }, `${isNext ? "Ask next" : "Ask"}: ${field.ask}`);
  return h(
    "dd",
    {},
    h("div", {}, value, field.corrected_by && h("small.under", {}, `by ${field.corrected_by}`)),
    source && playButton(source.audio, `the words behind ${field.label}`),
    mayAct() && !mayday.elsewhere && editButton(key, "Edit", { class: "small", "aria-label": `Edit ${field.label}` }),
  );
}

function editor(mayday, field) {
  const save = ({ value }) => {
    const path = `maydays/${mayday.id}/worksheet/${field.key}`;
    stopEditingIf(act(`Saving ${field.label} as “${value ?? "heard"}”`, "PUT", path, { value }));
  };
  const made = (element) => {
    element.value = field.value ?? ""; // once, so that words heard meanwhile do not replace what is being typed
    focus(element);
    element.select();
  };
  return form(
    { class: "row" },
    save,
    h("input", { name: "value", maxlength: 300, "aria-label": field.label, made }),
    submitButton("Save"),
    field.corrected_by && button("As heard", () => save({ value: null })),
    button("Cancel", stopEditing),
  );
}

export function checklist(mayday, owner, title) {
  const steps = mayday.checklist.steps.filter((step) => step.owner === owner && (step.needed || step.done_at));
  const done = steps.filter((step) => step.done_at).length;
  if (!steps.length) return null;
  return h(
    "div.checklist",
    { key: owner },
    h("h3", {}, title, h("small", {}, `${done} of ${steps.length} done`)),
    h(
      "ul",
      {},
      steps.map((step) => h("li", { key: step.key }, tick(mayday, step), step.speaker_assumed && doubt(mayday, step))),
    ),
  );
}

/** It shows the service's state, never the click's: a tick that was not recorded must not look done. */
function tick(mayday, step) {
  const done = Boolean(step.done_at);
  const toggle = () => record(mayday, step, !done);
  const label = [h("span.box", {}, done && mark("✓")), h("span.step", {}, step.text), " ", progress(step)];
  return steadyButton(label, toggle, { role: "checkbox", "aria-checked": done, off: !mayAct() });
}

/** Pressing the tick itself would take it back, and lose its time. */
function doubt(mayday, step) {
  const attributes = { "aria-label": `It was Command: ${step.text}` };
  const confirm = mayAct() && steadyButton("It was Command", () => record(mayday, step, true), attributes);
  return h("div.speaker-unsure", {}, h("small", {}, "speaker unsure"), confirm);
}

function record(mayday, step, done) {
  return act(`Ticking “${step.text}”`, "PUT", `maydays/${mayday.id}/checklist/${step.key}`, { done });
}

function progress(step) {
  if (step.done_at) return h("small", {}, `${step.by ?? (step.source ? "heard" : "")} ${timeOf(step.done_at)}`);
  if (step.overdue) return h("span.tag", {}, "overdue");
  return step.due_at && h("small", {}, `due in ${stopwatch(until(step.due_at))}`);
}

export function survival({ checklist: { survival: prompts } }) {
  const list = h(
    "ul",
    {},
    prompts.map((prompt) => h("li", {}, prompt)),
  );
  return prompts.length > 0 && h("details.survival", {}, h("summary", {}, "Survival prompts for the caller"), list);
}
