"""The one door to the desk. Whatever changes it is logged with its new state, and its deadlines wait for no words."""

import math
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace

from cachetools import FIFOCache

from listener.incident.announcements import seen_event
from listener.incident.desk import Desk
from listener.incident.events import EVERYONE, Event
from listener.incident.mayday import Mayday
from listener.incident.observations import Observation, RadioSignal, Speech
from listener.incident.shown import NOT_SAID, Shown
from listener.language.identity import Identity
from listener.language.roster import Roster
from listener.runtime.context import Context
from listener.runtime.views import MaydayView, audio_url
from listener.runtime.worker import Shift, Worker
from listener.service.state.catching_up import CatchingUp
from listener.service.state.incidents import Incidents
from listener.service.state.maydays import Maydays
from listener.service.state.unseen_endings import UnseenEndings
from listener.store.statements import put_incident, put_state
from listener.store.writer import Write

_RADIOS_REMEMBERED = 10_000
_TIDY_S = 60.0
_MOST_LOST = 1000


def transcript(speech: Speech) -> Event:
    """It is dated when it was spoken, which is how the log knows that it belongs to a Mayday."""
    details = {
        "text": speech.text,
        "start": round(speech.start, 2),
        "end": round(speech.end, 2),
        "radio_id": speech.radio_id,
        "audio": audio_url(speech.channel, speech.start, speech.end),
    }
    return Event("transcript", speech.start, speech.channel, speech.text, details)


def with_notes(events: Sequence[Event], notes: Mapping[str, object]) -> list[Event]:
    return [replace(event, details={**event.details, **notes}) for event in events]


class DeskKeeper:
    def __init__(self, context: Context) -> None:
        self._context = context
        self.maydays = Maydays(context)
        self.incidents = Incidents(context)
        self.unseen_endings = UnseenEndings(context.archive)
        self._changed = threading.Condition()
        self._last_mayday = int(context.archive.state("last mayday") or 0)
        setup, ids = context.setup, iter(self._next_mayday, None)
        name = site.name if (site := context.configuration.site) else ""
        self._desk = Desk(setup.profile, setup.roster, ids, context.directory.plans, self.maydays.recall, name)
        self._catching_up = CatchingUp(self._desk, has_partner=bool(site and site.partner))
        self._snapshots: dict[str, bytes] = {}
        """Each incident as it was last stored."""
        self._unsaved: list[Write] = []
        """To be committed with the change under way."""
        self._radio_channels: FIFOCache[int, str] = FIFOCache(_RADIOS_REMEMBERED)
        self.alarmed: frozenset[str] = frozenset()
        """The channels of every incident with a Mayday that is open and not dormant."""
        self.keep_ended_s = 0.0
        """How much longer ended Maydays stay on the desk, for a partner that has yet to learn of them."""
        self.unheard_since: Callable[[], float] = lambda: math.inf
        """When the oldest recorded call that still waits began. Its words must find the Mayday that it declared."""
        self.worker = Worker("the deadlines", self._keep_deadlines, context.configuration.health.hang_s, self._changed)

    def restore(self) -> None:
        """Take up where the last run stopped. What fell due meanwhile is raised, once any partner has been asked."""
        self.change(self._restored)

    def observe(
        self, observations: Sequence[Observation], notes: Mapping[str, object] = {}, along_with: Sequence[Write] = ()
    ) -> list[Event]:
        """No deadline is looked at between these. `notes` are added to each event."""

        def tell(desk: Desk, now: float) -> Iterator[Event]:
            for observation in observations:
                yield from with_notes(self._tell(observation, now), notes)

        return self.change(tell, along_with)

    def change(self, how: Callable[[Desk, float], Iterable[Event]], along_with: Sequence[Write] = ()) -> list[Event]:
        """`how` gets the desk and the time. Its events are in the log and on their way when this returns."""
        events: list[Event] = []
        writes = list(along_with)
        with self._changed, ExitStack() as afterwards:
            # These run in reverse. Whatever fails, what the desk has decided so far is saved and told.
            afterwards.callback(self._changed.notify_all)
            afterwards.callback(self._publish, events, writes)
            afterwards.callback(self._save, events, writes)
            afterwards.callback(self.incidents.follow, self._desk, events, now := self._context.clock.now())
            self._catching_up.note_awake(now)
            for event in how(self._desk, now):
                events.append(event)
        return events

    def note_told_by_partner(self, as_of: float) -> None:
        with self._changed:
            if self._catching_up.note_told(as_of, self._context.clock.now()):
                self._changed.notify_all()

    def mark_seen(self, mayday: MaydayView, by: str, role: str, shown: Shown = NOT_SAID) -> None:
        def seen(desk: Desk, now: float) -> list[Event]:
            if at_hand := desk.mayday(mayday.id):
                shown.require_no_louder(at_hand)
                return desk.see(mayday.id, by, role, now)
            return [seen_event(mayday.id, mayday.channel, mayday.drill, by, role, now)]

        self.change(seen)

    @contextmanager
    def looking(self) -> Iterator[Desk]:
        with self._changed:
            yield self._desk

    def callers(self, channel: str) -> list[Identity]:
        with self.looking() as desk:
            return desk.callers(channel)

    def use_roster(self, roster: Roster) -> None:
        with self.looking() as desk:
            desk.roster = roster
            self.incidents.publish_directory(desk, self._context.clock.now())

    def follow_configuration(self) -> None:
        """Take up the context's procedure and incidents."""

        def rearranged(desk: Desk, now: float) -> list[Event]:
            self.incidents.follow_configuration(desk)
            return desk.advance(now)

        self.change(rearranged)

    def channel_of_radio(self, radio_id: int | None) -> str | None:
        """Where it was last heard."""
        with self._changed:
            return None if radio_id is None else self._radio_channels.get(radio_id)

    def _tell(self, observation: Observation, now: float) -> list[Event]:
        if isinstance(observation, Speech | RadioSignal) and observation.radio_id is not None:
            self._radio_channels[observation.radio_id] = observation.channel
        events = self._desk.observe(observation, now) + self.incidents.hear(self._desk, observation, now)
        return [transcript(observation), *events] if isinstance(observation, Speech) and observation.text else events

    def _publish(self, events: Sequence[Event], writes: Sequence[Write]) -> None:
        if events or writes:
            self._context.journal.publish(events, writes)

    def _next_mayday(self) -> int:
        self._last_mayday += 1
        self._unsaved.append(put_state("last mayday", self._last_mayday))
        return self._last_mayday

    def _restored(self, desk: Desk, now: float) -> list[Event]:
        self._catching_up.start(now)
        is_whole = True
        for channel, snapshot in self._context.archive.incidents().items():
            self._unsaved.append(put_incident(channel, None))  # it may now be part of another, and is stored afresh
            try:
                desk.restore(snapshot)
            except ValueError:
                is_whole = False
        events = self.incidents.follow_renames(desk, now) + desk.advance(now)
        return events + ([] if is_whole else self._declared_again(now))

    def _declared_again(self, now: float) -> list[Event]:
        """Some saved state is unreadable, but no Mayday may vanish with it."""
        events = []
        was_open = self.maydays.newest(True, self._last_mayday + 1, _MOST_LOST)
        for lost in (view for view in was_open if self._desk.mayday(view.id) is None):
            message = f"Mayday {lost.id} from {lost.who} could not be brought back as it was, and is declared again."
            events.append(Event("service.state_lost", now, lost.channel, message, {"to": list(EVERYONE)}))
            events += self._desk.declare(lost.channel, "a restart", now)
            self._context.writer.write(self.maydays.close_lost(lost.id, now))
        return events

    def _tidied(self, desk: Desk, now: float) -> Iterator[Event]:
        yield from desk.advance(now)
        longer_s = max(self.keep_ended_s, now - self.unheard_since())
        self._unsaved += self.maydays.shelve(desk.tidy(now, longer_s))

    def _save(self, events: Sequence[Event], writes: list[Write]) -> None:
        """Adds to `writes`. Only the incidents that were touched are looked at, so the others cost nothing."""
        touched = self._desk.take_touched()
        writes += self._unsaved
        writes += self.incidents.writes()
        writes += self.unseen_endings.note(events)
        self._unsaved = []
        maydays = [mayday for own in touched.values() for mayday in own or ()]
        writes += self.maydays.refresh(self._desk, maydays, {event.mayday for event in events})
        if maydays:  # even if none has changed, its incident may have gained a channel
            channels = (channel for view in self.maydays.open() if view.is_live for channel in view.channels)
            self.alarmed = frozenset(
                name for channel in channels for name in self.maydays.incident_of(channel).channels
            )
        writes += self._changed_snapshots(touched)

    def _changed_snapshots(self, touched: Mapping[str, Sequence[Mayday] | None]) -> list[Write]:
        writes = []
        for key, maydays in touched.items():
            snapshot = None if maydays is None else self._desk.snapshot(key)
            if self._snapshots.pop(key, None) != snapshot:
                writes.append(put_incident(key, snapshot))
            if snapshot:
                self._snapshots[key] = snapshot
        return writes

    def _keep_deadlines(self, shift: Shift) -> None:
        tidy_at = 0.0
        while shift.goes_on():
            with self._changed:
                self._catching_up.note_awake(now := self._context.clock.now())
                if now >= tidy_at:
                    tidy_at = now + _TIDY_S
                    self.change(self._tidied)
                due = self._desk.next_due()
                wait_s = 0.5 if due is None else due - self._context.clock.now()
                if wait_s <= 0:
                    self.change(Desk.advance)
                self._changed.wait(min(max(wait_s, 0.005), 0.5))
