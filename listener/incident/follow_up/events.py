"""The common shape of the follow-up's events."""

from collections.abc import Sequence
from typing import Any

from listener.incident.events import Event
from listener.incident.mayday import Mayday
from listener.incident.records import Source


def evidence(source: Source | None) -> dict[str, Any]:
    if source is None:
        return {}
    return {
        "words": source.words,
        "start": round(source.start, 2),
        "end": round(source.end, 2),
        "speaker": source.speaker,
    }


def event(kind: str, now: float, channel: str, message: str, to: Sequence[str] = (), **details: Any) -> Event:
    """With nobody to send it `to`, it is only for the log and the console."""
    return Event(kind, now, channel, message, {"to": list(to), **details} if to else details)


def about(
    mayday: Mayday, kind: str, now: float, message: str, source: Source | None = None, /, **details: Any
) -> Event:
    channel = source.channel if source else mayday.channels[0]
    details = {"mayday": mayday.id, "drill": mayday.drill, **evidence(source), **details}
    return event(kind, now, channel, "DRILL: " * mayday.drill + message, **details)
