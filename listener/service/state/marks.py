"""What a person says each Mayday or possible one really was, and the audio that is held so that they can."""

from enum import StrEnum
from typing import Any, Literal

from pydantic import computed_field

from listener.incident.events import Event
from listener.runtime.context import Context
from listener.runtime.views import MaydayView, Outcome, View
from listener.store.archive import Archive
from listener.store.rows import MARK, Entry
from listener.store.statements import hold_possible, put_state, release_possibles, remove_state
from listener.store.writer import Write
from models import WatchdeskError

Kind = Literal["mayday", "possible"]
Verdict = Literal["real", "training", "false"]

UNMARKED_KEPT_S = 62 * 86400
"""A month's review is done in the month after."""
_LEAD_S = 2.5  # a clip begins before its transmission
_SWEEP_S = 3600.0


class Mark(View):
    verdict: Verdict
    by: str
    time: str


class Result(StrEnum):
    """Each Mayday has just one. History's filter, the report and the review's figures all go by it."""

    ANSWERED = "answered"
    UNCONFIRMED = "unconfirmed"
    LAST_CALL_UNANSWERED = "last_call_unanswered"
    UNANSWERED = "unanswered"
    FALSE_ALARM = "false_alarm"
    TRAINING = "training"
    BUTTON = "button"
    MERGED = "merged"


class MarkedMayday(MaydayView):
    """A Mayday for the record, where a person's mark overrules what was pressed at the time."""

    mark: Mark | None = None

    @computed_field  # type: ignore[prop-decorator]
    @property
    def counts_as(self) -> Verdict | None:
        """Its mark. Without one, a drill is training, one ended as a false alarm is false, and any other is real."""
        ended_as = super().outcome
        if ended_as is Outcome.MERGED:
            return None
        if self.mark:
            return self.mark.verdict
        return "training" if self.drill else "false" if ended_as is Outcome.FALSE_ALARM else "real"

    @computed_field  # type: ignore[prop-decorator]
    @property
    def outcome(self) -> Outcome:
        """So far, if it is still open. It is `false_alarm` just if it counts as false."""
        if self.counts_as is None:
            return Outcome.MERGED
        if self.counts_as == "false":
            return Outcome.FALSE_ALARM
        return MaydayView.model_construct(**dict(self) | {"cleared_reason": None}).outcome

    @computed_field  # type: ignore[prop-decorator]
    @property
    def result(self) -> Result:
        """The figure of the review that it is counted in."""
        if self.outcome is Outcome.MERGED:
            return Result.MERGED
        if not self.spoken:
            return Result.BUTTON
        if self.counts_as == "training":
            return Result.TRAINING
        if self.outcome is Outcome.UNANSWERED and self.acknowledged_at:
            return Result.LAST_CALL_UNANSWERED
        return Result(self.outcome.value)


def with_mark(mayday: MaydayView, mark: Mark | None) -> MarkedMayday:
    return MarkedMayday(**dict(mayday), mark=mark)


def read_marks(archive: Archive) -> dict[tuple[str, int], Mark]:
    """By kind and ID. A possible Mayday's ID is that of its event."""
    rows = ((*name.split(), body) for name, body in archive.states(MARK).items())
    return {(kind, int(number)): Mark.model_validate_json(body) for kind, number, body in rows}


class Marks:
    def __init__(self, context: Context) -> None:
        self._context, self._sweep_at = context, 0.0
        context.journal.commit_with_each_event(self._plan)

    def put(self, kind: Kind, number: int, verdict: Verdict | None, by: str, about: dict[str, Any]) -> None:
        """None takes the mark off. `about` has the `channel`, and a possible Mayday's `start` and `end`."""
        context, name = self._context, f"{MARK}{kind} {number}"
        now, writes = context.clock.now(), [remove_state(name)]
        if verdict:
            writes = [put_state(name, Mark(verdict=verdict, by=by, time=context.clock.stamp(now)).model_dump_json())]
            writes += _held(number, about) if kind == "possible" else []
        what = f"Mayday {number}" if kind == "mayday" else f"the possible Mayday of event {number}"
        message = f"{by} marked {what} as {verdict}." if verdict else f"{by} took the mark off {what}."
        # With no `mayday` field, or it would count as an operator's having seen the alert.
        details = {"kind": kind, "item": number, "verdict": verdict, "by": by}
        context.journal.publish([Event("review.marked", now, about["channel"], message, details)], writes)
        if not context.writer.write([], wait_s=5.0):
            raise WatchdeskError("The disk has not taken the mark yet. Check its space, then reload the review.")

    def sweep(self) -> None:
        if (now := self._context.clock.now()) >= self._sweep_at:
            self._sweep_at = now + _SWEEP_S
            self._context.writer.write(release_possibles(now - UNMARKED_KEPT_S))

    def _plan(self, event: Event, entry: Entry) -> list[Write]:
        keeps_audio = self._context.configuration.retention.audio_hours > 0
        return _held(entry.id, event.fields()) if event.type == "mayday.possible" and keeps_audio else []


def _held(number: int, possible: dict[str, Any]) -> list[Write]:
    if "start" not in possible:
        return []
    return [hold_possible(number, possible["channel"], possible["start"] - _LEAD_S, possible["end"])]
