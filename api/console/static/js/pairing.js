// The QR code that signs a commander's phone in: to one incident, or as a unit's own.

import { liveMaydays, urgency } from "./alarm.js";
import { send } from "./api.js";
import { button, form, input, select, submitButton } from "./controls.js";
import { openDialog } from "./dialogs.js";
import { h } from "./dom.js";
import { stopwatch } from "./format.js";
import { loadUnits, rosterUnits } from "./incident-form.js";
import { flag } from "./mayday.js";
import { change, state } from "./state.js";
import { titleOf } from "./wording.js";

let address = location.origin;
let pairing = null;
let failure = null;
let isOfUnit = false;

/** During a Mayday, the phone is most likely for its incident. */
export function askToPair() {
  const newestFirst = [...liveMaydays()].reverse();
  newestFirst.sort((one, other) => one.drill - other.drill || urgency(other) - urgency(one));
  const incidents = newestFirst.map(({ incident }) => pairable().find(({ name }) => name === incident));
  askToPairWith(incidents.find(Boolean));
}

const pairable = () => state.picture.incidents.filter((it) => it.state !== "closed");

function putAway() {
  pairing = null;
  change();
}

/** `chosen` is the incident to begin with, if any. */
export function askToPairWith(chosen) {
  pairing = failure = null;
  isOfUnit = false;
  loadUnits();
  const content = () => [
    form(
      { class: "row" },
      pair,
      h("fieldset.whose", {}, h("legend", {}, "The phone is"), kind("For this fire", false), kind("A unit’s own", true)),
      isOfUnit ? unitField() : incidentField(chosen),
      input("Watchdesk’s address, as the phone reaches it", {
        name: "origin",
        type: "url",
        required: true,
        value: address,
      }),
      submitButton("Make a code"),
    ),
    failure && flag(failure),
    pairing && shown(pairing),
  ];
  openDialog("Pair a commander’s phone", content, () => true, { outlastsEscalation: true, onLeave: putAway });
}

/** A new Mayday closes the dialog, and the code stays up beside its card. */
export function pairingPanel() {
  if (!pairing || state.dialog || pairing.endsAt < performance.now()) return null;
  return h(
    "section.panel",
    { "aria-label": "Pairing" },
    h("header", {}, h("h2", {}, "Pair a commander’s phone"), button("Close", putAway, { class: "small" })),
    h("div.body", {}, shown(pairing)),
  );
}

function kind(label, value) {
  const onchange = () => {
    [isOfUnit, pairing] = [value, null];
    change();
  };
  return h("label.chip", {}, h("input", { type: "radio", name: "kind", checked: !value, onchange }), label);
}

function incidentField(chosen) {
  const choices = pairable().map((it) => [it.name, titleOf(it)]);
  const made = (element) => chosen && (element.value = chosen.name);
  return h("div.field", { key: "incident" }, select("Incident", { name: "incident", made }, choices));
}

function unitField() {
  const field = { name: "unit", required: true, maxlength: 60, list: "units", placeholder: "Battalion 1" };
  const options = rosterUnits().map((value) => h("option", { key: value, value }));
  return h("div.field", { key: "unit" }, input("Unit", field), h("datalist", { id: "units" }, options));
}

function purposeOf({ incident, unit }, endsWithIncident) {
  if (unit) return ["It follows ", h("strong", {}, unit), " from fire to fire."];
  const title = titleOf(state.picture.incidents.find(({ name }) => name === incident) ?? { name: incident });
  return ["It shows ", h("strong", {}, title), endsWithIncident ? " only, and ends with it." : " only, until revoked."];
}

async function pair({ incident, unit, origin }) {
  pairing = failure = null;
  try {
    const { code, expires_in_s: lifeS, ends_with_incident: ends } = await send("POST", "pairings", { incident, unit });
    const url = new URL(`/ic#code=${encodeURIComponent(code)}`, origin); // a fragment reaches no proxy's log
    const picture = await send("POST", "qr", { text: url.href });
    address = url.origin;
    pairing = { purpose: purposeOf({ incident, unit }, ends), code, url, endsAt: performance.now() + lifeS * 1000, ...picture };
  } catch (error) {
    failure = error.message;
  }
  change();
}

function shown({ purpose, code, url, endsAt, size, path }) {
  const leftS = (endsAt - performance.now()) / 1000;
  if (leftS <= 0) return flag("That code has run out. Make another.");
  const isLocal = /^(localhost|127\.|\[::1\])/.test(url.hostname);
  return h(
    "div.pairing",
    {},
    h(
      "svg.qr",
      { viewBox: `0 0 ${size} ${size}`, role: "img", "aria-label": "QR code of the link below" },
      h("path", { d: path }),
    ),
    h(
      "p",
      {},
      "Scan it with the phone’s camera. ",
      purpose,
      ` The code works once, and runs out in ${stopwatch(leftS)}.`,
    ),
    h("p", {}, `Or open ${url.origin}/ic on the phone, and type:`),
    h("strong.typed", {}, code),
    h("code", {}, url.href),
    isLocal &&
      flag("No phone can reach this address. Give Watchdesk’s network address, or ask your technician for it."),
    !isLocal && url.protocol !== "https:" && flag("Without HTTPS, the phone cannot keep its screen awake."),
  );
}
