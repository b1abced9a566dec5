// Tokens and paired devices, and HTTPS for phones.

import { send } from "/console/js/api.js";
import { button, select } from "/console/js/controls.js";
import { h } from "/console/js/dom.js";
import { flag } from "/console/js/mayday.js";
import { askToPair } from "/console/js/pairing.js";
import { state } from "/console/js/state.js";
import { confirmButton, listed, note, pairs, panel, row, settingsForm, text, units } from "./parts.js";
import { loadExtra, page, save, update, work } from "./saving.js";

const HTTPS_PORT = 8721;
const ROLES = [
  ["dispatcher", "Dispatcher: runs the console"],
  ["commander", "Commander: acts on Maydays"],
  ["viewer", "Viewer: only watches"],
  ["uploader", "Uploader: a recorder’s key"],
  ["cad", "CAD: opens incidents, sends rosters"],
  ["administrator", "Administrator: also sets up"],
];
/** The tokens that were made here, and not yet copied. */
let fresh = [];
let trust = null;

function holder({ name, role, incident, units, department, created, paired }) {
  const isMine = name === state.session.name;
  const revoke = () => work("Revoked.", () => send("POST", "setup/tokens/revoke", { name }));
  const consequence = `${isMine ? "This browser is" : "Its screens are"} signed out at once, with no more alerts.`;
  const limit = incident ?? department ?? units.join(", ");
  const facts = [role, limit, `${paired ? "paired" : "made"} ${created.slice(0, 10)}`, isMine && "this browser"];
  return panel(name, confirmButton("Revoke", name, consequence, revoke), note(facts.filter(Boolean).join(" · ")));
}

function addToken(data, { draft }) {
  const body = {
    name: data.get("name"),
    role: data.get("role"),
    incident: data.get("incident") || null,
    units: units(data.get("units")),
    department: data.get("department") || null,
  };
  const make = async (ask) => fresh.push({ ...body, ...(await send("POST", "setup/tokens", { ...body, ask })) });
  work("The token is made.", make, draft);
}

function toCopy(made) {
  const hide = () => {
    fresh = fresh.filter((other) => other !== made);
    update();
  };
  return panel(
    `The token of ${made.name}`,
    button("I have copied it", hide),
    h("code", {}, made.token),
    note("Paste it where the console asks for a token. It is not shown again."),
  );
}

export function tokensStep() {
  const standing = state.picture.incidents.filter((incident) => incident.state === "standing");
  const places = [["", "Every incident"], ...pairs(standing.map(({ name }) => name))];
  return [
    h("span", { key: page.round, made: () => loadExtra("tokens"), hidden: true }),
    fresh.map(toCopy),
    panel(
      "Add a token",
      null,
      settingsForm(
        "a new token",
        "Make token",
        addToken,
        row(
          text("Name", "name", { required: true, maxlength: 80, example: "Desk 1" }),
          select("Role", { name: "role" }, ROLES),
          select("A commander sees", { name: "incident" }, places),
        ),
        row(
          text("Or the incidents of these units", "units", { example: "Battalion 1" }),
          text("A viewer sees only this department", "department"),
        ),
      ),
    ),
    page.extra.tokens?.holders.map(holder),
  ];
}

function originOf({ addresses: [host], port }) {
  return port && host ? `https://${host.includes(":") ? `[${host}]` : host}:${port}` : location.origin;
}

async function loadHttps() {
  await loadExtra("https");
  const url = page.extra.https?.fingerprint && `${originOf(page.extra.https)}/trust`;
  trust = url && { url, ...(await send("POST", "qr", { text: url })) };
  update();
}

function certificate({ is_own: isOwn, addresses, port, expires }) {
  if (isOwn) return note(`The configuration names a certificate of its own, which runs out on ${expires}.`);
  return settingsForm(
    "the certificate",
    port ? "Renew the certificate" : "Make a certificate",
    (data, form) => save("https", { addresses: listed(data.get("addresses")), port: Number(data.get("port")) }, form),
    port && h("p.good", {}, `✓ HTTPS is on at ${originOf(page.extra.https)}, until ${expires}.`),
    row(
      text("This computer’s addresses, as phones reach it", "addresses", { required: true, value: addresses.join(", ") }),
      text("Port", "port", { type: "number", min: 1, max: 65535, required: true, value: port ?? HTTPS_PORT }),
    ),
    note("It opens that port to your network. Give this computer a fixed address: a new one must be trusted again."),
  );
}

function trusting({ fingerprint, is_own: isOwn }) {
  if (!trust) return note(isOwn ? "Not needed for one from a public authority." : "Make the certificate first.");
  const picture = { viewBox: `0 0 ${trust.size} ${trust.size}`, role: "img", "aria-label": "QR code of the link below" };
  return h(
    "div.pairing",
    {},
    h("svg.qr", picture, h("path", { d: trust.path })),
    h("code", {}, trust.url),
    h("p", {}, "Scan it, go past the browser’s warning this once, and follow the steps there."),
    note(`The phone should show this SHA-256 fingerprint: ${fingerprint}`),
  );
}

function pair() {
  askToPair();
  document.querySelector("dialog [name=origin]").value = originOf(page.extra.https);
}

export function phonesStep() {
  const { https } = page.extra;
  const canPair = state.picture.incidents.length > 0;
  return [
    h("span", { key: page.round, made: loadHttps, hidden: true }),
    https && [
      panel("First, turn on HTTPS", null, certificate(https)),
      panel("Then have each phone trust it", null, trusting(https)),
      panel("Last, pair it", canPair && button("Pair a phone", pair), !canPair && flag("Add a source first.")),
    ],
  ];
}
