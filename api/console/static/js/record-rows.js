// History's lists of the incidents that were opened, and of what is held.

import { attempt, send } from "./api.js";
import { button, focus } from "./controls.js";
import { closeDialog, openDialog } from "./dialogs.js";
import { h } from "./dom.js";
import { dateOf } from "./format.js";
import { flag } from "./mayday.js";
import { askAboutRecord, keeping, titleOfRecord } from "./record-dialog.js";
import { state } from "./state.js";
import { table } from "./table.js";

export const FIRE_COLUMNS = ["Incident", "Opened", "Closed", "Channels", "Kept", "Record"];

const time = (when) => (when ? h("time", {}, dateOf(when)) : "Still open");

export function fireRow(fire, holds, onChange) {
  const own = holds.map(({ record }) => record).filter((held) => held.fire === fire.fire);
  const isWhole = (held) => held.since <= fire.since && (!held.until || (fire.until && held.until >= fire.until));
  const label = { class: "small", "aria-label": `Hold or export ${fire.incident}` };
  return [
    [h("strong", {}, titleOfRecord(fire)), h("small.under", {}, fire.department)],
    time(fire.since),
    time(fire.until),
    fire.channels.join(", "),
    own.length ? h("strong", {}, own.some(isWhole) ? "Held" : "Partly held") : keeping(fire),
    button("Hold or export…", () => askAboutRecord(fire, onChange), label),
  ];
}

export function holdPanel(holds, onChange) {
  const row = (hold) => {
    const { record } = hold;
    const small = (label, onclick) =>
      button(`${label}…`, onclick, { class: "small", "aria-label": `${label} the held ${record.incident}` });
    return [
      [h("strong", {}, titleOfRecord(record)), h("small.under", {}, hold.reason)],
      time(record.since),
      time(record.until),
      hold.by,
      [
        small("Export", () => askAboutRecord(record, onChange, { isHeld: true })),
        " ",
        state.session.role === "administrator" && small("Release", () => askToRelease(hold, onChange)),
      ],
    ];
  };
  return (
    holds.length > 0 &&
    h(
      "section.panel",
      { key: "holds", "aria-label": "Held" },
      h("header", {}, h("h2", {}, "Held"), h("small", {}, "Kept until an administrator releases them.")),
      table(["Incident", "From", "To", "Held by", "Record"], holds.map(row)),
    )
  );
}

function askToRelease({ id, record, by, reason }, onChange) {
  const release = () => {
    closeDialog();
    attempt(`Releasing ${record.incident}`, () => send("DELETE", `records/holds/${id}`)).then(onChange);
  };
  openDialog("Release this hold?", () => [
    h("p", {}, `${by} held ${titleOfRecord(record)}${reason ? `: ${reason}` : "."}`),
    flag("Its routine audio and transcripts that are past their time are then deleted, for good. Its Maydays stay."),
    h(
      "div.choices",
      {},
      button("Keep it held", closeDialog, { class: "primary", made: focus }),
      button("Release it", release, { class: "danger" }),
    ),
  ]);
}
