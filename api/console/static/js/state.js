// Everything that a screen knows. Views read it; `change` alters it and redraws.

export const state = {
  session: null,
  signedOut: false,
  /** The service's latest answer, and when it came by this page's own clock. */
  picture: null,
  heardAt: performance.now(),
  heardOn: null,
  missed: null,
  isDesk: document.documentElement.classList.contains("desk"),
  incident: null,
  page: "watch",
  dialog: null,
  editing: null,
  /** The Mayday whose folded card is open, and the one to scroll to at the next redraw. */
  unfolded: null,
  toReveal: null,
  playing: null,
  refusal: null,
  staysAwake: null,
  slept: null,
};

const LOST_AFTER_MS = 3500;
const watchers = [];

export function watch(watcher) {
  watchers.push(watcher);
}

export function change(changes = {}) {
  Object.assign(state, changes);
  for (const watcher of watchers) watcher();
}

/** Silence counts as a lost connection: a pulled cable raises no error. */
export function isLost() {
  // The wall clock counts too, as the page's own can stand still while a phone sleeps.
  const silentMs = Math.max(performance.now() - state.heardAt, Date.now() - (state.heardOn ?? Infinity));
  return state.signedOut || silentMs > LOST_AFTER_MS;
}

/** The service's time in milliseconds, so that a wrong clock on this device moves no deadline. */
export function now() {
  return state.picture ? state.picture.lead + performance.now() : Date.now();
}

/** Whether an answer was Command's. The desk is asked first, since Command may be busy with the Mayday. */
export const isAsked = (mayday) => mayday.prompted_to.includes(state.isDesk ? "dispatcher" : "ic");
/** A unit's own phone, between fires. */
export const isOffFire = () => state.session?.units.length > 0 && !state.picture.incidents.length;
/** A phone that was paired for one fire is signed out when that is closed. */
export const isFireOver = () => state.signedOut && Boolean(state.session?.ends_with_incident);

export const mayAct = () => ["administrator", "dispatcher", "commander"].includes(state.session?.role);
export const mayDispatch = () => ["administrator", "dispatcher"].includes(state.session?.role);
