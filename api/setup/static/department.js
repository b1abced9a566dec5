// The roster, the shift calendar and the procedure.

import { h } from "/console/js/dom.js";
import { rosterPage } from "/console/js/roster.js";
import { setField } from "./drafts.js";
import { listed, note, panel, row, settingsForm, text, tick } from "./parts.js";
import { page, refuse, save } from "./saving.js";

function calendar() {
  const { time_zone: zone, calendar, first_day: first, change_over: times } = page.settings.shifts;
  const submit = (data, form) => {
    const shifts = {
      time_zone: data.get("zone") || null,
      calendar: data.get("calendar").split(",").map((name) => name.trim()).filter(Boolean),
      first_day: data.get("first") || null,
      change_over: listed(data.get("times")),
    };
    const parts = { "the shifts": shifts.calendar[0], "the day": shifts.first_day, "the change-over time": shifts.change_over[0] };
    const missing = Object.keys(parts).filter((label) => !parts[label]);
    if (missing.length && missing.length < 3) return refuse(`Fill in ${missing.join(" and ")}, or empty the rest too.`);
    return save("shifts", shifts, form);
  };
  return settingsForm(
    "the calendar",
    "Save calendar",
    submit,
    note("For the site’s file, if it has several shifts. Without a calendar, the dispatcher chooses the shift."),
    row(
      text("Shifts, in their order, with commas between", "calendar", { value: calendar.join(", "), example: "A, B, C" }),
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
  // A path and a built-in procedure are never both shown, so neither can be dropped for the other.
  const onchange = ({ target }) => target.value && setField(target.form.elements.file, { value: "" });
  const chooseOwn = ({ target }) => target.value && setField([...target.form.elements.procedure].at(-1), { checked: true });
  const submit = (data, form) => {
    const wanted = data.get("file") || data.get("procedure");
    return wanted ? save("procedure", { procedure: wanted }, form) : refuse("Type the path of your file.");
  };
  const path = { value: isOwn && procedure, example: "ours.toml", oninput: chooseOwn };
  const choice = (value, label, checked) => tick(label, "procedure", checked, { type: "radio", value, onchange });
  const builtIn = ([name, about]) => choice(name, [h("strong.under", {}, name), about], name === procedure);
  return panel(
    "Mayday procedure",
    null,
    settingsForm(
      "the procedure",
      "Save procedure",
      submit,
      Object.entries(procedures).map(builtIn),
      choice("", h("strong", {}, "A file of our own"), isOwn),
      row(text(`Its path, in ${folders.join(" or ")}`, "file", path)),
    ),
  );
}
