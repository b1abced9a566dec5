"""Which screens are awake. An open connection shows nothing, since a browser keeps that of a frozen tab open."""

import threading
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

from cachetools import LRUCache

from listener.incident.events import Event

ABSENT_S = 10.0
"""A screen answers every 2 s."""
MAX_SCREENS = 2000


@dataclass(frozen=True)
class Screen:
    name: str
    """Of its token."""
    channels: tuple[str, ...]
    """All that it may see. Empty means every channel."""
    audible: bool
    """Its browser lets it make sound."""
    answered_at: float
    showing: Mapping[int, float]
    """When it first said that it shows each Mayday."""


class Screens:
    """Any thread may use it, and nothing here waits."""

    def __init__(self, now: Callable[[], float]) -> None:
        self._now = now
        self._changing = threading.Lock()
        self._awake: LRUCache[str, Screen] = LRUCache(MAX_SCREENS)
        self._absent: LRUCache[str, Screen] = LRUCache(MAX_SCREENS)
        """Those whose absence has been told."""
        self.readers = 0
        """Open event streams of programs that never answer. Nothing shows that a person is behind one."""
        self.polled_at = float("-inf")
        """When the events were last asked for as a list, by `time.monotonic`."""

    @property
    def present(self) -> int:
        return len(self.listed())

    def listed(self) -> list[Screen]:
        return list(self.by_key().values())

    def by_key(self) -> dict[str, Screen]:
        """Those that are present."""
        now = self._now()
        with self._changing:
            return {key: screen for key, screen in self._awake.items() if now - screen.answered_at < ABSENT_S}

    def knows(self, key: str) -> bool:
        """Awake or not, it has not been closed."""
        with self._changing:
            return key in self._awake or key in self._absent

    def answer(
        self, key: str, name: str, channels: tuple[str, ...], audible: bool, showing: Iterable[int] = ()
    ) -> None:
        with self._changing:
            now, before = self._now(), self._awake[key].showing if key in self._awake else {}
            since = {mayday: before.get(mayday, now) for mayday in showing}
            self._awake[key] = Screen(name, channels, audible, now, since)

    def leave(self, key: str) -> None:
        """It was closed or reloaded, which is no news."""
        with self._changing:
            self._awake.pop(key, None)
            self._absent.pop(key, None)

    @contextmanager
    def reading(self) -> Iterator[None]:
        with self._changing:
            self.readers += 1
        try:
            yield
        finally:
            with self._changing:
                self.readers -= 1

    def changes(self) -> list[Event]:
        """For each screen that has stopped answering, or come back, since the last call."""
        now, events = self._now(), []
        with self._changing:
            for key, screen in list(self._awake.items()):
                if now - screen.answered_at >= ABSENT_S:
                    del self._awake[key]
                    if key not in self._absent:
                        self._absent[key] = screen
                        events.append(_event("absent", screen, now, "has stopped answering, and gives no alarm"))
                elif self._absent.pop(key, None):
                    events.append(_event("returned", screen, now, "answers again"))
        return events


def _event(kind: str, screen: Screen, now: float, news: str) -> Event:
    channel = next(iter(screen.channels), "")
    return Event(f"screen.{kind}", now, channel, f"A screen of {screen.name} {news}.", {"screen": screen.name})
