// Who holds Command of an incident.

import { button, editButton, focus, form, input, stopEditing, stopEditingIf, submitButton } from "./controls.js";
import { h } from "./dom.js";
import { act } from "./feed.js";
import { whenOf } from "./format.js";
import { mayAct, state } from "./state.js";

export const holderOf = (name) => state.picture.incidents.find((incident) => incident.name === name)?.command;
export const holderText = (command) => `Command: ${command?.call_sign ?? "not known"}`;

export function holder({ name, command }) {
  const key = `command ${name}`;
  const save = (callSign) => {
    const path = `incidents/${encodeURIComponent(name)}/command`;
    stopEditingIf(act("Setting who holds Command", "PUT", path, { call_sign: callSign }));
  };
  if (state.editing === key) {
    const field = { name: "sign", required: true, maxlength: 60, placeholder: "Battalion 4", made: focus };
    return form(
      { class: "holder row" },
      ({ sign }) => save(sign),
      input("Who holds Command", field),
      submitButton("Save"),
      command && button("Not known", () => save(null)),
      button("Cancel", stopEditing),
    );
  }
  const how = command && `${command.by ? `set by ${command.by}` : "heard"} at ${whenOf(command.since)}`;
  return h(
    "div.holder.row",
    {},
    h("p", {}, h("strong", {}, holderText(command)), how && h("small.under", {}, how)),
    mayAct() && editButton(key, "Set", { class: "small", "aria-label": `Set who holds Command of ${name}` }),
  );
}
