// Each channel's health, level, live caption and running transcript.

import { mark, playButton } from "./controls.js";
import { h } from "./dom.js";
import { lastTraffic, whenOf } from "./format.js";
import { isLost, state } from "./state.js";
import { trafficOn, transcribeButton } from "./traffic.js";

const LINES = 60;
const FLOOR_DB = -70;
const THINNED = "Transcripts are rough or put off: a plea or a change of Command may be missed.";

export function healthOf(channel) {
  if (isLost()) return ["fault", "?", "UNKNOWN"];
  if (channel.ended) return channel.drill ? ["idle", "■", "Drill over"] : ["fault", "✕", "NOT HEARING"];
  if (channel.problems.some(({ kind }) => kind.startsWith("source_"))) return ["fault", "✕", "NOT HEARING"];
  // A fault of the whole service, such as a failed self-test, is every channel's.
  const shared = state.picture.problems.some((problem) => problem.is_fault && !problem.channels.length);
  if (channel.status === "fault" || shared) return ["fault", "✕", "FAULT"];
  if (isNeverHeard(channel)) return ["warning", "▲", "Not heard yet"];
  if (channel.status === "warning") return ["warning", "▲", "Warning"];
  if (channel.level_db === null) return ["ok", "●", "Waiting for calls"];
  return ["ok", "●", channel.keyed ? "Receiving" : "Listening"];
}

/** Until its source has carried one transmission, nothing shows that it is wired to a radio. */
function isNeverHeard({ source, last_heard_at: heard, keyed, drill }) {
  const own = state.picture.sources.find(({ name }) => name === source);
  return Boolean(own) && !(own.last_traffic_at || heard || keyed || drill);
}

export function healthTag(channel) {
  const [look, sign, text] = healthOf(channel);
  return h("span.health", { class: look }, mark(sign), text);
}

export function channelPanel(channel) {
  const { name, label, level_db: level } = channel;
  const { caption, put_off: putOff, put_off_total: total } = trafficOn(name);
  const heard = state.picture.events.filter((event) => event.type === "transcript" && event.channel === name);
  const unheard = putOff.filter((line) => !heard.some(({ start }) => start === line.start));
  const lines = [...heard, ...unheard].sort((one, other) => other.start - one.start).slice(0, LINES);
  const more = total - putOff.length;
  const [look] = healthOf(channel);
  const meter = { min: FLOOR_DB, max: 0, value: level, "aria-label": `Level of ${name}` };
  const facts = [label, channel.incident !== name && channel.incident, lastTraffic(lastHeard(channel))];
  return h(
    "section.panel.channel",
    { key: name, class: look, "aria-label": `Channel ${name}` },
    h(
      "header",
      {},
      h("h2", {}, name),
      level !== null && !channel.ended && look !== "fault" && h("meter", meter),
      healthTag(channel),
    ),
    h("p.facts", {}, facts.filter(Boolean).join(" · ")),
    channel.problems.some(({ kind }) => kind === "hurried") && h("p.thinned", {}, THINNED),
    more > 0 && h("p.facts", { key: "more" }, `${more} more not yet transcribed, under History.`),
    caption && h("p.caption", {}, h("small", {}, "Now"), h("span", {}, caption)),
    lines.length
      ? h(
          "ol.lines",
          { "aria-label": `Transcript of ${name}, newest first` },
          lines.map((line) => (line.type ? transcriptLine(line) : putOffLine(name, line))),
        )
      : h("p.empty", {}, "No recent transcript."),
  );
}

/** A source remembers its last traffic over a restart, and speaks for a channel that is its only one. */
function lastHeard({ last_heard_at: own, source }) {
  const { channels, sources } = state.picture;
  const isAlone = channels.filter((channel) => channel.source === source).length === 1;
  return own ?? (isAlone ? sources.find(({ name }) => name === source)?.last_traffic_at : null);
}

function putOffLine(name, line) {
  const what = `the transmission at ${whenOf(line.time)}`;
  return h(
    "li.put-off",
    { key: line.start },
    h("time", {}, whenOf(line.time)),
    h("span", {}, "Not yet transcribed"),
    transcribeButton(name, line, what),
    playButton(line.audio, what),
  );
}

function transcriptLine({ id, time: told, spoken_at: spokenAt, text, audio }) {
  const time = spokenAt ?? told;
  return h(
    "li",
    { key: id },
    h("time", {}, whenOf(time)),
    h("span", {}, text),
    playButton(audio, `the transmission at ${whenOf(time)}`),
  );
}
