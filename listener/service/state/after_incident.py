"""What happened in one Mayday, read from the log. It needs no running service."""

from datetime import datetime
from typing import Any

from pydantic import Field

from listener.runtime.views import MaydayRecord, View
from listener.service.state.quietings import Quieting, quietings
from listener.store.archive import Archive, Entry
from models import WatchdeskError

MAX_LINES = 5000


class Line(View):
    id: int
    time: str
    after_s: float
    """From the start of the first call. A transcript counts from when it was spoken."""
    type: str
    channel: str
    message: str
    mayday: int | None
    by: str | None
    """The operator."""
    start: float | None
    end: float | None
    """Of its transmission, on the service's clock."""
    audio: str | None


class Seconds(View):
    """From the end of the first call. Null if it has not happened, or was taken back."""

    to_acknowledge: float | None
    to_send_ric: float | None
    to_clear: float | None


class Report(MaydayRecord):
    seconds: Seconds
    quietings: list[Quieting] = Field(default_factory=list)
    """Each move that made it quieter, with its evidence."""
    timeline: list[Line]
    transcript: list[Line]
    complete: bool
    """False if there were more lines than a report holds."""


def stored_record(archive: Archive, mayday_id: int) -> MaydayRecord:
    if body := archive.mayday(mayday_id):
        return MaydayRecord.model_validate_json(body)
    newest = [MaydayRecord.model_validate_json(body).mayday.id for body in archive.maydays(None, 2**63 - 1, 1)]
    hint = f"The latest is {newest[0]}." if newest else "It has none yet; check --data."
    raise WatchdeskError(f"There is no Mayday {mayday_id} in {archive.folder}. {hint}")


def build_report(archive: Archive, record: MaydayRecord) -> Report:
    mayday = record.mayday
    called_at = _unix(mayday.called_at)

    def line(entry: Entry) -> Line:
        fields: dict[str, Any] = dict.fromkeys(("mayday", "by", "start", "end", "audio")) | entry.fields()
        after_s = (
            fields["start"] - mayday.call.start if entry.type == "transcript" else _unix(fields["time"]) - called_at
        )
        return Line.model_validate(fields | {"after_s": round(after_s, 1) + 0.0})  # never -0.0

    entries = archive.events_around(mayday.id, MAX_LINES + 1)
    lines = [line(entry) for entry in entries[:MAX_LINES]]
    ric = next((step.done_at for step in record.checklist.steps if step.key == "ric"), None)
    return Report(
        **dict(record),
        seconds=Seconds(
            to_acknowledge=mayday.seconds_to_answer,
            to_send_ric=mayday.seconds_until(ric),
            to_clear=mayday.seconds_until(mayday.cleared_at),
        ),
        quietings=quietings(fields for fields in map(Entry.fields, entries) if fields.get("mayday") == mayday.id),
        timeline=[line for line in lines if line.type != "transcript"],
        transcript=sorted((line for line in lines if line.type == "transcript"), key=lambda line: line.after_s),
        complete=len(entries) <= MAX_LINES,
    )


def _unix(time: str) -> float:
    return datetime.fromisoformat(time).timestamp()
