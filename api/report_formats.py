"""The after-incident report as a printable page, JSON or CSV."""

import base64
import csv
import io
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime
from typing import Literal

from jinja2 import Environment, PackageLoader, StrictUndefined

from listener.config.time_zone import zone_of
from listener.runtime.views import MaydayRecord
from listener.service.state.after_incident import Report, build_report
from listener.store.archive import Archive
from listener.store.clips import ClipFiles, wav_bytes

Format = Literal["html", "json", "csv"]

MEDIA_TYPES: dict[Format, str] = {"html": "text/html", "json": "application/json", "csv": "text/csv"}
PAGE_POLICY = "default-src 'none'; style-src 'unsafe-inline'; media-src data:"
MAX_PAGE_AUDIO_S = 300
_MOST_CLIPS = 1000

_pages = Environment(loader=PackageLoader("api", "templates"), autoescape=True, undefined=StrictUndefined)


def render(archive: Archive, record: MaydayRecord, kind: Format, time_zone: str | None = None) -> bytes:
    """The page and the CSV are in `time_zone`, by default the computer's. JSON is in UTC, as all the API is."""
    report, zone = build_report(archive, record), zone_of(time_zone)

    def local(time: str) -> datetime:
        return datetime.fromisoformat(time).astimezone(zone)

    def stamp(time: str | None) -> str | None:
        return time and local(time).isoformat(timespec="milliseconds").replace("+00:00", "Z")

    if kind == "json":
        return report.model_dump_json(indent=1).encode() + b"\n"
    if kind == "csv":
        return as_csv(_rows(report, stamp))
    values = {"report": report, "audio": _audio(archive, report), "policy": PAGE_POLICY, "local": local}
    return _pages.get_template("report.html").render(values).encode(errors="replace")


def as_csv(rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(_inert, row) for row in rows)
    return text.getvalue().encode("utf-8-sig", "replace")  # without the mark, Excel misreads accents


def _audio(archive: Archive, report: Report) -> dict[int, str]:
    """By transcript line, in the page itself, so that a saved copy still plays. From the call on, as much as fits."""
    clips, files = archive.clips_around(report.mayday.id, _MOST_CLIPS), ClipFiles(archive.folder)
    found, seconds = {}, 0.0
    for line in sorted(report.transcript, key=lambda line: line.after_s < -0.1):
        own = (clip for clip in clips if clip.channel == line.channel and abs(clip.until - (line.end or 0)) < 0.02)
        for clip, samples in files.read(list(own)[:1]):
            found[line.id] = f"data:audio/wav;base64,{base64.b64encode(wav_bytes(samples)).decode()}"
            seconds += clip.until - clip.at
        if seconds > MAX_PAGE_AUDIO_S:
            break
    return found


def _rows(report: Report, stamp: Callable[[str | None], str | None]) -> Iterator[tuple[object, ...]]:
    mayday = report.mayday
    yield "section", "time", "after_s", "channel", "item", "value", "by", "audio"
    summary = {
        "mayday": mayday.id,
        "caller": mayday.who,
        "state": mayday.state.value,
        "cleared_reason": mayday.cleared_reason,
        "outcome": mayday.outcome.value,
        "result": mayday.result.value,
        "counts_as": mayday.counts_as,
        "mark": mayday.mark and mayday.mark.verdict,
        "drill": mayday.drill,
        "procedure": report.procedure,
        "complete": report.complete,
        "words_by": report.words_by,
        **{f"seconds_{name}": value for name, value in report.seconds},
    }
    for item, value in summary.items():
        by = mayday.mark.by if mayday.mark and item == "mark" else None
        yield "summary", stamp(mayday.called_at), None, mayday.channel, item, value, by, None
    for fault in report.faults:
        what = f"{fault.what}: {fault.subject}, " + (f"until {stamp(fault.until)}" if fault.until else "not yet over")
        yield "fault", stamp(fault.since), None, " ".join(fault.channels), fault.cause, what, None, None
    for quieting in report.quietings:
        move = quieting.move + " (taken back)" * quieting.taken_back
        yield "evidence", stamp(quieting.time), None, None, move, quieting.because, quieting.by, None
    for field in report.worksheet.fields:
        audio = " ".join(source.audio for source in field.sources)
        yield "worksheet", None, None, None, field.label, field.value, field.corrected_by, audio
    for step in report.checklist.steps:
        state = "done" if step.done_at else "not heard" if step.needed else "not needed"
        heard = step.source.audio if step.source else None
        by = "speaker unsure" if step.speaker_assumed else step.by
        yield "checklist", stamp(step.done_at), None, None, step.text, state, by, heard
    for section, lines in (("timeline", report.timeline), ("transcript", report.transcript)):
        for line in lines:
            yield section, stamp(line.time), line.after_s, line.channel, line.type, line.message, line.by, line.audio


def _inert(cell: object) -> object:
    """A spreadsheet would run text that starts like a formula."""
    if not isinstance(cell, str):
        return cell
    text = " ".join("".join(letter if letter.isprintable() else " " for letter in cell).split())
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text
