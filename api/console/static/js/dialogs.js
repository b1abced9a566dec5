// The few things that are asked in a dialog. A new alarm closes it.

import { button } from "./controls.js";
import { h } from "./dom.js";
import { change, state } from "./state.js";

export const closeDialog = () => change({ dialog: null });

/** `content` is called at each redraw, for as long as `isNeeded` says so. */
export const openDialog = (title, content, isNeeded = () => true) => change({ dialog: { title, content, isNeeded } });

export function dialog() {
  if (!state.dialog?.isNeeded()) state.dialog = null;
  if (!state.dialog) return null;
  const { title, content } = state.dialog;
  const opener = document.activeElement;
  const made = (element) => {
    element.showModal();
    element.addEventListener("close", () => opener.focus());
  };
  const close = button("Close", ({ target }) => target.closest("dialog").close());
  return h(
    "dialog",
    { key: title, "aria-label": title, made, onclose: closeDialog },
    h("header", {}, h("h2", {}, title), close),
    content(),
  );
}
