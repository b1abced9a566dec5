// Where each Mayday's card stands. No press and no answer moves one, and the place of one that ends stays empty for a
// while. Only a new Mayday may change the order.

import { alarming, isDormant, liveMaydays, urgency } from "./alarm.js";
import { button, mark } from "./controls.js";
import { h } from "./dom.js";
import { change, state } from "./state.js";
import { endingOf } from "./wording.js";

export const IN_SIGHT = 3;
const HELD_MS = 6000;

/** Each has its Mayday as last drawn, and when that was. */
let places = [];
let lastShown = null;

const cardOf = ({ id }) => document.getElementById(`mayday-${id}`);
/** An alert's link names its Mayday. */
const isLinked = ({ id }) => String(id) === new URLSearchParams(location.search).get("mayday");

/** Call once for each redraw. Returns how many places there are. */
export function arrangePlaces() {
  const [live, now] = [new Map(liveMaydays().map((mayday) => [mayday.id, mayday])), performance.now()];
  for (const place of places) {
    place.isEmpty = !live.has(place.mayday.id);
    if (!place.isEmpty) Object.assign(place, { mayday: live.get(place.mayday.id), at: now });
  }
  places = places.filter(({ at }) => live.size && now - at < HELD_MS);
  const arrivals = [...live.values()].filter(({ id }) => !places.some(({ mayday }) => mayday.id === id));
  if (arrivals.length) admit(arrivals, now);
  return places.length;
}

function admit(arrivals, now) {
  arrivals.sort((one, other) => isLinked(other) - isLinked(one));
  places.push(...arrivals.map((mayday) => ({ mayday, at: now })));
  if (places.length > IN_SIGHT) places = places.filter(({ isEmpty }) => !isEmpty);
  const isCrowded = places.length > IN_SIGHT;
  const byNeed = (one, other) => isDormant(one) - isDormant(other) || urgency(other) - urgency(one);
  places.sort(({ mayday: one }, { mayday: other }) => one.drill - other.drill || isCrowded * byNeed(one, other));
}

export const cardsInPlace = (card) => places.map(({ mayday, isEmpty }) => (isEmpty ? emptied(mayday) : card(mayday)));

function emptied(last) {
  const mayday = state.picture.maydays.find(({ id }) => id === last.id);
  const what = mayday?.stale_at ? "Stale, still open" : endingOf(mayday ?? {});
  const height = cardOf(last)?.offsetHeight ?? 0;
  const made = (element) => (element.style.minHeight = `${height}px`);
  return h("p.emptied", { key: last.id, made }, h("strong", {}, what), `No. ${last.id}, ${last.who}`);
}

/** Its heading and its first buttons, with as little scrolling from the top as that takes. */
export function reveal(card) {
  for (let holder = card.parentElement; holder; holder = holder.parentElement) holder.scrollTop = 0;
  card.querySelector(".actions").scrollIntoView({ block: "nearest" });
}

/** With more cards than fit, it goes round those that sound. */
export function nextButton() {
  const sounding = places.map(({ mayday }) => mayday).filter((mayday) => alarming().includes(mayday));
  const showNext = () => {
    const next = sounding[(sounding.findIndex(({ id }) => id === lastShown) + 1) % sounding.length];
    lastShown = next.id;
    change({ toReveal: next.id });
  };
  const label = `${sounding.length} of ${liveMaydays().length} sounding: show the next`;
  const attributes = { class: sounding.length ? "next alarming" : "next", off: !sounding.length };
  return places.length > IN_SIGHT && button([mark("▼"), label], showNext, attributes);
}
