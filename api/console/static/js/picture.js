// Reads all that a screen shows from the API. A Mayday's state always comes from the service and is never worked out
// from events, so a screen cannot drift. Only the alarm itself must be read: the rest may fail, and then says so.

import { get } from "./api.js";
import { withSite } from "./site.js";
import { state } from "./state.js";
import { beganWith, endingsToShow, isRoutine, storyOf, undecided, worthKeeping } from "./story.js";

const PATIENCE_MS = 3000;
const ASIDE_MS = 500;
const WHOLE_EVERY_MS = 10000;
const RECENT = 600;
const FURTHEST_BACK = 10000; // events, which is the API's largest page
const NOTHING = { cursor: null, events: [], maydays: [], incidents: [], deliveries: null, wholeAt: -Infinity };
const BLANK = { worksheet: { fields: [] }, checklist: { steps: [], survival: [] } };

const read = (path, query) => get(path, query, PATIENCE_MS);

/** `readTo` is the last event that this screen showed, perhaps before a reload. */
export async function fetchPicture(last, wasAway, readTo) {
  const [{ health, lead }, { channels }] = await Promise.all([readHealth(), read("channels")]);
  const before = last && last.cursor <= health.last_event ? last : NOTHING; // a lower ID: the log was replaced
  const whole = wasAway || before.incomplete || performance.now() - before.wholeAt > WHOLE_EVERY_MS;
  // With no event, a deadline moves when the caller stops speaking, and a reply begins to wait for its words.
  const isWaiting = before.maydays.some((mayday) => mayday.state === "waiting" || mayday.state === "unacknowledged");
  const stirring = before.statesAt !== health.last_event || isWaiting || isSending(before);
  const { details, fresh } =
    whole || stirring ? await readDetails(before, health, whole, readTo) : { details: before, fresh: [] };
  const ended = new Set(health.sources.filter((source) => source.state === "ended").map((source) => source.name));
  const told = channels.map((channel) => ({
    ...channel,
    ended: ended.has(channel.source),
    drill: channel.source === "drill",
  }));
  const { time, sources, last_upload_at } = health;
  const ofHealth = { time, lead, sources, last_upload_at, problems: withShelving(health) };
  const own = { ...details, ...ofHealth, ...(await readCalls(before, health)), channels: told };
  return { picture: narrowed(withSite(own, health.site)), fresh: fresh.filter(isShown(details)) };
}

const withShelving = ({ problems, shelved }) =>
  problems.map((problem) => ({
    ...problem,
    shelved: shelved.find(({ kind, subject }) => kind === problem.kind && subject === problem.subject),
  }));

/** Only when the totals have moved. No alarm waits long for it. */
async function readCalls(before, health) {
  const totals = JSON.stringify(health.calls);
  const known = { calls: before.calls, totals: before.totals };
  if (!state.isDesk || !health.calls.arrived || totals === before.totals) return known;
  return get("history/calls", {}, ASIDE_MS).then(
    (calls) => ({ calls, totals }),
    () => known,
  );
}

const isSending = ({ deliveries }) => deliveries?.routes.some((route) => route.waiting && !route.failing);

async function readHealth() {
  const health = await read("health");
  return { health, lead: Date.parse(health.time) - performance.now() };
}

async function readDetails(before, health, whole, readTo) {
  let incomplete = false;
  const or = (fallback) => () => {
    incomplete = true;
    return fallback;
  };
  // Another tab may have signed in afresh, which changes the cookie for this one too.
  const [listing, session] = await Promise.all([read("incidents"), whole ? read("session") : state.session]);
  const { incidents: all, offers, unseen_endings: unseenIds } = listing;
  state.session = session;
  const named = all.filter((incident) => incident.name === state.incident);
  const listed = named.length ? named : all; // a wrong name must not show an empty, calm screen
  const openIds = [...new Set(listed.flatMap((incident) => incident.open_maydays))]; // one may concern two
  // A unit's phone that joins a fire has yet to read what happened there.
  const isNew = ({ name }) => !before.incidents.some((incident) => incident.name === name);
  if (session.units.length && listed.some(isNew)) before = NOTHING;

  const wanted =
    before.cursor ?? Math.min(readTo ?? Infinity, health.last_event - (openIds.length ? FURTHEST_BACK : RECENT));
  const after = Math.max(0, wanted, health.last_event - FURTHEST_BACK + RECENT);
  const [open, page] = await Promise.all([
    Promise.all(openIds.map((id) => read(`maydays/${id}`))),
    read("events", { after, limit: FURTHEST_BACK }).catch(or(null)),
  ]);
  const fresh = page?.events ?? [];
  const cursor = page ? Math.max(health.last_event, fresh.at(-1)?.id ?? 0) : after;
  const events = worthKeeping([...before.events, ...fresh], openIds, RECENT, health.time);
  const changed = whole || !fresh.every(isRoutine);

  const withFollowUp = async (mayday) => {
    const known = before.maydays.find(({ id }) => id === mayday.id);
    const isInDoubt = known?.checklist.steps.some((step) => step.speaker_assumed); // no event tells when that ends
    const part = (name) =>
      (!changed && !(isInDoubt && name === "checklist") && known?.[name]) ||
      read(`maydays/${mayday.id}/${name}`).catch(or(known?.[name] ?? BLANK[name]));
    const [worksheet, checklist] = await Promise.all([part("worksheet"), part("checklist")]);
    return { ...mayday, worksheet, checklist };
  };
  const readEnded = (id) => {
    const known = !changed && before.maydays.find((mayday) => mayday.id === id && mayday.state === "cleared");
    return (
      known ||
      read(`maydays/${id}`).then(
        (mayday) => ({ ...BLANK, ...mayday }),
        () => null,
      )
    ); // it may be deleted
  };
  const withTimers = async (incident) => {
    if (incident.state === "closed") return incident;
    const known = before.incidents.find(({ name }) => name === incident.name)?.timers;
    const isTouched = ({ type, channel }) => /^(timer|roll_call)\./.test(type) && incident.channels.includes(channel);
    const path = `incidents/${encodeURIComponent(incident.name)}/timers`;
    return {
      ...incident,
      timers: known && !whole && !fresh.some(isTouched) ? known : await read(path).catch(or(known)),
    };
  };
  const askDeliveries = changed || isSending(before);
  const endedIds = endingsToShow(events, health.time, unseenIds).filter((id) => !openIds.includes(id));
  const [maydays, incidents, deliveries] = await Promise.all([
    Promise.all([...open.map(withFollowUp), ...endedIds.map(readEnded)]),
    Promise.all(listed.map(withTimers)),
    askDeliveries ? read("deliveries", { limit: 50 }).catch(or(before.deliveries)) : before.deliveries,
  ]);
  const details = {
    cursor,
    statesAt: health.last_event, // not `cursor`: the events were read later, and may tell of a change that the states lack
    events,
    maydays: maydays.filter(Boolean).map((mayday) => ({ ...mayday, ...storyOf(mayday, events) })),
    incidents: incidents.map((incident) => ({ ...incident, timers: incident.timers ?? null })),
    unseenIds,
    offers,
    only: named[0]?.channels,
    deliveries,
    incomplete,
    skipped: readTo !== null && after > readTo,
    wholeAt: whole ? performance.now() : before.wholeAt,
  };
  return { details, fresh };
}

const isShown =
  ({ only }) =>
  ({ channel, incidents }) =>
    !only || !channel || only.includes(channel) || Boolean(incidents?.includes(state.incident));

/** For a screen that has chosen one incident. The service does this itself for a paired phone. */
function narrowed(picture) {
  const shown = isShown(picture);
  return {
    ...picture,
    events: picture.events.filter(shown),
    possibles: undecided(picture.events, picture.time).filter((event) => !picture.maydays.some(beganWith(event))),
    maydays: picture.maydays.filter(shown),
    channels: picture.channels.filter(({ name }) => shown({ channel: name })),
    problems: picture.problems.filter(
      ({ channels }) => !channels.length || channels.some((channel) => shown({ channel })),
    ),
  };
}
