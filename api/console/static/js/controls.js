// The buttons and forms that every view uses.

import { h } from "./dom.js";
import { toggleReplay } from "./sound.js";
import { change, state } from "./state.js";

/** One that is `off` keeps its place and its focus, so that nothing else slides under the pointer. */
export function button(label, onclick, { off = false, ...attributes } = {}) {
  return h("button", { type: "button", "aria-disabled": off, onclick: off ? null : onclick, ...attributes }, label);
}

export const mark = (sign) => h("span.mark", { "aria-hidden": true }, sign);

export function playButton(url, what) {
  const playing = state.playing === url;
  const attributes = { class: "play", "aria-label": `${playing ? "Stop" : "Play"} ${what}` };
  return button(playing ? "■" : "▶\ufe0e", () => toggleReplay(url), attributes);
}

/** `submit` gets the values by name, and the form. */
export function form(attributes, submit, ...children) {
  const onsubmit = (event) => {
    event.preventDefault();
    submit(Object.fromEntries(new FormData(event.target)), event.target);
  };
  return h("form", { autocomplete: "off", onsubmit, ...attributes }, children);
}

export const input = (label, attributes) => h("label.field", {}, h("span", {}, label), h("input", attributes));

/** `choices` are pairs of a value and its text. */
export function select(label, attributes, choices) {
  const options = choices.map(([value, text]) => h("option", { key: value, value }, text));
  return h("label.field", {}, h("span", {}, label), h("select", attributes, options));
}

export const submitButton = (label) => h("button.primary", {}, label);
export const focus = (element) => element.focus();

/** Opens the editor named `key` in place. A dialog would hide the alarm. */
export function editButton(key, label, attributes) {
  return button(label, () => change({ editing: key }), { "data-edits": key, ...attributes });
}

export function stopEditing() {
  const key = state.editing;
  change({ editing: null });
  [...document.querySelectorAll("[data-edits]")].find((element) => element.dataset.edits === key)?.focus();
}

/** An editor stays open until its change is made, so that a failure loses nothing that was typed. */
export async function stopEditingIf(isDone) {
  const key = state.editing;
  if ((await isDone) && state.editing === key) stopEditing();
}
