"""What a person says each hit really was, and the fixtures that follow. The marks and fixtures are the review's."""

import time
import wave
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from listener.evaluation.labels import MaydayLabel, load, save
from listener.runtime.clock import rfc3339
from listener.service.state.fixture_files import (
    Fixture,
    Key,
    Subject,
    call_label,
    keep_as_marked,
    make_fixture,
    remove_fixtures,
    write_fixture,
)
from listener.service.state.marks import Kind, Mark, Verdict
from listener.store.clips import wav_samples
from listener.store.files import replace_file
from listener.vetting.clips import clip_path
from listener.vetting.findings import Findings
from listener.vetting.hits import Hit
from models import WatchdeskError

MARKS = "marks.json"
FIXTURES = "fixtures"

_MARKS = TypeAdapter(dict[int, Mark])


def read_marks(output: Path) -> dict[int, Mark]:
    """By the hit's ID."""
    try:
        return _MARKS.validate_json((output / MARKS).read_bytes())
    except FileNotFoundError:
        return {}
    except (OSError, ValidationError) as error:
        raise WatchdeskError(f"Cannot read the marks in {output / MARKS}. Restore that file, or remove it.") from error


def is_needless(hit: Hit, mark: Mark | None) -> bool:
    """All is routine traffic until it is marked otherwise, but for a drill, which says what it is."""
    return hit.sounds and (mark.verdict == "false" if mark else hit.kind != "drill")


def makes_a_fixture(hit: Hit) -> bool:
    return hit.has_audio and hit.kind in ("mayday", "possible")


def put_mark(output: Path, findings: Findings, hit: Hit, verdict: Verdict | None, by: str) -> None:
    """None takes the mark off, and its fixture with it."""
    before = read_marks(output)
    marks = {number: mark for number, mark in before.items() if number != hit.id}
    if verdict:
        marks[hit.id] = Mark(verdict=verdict, by=by, time=rfc3339(time.time()))
    try:
        _save_fixtures(output, findings, hit, before, marks)
        replace_file(output / MARKS, _MARKS.dump_json(marks, indent=1))
    except (OSError, EOFError, wave.Error) as error:
        raise WatchdeskError(f"The mark was not saved: {error}. Check the disk, and the files in {output}.") from error


def _save_fixtures(output: Path, findings: Findings, hit: Hit, before: dict[int, Mark], marks: dict[int, Mark]) -> None:
    folder = output / FIXTURES
    marked = [each for each in findings.hits if each.id in marks and makes_a_fixture(each)]
    saved = keep_as_marked(folder, {_key(each): marks[each.id] for each in marked})
    if hit.id not in marks:
        remove_fixtures(folder, [_key(hit)])
    elif makes_a_fixture(hit) and _key(hit) not in saved:
        write_fixture(_fixture(output, findings, hit, marks), folder)
    # Another's clip may hold this call too. Its labels follow the mark, unless a person has corrected them.
    for other in (each for each in marked if each is not hit and _holds(each, hit) and _key(each) in saved):
        file = saved[_key(other)].with_suffix(".json")
        if load(file) == _fixture(output, findings, other, before).labels:
            save(_fixture(output, findings, other, marks).labels, file)


def _kind(hit: Hit) -> Kind:
    return "mayday" if hit.mayday else "possible"


def _key(hit: Hit) -> Key:
    return _kind(hit), hit.id


def _holds(hit: Hit, other: Hit) -> bool:
    return other.channel == hit.channel and hit.since < other.start < hit.until


def _fixture(output: Path, findings: Findings, hit: Hit, marks: dict[int, Mark]) -> Fixture:
    def is_call(each: Hit) -> bool:
        return makes_a_fixture(each) and each.id in marks and marks[each.id].verdict != "false"

    calls = [_label(each, hit.until) for each in findings.hits if _holds(hit, each) and is_call(each)]
    subject = Subject(_kind(hit), hit.id, findings.local(hit.start).isoformat(), hit.channel, is_call(hit))
    return make_fixture(subject, wav_samples(clip_path(output, hit.id).read_bytes()), hit.since, calls, hit.spoken)


def _label(hit: Hit, until: float) -> MaydayLabel:
    if not (mayday := hit.mayday):
        return MaydayLabel(start=hit.start, end=hit.end)
    heard = {"acknowledged_at": mayday.answer, "cleared_at": mayday.ending}
    times = {name: said.start for name, said in heard.items() if said and said.channel == hit.channel}
    times |= {"repeated_at": hit.repeats[0]} if hit.repeats else {}
    return call_label(mayday, hit.start, hit.end, **{name: at for name, at in times.items() if at < until})
