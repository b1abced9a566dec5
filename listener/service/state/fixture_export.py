"""Turn a Mayday or a false alarm from the log into a labelled recording, for `watchdesk bench` to replay."""

from dataclasses import dataclass
from pathlib import Path

from listener.evaluation.labels import Labels, MaydayLabel, TransmissionLabel, save
from listener.runtime.views import MaydayRecord, MaydayView
from listener.service.state.after_incident import Line, Report, build_report
from listener.service.state.marks import Mark, read_marks
from listener.service.state.maydays import MARGIN_S
from listener.store.archive import Archive, Clip
from listener.store.clips import ClipFiles, on_a_timeline, wav_bytes
from models import Samples, WatchdeskError

MAX_FIXTURE_S = 900.0
_LEAD_S = 1.0
_TAIL_S = 2.0
_MOST_CLIPS = 1000
_NEIGHBOURS = 100  # Maydays before and after, among which any on the same stretch of the channel are looked for


@dataclass(frozen=True)
class Fixture:
    name: str
    audio: Samples
    labels: Labels


def build_fixture(archive: Archive, record: MaydayRecord) -> Fixture:
    """The labels say what Watchdesk heard, as its operators corrected and marked it."""
    mayday, marks = record.mayday, read_marks(archive)
    if mayday.drill or not mayday.spoken:
        what = "a drill" if mayday.drill else "only a button press"
        raise WatchdeskError(f"Mayday {mayday.id} is {what}. Choose a spoken Mayday or a false alarm.")
    clips = [clip for clip in archive.clips_around(mayday.id, _MOST_CLIPS) if clip.channel == mayday.channel]
    start, _ = _call(mayday, clips)
    clips = [clip for clip in clips if start < clip.until < start + MAX_FIXTURE_S]
    if not (parts := ClipFiles(archive.folder).read(clips)):
        raise WatchdeskError(f"The log has no audio of Mayday {mayday.id}. If it is still being called, wait.")
    origin, end = parts[0][0].at - _LEAD_S, parts[-1][0].until + _TAIL_S

    nearby = map(MaydayRecord.model_validate_json, archive.maydays(None, mayday.id + _NEIGHBOURS, 2 * _NEIGHBOURS))
    real = [
        _label(build_report(archive, other), clips, origin, end)
        for other in nearby
        if _is_real(other.mayday, marks)
        and (other.mayday.merged_into is None or other.mayday.id == mayday.id)
        and other.mayday.channel == mayday.channel
        and origin < other.mayday.call.start < end
    ]
    spoken = [
        TransmissionLabel(start=round(line.start - origin, 2), end=round(line.end - origin, 2), text=line.message)
        for line in build_report(archive, record).transcript
        if line.channel == mayday.channel and line.start and line.end and origin < line.start < end
    ]
    kind = "mayday" if _is_real(mayday, marks) else "false-alarm"
    labels = Labels(kind=kind, condition=mayday.channel, maydays=tuple(real), transmissions=tuple(spoken))
    return Fixture(f"{mayday.called_at[:10]}-{kind}-{mayday.id}", on_a_timeline(parts, origin, end - origin), labels)


def build_possible_fixture(archive: Archive, event_id: int, is_call: bool) -> Fixture:
    """Of that one transmission."""
    event = next((entry.fields() for entry in archive.events(event_id - 1, event_id + 1, 1)), {})
    clips = archive.clips(event["channel"], event["start"], event["end"], _MOST_CLIPS) if "start" in event else []
    if not (parts := ClipFiles(archive.folder).read(clips)):
        raise WatchdeskError("The log no longer has its audio. Take its mark off.")
    origin, end = parts[0][0].at - _LEAD_S, parts[-1][0].until + _TAIL_S
    call = MaydayLabel(start=round(max(0, event["start"] - origin), 2), end=round(event["end"] - origin, 2))
    kind = "mayday" if is_call else "false-alarm"
    labels = Labels(kind=kind, condition=event["channel"], maydays=(call,) * is_call)
    name = f"{event['time'][:10]}-{kind}-possible-{event_id}"
    return Fixture(name, on_a_timeline(parts, origin, end - origin), labels)


def marks_to_save(archive: Archive) -> dict[tuple[str, int], Mark]:
    """A possible Mayday that became a marked Mayday is saved as that alone."""
    marks = read_marks(archive)
    bodies = (archive.mayday(number) for kind, number in marks if kind == "mayday")
    maydays = [MaydayRecord.model_validate_json(body).mayday for body in bodies if body]
    for number in [number for kind, number in marks if kind == "possible"]:
        events = [entry.fields() for entry in archive.events(number - 1, number + 1, 1)]
        if any(mayday.began_with(event) for event in events for mayday in maydays):
            del marks["possible", number]
    return marks


def write_fixture(fixture: Fixture, folder: Path, advice: str = "Check the disk.") -> tuple[Path, Path]:
    """Its audio and its labels."""
    audio, labels = folder / f"{fixture.name}.wav", folder / f"{fixture.name}.json"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        audio.write_bytes(wav_bytes(fixture.audio))
    except OSError as error:
        raise WatchdeskError(f"Cannot write {audio}: {error.strerror}. {advice}") from error
    save(fixture.labels, labels)
    return audio, labels


def _is_real(mayday: MaydayView, marks: dict[tuple[str, int], Mark]) -> bool:
    """One called in training must be caught as a real one is."""
    mark = marks.get(("mayday", mayday.id))
    is_false = mark.verdict == "false" if mark else mayday.cleared_reason == "false_alarm"
    return mayday.spoken and not mayday.drill and not is_false


def _call(mayday: MaydayView, clips: list[Clip]) -> tuple[float, float]:
    """For one that an operator declared, the last transmission before that is the best guess."""
    call = mayday.call
    before = [clip for clip in clips if call.start - MARGIN_S < clip.at < call.start]
    return (before[-1].at, before[-1].until) if before and not mayday.is_transmission else (call.start, call.end)


def _label(report: Report, clips: list[Clip], origin: float, end: float) -> MaydayLabel:
    mayday, member = report.mayday, report.mayday.member
    call_start, call_end = _call(mayday, clips)
    own = [line for line in report.timeline if line.mayday == mayday.id]

    def heard(kind: str) -> float | None:
        """The start of the transmission that raised the event: its transcript is the last before it in the log."""
        event = next((line for line in own if line.type == kind and not line.by), None)
        before: list[Line] = [line for line in report.transcript if event and line.id < event.id]
        cause = max(before, key=lambda line: line.id, default=None)
        if cause and cause.start and cause.channel == mayday.channel and call_start - 0.01 <= cause.start < end:
            return round(max(cause.start, call_start) - origin, 2)
        return None

    return MaydayLabel(
        start=round(call_start - origin, 2),
        end=round(call_end - origin, 2),
        rank=member.rank if member else "",
        last_name=member.last_name if member else "",
        unit=member.unit if member else "",
        repeated_at=heard("mayday.repeated"),
        acknowledged_at=heard("mayday.acknowledged"),
        cleared_at=heard("mayday.cleared"),
    )
