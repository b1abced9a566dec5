"""What happened in one Mayday, read from the log. It needs no running service."""

from math import inf
from typing import Any

from pydantic import Field

from listener.runtime.views import MaydayRecord, MaydayView, View
from listener.service.state.air_times import happened_at, record_on_the_air, stamp_beside
from listener.service.state.marks import MarkedMayday, read_marks, with_mark
from listener.service.state.outages import Fault, faults_between, unix
from listener.service.state.quietings import Quieting, quietings
from listener.store.archive import Archive
from listener.store.rows import Entry
from models import WatchdeskError

MAX_LINES = 5000
MAX_FAULTS = 200
_LEAD_S = 30.0
"""A fault that ended this shortly before may have hidden an earlier call."""


class Line(View):
    id: int
    time: str
    """When it was said on the air, or else when an operator or Watchdesk did it."""
    logged_at: str
    """For speech, when Watchdesk had understood it."""
    after_s: float
    """From the start of the first call to `time`."""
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
    """From the end of the first call, on the air. Null if it was not heard or recorded, or was taken back."""

    to_acknowledge: float | None
    """Null too if Command declared the Mayday, or its `answer_untimed` is set."""
    to_send_ric: float | None
    to_clear: float | None


class Report(MaydayRecord):
    mayday: MarkedMayday
    words_by: str = "A speech recognizer wrote the quoted words, and makes mistakes. The audio is the record."
    seconds: Seconds
    faults: list[Fault]
    """Watchdesk's own, while the Mayday lasted."""
    quietings: list[Quieting] = Field(default_factory=list)
    """Each move that made it quieter, with its evidence."""
    timeline: list[Line]
    transcript: list[Line]
    complete: bool
    """False if there were more lines or faults than a report holds."""


def stored_record(archive: Archive, mayday_id: int) -> MaydayRecord:
    if body := archive.mayday(mayday_id):
        return MaydayRecord.model_validate_json(body)
    newest = [MaydayRecord.model_validate_json(body).mayday.id for body in archive.maydays(None, 2**63 - 1, 1)]
    hint = f"The latest is {newest[0]}." if newest else "It has none yet; check --data."
    raise WatchdeskError(f"There is no Mayday {mayday_id} in {archive.folder}. {hint}")


def build_report(archive: Archive, record: MaydayRecord) -> Report:
    record = record_on_the_air(archive, record)
    mayday = with_mark(record.mayday, read_marks(archive).get(("mayday", record.mayday.id)))
    found = archive.events_around(mayday.id, MAX_LINES + 1)
    entries = [entry for entry in found[:MAX_LINES] if entry.type != "log.listened"]
    lines = {entry.id: _line(archive, mayday, entry) for entry in entries}
    in_order = sorted(lines.values(), key=lambda line: (line.after_s, line.id))
    own = (entry.fields() | {"time": lines[entry.id].time} for entry in entries if lines[entry.id].mayday == mayday.id)
    ric = next((step.done_at for step in record.checklist.steps if step.key == "ric"), None)
    faults = _faults(archive, mayday)
    return Report(
        **record.model_dump(exclude={"mayday"}),
        mayday=mayday,
        seconds=Seconds(
            to_acknowledge=mayday.seconds_to_answer,
            to_send_ric=mayday.seconds_until(ric),
            to_clear=mayday.seconds_until(mayday.cleared_at),
        ),
        faults=faults[:MAX_FAULTS],
        quietings=quietings(own),
        timeline=[line for line in in_order if line.type != "transcript"],
        transcript=[line for line in in_order if line.type == "transcript"],
        complete=len(found) <= MAX_LINES and len(faults) <= MAX_FAULTS,
    )


def _line(archive: Archive, mayday: MaydayView, entry: Entry) -> Line:
    fields: dict[str, Any] = dict.fromkeys(("mayday", "by", "start", "end", "audio")) | entry.fields()
    at = happened_at(archive, entry)
    after_s = round(at - mayday.call.start, 1) + 0.0  # never -0.0
    return Line.model_validate(
        fields | {"time": stamp_beside(mayday, at), "logged_at": fields["time"], "after_s": after_s}
    )


def _faults(archive: Archive, mayday: MaydayView) -> list[Fault]:
    since, ended = unix(mayday.called_at) - _LEAD_S, mayday.cleared_at or mayday.dormant_at
    until = unix(ended) if ended else inf
    return faults_between(archive, {*mayday.channels, *archive.channels_around(mayday.id)}, since, until)
