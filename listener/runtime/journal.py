"""Numbers each event, logs it, and only then tells whoever is listening. No publisher waits for any of that."""

import json
import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import takewhile

from listener.incident.events import Event
from listener.runtime.clock import Clock, rfc3339
from listener.runtime.worker import Shift, Worker
from listener.store.archive import Archive
from listener.store.rows import LAST_EVENT, Entry
from listener.store.statements import add_event, put_state
from listener.store.writer import Write, Writer

Listener = Callable[[Event, Entry], None]
Planner = Callable[[Event, Entry], Sequence[Write]]

REMEMBERED = 5000
LOG_WAIT_S = 0.25
"""Past this, an event goes out first and is logged when the disk answers."""
SETTLE_S = 2.0
_HANG_S = 8.0

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Untold:
    event: Event
    entry: Entry
    ticket: int
    due: float


class Journal:
    """Always `close` it."""

    def __init__(self, archive: Archive, writer: Writer, clock: Clock, hang_s: float = _HANG_S) -> None:
        self._archive, self._writer, self._clock = archive, writer, clock
        self._publishing = threading.RLock()
        self._reading = threading.Condition()
        self._untold: deque[_Untold] = deque()
        self._recent: deque[Entry] = deque(maxlen=REMEMBERED)
        self._listeners: tuple[Listener, ...] = ()
        self._planners: tuple[Planner, ...] = ()
        self.last_id = self.last_id_at_start = max(archive.last_event_id(), int(archive.state(LAST_EVENT) or 0))
        """Of the events that may be shown."""
        self.last_published = self.last_told = self.last_id
        self.labellers: list[Callable[[Event], Mapping[str, object]]] = []
        """Each gives further fields for an event, such as its incident. None may block."""
        self.worker = Worker("the events", self._work, hang_s, self._reading)
        self.worker.start()

    def commit_with_each_event(self, planner: Planner) -> None:
        """`planner` is asked, before an event is logged, for what must be committed with it. It must not block."""
        with self._publishing:
            self._planners += (planner,)

    def publish(self, events: Sequence[Event], along_with: Sequence[Write] = ()) -> None:
        """`along_with` is committed with the events, so that the log and the state never disagree."""
        with self._publishing:
            entries = [self._entry(number, event) for number, event in enumerate(events, self.last_published + 1)]
            rows = [add_event(entry, event.channel, event.mayday) for event, entry in zip(events, entries, strict=True)]
            for event, entry in zip(events, entries, strict=True):
                for planner in self._planners:
                    try:
                        rows += planner(event, entry)
                    except Exception:
                        log.exception("Event %d could not be routed", entry.id)
            self.last_published += len(entries)
            rows += [*along_with, put_state(LAST_EVENT, self.last_published)]
            rows += [put_state("clock", self._clock.now()), put_state("clock lead", self._clock.lead)]
            ticket, due = self._writer.hand_over(rows), time.monotonic() + LOG_WAIT_S
            with self._reading:
                self._untold += (_Untold(*pair, ticket, due) for pair in zip(events, entries, strict=True))
                self._reading.notify_all()

    def settle(self) -> None:
        """Waits until everyone has been told of what is published by now. Never call it with the desk in hand."""
        wanted = self.last_published
        with self._reading:
            self._reading.wait_for(lambda: self.last_told >= wanted, SETTLE_S)

    def close(self) -> None:
        self.settle()
        self.worker.stop()
        self.worker.join(time.monotonic() + SETTLE_S)

    def announce(self, kind: str, message: str, channel: str = "", **details: object) -> None:
        self.publish([Event(kind, self._clock.now(), channel, message, details)])

    def remembered(self, after: int) -> list[Entry] | None:
        """Without touching the disk. None if that reaches too far back."""
        oldest, entries = self._from_memory(after)
        return entries if after + 1 >= oldest else None

    def published(self, after: int) -> list[Entry]:
        """What is in memory, with those that nobody has been told of yet."""
        with self._reading:
            return self._from_memory(after)[1] + [each.entry for each in self._untold if each.entry.id > after]

    def after(self, after: int, limit: int, channels: Sequence[str] = ()) -> list[Entry]:
        """With `channels`, events that concern none of them may be left out."""
        oldest, entries = self._from_memory(after)
        earlier = self._archive.events(after, oldest, limit, channels) if after + 1 < oldest else []
        return (earlier + entries)[:limit]

    def forget(self, unwanted: Callable[[Entry], bool]) -> None:
        """For events that were deleted from the log: what is older than the last of them is read from there."""
        with self._reading:
            kept = list(takewhile(lambda entry: not unwanted(entry), reversed(self._recent)))
            self._recent = deque(reversed(kept), maxlen=REMEMBERED)

    @contextmanager
    def listening(self, listener: Listener) -> Iterator[None]:
        """`listener` is called in the journal's thread, in order, and must not block."""
        with self._reading:
            self._listeners += (listener,)
        try:
            yield
        finally:
            with self._reading:
                self._listeners = tuple(other for other in self._listeners if other is not listener)

    def _from_memory(self, after: int) -> tuple[int, list[Entry]]:
        with self._reading:
            newer = list(takewhile(lambda entry: entry.id > after, reversed(self._recent)))
            return self.last_id + 1 - len(self._recent), newer[::-1]

    def _entry(self, number: int, event: Event) -> Entry:
        body: dict[str, object] = {"id": number, "time": rfc3339(self._clock.wall())}
        for labeller in self.labellers:
            try:
                body |= labeller(event)
            except Exception:
                log.exception("Event %d could not be labelled", number)
        body |= event.fields()
        return Entry(number, event.type, event.at, json.dumps(body | {"id": number}, default=str))

    def _work(self, shift: Shift) -> None:
        while shift.goes_on():
            with self._reading:
                if not self._untold:
                    self._reading.wait(0.5)
                    continue
                first = self._untold[0]
            self._writer.wait_for(first.ticket, first.due, LOG_WAIT_S)
            with self._reading:
                if shift.over.is_set():
                    return
                self._recent.append(self._untold.popleft().entry)
                self.last_id = first.entry.id
            self._tell(first.event, first.entry)
            with self._reading:
                self.last_told = max(self.last_told, first.entry.id)
                self._reading.notify_all()

    def _tell(self, event: Event, entry: Entry) -> None:
        for listener in self._listeners:
            try:
                listener(event, entry)
            except Exception:
                log.exception("A listener failed on event %d", entry.id)
