// What was made of a few names in a recorder's folder, and the pattern or index that reads them.

import { button } from "/console/js/controls.js";
import { h } from "/console/js/dom.js";
import { flag } from "/console/js/mayday.js";
import { note, row, settingsForm, text } from "./parts.js";
import { loadExtra, page, save } from "./saving.js";

const PLACES = "{date}, {time} or {end}, {channel}, {talkgroup} and {radio}";

function fileRead({ file, channel, started_at: at, radio_id: radio, read_by: by }) {
  const facts = [
    channel ? `Channel ${channel}` : "Filtered out",
    new Date(at).toLocaleString(),
    radio ? `radio ${radio}` : "no radio",
    `read by ${by}`,
  ];
  return h("li", { key: file }, h("code", {}, file), note(facts.join(" · ")));
}

export function namesRead(source) {
  const found = page.extra.names?.folders.find((each) => each.source === source.name);
  if (!found) return null;
  const { address, options, files, doubts, pattern_to_try: toTry } = found;
  const submit = (data, form) => {
    const wanted = { ...options, pattern: data.get("pattern"), index: data.get("index") };
    const given = Object.entries(wanted).filter(([, value]) => value || value === 0);
    const query = given.map(([key, value]) => `${key}=${String(value).replace(/[%&+#]/g, encodeURIComponent)}`);
    const url = query.length ? `${address}?${query.join("&")}` : address;
    save("sources", { name: source.name, url, continuous: source.continuous }, form);
  };
  return h(
    "div.stack.names",
    {},
    h("div.row.middle", {}, h("strong", {}, "Its newest files"), button("Look again", () => loadExtra("names"))),
    files.length ? h("ul", {}, files.map(fileRead)) : note("There is no recording in it yet."),
    doubts.map((doubt) => flag(doubt)),
    settingsForm(
      `the file names of ${source.name}`,
      "Save pattern and index",
      submit,
      row(
        text("Pattern of the names", "pattern", { value: options.pattern || toTry }),
        text("Index, a CSV file in the folder", "index", { value: options.index }),
      ),
      note(`A pattern has the places ${PLACES}. * is any text. Known recorders need neither.`),
    ),
  );
}
