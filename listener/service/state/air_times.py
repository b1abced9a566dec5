"""When what the log tells of was said on the air. An event's own `time` is when Watchdesk had understood it."""

from math import inf

from listener.runtime.clock import rfc3339
from listener.runtime.views import MaydayRecord, MaydayView, StepView
from listener.service.state.outages import unix
from listener.store.archive import Archive
from listener.store.rows import Entry

_MOVES_BY_SPEECH = ("acknowledged", "confirmed", "repeated", "cleared", "changed")
"""These events quote their transmission whole, but do not give its time."""
_TICKING_MOVES = ("acknowledged", "cleared")
_SAME_INSTANT_S = 0.005
_LOGGING_S = 1.0
"""A smaller difference between the clocks is only the time that logging took."""


def happened_at(archive: Archive, entry: Entry) -> float:
    """On the service's clock. An ending counts from its last word, and other speech from its first.

    What an operator or Watchdesk itself did, such as sounding an alarm, happened when it was logged.
    """
    fields, kind = entry.fields(), entry.type.rpartition(".")[2]
    if "by" not in fields:
        if fields.get("start") is not None:
            return float(fields["start"])
        if kind == "ticked" and fields["how"] in _TICKING_MOVES:
            moves = archive.moves_of(fields["mayday"], fields["how"])
            if earlier := [move for move in moves if move.id < entry.id]:
                return happened_at(archive, earlier[-1])
        if kind in _MOVES_BY_SPEECH and "words" in fields and (said := archive.transcript_quoted_by(entry)):
            return float(said.fields()["end" if kind == "cleared" else "start"])
    if kind in _MOVES_BY_SPEECH and "ago_s" in fields:
        return entry.at - float(fields["ago_s"])
    return entry.at


def lead_shown_by(entry: Entry) -> float:
    """How far the service's clock was ahead of the wall clock, by an event that was logged as it happened."""
    lead = entry.at - unix(entry.fields()["time"])
    return round(lead, 1) if abs(lead) > _LOGGING_S else 0.0


def stamp_beside(mayday: MaydayView, at: float) -> str:
    """A time on the service's clock, by the same wall clock as this Mayday's own times."""
    return rfc3339(unix(mayday.called_at) + round(at - mayday.call.start, 3))


def mayday_on_the_air(archive: Archive, mayday: MaydayView) -> MaydayView:
    """Earlier releases stored when the answer and the ending were understood. Their events say when they were said."""

    def spoken(kind: str, time: str | None) -> str | None:
        if time is None:
            return None
        at = mayday.call.start + unix(time) - unix(mayday.called_at)
        told = next((move for move in archive.moves_of(mayday.id, kind) if abs(move.at - at) < _SAME_INSTANT_S), None)
        if told is None or (said_at := happened_at(archive, told)) > at - _SAME_INSTANT_S:
            return time
        is_the_call = abs(said_at - mayday.call.start) < 2 * _SAME_INSTANT_S  # events round their times
        return mayday.called_at if is_the_call else stamp_beside(mayday, said_at)

    times = {
        "acknowledged_at": spoken("acknowledged", mayday.acknowledged_at),
        "cleared_at": spoken("cleared", mayday.cleared_at),
    }
    return mayday.model_copy(update=times)


def record_on_the_air(archive: Archive, record: MaydayRecord) -> MaydayRecord:
    """The desk ticks a step when it has understood the words, which may be long after they were said."""
    mayday = mayday_on_the_air(archive, record.mayday)

    def spoken(step: StepView) -> StepView:
        if step.source:
            return step.model_copy(update={"done_at": stamp_beside(mayday, step.source.start)})
        time = {"acknowledged": mayday.acknowledged_at, "cleared": mayday.cleared_at}.get(step.how or "")
        return step.model_copy(update={"done_at": time}) if time else step

    checklist = record.checklist.model_copy(update={"steps": [spoken(step) for step in record.checklist.steps]})
    return record.model_copy(update={"mayday": mayday, "checklist": checklist})


class AirTimes:
    """By the wall clock, for events of any age. It is quickest when it is asked for the newest first."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._lead, self._lead_holds_for = 0.0, (inf, inf)

    def of(self, entry: Entry) -> str:
        if spoken_at := entry.fields().get("spoken_at"):
            return str(spoken_at)
        at = happened_at(self._archive, entry)
        if entry.type != "transcript" and at == entry.at:
            return str(entry.fields()["time"])
        return rfc3339(at - self._lead_at(entry.id))

    def _lead_at(self, event: int) -> float:
        """Routine traffic is logged too late to show the clock's lead."""
        if not self._lead_holds_for[0] <= event <= self._lead_holds_for[1]:
            known = self._archive.last_prompt_event(event)
            self._lead = lead_shown_by(known) if known else 0.0
            self._lead_holds_for = known.id if known else 0, event
        return self._lead
