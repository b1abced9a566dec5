// The roster, the shift calendar and the procedure.

import { h } from "/console/js/dom.js";
import { rosterPage } from "/console/js/roster.js";
import { listed, note, panel, row, settingsForm, text, tick } from "./parts.js";
import { page, save } from "./saving.js";

function calendar() {
  const { time_zone: zone, calendar, first_day: first, change_over: times } = page.settings.shifts;
  const submit = (data) =>
    save("shifts", {
      time_zone: data.get("zone") || null,
      calendar: data.get("calendar").split(",").map((name) => name.trim()).filter(Boolean),
      first_day: data.get("first") || null,
      change_over: listed(data.get("times")),
    });
  return settingsForm(
    "Save calendar",
    submit,
    note("Only for a roster with several shifts. Without a calendar, the dispatcher chooses the shift."),
    row(
      text("Shifts, in their order", "calendar", { value: calendar.join(", "), example: "A, B, C" }),
      text("A day on which the first comes on", "first", { type: "date", value: first }),
    ),
    row(
      text("Change-over time", "times", { value: times.join(", "), example: "07:00" }),
      text("Time zone (empty is this computer’s)", "zone", { value: zone, example: "America/Chicago" }),
    ),
  );
}

export const rosterStep = () => [
  h("div.roster.stack", {}, rosterPage().children),
  panel("Shift calendar", null, calendar()),
];

export function procedureStep() {
  const { procedure, procedures, folders } = page.settings;
  const isOwn = !Object.hasOwn(procedures, procedure);
  const choice = (value, label, checked) => tick(label, "procedure", checked, { type: "radio", value });
  const builtIn = ([name, about]) => choice(name, [h("strong.under", {}, name), about], name === procedure);
  return panel(
    "Mayday procedure",
    null,
    settingsForm(
      "Save procedure",
      (data) => save("procedure", { procedure: data.get("procedure") || data.get("file") }),
      Object.entries(procedures).map(builtIn),
      choice("", h("strong", {}, "A file of our own"), isOwn),
      row(text(`Its path, in ${folders.join(" or ")}`, "file", { value: isOwn && procedure, example: "ours.toml" })),
    ),
  );
}
