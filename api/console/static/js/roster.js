// The roster in force, and a preview of a new one before it replaces that.

import { attempt, get, send } from "./api.js";
import { button } from "./controls.js";
import { h } from "./dom.js";
import { counted } from "./format.js";
import { flag } from "./mayday.js";
import { change, mayDispatch } from "./state.js";
import { table } from "./table.js";
import { nameOf } from "./wording.js";

const MAX_BYTES = 5 * 1024 * 1024;
let members = null;
let preview = null;

const load = () => attempt("Loading the roster", async () => ({ members } = await get("roster")));

function choose({ target }) {
  const [file] = target.files;
  preview = null;
  if (!file) return;
  attempt("Reading the roster", async () => {
    if (file.size > MAX_BYTES) throw new Error("The file is over 5 MB. Choose the roster itself.");
    const data = new Blob([await file.arrayBuffer()]); // what was previewed is what is sent, even if the file changes
    const query = new URLSearchParams({ name: file.name });
    preview = { name: file.name, data, query, ...(await send("POST", `roster?${query}`, data)) };
  }).then(() => (target.value = ""));
}

function confirm() {
  attempt("Replacing the roster", async () => {
    ({ members } = await send("PUT", `roster?${preview.query}`, preview.data));
    preview = null;
  });
}

function discard() {
  preview = null;
  change();
}

export function rosterPage() {
  const picker = h("input", { type: "file", onchange: choose });
  return h(
    "main.page",
    { key: "roster", made: load },
    mayDispatch() && h("label.field", {}, h("span", {}, "Preview a new roster (CSV or Excel)"), picker),
    preview && previewPanel(),
    members &&
      h(
        "section.panel",
        { "aria-label": "Roster in force" },
        h("header", {}, h("h2", {}, `In force: ${counted(members.length, "member")}`)),
        members.length ? memberTable(members) : flag("With no roster, no caller can be named."),
      ),
  );
}

function previewPanel() {
  const { name, added, removed, left_out: leftOut, warnings } = preview;
  const listed = (some) =>
    some
      .slice(0, 40)
      .map((member) => `${nameOf(member)}, ${member.unit}`)
      .join("; ") + (some.length > 40 ? "; …" : "");
  const difference = (label, some) =>
    h("p", {}, h("strong", {}, `${some.length} ${label}`), some.length > 0 && `: ${listed(some)}`);
  return h(
    "section.panel.preview",
    { "aria-label": "Preview" },
    h(
      "header",
      {},
      h("h2", {}, `Not in force yet: ${name}, ${counted(preview.members.length, "member")}`),
      button("Use this roster", confirm, { class: "primary" }),
      button("Discard", discard),
    ),
    h(
      "div.body",
      {},
      difference("new or changed", added),
      difference("gone or changed", removed),
      [...leftOut.map((row) => `Left out: ${row}`), ...warnings].slice(0, 100).map(flag),
    ),
    memberTable(preview.members),
  );
}

function memberTable(some) {
  const row = (member) => [member.unit, member.rank, member.last_name, member.first_name, member.radio_id];
  return table(["Unit", "Rank", "Last name", "First name", "Radio ID"], some.map(row));
}
