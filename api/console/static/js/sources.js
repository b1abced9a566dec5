// When each source last carried traffic, and what became of its recorded calls.

import { mark } from "./controls.js";
import { h } from "./dom.js";
import { counted, lastTraffic, whenOf } from "./format.js";
import { state } from "./state.js";

const OUTCOMES = { heard: "heard", repeat: "repeated", filtered: "filtered", waiting: "waiting" };
const GIVEN_UP_SHOWN = 3;

export function sourcePanel() {
  const { sources, calls, last_upload_at: uploaded } = state.picture;
  const times = new Map(sources.map((source) => [source.name, source.last_traffic_at]));
  if (uploaded || calls?.sources.upload?.arrived) times.set("upload", uploaded);
  const line = ([name, time]) =>
    h("li", { key: name }, h("span", {}, name, counts(calls?.sources[name])), traffic(time));
  return (
    times.size > 0 &&
    h(
      "section.panel.sources",
      { "aria-label": "Sources" },
      h("header", {}, h("h2", {}, "Sources")),
      h("ul.lines", {}, [...times].map(line), calls?.given_up.slice(0, GIVEN_UP_SHOWN).map(givenUp)),
    )
  );
}

const traffic = (time) =>
  time ? h("small", {}, lastTraffic(time)) : h("span.health.warning", {}, mark("▲"), "Not heard yet");

function counts(calls) {
  if (!calls?.arrived) return null;
  const parts = Object.entries(OUTCOMES).flatMap(([key, word]) => (calls[key] ? `${calls[key]} ${word}` : []));
  if (calls.given_up) parts.push(`${calls.given_up} GIVEN UP`);
  return h("small.under", {}, `${counted(calls.arrived, "call")}: ${parts.join(", ")}`);
}

function givenUp({ id, time, message, audio }) {
  const link = audio && h("a", { href: audio }, "Audio");
  const text = h("span", {}, mark("▲"), h("time", {}, whenOf(time)), " ", message, " ", link);
  return h("li", { key: `call ${id}` }, text);
}
