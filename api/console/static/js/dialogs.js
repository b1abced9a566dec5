// The few things that are asked in a dialog. A new alarm closes it.

import { button } from "./controls.js";
import { h } from "./dom.js";
import { change, state } from "./state.js";

export const closeDialog = () => change({ dialog: null });

/**
 * `content` is called at each redraw, for as long as `isNeeded` says so. One that `outlastsEscalation` is of use
 * during a Mayday, and only another Mayday closes it. `onLeave` is called if the person closes it.
 */
export function openDialog(title, content, isNeeded = () => true, { outlastsEscalation, onLeave } = {}) {
  change({ dialog: { title, content, isNeeded, outlastsEscalation, onLeave } });
}

export function dialog(above, below) {
  if (!state.dialog?.isNeeded()) state.dialog = null;
  if (!state.dialog) return null;
  const { title, content, onLeave } = state.dialog;
  const onclose = () => {
    onLeave?.();
    closeDialog();
  };
  const opener = document.activeElement;
  const made = (element) => {
    element.showModal();
    element.addEventListener("close", () => opener.focus());
  };
  const close = button("Close", ({ target }) => target.closest("dialog").close());
  return h(
    "dialog",
    { key: title, "aria-label": title, made, onclose },
    h("header", {}, h("h2", {}, title), close),
    above,
    content(),
    below,
  );
}
