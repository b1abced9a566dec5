// The review's plots, with a column for each day. Shape and words carry the meaning, so they print in black.

import { h } from "./dom.js";

const [LEFT, RIGHT, TOP, BOTTOM] = [36, 396, 22, 140];

function plot(title, description, days, largest, marks) {
  const unit = 10 ** Math.floor(Math.log10(Math.max(largest, 2) / 2));
  const top = Math.ceil(Math.max(largest, 2) / 2 / unit) * 2 * unit;
  const step = (RIGHT - LEFT) / days.length;
  const x = (index) => LEFT + (index + 0.5) * step;
  const y = (value) => BOTTOM - (value / top) * (BOTTOM - TOP);
  const rule = (value) => [
    h("path.rule", { d: `M${LEFT} ${y(value)}H${RIGHT}` }),
    h("text", { x: LEFT - 5, y: y(value) + 4, "text-anchor": "end" }, String(value)),
  ];
  const label = (day, index) =>
    (days.length < 8 || index % 3 === 0) &&
    h("text", { x: x(index), y: BOTTOM + 16, "text-anchor": "middle" }, Number(day.slice(8)));
  return h(
    "section.panel.plot",
    { key: title },
    h("header", {}, h("h2", {}, title)),
    h(
      "svg",
      { viewBox: "0 0 400 162", role: "img", "aria-label": `${title}. ${description}` },
      [0, top / 2, top].map(rule),
      days.map(label),
      marks(x, y, step),
    ),
    h("p.empty", {}, description),
  );
}

/** `series` are the figures' keys, side by side. */
export function dayBars(title, description, figures, ...series) {
  const days = Object.keys(figures);
  const largest = Math.max(...days.flatMap((day) => series.map((key) => figures[day][key])));
  return plot(title, description, days, largest, (x, y, step) => {
    const width = (step * 0.7) / series.length;
    const bar = (key, place, day, index) => {
      const [left, top] = [x(index) - step * 0.35 + place * width, Math.min(y(figures[day][key]), BOTTOM - 2)];
      const d = `M${left} ${BOTTOM}V${top}h${width - 1}V${BOTTOM}z`;
      return figures[day][key] > 0 && h("path", { class: key, d });
    };
    return series.map((key, place) => days.map((day, index) => bar(key, place, day, index)));
  });
}

export function answerDots({ days: figures, items, answer_s: limit }) {
  const days = Object.keys(figures);
  const isReal = ({ kind, counts_as: verdict }) => verdict === "real" && /mayday|drill/.test(kind);
  // One that Command declared has no time to answer, and is neither a dot nor a cross.
  const real = items.filter((item) => isReal(item) && (item.seconds_to_answer !== null || !item.was_answered));
  const largest = Math.max(limit, ...real.map((item) => item.seconds_to_answer));
  const description = `A dot is a Mayday, and a cross one never answered. The dashed line is the ${limit} s allowed.`;
  return plot("Seconds to answer", description, days, largest, (x, y, step) => {
    const dot = ({ time, seconds_to_answer: seconds }) => {
      const at = x(days.indexOf(time.slice(0, 10))) + (time.slice(11, 13) / 24 - 0.5) * step * 0.7;
      const cross = h("path.never", { d: `M${at - 5} 4l10 10m0 -10l-10 10` });
      return seconds === null ? cross : h("circle", { cx: at, cy: y(seconds), r: 4 });
    };
    return [h("path.limit", { d: `M${LEFT} ${y(limit)}H${RIGHT}` }), real.map(dot)];
  });
}
