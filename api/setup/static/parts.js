// What the steps are built from.

import { liveMaydays } from "/console/js/alarm.js";
import { button, form, input, submitButton } from "/console/js/controls.js";
import { closeDialog, openDialog } from "/console/js/dialogs.js";
import { h } from "/console/js/dom.js";
import { flag } from "/console/js/mayday.js";
import { drafted, forget, isDrafted } from "./drafts.js";
import { page, save, update } from "./saving.js";

export const note = (...text) => h("p.facts", {}, text);
export const row = (...children) => h("div.row", {}, children);
export const listed = (text) => text.split(/[\s,;]+/).filter(Boolean);
export const units = (text) => text.split(/[,;]/).map((unit) => unit.trim()).filter(Boolean);
export const pairs = (names) => names.map((name) => [name, name]);

export function panel(title, buttons, ...children) {
  const header = h("div.row.middle", {}, h("h3", {}, title), buttons && row(buttons));
  return h("section.panel.stack", { key: title, "aria-label": title }, header, children);
}

export function text(label, name, { example, ...attributes } = {}) {
  const placeholder = example && `such as ${example}`;
  const pattern = attributes.required && ".*\\S.*";
  return input(label, { name, placeholder, pattern, autocapitalize: "off", spellcheck: "false", ...attributes });
}

/** `choices` are pairs of a value and its text. */
export function choice(label, name, choices, chosen) {
  const option = ([value, words]) => h("option", { key: value, value, selected: value === String(chosen ?? "") }, words);
  return h("label.field", {}, h("span", {}, label), h("select", { name }, choices.map(option)));
}

export function tick(label, name, checked, attributes) {
  const box = h("input", { type: "checkbox", name, checked: Boolean(checked), ...attributes });
  return h("label.tick", { key: attributes?.value }, box, h("span", {}, label));
}

/** `choices` are pairs of a value and its text. */
export function ticks(legend, name, choices, chosen) {
  const boxes = choices.map(([value, label]) => tick(label, name, chosen.includes(value), { value }));
  return h("fieldset", {}, h("legend", {}, legend), boxes);
}

/** `draft` says what the form is about, as in "the route cad". `submit` gets the FormData, and options for `save`. */
export function settingsForm(draft, label, submit, ...children) {
  const send = (_, element) => {
    const data = new FormData();
    for (const [name, value] of new FormData(element)) data.append(name, value.trim());
    submit(data, { draft });
  };
  page.drawn.add(draft);
  const isEdited = page.editing === draft;
  const drop = () => {
    forget(draft);
    update({ outcome: null, editing: isEdited ? null : page.editing });
  };
  // "Save anyway" is for what was asked about, and not for what has been typed since.
  const typed = () => update({ outcome: page.outcome && { ...page.outcome, anyway: null } });
  const cancel = (isEdited || isDrafted(draft)) && button("Cancel", drop);
  return form({ class: "stack", ...drafted(draft, page.step, typed) }, send, children, row(submitButton(label), cancel));
}

export function confirmButton(verb, name, consequence, act) {
  const go = () => {
    closeDialog();
    act();
  };
  const content = () =>
    h(
      "div.stack",
      {},
      h("p", {}, consequence),
      liveMaydays().some(({ drill }) => !drill) && flag("A Mayday is open now."),
      button(`${verb} it`, go, { class: "danger" }),
    );
  return button(verb, () => openDialog(`${verb} ${name}?`, content), { "aria-label": `${verb} ${name}` });
}

/** Each one with its buttons, then a form for another. `editor` gets the one to change, or nothing for a new one. */
export function entries(kind, all, { summary, editor, consequence, buttons = () => null }) {
  const one = (entry) => {
    const { name } = entry;
    if (page.editing === draftOf(kind, entry)) return panel(name, null, editor(entry));
    const edit = button("Change", () => update({ editing: draftOf(kind, entry) }), { "aria-label": `Change ${name}` });
    const remove = () => save("remove", { kind, name }, { method: "POST", draft: draftOf(kind, entry) });
    return panel(name, [buttons(entry), edit, confirmButton("Remove", name, consequence(entry), remove)], summary(entry));
  };
  const isEditing = all.some((entry) => page.editing === draftOf(kind, entry));
  return [all.map(one), !isEditing && panel(`Add ${all.length ? "another" : "the first"} ${kind}`, null, editor())];
}

export const draftOf = (kind, entry) => (entry ? `the ${kind} ${entry.name}` : `a new ${kind}`);
export const nameField = (entry, example) => !entry && text("Name", "name", { required: true, maxlength: 80, example });
export const identity = (entry, data) => ({ name: entry?.name ?? data.get("name"), new: !entry });
