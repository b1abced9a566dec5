"""Turn a Mayday or a false alarm from the log into a labelled recording, for `watchdesk bench` to replay."""

from pathlib import Path

from listener.evaluation.labels import MaydayLabel, TransmissionLabel, load, save
from listener.runtime.views import MaydayRecord, MaydayView, Outcome
from listener.service.state.after_incident import Line, Report, build_report
from listener.service.state.fixture_files import (
    LEAD_S,
    MAX_FIXTURE_S,
    TAIL_S,
    Fixture,
    Key,
    Subject,
    call_label,
    make_fixture,
)
from listener.service.state.marks import Mark, read_marks
from listener.service.state.maydays import MARGIN_S
from listener.store.archive import Archive
from listener.store.clips import ClipFiles, on_a_timeline
from listener.store.rows import Clip
from models import WatchdeskError

_MOST_CLIPS = 1000
_NEIGHBOURS = 100  # Maydays before and after, among which any on the same stretch of the channel are looked for
_SAME_START_S = 0.05


def build_fixture(archive: Archive, record: MaydayRecord) -> Fixture:
    """The labels say what Watchdesk heard, as its operators corrected and marked it."""
    mayday, marks = record.mayday, read_marks(archive)
    if mayday.drill or not mayday.spoken:
        what = "a drill" if mayday.drill else "only a button press"
        raise WatchdeskError(f"Mayday {mayday.id} is {what}. Choose a spoken Mayday or a false alarm.")
    clips = _clips(archive, mayday)
    if not (parts := ClipFiles(archive.folder).read(clips)):
        raise WatchdeskError(f"The log has no audio of Mayday {mayday.id}. If it is still being called, wait.")
    origin, end = parts[0][0].at - LEAD_S, parts[-1][0].until + TAIL_S
    real = [
        _label(build_report(archive, other), clips, end)
        for other in _nearby(archive, mayday)
        if _is_real(other.mayday, marks)
        and (other.mayday.id == mayday.id or not _is_part_of_another(other.mayday))
        and origin < other.mayday.call.start < end
    ]
    spoken = [
        TransmissionLabel(start=line.start, end=line.end, text=line.message)
        for line in build_report(archive, record).transcript
        if line.channel == mayday.channel and line.start and line.end and origin < line.start < end
    ]
    subject = Subject("mayday", mayday.id, mayday.called_at, mayday.channel, _is_real(mayday, marks))
    return make_fixture(subject, on_a_timeline(parts, origin, end - origin), origin, real, spoken)


def build_possible_fixture(archive: Archive, event_id: int, is_call: bool) -> Fixture:
    """Of that one transmission."""
    event = next((entry.fields() for entry in archive.events(event_id - 1, event_id + 1, 1)), {})
    clips = archive.clips(event["channel"], event["start"], event["end"], _MOST_CLIPS) if "start" in event else []
    if not (parts := ClipFiles(archive.folder).read(clips)):
        raise WatchdeskError("The log no longer has its audio. Take its mark off.")
    origin, end = parts[0][0].at - LEAD_S, parts[-1][0].until + TAIL_S
    calls = [MaydayLabel(start=event["start"], end=event["end"])] if is_call else []
    subject = Subject("possible", event_id, event["time"], event["channel"], is_call)
    return make_fixture(subject, on_a_timeline(parts, origin, end - origin), origin, calls)


def marks_to_save(archive: Archive) -> dict[Key, Mark]:
    """Each call is saved once: a merged repeat, or a possible Mayday that became a marked one, as its Mayday."""
    marks = read_marks(archive)
    maydays = list(filter(None, (_stored(archive, number) for kind, number in marks if kind == "mayday")))
    for number in [number for kind, number in marks if kind == "possible"]:
        events = [entry.fields() for entry in archive.events(number - 1, number + 1, 1)]
        if any(mayday.began_with(event) for event in events for mayday in maydays):
            del marks["possible", number]
    for repeat in filter(_is_part_of_another, maydays):
        mark, whole = marks.pop(("mayday", repeat.id)), _whole(archive, repeat)
        if whole and mark.verdict != "false" and _is_real(whole, marks):
            marks.setdefault(("mayday", whole.id), mark)
    return marks


def remove_merged_repeats(archive: Archive, mayday_id: int, label_file: Path) -> None:
    """From labels that were saved with one as a second Mayday. All else in them stays, with any corrections."""
    if not (mayday := _stored(archive, mayday_id)):
        return
    others = (other.mayday for other in _nearby(archive, mayday) if other.mayday.id != mayday.id)
    if not (repeats := list(filter(_is_part_of_another, others))):
        return
    labels, clips = load(label_file), _clips(archive, mayday)
    if not labels.maydays:
        return
    origin = clips[0].at - LEAD_S if clips else mayday.call.start - labels.maydays[0].start
    starts = [_call(repeat, clips)[0] - origin for repeat in repeats]
    # A repeat that an operator declared has its Mayday's own call for a label, and one of the two must stay.
    own_start = _call(mayday, clips)[0] - origin
    own = next((label for label in labels.maydays if abs(label.start - own_start) < _SAME_START_S), None)
    kept = tuple(
        label
        for label in labels.maydays
        if label is own or not any(label.start - _SAME_START_S < start <= label.end for start in starts)
    )
    if kept != labels.maydays:
        save(labels.model_copy(update={"maydays": kept}), label_file)


def _stored(archive: Archive, mayday_id: int) -> MaydayView | None:
    body = archive.mayday(mayday_id)
    return MaydayRecord.model_validate_json(body).mayday if body else None


def _nearby(archive: Archive, mayday: MaydayView) -> list[MaydayRecord]:
    """On its channel, itself among them."""
    records = map(MaydayRecord.model_validate_json, archive.maydays(None, mayday.id + _NEIGHBOURS, 2 * _NEIGHBOURS))
    return [record for record in records if record.mayday.channel == mayday.channel]


def _is_part_of_another(mayday: MaydayView) -> bool:
    return mayday.merged_into is not None or mayday.outcome is Outcome.MERGED


def _whole(archive: Archive, repeat: MaydayView) -> MaydayView | None:
    """The Mayday that it is part of, which may have been merged in its turn."""
    mayday: MaydayView | None = repeat
    for _ in range(_NEIGHBOURS):
        if mayday is None or not _is_part_of_another(mayday):
            return mayday
        mayday = _stored(archive, mayday.merged_into or 0)
    return None


def _is_real(mayday: MaydayView, marks: dict[Key, Mark]) -> bool:
    """One called in training must be caught as a real one is."""
    mark = marks.get(("mayday", mayday.id))
    is_false = mark.verdict == "false" if mark else mayday.cleared_reason == "false_alarm"
    return mayday.spoken and not mayday.drill and not is_false


def _clips(archive: Archive, mayday: MaydayView) -> list[Clip]:
    """Those of its channel, from its call on."""
    clips = [clip for clip in archive.clips_around(mayday.id, _MOST_CLIPS) if clip.channel == mayday.channel]
    start, _ = _call(mayday, clips)
    return [clip for clip in clips if start < clip.until < start + MAX_FIXTURE_S]


def _call(mayday: MaydayView, clips: list[Clip]) -> tuple[float, float]:
    """For one that an operator declared, the last transmission before that is the best guess."""
    call = mayday.call
    before = [clip for clip in clips if call.start - MARGIN_S < clip.at < call.start]
    return (before[-1].at, before[-1].until) if before and not mayday.is_transmission else (call.start, call.end)


def _label(report: Report, clips: list[Clip], end: float) -> MaydayLabel:
    mayday = report.mayday
    call_start, call_end = _call(mayday, clips)
    own = [line for line in report.timeline if line.mayday == mayday.id]

    def heard(kind: str) -> float | None:
        """The start of the transmission that raised the event: its transcript is the last before it in the log."""
        event = next((line for line in own if line.type == kind and not line.by), None)
        before: list[Line] = [line for line in report.transcript if event and line.id < event.id]
        cause = max(before, key=lambda line: line.id, default=None)
        if cause and cause.start and cause.channel == mayday.channel and call_start - 0.01 <= cause.start < end:
            return cause.start
        return None

    return call_label(
        mayday,
        call_start,
        call_end,
        repeated_at=heard("mayday.repeated"),
        acknowledged_at=heard("mayday.acknowledged"),
        cleared_at=heard("mayday.cleared"),
    )
