// What the steps are built from.

import { button, form, input, submitButton } from "/console/js/controls.js";
import { closeDialog, openDialog } from "/console/js/dialogs.js";
import { h } from "/console/js/dom.js";
import { page, save, update } from "./saving.js";

export const note = (...text) => h("p.facts", {}, text);
export const row = (...children) => h("div.row", {}, children);
export const listed = (text) => text.split(/[\s,;]+/).filter(Boolean);
export const units = (text) => text.split(/[,;]/).map((unit) => unit.trim()).filter(Boolean);
export const pairs = (names) => names.map((name) => [name, name]);
export const starting = (value) => (element) => (element.value = value ?? "");

export function panel(title, buttons, ...children) {
  const header = h("div.row.middle", {}, h("h3", {}, title), buttons && row(buttons));
  return h("section.panel.stack", { key: title, "aria-label": title }, header, children);
}

export function text(label, name, { example, ...attributes } = {}) {
  const placeholder = example && `such as ${example}`;
  return input(label, { name, placeholder, autocapitalize: "off", spellcheck: "false", ...attributes });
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

/** `submit` gets the FormData. */
export function settingsForm(label, submit, ...children) {
  const cancel = page.editing && button("Cancel", () => update({ editing: null }));
  const attributes = { class: "stack", key: `${page.round} ${page.editing}` };
  return form(attributes, (_, element) => submit(new FormData(element)), children, row(submitButton(label), cancel));
}

export function confirmButton(verb, name, consequence, act) {
  const go = () => {
    closeDialog();
    act();
  };
  const content = () => h("div.stack", {}, h("p", {}, consequence), button(`${verb} it`, go, { class: "danger" }));
  return button(verb, () => openDialog(`${verb} ${name}?`, content), { "aria-label": `${verb} ${name}` });
}

/** Each one with its buttons, then a form for another. `editor` gets the one to change, or nothing. */
export function entries(kind, all, { summary, editor, consequence, buttons = () => null }) {
  const one = (entry) => {
    const { name } = entry;
    if (page.editing === name) return panel(name, null, editor(entry));
    const edit = button("Change", () => update({ editing: name }), { "aria-label": `Change ${name}` });
    const remove = confirmButton("Remove", name, consequence, () => save("remove", { kind, name }, "POST"));
    return panel(name, [buttons(entry), edit, remove], summary(entry));
  };
  return [all.map(one), !page.editing && panel(`Add ${all.length ? "another" : "the first"} ${kind}`, null, editor())];
}

export const nameField = (entry, example) => !entry && text("Name", "name", { required: true, maxlength: 80, example });
export const identity = (entry, data) => ({ name: entry?.name ?? data.get("name"), new: !entry });
