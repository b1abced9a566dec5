// Each incident's panel at the desk: where it is, who is on it, and whom a Mayday there would reach.

import { liveMaydays } from "./alarm.js";
import { button, mark } from "./controls.js";
import { closeDialog, openDialog } from "./dialogs.js";
import { h } from "./dom.js";
import { act } from "./feed.js";
import { since, stopwatch } from "./format.js";
import { holder, holderText } from "./holder.js";
import { askToOpen, incidentPath } from "./incident-form.js";
import { flag } from "./mayday.js";
import { askToPairWith } from "./pairing.js";
import { isLost, mayDispatch, state } from "./state.js";
import { steadyButton } from "./steady.js";
import { isActive, timers } from "./timers.js";
import { titleOf } from "./wording.js";

const hasMayday = ({ name }) => liveMaydays().some((mayday) => mayday.incident === name);
const isAtWork = (incident) => isActive(incident) || hasMayday(incident);
export const isBusy = (incident) => incident.state !== "standing" || isAtWork(incident);

export function incidentPanel(incident) {
  if (incident.state !== "standing") return openedPanel(incident);
  const { name } = incident;
  const open = isBusy(incident) || state.picture.incidents.length === 1;
  const summary = h(
    "summary",
    {},
    h("h2", {}, `Incident: ${name}`),
    h("small.folded", {}, holderText(incident.command), clockOf(incident)),
  );
  return h("details.panel", { key: name, open }, summary, holder(incident), timers(incident));
}

const clockOf = ({ timers: clock }) => clock?.running && ` · ${stopwatch(since(clock.started_at))}`;

function openedPanel(incident) {
  const { name, address, department, channels, units, mutual_aid: mutualAid, reach } = incident;
  const isOpen = incident.state === "open";
  const assigned = units.map((unit) => (mutualAid.includes(unit) ? `${unit} (mutual aid)` : unit));
  const facts = [address && !name.startsWith(address) && name, department, `on ${channels.join(", ")}`];
  const action = (label, work) => button(label, () => work(incident), { class: "small" });
  return h(
    "section.panel.incident",
    { key: name, "aria-label": `Incident ${name}` },
    h("header", {}, h("h2", {}, titleOf(incident)), !isOpen && h("span.tag", {}, "Closed, Mayday open")),
    h(
      "div.about",
      {},
      h("p.facts", {}, facts.filter(Boolean).join(" · ")),
      h("p", {}, assigned.join(", ") || "No unit is assigned."),
      reachOf(reach),
      mayDispatch() &&
        isOpen &&
        h("div.row", {}, action("Change", askToOpen), action("Pair its phone", askToPairWith), action("Close…", askToClose)),
    ),
    isOpen && holder(incident),
    isOpen &&
      h(
        "details",
        { open: hasMayday(incident) },
        h("summary", {}, "Timers and roll call", clockOf(incident)),
        timers(incident),
      ),
  );
}

function reachOf({ commander, message }) {
  if (!commander) return flag(message);
  return isLost() ? h("p.facts", {}, `Last known: ${message}`) : h("p.reach", {}, mark("✓"), message);
}

function askToClose(incident) {
  const close = () => {
    closeDialog();
    act("Closing the incident", "POST", `${incidentPath(incident.name)}/close`);
  };
  openDialog(`Close ${titleOf(incident)}?`, () => [
    h("p", {}, "Its channels are freed, and phones that were paired for it alone are signed out."),
    hasMayday(incident) && flag("Its Mayday stays open, and goes on reaching its commander."),
    h("div.choices", {}, steadyButton("Close the incident", close, { class: "primary" })),
  ]);
}
