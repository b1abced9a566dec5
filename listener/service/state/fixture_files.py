"""A marked call as a labelled recording for `watchdesk bench`, and the folder of them. For the review and for `vet`."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from listener.evaluation.labels import FALSE_ALARM, Labels, MaydayLabel, TransmissionLabel, save
from listener.runtime.views import MaydayView
from listener.service.state.marks import Kind, Mark
from listener.store.clips import wav_bytes
from models import Samples, WatchdeskError

MAX_FIXTURE_S = 900.0
LEAD_S = 1.0
TAIL_S = 2.0

Key = tuple[str, int]
"""The kind and the ID of what is marked."""
_Span = TypeVar("_Span", MaydayLabel, TransmissionLabel)
_NAME = re.compile(r"\d{4}-\d\d-\d\d-(?P<label>mayday|false-alarm)-(?P<possible>possible-)?(?P<id>\d+)")
_TIMES = ("start", "end", "repeated_at", "acknowledged_at", "cleared_at")


@dataclass(frozen=True)
class Subject:
    """What a fixture is of."""

    kind: Kind
    id: int
    time: str
    channel: str
    is_call: bool
    """One called in training must be caught as a real one is."""


@dataclass(frozen=True)
class Fixture:
    name: str
    audio: Samples
    labels: Labels


def make_fixture(
    subject: Subject,
    audio: Samples,
    origin: float,
    calls: Iterable[MaydayLabel],
    spoken: Iterable[TransmissionLabel] = (),
) -> Fixture:
    """The audio begins at `origin`, on the labels' clock. All in it but the `calls` is routine traffic."""

    def from_the_origin(label: _Span) -> _Span:
        times = {name: getattr(label, name, None) for name in _TIMES}
        moved = {name: round(max(0.0, time - origin), 2) for name, time in times.items() if time is not None}
        return label.model_copy(update=moved)

    label = "mayday" if subject.is_call else FALSE_ALARM
    labels = Labels(
        kind=label,
        condition=subject.channel,
        maydays=tuple(map(from_the_origin, calls)),
        transmissions=tuple(map(from_the_origin, spoken)),
    )
    possible = "possible-" if subject.kind == "possible" else ""
    return Fixture(f"{subject.time[:10]}-{label}-{possible}{subject.id}", audio, labels)


def call_label(mayday: MaydayView, start: float, end: float, **later: float | None) -> MaydayLabel:
    """`later` has the starts of its repeat, answer and ending, by their names in a label."""
    member = mayday.member
    who = {"rank": member.rank, "last_name": member.last_name, "unit": member.unit} if member else {}
    times = {name: max(time, start) for name, time in later.items() if time is not None}
    return MaydayLabel.model_validate({"start": start, "end": end} | who | times)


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


def keep_as_marked(folder: Path, marks: Mapping[Key, Mark]) -> dict[Key, Path]:
    """The audio of those that are saved. Each may hold corrections, and stays unless its mark now says the opposite."""
    kept = {}
    for key, is_false, audio in _saved(folder):
        if key in marks and is_false != (marks[key].verdict == "false"):
            _remove(audio)
        elif key in marks and audio.with_suffix(".json").exists():
            kept[key] = audio
    return kept


def remove_fixtures(folder: Path, keys: Iterable[Key]) -> None:
    unwanted = set(keys)
    for key, _, audio in _saved(folder):
        if key in unwanted:
            _remove(audio)


def _saved(folder: Path) -> list[tuple[Key, bool, Path]]:
    """Each one's key, whether it is labelled false, and its audio. Other files are left alone."""
    found = ((_NAME.fullmatch(path.stem), path) for path in sorted(folder.glob("*.wav")))
    return [
        (("possible" if name["possible"] else "mayday", int(name["id"])), name["label"] == FALSE_ALARM, path)
        for name, path in found
        if name
    ]


def _remove(audio: Path) -> None:
    for path in (audio, audio.with_suffix(".json")):
        path.unlink(missing_ok=True)
