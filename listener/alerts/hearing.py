"""What a commander needs to know of Watchdesk's health: that a channel is not heard, and that it is again."""

import threading
from collections.abc import Collection, Iterable
from contextlib import suppress

from pydantic import TypeAdapter, ValidationError

from listener.alerts.alert import DRILL_CHANNEL
from listener.incident.events import Event
from listener.runtime.health import LINGER_S, Trouble

STATE = "hearing lost"
STEADY_S = 60.0
"""A channel is not said to be heard again until its fault has been gone this long,
so that one which comes and goes is one line."""

_EVERY = ""
_NAMED = 5
_DEAF_AFTER_S = {
    Trouble.SOURCE_DOWN: 0.0,
    Trouble.SOURCE_STALLED: 0.0,
    Trouble.SOURCE_GONE: 0.0,
    Trouble.ALL_SILENT: 0.0,
    Trouble.SELF_TEST: 0.0,
    Trouble.UNWATCHED: 0.0,
    # A worker is replaced at once, and its fault only lingers.
    Trouble.WORKER_HUNG: 3 * LINGER_S,
    Trouble.WORKER_FAILED: 3 * LINGER_S,
}
_ONLY_OF_A_CHANNEL = (Trouble.WORKER_HUNG, Trouble.WORKER_FAILED, Trouble.UNWATCHED)
_SAVED = TypeAdapter(set[str])


class Hearing:
    def __init__(self, saved: bytes | None, now: float) -> None:
        self._lock = threading.Lock()
        self._faults: dict[tuple[str, str], tuple[float, list[str]]] = {}
        """From when each makes these channels deaf."""
        self._lost: dict[str, float] = {}
        """The channels that commanders believe unheard, with when each last was."""
        self._spoken_on: set[str] = set()
        """Those of them with traffic since. A fault also ends when its source is given up."""
        with suppress(ValidationError):
            self._lost = dict.fromkeys(_SAVED.validate_json(saved or b"[]"), now)

    def note(self, event: Event, now: float) -> None:
        if event.type == "transcript" and event.channel != DRILL_CHANNEL:
            with self._lock:
                self._spoken_on |= {event.channel, _EVERY} & self._lost.keys()
        problem, channels = event.details.get("problem"), event.details.get("channels")
        if problem not in _DEAF_AFTER_S or (problem in _ONLY_OF_A_CHANNEL and not channels):
            return
        with self._lock:
            if event.type == "health.fault":
                self._faults[problem, event.details["subject"]] = now + _DEAF_AFTER_S[problem], channels or [_EVERY]
            elif event.type == "health.recovered":
                self._faults.pop((problem, event.details["subject"]), None)

    def news(self, now: float) -> list[Event]:
        with self._lock:
            deaf = {channel for since, channels in self._faults.values() if now >= since for channel in channels}
            lost = deaf - self._lost.keys()
            self._lost |= dict.fromkeys(deaf, now)
            self._spoken_on -= deaf
            if _EVERY in lost:
                return [
                    _event("lost", now, (), "Watchdesk may not be hearing your channel. Listen for a Mayday yourself.")
                ]
            if lost:
                message = f"Watchdesk cannot hear {channels_in_words(lost)}. Listen for a Mayday yourself."
                return [_event("lost", now, lost, message)]
            return self._restored(now)

    def stop(self, now: float) -> list[Event]:
        with self._lock:
            is_news, self._lost[_EVERY] = _EVERY not in self._lost, now
        message = "Watchdesk has stopped, and hears no channel. Listen for a Mayday yourself."
        return [_event("lost", now, (), message)] if is_news else []

    def saved(self) -> bytes:
        with self._lock:
            return _SAVED.dump_json(set(self._lost))

    def _restored(self, now: float) -> list[Event]:
        steady = {channel for channel, at in self._lost.items() if now - at >= STEADY_S} & self._spoken_on
        if not steady or (_EVERY in self._lost and _EVERY not in steady):
            return []
        self._lost = {channel: at for channel, at in self._lost.items() if channel not in steady}
        self._spoken_on -= steady
        if _EVERY not in steady:
            return [_event("restored", now, steady, f"Watchdesk hears {channels_in_words(steady)} again.")]
        exception = f", but not {channels_in_words(self._lost)}" if self._lost else ""
        return [_event("restored", now, (), f"Watchdesk hears the radio again{exception}.")]


def channels_in_words(channels: Collection[str]) -> str:
    more = f" and {len(channels) - _NAMED} more" if len(channels) > _NAMED else ""
    return f"{'channel' if len(channels) == 1 else 'channels'} {', '.join(sorted(channels)[:_NAMED])}{more}"


def _event(kind: str, now: float, channels: Iterable[str], message: str) -> Event:
    listed = sorted(channels)
    return Event(f"hearing.{kind}", now, listed[0] if listed else "", message, {"channels": listed, "to": ["ic"]})
