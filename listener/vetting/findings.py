"""All that a finished vetting found, in one file beside its page. Marks are kept apart from it."""

from collections import defaultdict
from datetime import date, datetime, time, timedelta
from pathlib import Path

from pydantic import BaseModel, ValidationError

from listener.config.time_zone import zone_of
from listener.runtime.views import View
from listener.store.files import replace_file
from listener.vetting.ears import Settings
from listener.vetting.hits import Hit
from listener.vetting.survey import Survey
from listener.vetting.work import PARTS, Work, storable
from models import WatchdeskError

FINDINGS = "findings.json"
UNREADABLE = "unreadable.txt"
MAX_HITS = 5000
"""Maydays come first, then their further calls, then what sounds. The sounds beyond it are counted, and not listed."""
MAX_LINES = 100
"""Of channels, and of files that could not be read."""
CHANGE_OVER = time(7)
"""Unless the configuration's calendar gives one."""

_SPANS = f"spans JOIN ({PARTS}) ON id = part"


class Shift(BaseModel):
    audio_s: float = 0.0
    first: float = float("inf")
    last: float = 0.0
    """When its recordings begin and end."""
    unlisted_sounds: int = 0


class ChannelRow(View):
    name: str
    audio_s: float
    speech_s: float


class Findings(View):
    folder: str
    made: float
    time_zone: str | None
    change_over: time
    procedure: str
    members: int
    models: list[str]
    files: int
    audio_s: float
    speech_s: float
    channel_count: int
    channels: list[ChannelRow]
    """The busiest."""
    shifts: dict[date, Shift]
    """Those with recordings, by the day on which they begin."""
    hits: list[Hit]
    """In the order spoken."""
    further_calls: list[Hit]
    """In the same order. They raised nothing of their own, and take no mark."""
    unlisted: int
    doubts: list[str]
    flaw_count: int
    flaws: list[str]
    other_files: dict[str, int]
    left_out: int
    encrypted: int

    def local(self, at: float) -> datetime:
        return datetime.fromtimestamp(at, zone_of(self.time_zone))

    def shift_of(self, at: float) -> date:
        return _shift_of(at, self.change_over, self.time_zone)


def _shift_of(at: float, change_over: time, time_zone: str | None) -> date:
    moment = datetime.fromtimestamp(at, zone_of(time_zone))
    return moment.date() - timedelta(days=moment.time() < change_over)


def add_up(work: Work, settings: Settings, survey: Survey) -> Findings:
    """Writes them, and the whole list of what could not be read."""
    configuration = settings.configuration
    change_over, zone = next(iter(configuration.shifts.change_over), CHANGE_OVER), configuration.time_zone
    shifts = defaultdict[date, Shift](Shift)
    for start, end, audio_s in work.db.execute(f"SELECT start, end, audio_s FROM {_SPANS}"):
        day = _shift_of(start, change_over, zone)
        next_begins = datetime.combine(day + timedelta(1), change_over, zone_of(zone)).timestamp()
        later = max(0.0, end - next_begins) / (end - start)
        _add(shifts[day], start, min(end, next_begins), audio_s * (1 - later))
        if later:
            _add(shifts[day + timedelta(1)], next_begins, end, audio_s * later)

    hits, unlisted = list[Hit](), 0
    for (text,) in work.db.execute("SELECT hit FROM hits JOIN stretches ON digest = stretch ORDER BY rank, start, hit"):
        hit = Hit.model_validate_json(text)
        _add(shift := shifts[_shift_of(hit.start, change_over, zone)], hit.start, hit.start, 0)
        if len(hits) < MAX_HITS:
            hits.append(hit)
        else:
            unlisted += 1
            shift.unlisted_sounds += hit.sounds

    hits.sort(key=lambda hit: (hit.start, hit.channel))
    by_channel = f"SELECT spans.channel, sum(audio_s), sum(speech_s) FROM {_SPANS} GROUP BY 1 ORDER BY 3 DESC, 1"
    channels = work.db.execute(f"{by_channel} LIMIT {MAX_LINES}").fetchall()
    flaws, flaw_count = _write_flaws(work, settings.output / UNREADABLE)
    findings = Findings(
        folder=storable(settings.folder.name),
        made=datetime.now().timestamp(),
        time_zone=zone,
        change_over=change_over,
        procedure=settings.profile.name,
        members=len(settings.members),
        models=list(filter(None, work.setting("models").values())),
        files=work.value(f"SELECT count(DISTINCT call) FROM {_SPANS}"),
        audio_s=round(work.value(f"SELECT total(audio_s) FROM {_SPANS}"), 1),
        speech_s=round(work.value(f"SELECT total(speech_s) FROM {_SPANS}"), 1),
        channel_count=work.value(f"SELECT count(DISTINCT spans.channel) FROM {_SPANS}"),
        channels=[ChannelRow(name=name, audio_s=round(a, 1), speech_s=round(s, 1)) for name, a, s in channels],
        shifts={day: own.model_copy(update={"audio_s": round(own.audio_s, 1)}) for day, own in sorted(shifts.items())},
        hits=[hit for hit in hits if hit.kind != "further"],
        further_calls=[hit for hit in hits if hit.kind == "further"],
        unlisted=unlisted,
        doubts=list(map(storable, survey.doubts)),
        flaw_count=flaw_count,
        flaws=flaws,
        other_files={storable(suffix): count for suffix, count in sorted(survey.other_files.items())},
        left_out=survey.left_out,
        encrypted=survey.encrypted,
    )
    replace_file(settings.output / FINDINGS, findings.model_dump_json().encode())
    return findings


def read_findings(output: Path) -> Findings:
    try:
        return Findings.model_validate_json((output / FINDINGS).read_bytes())
    except (OSError, ValidationError) as error:
        raise WatchdeskError(
            f"{output} holds no finished vetting. Run `watchdesk vet` without --mark until it has written its page."
        ) from error


def _add(shift: Shift, start: float, end: float, audio_s: float) -> None:
    shift.audio_s += audio_s
    shift.first, shift.last = min(shift.first, start), max(shift.last, end)


def _write_flaws(work: Work, path: Path) -> tuple[list[str], int]:
    """The first of them, and how many there are."""
    of_parts = f"SELECT flaw FROM {PARTS} WHERE flaw NOT NULL"
    of_stretches = "SELECT flaw FROM decided JOIN stretches ON digest = stretch WHERE flaw NOT NULL"
    first, count = [], 0
    with path.open("w", encoding="utf-8") as file:
        rows = work.db.execute(f"SELECT message FROM flaws UNION {of_parts} UNION {of_stretches} ORDER BY 1")
        for count, (message,) in enumerate(rows, 1):
            print(message, file=file)
            first += [message] if count <= MAX_LINES else []
    return first, count
