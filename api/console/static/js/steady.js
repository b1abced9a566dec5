// Buttons whose press must have been meant. One is off for a moment after it appears, moves or is pressed, and for
// longer if it has come where another just stood, or under a finger.

import { h } from "./dom.js";

export const SETTLE_MS = 600;
const DISPLACED_MS = 2000;
const A_SMALL_SHIFT = 0.25; // of the button's own size

/** When each comes on. */
const onAt = new WeakMap();
/** Where on the glass a button lately stood, or a press was made. */
let spots = [];
let pressBeganAt = null;

addEventListener("pointerdown", notePress, true);
addEventListener("click", () => (pressBeganAt = null));

function notePress({ clientX, clientY, target }) {
  pressBeganAt = performance.now();
  spots.push({ box: new DOMRect(clientX, clientY, 1, 1), at: pressBeganAt, button: target.closest("button") });
}

/** Its `key` must change with what it does, so that a button with another meaning is a new one. */
export function steadyButton(label, onclick, { off = false, ...attributes } = {}) {
  const press = (event) => {
    const { currentTarget: button, detail: clicks } = event;
    const beganAt = (clicks && pressBeganAt) || performance.now();
    const isMeant = !off && clicks < 2 && beganAt >= onAt.get(button);
    keepOff(button, performance.now() + SETTLE_MS); // so a run of presses stays harmless for as long as it lasts
    if (isMeant) onclick(event);
  };
  return h("button", { type: "button", "data-steady": off ? "off" : "on", onclick: press, ...attributes }, label);
}

/** Whatever `redraw` moves counts, scrolling included. What the person scrolls between two redraws does not. */
export function steadily(redraw) {
  const [before, hadDialog] = [boxesInReach(), Boolean(openDialog())];
  redraw();
  const [after, now] = [boxesInReach(), performance.now()];
  const stays = (button) => before.has(button) && after.has(button) && isNear(before.get(button), after.get(button));

  spots = spots.filter(({ at }) => now - at < DISPLACED_MS);
  const wasAskedFor = !hadDialog && openDialog();
  for (const [button, box] of before) if (!stays(button) && !wasAskedFor) spots.push({ box, at: now, button });
  for (const [button, box] of after) {
    if (stays(button)) continue;
    const taken = spots.filter((spot) => spot.button !== button && overlap(spot.box, box));
    keepOff(button, Math.max(now + SETTLE_MS, ...taken.map(({ at }) => at + DISPLACED_MS)));
  }
  for (const button of document.querySelectorAll("[data-steady]")) {
    const isOff = String(button.dataset.steady === "off" || !(now >= onAt.get(button)));
    if (button.getAttribute("aria-disabled") !== isOff) button.setAttribute("aria-disabled", isOff);
  }
}

function keepOff(button, until) {
  onAt.set(button, Math.max(until, onAt.get(button) ?? 0));
  button.setAttribute("aria-disabled", true);
}

const openDialog = () => document.querySelector("dialog[open]");

/** Not those that are folded away, or behind a dialog or a failure's message. */
function boxesInReach() {
  const cover = document.querySelector(".refusal")?.getBoundingClientRect();
  const buttons = [...(openDialog() ?? document).querySelectorAll("[data-steady]")];
  const boxes = buttons.map((button) => [button, button.getBoundingClientRect()]);
  return new Map(boxes.filter(([, box]) => box.width && !(cover && overlap(cover, centreOf(box)))));
}

const centreOf = ({ x, y, width, height }) => new DOMRect(x + width / 2, y + height / 2, 1, 1);

const overlap = (one, other) =>
  one.left + 0.5 < other.right &&
  other.left + 0.5 < one.right &&
  one.top + 0.5 < other.bottom &&
  other.top + 0.5 < one.bottom;

function isNear(was, is) {
  const [from, to] = [centreOf(was), centreOf(is)];
  return Math.abs(to.x - from.x) <= was.width * A_SMALL_SHIFT && Math.abs(to.y - from.y) <= was.height * A_SMALL_SHIFT;
}
