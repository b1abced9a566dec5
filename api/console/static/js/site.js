// The other listeners of the site. Their open Maydays stand among this listener's own, and sound like them.

import { mark } from "./controls.js";
import { h } from "./dom.js";
import { isLost, state } from "./state.js";

const LOOKS = {
  ok: ["ok", "✓", "Listening"],
  warning: ["warning", "▲", "Warning"],
  fault: ["fault", "✕", "FAULT"],
  silent: ["fault", "✕", "SILENT"],
};

export function withSite(picture, site) {
  const own = picture.maydays.filter((mayday) => !mayday.elsewhere);
  // They sound, and are shelved, at their own listener.
  const faults = (site?.listeners ?? [])
    .filter(({ status }) => status === "fault")
    .flatMap(({ name, problems }) =>
      problems
        .filter((problem) => problem.is_fault)
        .map((it) => ({ ...it, is_fault: false, subject: `${name} ${it.subject}`, message: `At ${name}: ${it.message}` })),
    );
  return {
    ...picture,
    site,
    maydays: [...own.sort((one, other) => one.id - other.id), ...(site?.maydays ?? []).map(asMayday)],
    problems: [...picture.problems, ...faults],
  };
}

/** Its audio stays at its own listener. */
function asMayday({ mayday, worksheet, ...elsewhere }) {
  const fields = worksheet?.fields.map((field) => ({ ...field, sources: [] })) ?? [];
  return {
    ...mayday,
    id: `${elsewhere.listener}-${mayday.id}`,
    elsewhere,
    audio: null,
    answer: mayday.answer && { ...mayday.answer, audio: null },
    worksheet: { ...worksheet, fields },
    checklist: { steps: [], survival: [] },
    last_call: elsewhere.last_call,
    seen_by: [],
  };
}

/** Where to send an action on a Mayday. It says how the Mayday was shown, and the service does only what that meant. */
export function actionPath({ id, elsewhere, state: shown, last_call: lastCall }, action) {
  const query = new URLSearchParams({ state: shown, ...(lastCall != null && { last_call: lastCall }) });
  const mayday = elsewhere ? `site/${elsewhere.listener}/maydays/${encodeURIComponent(elsewhere.key)}` : `maydays/${id}`;
  return `${mayday}/${action}?${query}`;
}

export function sitePanel() {
  const { site } = state.picture;
  const line = ({ name, status, channels, problems }) => {
    const [look, sign, text] = isLost() || !site.connected ? ["fault", "?", "UNKNOWN"] : LOOKS[status];
    return h(
      "li",
      { key: name },
      h(
        "span",
        {},
        name,
        name === site.partner && h("small", {}, " partner"),
        h("small.under", {}, channels.join(", ")),
        status !== "silent" && problems.map(({ message }) => h("small.under", {}, message)),
      ),
      h("p.health", { class: look }, mark(sign), text),
    );
  };
  return (
    site &&
    h(
      "section.panel",
      { "aria-label": "Site" },
      h("header", {}, h("h2", {}, `Site: this is ${site.name}`)),
      h("ul.lines", {}, site.listeners.map(line)),
    )
  );
}
