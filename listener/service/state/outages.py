"""When Watchdesk could not hear, or had another fault, read from the log."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from listener.runtime.health import Trouble

TYPES = ("service.started", "health.fault", "health.recovered")
STOPPED = "stopped"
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


def unix(time: str) -> float:
    return datetime.fromisoformat(time).timestamp()


def outages(events: Iterable[dict[str, Any]], now: float) -> Iterator[Outage]:
    """From events of `TYPES`, oldest first. A fault ends when it recovers, or with the run that had it."""
    going_on: dict[tuple[str, str], Outage] = {}
    for event in events:
        at = unix(event["time"])
        if event["type"] == "service.started":
            stopped = at - (event.get("down_s") or 0)
            yield from (replace(outage, end=stopped) for outage in going_on.values())
            going_on.clear()
            yield Outage(STOPPED, "Watchdesk", (), stopped, at)
            continue
        key = event["problem"], event["subject"]
        if event["type"] == "health.fault":
            going_on.setdefault(key, Outage(*key, tuple(event.get("channels", ())), at, now))
        elif outage := going_on.pop(key, None):
            yield replace(outage, end=at)
    yield from going_on.values()


def minutes(spells: Iterable[Outage], since: float, until: float) -> float:
    """Between these times. What overlaps counts once."""
    total, reached = 0.0, since
    for spell in sorted(spells, key=lambda spell: spell.start):
        start, end = max(spell.start, reached), min(spell.end, until)
        if end > start:
            total, reached = total + end - start, end
    return round(total / 60, 1)
