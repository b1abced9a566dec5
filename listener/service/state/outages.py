"""When Watchdesk could not hear, or had another fault, read from the log."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from math import inf
from typing import Any

from listener.runtime.clock import rfc3339
from listener.runtime.health import FAULTS, Trouble
from listener.runtime.views import View
from listener.service.state.fault_words import OF_HEARING, ROUTE_FAILING, STOPPED, in_words
from listener.store.archive import Archive

TYPES = ("service.started", "health.fault", "health.recovered")
_ALL_TYPES = (*TYPES, "health.warning", "alert.failed", "alert.recovered")
"""With those of warnings and of alert routes."""
_DEAF = (STOPPED, Trouble.SOURCE_DOWN, Trouble.SOURCE_STALLED, Trouble.SOURCE_GONE)


@dataclass(frozen=True)
class Outage:
    cause: str
    subject: str
    channels: tuple[str, ...]
    start: float
    end: float

    @property
    def is_deaf(self) -> bool:
        return self.cause in _DEAF

    @property
    def what(self) -> str:
        return in_words(self.cause)


class Fault(View):
    cause: str
    what: str
    """The cause, for a person to read."""
    subject: str
    channels: tuple[str, ...]
    deaf: bool
    since: str
    until: str | None
    """Null if the log has no end of it."""


def unix(time: str) -> float:
    return datetime.fromisoformat(time).timestamp()


def outages(events: Iterable[dict[str, Any]], now: float) -> Iterator[Outage]:
    """From their events, oldest first. A fault ends when it recovers, or with the run that had it."""
    going_on: dict[tuple[str, str], Outage] = {}
    for event in events:
        at = unix(event["time"])
        if event["type"] == "service.started":
            stopped = at - (event.get("down_s") or 0)
            yield from (replace(outage, end=stopped) for outage in going_on.values())
            going_on.clear()
            yield Outage(STOPPED, "Watchdesk", (), stopped, at)
            continue
        key: tuple[str, str] = (
            (ROUTE_FAILING, event["route"]) if "route" in event else (event["problem"], event["subject"])
        )
        if "given_up" in event:  # the tally of a failure that has its own events
            continue
        if not event["type"].endswith(".recovered"):
            going_on.setdefault(key, Outage(*key, tuple(event.get("channels", ())), at, now))
        elif outage := going_on.pop(key, None):
            yield replace(outage, end=at)
    yield from going_on.values()


def faults_between(archive: Archive, channels: Collection[str], since: float, until: float) -> list[Fault]:
    """Those of these channels and of the whole service, oldest first. The times are the wall clock's."""
    faults = []
    for spell in sorted(outages(archive.events_since_start(_ALL_TYPES, rfc3339(since)), inf), key=lambda it: it.start):
        is_meanwhile = min(spell.end, until) > max(spell.start, since)
        is_here = not spell.channels or any(channel in channels for channel in spell.channels)
        if is_meanwhile and is_here and (spell.cause in FAULTS or spell.cause in OF_HEARING):
            times = {"since": rfc3339(spell.start), "until": None if spell.end == inf else rfc3339(spell.end)}
            faults.append(Fault.model_validate(vars(spell) | times | {"what": spell.what, "deaf": spell.is_deaf}))
    return faults


def minutes(spells: Iterable[Outage], since: float, until: float) -> float:
    """Between these times. What overlaps counts once."""
    total, reached = 0.0, since
    for spell in sorted(spells, key=lambda spell: spell.start):
        start, end = max(spell.start, reached), min(spell.end, until)
        if end > start:
            total, reached = total + end - start, end
    return round(total / 60, 1)
