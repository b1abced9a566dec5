"""The one door to the desk. Whatever changes it is logged with its new state, and its deadlines wait for nothing."""

import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace

from listener.incident.desk import Desk
from listener.incident.events import EVERYONE, Event
from listener.incident.observations import Observation, RadioSignal, Speech
from listener.language.identity import Identity
from listener.language.roster import Roster
from listener.service.context import Context
from listener.service.maydays import Maydays
from listener.service.views import audio_url
from listener.service.worker import Shift, Worker
from listener.store.archive import ROUTINE_TYPES, put_state
from listener.store.writer import Write

_RADIOS_REMEMBERED = 10_000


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
        self._changed = threading.Condition()
        self._last_mayday = int(context.archive.state("last mayday") or 0)
        self._desk = self._new_desk()
        self._snapshot = b""
        self._radio_channels: dict[int, str] = {}
        self.alarmed: frozenset[str] = frozenset()
        """The channels of every incident with an open Mayday."""
        self.worker = Worker("the deadlines", self._keep_deadlines, context.configuration.health.hang_s, self._changed)

    def restore(self) -> None:
        """Take up where the last run stopped. Whatever fell due meanwhile is raised at once."""
        self.change(self._restored)

    def observe(
        self, observations: Sequence[Observation], notes: Mapping[str, object] = {}, along_with: Sequence[Write] = ()
    ) -> list[Event]:
        """No deadline is looked at between these. `notes` are added to each event."""

        def tell(desk: Desk, now: float) -> list[Event]:
            events = []
            for observation in observations:
                if isinstance(observation, Speech) and observation.text:
                    events.append(transcript(observation))
                if isinstance(observation, Speech | RadioSignal) and observation.radio_id is not None:
                    self._note_radio(observation.radio_id, observation.channel)
                events += desk.observe(observation, now)
            return with_notes(events, notes)

        return self.change(tell, along_with)

    def change(self, how: Callable[[Desk, float], list[Event]], along_with: Sequence[Write] = ()) -> list[Event]:
        """`how` gets the desk and the time. Its events are in the log and on their way when this returns."""
        with self._changed:
            events = how(self._desk, self._context.clock.now())
            writes = list(along_with)
            try:
                if self.alarmed or not self._snapshot or any(event.type not in ROUTINE_TYPES for event in events):
                    writes += self._save(events)
            finally:  # the desk has changed, so its alerts go out whatever happens to its record
                if events or writes:
                    self._context.journal.publish(events, writes)
                self._changed.notify_all()
            return events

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

    def channel_of_radio(self, radio_id: int | None) -> str | None:
        """Where it was last heard."""
        return None if radio_id is None else self._radio_channels.get(radio_id)

    def _new_desk(self) -> Desk:
        setup = self._context.setup
        return Desk(setup.profile, setup.roster, iter(self._next_mayday, None), self.maydays.plans)

    def _next_mayday(self) -> int:
        self._last_mayday += 1
        return self._last_mayday

    def _note_radio(self, radio_id: int, channel: str) -> None:
        self._radio_channels.pop(radio_id, None)
        self._radio_channels[radio_id] = channel
        if len(self._radio_channels) > _RADIOS_REMEMBERED:
            del self._radio_channels[next(iter(self._radio_channels))]

    def _restored(self, desk: Desk, now: float) -> list[Event]:
        try:
            if saved := self._context.archive.state("desk"):
                desk.restore(saved)
        except ValueError:
            self._desk = self._new_desk()
            return self._declared_again(now)
        return desk.advance(now)

    def _declared_again(self, now: float) -> list[Event]:
        """The saved state is unreadable, but no Mayday may vanish with it."""
        events = []
        for lost in self.maydays.newest(True, self._last_mayday + 1, 100):
            message = f"Mayday {lost.id} from {lost.who} could not be brought back as it was, and is declared again."
            events.append(Event("service.state_lost", now, lost.channel, message, {"to": list(EVERYONE)}))
            events += self._desk.declare(lost.channel, "a restart", now)
            self._context.writer.write(self.maydays.close_lost(lost.id, now))
        return events

    def _save(self, events: Sequence[Event]) -> list[Write]:
        writes = self.maydays.refresh(self._desk, {event.mayday for event in events})
        incidents = (self.maydays.incident_of(channel) for view in self.maydays.open() for channel in view.channels)
        self.alarmed = frozenset(channel for incident in incidents for channel in incident.channels)
        if (snapshot := self._desk.snapshot()) != self._snapshot:
            self._snapshot = snapshot
            writes += [put_state("desk", snapshot), put_state("last mayday", self._last_mayday)]
        return writes

    def _keep_deadlines(self, shift: Shift) -> None:
        while shift.goes_on():
            with self._changed:
                due = self._desk.next_due()
                wait_s = 0.5 if due is None else due - self._context.clock.now()
                if wait_s <= 0:
                    self.change(Desk.advance)
                self._changed.wait(min(max(wait_s, 0.005), 0.5))
