"""Numbers each event, logs it, and only then tells whoever is listening."""

import json
import logging
import threading
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import takewhile

from listener.incident.events import Event
from listener.runtime.clock import Clock, rfc3339
from listener.store.archive import Archive, Entry, add_event, put_state
from listener.store.writer import Write, Writer

Listener = Callable[[Event, Entry], None]
Planner = Callable[[Event, Entry], Sequence[Write]]

REMEMBERED = 5000
_LOG_WAIT_S = 0.5  # past this, an alert goes out first and is logged when the disk answers

log = logging.getLogger(__name__)


class Journal:
    def __init__(self, archive: Archive, writer: Writer, clock: Clock) -> None:
        self._archive, self._writer, self._clock = archive, writer, clock
        self._publishing = threading.RLock()
        self._reading = threading.Lock()
        self._recent: deque[Entry] = deque(maxlen=REMEMBERED)
        self._listeners: tuple[Listener, ...] = ()
        self._planners: tuple[Planner, ...] = ()
        self.last_id = self.last_id_at_start = archive.last_event_id()
        self.labels: Callable[[Event], Mapping[str, object]] = lambda event: {}
        """Further fields for each event, such as the listener's name in a site. It must not block."""

    def commit_with_each_event(self, planner: Planner) -> None:
        """`planner` is asked, before an event is logged, for what must be committed with it. It must not block."""
        with self._publishing:
            self._planners += (planner,)

    def publish(self, events: Sequence[Event], along_with: Sequence[Write] = ()) -> None:
        """`along_with` is committed with the events, so that the log and the state never disagree."""
        with self._publishing:
            entries = [self._entry(number, event) for number, event in enumerate(events, self.last_id + 1)]
            rows = [add_event(entry, event.channel, event.mayday) for event, entry in zip(events, entries, strict=True)]
            for event, entry in zip(events, entries, strict=True):
                try:
                    rows += [write for planner in self._planners for write in planner(event, entry)]
                except Exception:
                    log.exception("Event %d could not be routed", entry.id)
            clock = (put_state("clock", self._clock.now()), put_state("clock lead", self._clock.lead))
            self._writer.write([*rows, *along_with, *clock], _LOG_WAIT_S if events else 0.0)
            with self._reading:
                self._recent.extend(entries)
                self.last_id += len(entries)
            for event, entry in zip(events, entries, strict=True):
                self._tell(event, entry)

    def announce(self, kind: str, message: str, channel: str = "", **details: object) -> None:
        self.publish([Event(kind, self._clock.now(), channel, message, details)])

    def remembered(self, after: int) -> list[Entry] | None:
        """Without touching the disk. None if that reaches too far back."""
        oldest, entries = self._from_memory(after)
        return entries if after + 1 >= oldest else None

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
        """`listener` is called in the publisher's thread, in order, and must not block."""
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
        body = {"id": number, "time": rfc3339(self._clock.wall()), **self.labels(event), **event.fields()}
        return Entry(number, event.type, event.at, json.dumps(body | {"id": number}, default=str))

    def _tell(self, event: Event, entry: Entry) -> None:
        for listener in self._listeners:
            try:
                listener(event, entry)
            except Exception:
                log.exception("A listener failed on event %d", entry.id)
