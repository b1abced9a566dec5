"""Which stretches of which channels make up the record of one incident, read from the log."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from listener.runtime.clock import rfc3339
from listener.runtime.views import MaydayRecord, MaydayView
from listener.service.state.air_times import lead_shown_by
from listener.service.state.outages import unix
from listener.store.archive import Archive
from listener.store.rows import OPEN_ENDED, Entry, Span

_LONGEST_BEFORE_S = 86400.0
"""A Mayday that was called before its fire was opened is looked for this far back."""


@dataclass(frozen=True)
class IncidentRecord:
    """Its times are on the service's clock."""

    name: str
    spans: tuple[Span, ...]
    lead: float
    """How far that clock was ahead of the wall clock."""
    fire: int | None = None
    """The ID of its `incident.opened`, since a name can be used again. None for a standing incident or a channel."""
    address: str | None = None
    department: str | None = None

    @property
    def since(self) -> float:
        return min(span.since for span in self.spans)

    @property
    def until(self) -> float:
        return max(span.until for span in self.spans)

    @property
    def is_open(self) -> bool:
        return self.until == OPEN_ENDED

    @property
    def channels(self) -> list[str]:
        return list(dict.fromkeys(span.channel for span in self.spans))

    @property
    def title(self) -> str:
        return f"{self.name} ({self.address})" if self.address else self.name

    def stamp(self, at: float) -> str:
        return rfc3339(at - self.lead)

    def at(self, time: str) -> float:
        return unix(time) + self.lead

    def on_channels(self, channels: Sequence[str], at: float) -> "IncidentRecord":
        """From that time on it has just these. With none, it is over."""
        had = {span.channel for span in self.spans if span.until == OPEN_ENDED}
        earlier = (
            replace(it, until=at) if it.until == OPEN_ENDED and it.channel not in channels else it for it in self.spans
        )
        added = (Span(channel, at, OPEN_ENDED) for channel in channels if channel not in had)
        return replace(self, spans=(*earlier, *added))

    def between(self, since: float, until: float) -> "IncidentRecord":
        """An earlier start reaches back on the channels that it began with, and a later end goes on with its last."""
        moved = (
            Span(
                it.channel,
                since if it.since == self.since else max(since, it.since),
                until if it.until == self.until else min(until, it.until),
            )
            for it in self.spans
        )
        return replace(self, spans=tuple(it for it in moved if it.since < it.until))

    def has(self, mayday: MaydayView) -> bool:
        """It was called in one of its stretches, or it concerned this incident meanwhile, on whatever channel."""
        since, until = _duration(mayday)
        if self.name in (mayday.incident, *mayday.incidents) and since <= self.until and until >= self.since:
            return True
        return any(it.channel in mayday.channels and it.since <= since <= it.until for it in self.spans)


def fires(archive: Archive) -> Iterator[IncidentRecord]:
    """The last to be opened comes first."""
    later: dict[str, list[Entry]] = {}
    for entry in archive.latest_events(("incident.opened", "incident.changed", "incident.closed")):
        name = entry.fields()["incident"]
        later.setdefault(name, []).append(entry)
        if entry.type == "incident.opened":
            yield _fire(later.pop(name)[::-1])


def maydays_of(archive: Archive, record: IncidentRecord, now: float) -> list[MaydayRecord]:
    times = record.stamp(max(record.since - _LONGEST_BEFORE_S, record.lead)), record.stamp(min(record.until, now) + 1)
    found = (MaydayRecord.model_validate_json(body) for body in archive.maydays_between(*times, -1))
    return [each for each in found if record.has(each.mayday)]


def with_calls(record: IncidentRecord, maydays: Sequence[MaydayView]) -> IncidentRecord:
    """A Mayday may come before its fire is opened, outlast it, or be on another's channel."""
    theirs = [Span(channel, *_duration(mayday)) for mayday in maydays for channel in mayday.channels]
    return replace(record, spans=(*record.spans, *theirs))


def _fire(events: Sequence[Entry]) -> IncidentRecord:
    opened, last = events[0], events[-1].fields()
    record = IncidentRecord(last["incident"], (), lead_shown_by(opened), opened.id, last["address"], last["department"])
    for event in events:
        record = record.on_channels(() if event.type == "incident.closed" else event.fields()["channels"], event.at)
    return record


def _duration(mayday: MaydayView) -> tuple[float, float]:
    start, ended = mayday.call.start, mayday.cleared_at or mayday.dormant_at
    return start, max(mayday.call.end, start + unix(ended) - unix(mayday.called_at)) if ended else OPEN_ENDED
