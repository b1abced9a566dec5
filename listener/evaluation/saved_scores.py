"""The score of each moment that stirred the spotter, kept on disk so that the cuts can be moved without the models."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from importlib import metadata
from math import inf
from pathlib import Path

from platformdirs import user_cache_path
from pydantic import TypeAdapter

from listener.audio.decoding import read_blocks
from listener.config.tuning import Tuning
from listener.evaluation.moments import moments
from listener.evaluation.recordings import Recording
from listener.evaluation.results import hardware
from listener.evaluation.scoring import GRACE_S
from listener.evaluation.stereo import radios_in
from listener.hearing.call_score import chance
from listener.hearing.setup import Setup
from models import RATE, Samples, WatchdeskError
from models.spotter import WEIGHTS

MOST_FILES = 10_000
"""One for each recording and setting. The oldest go first."""
_LIBRARIES = ("av", "ctranslate2", "numpy", "soxr", "tokenizers", "webrtcvad-wheels")
_LEFT_OUT = {"declare", "possible", "budget_s", "recognizer", "careful"}  # the models that were loaded count instead

Scored = tuple[float, float, float]
"""A transmission's start, end and score."""
_FILE = TypeAdapter(tuple[float, list[Scored]])


@dataclass(frozen=True)
class CallScores:
    calls: tuple[float, ...]
    """For each labelled Mayday, the best score in its first call; 0 if the spotter did not stir."""
    others: tuple[float, ...]
    """Before a recording's first Mayday. After it, repeats and rebroadcasts rightly score high."""
    routine: tuple[float, ...]
    routine_s: float
    """Those of `others` that are in recordings with no Mayday, and the length of those recordings."""


def call_scores(recordings: Iterable[Recording], setup: Setup) -> CallScores:
    from_disk = SavedScores(setup)
    calls, others, routine, routine_s = list[float](), list[float](), list[float](), 0.0
    for recording in recordings:
        maydays = recording.labels.maydays
        # What follows the last call is not used, and holds about half of the costly moments.
        seconds, scored = from_disk.of(recording.path, max((call.end + GRACE_S for call in maydays), default=inf))
        for call in maydays:
            calls.append(
                max((score for start, end, score in scored if start < call.end and end > call.start), default=0)
            )
        before = [score for _, end, score in scored if not maydays or end <= maydays[0].start]
        others += before
        if not maydays:
            routine, routine_s = routine + before, routine_s + seconds
    from_disk.trim()
    return CallScores(tuple(calls), tuple(others), tuple(routine), routine_s)


class SavedScores:
    """A file is named by all that its scores came from: audio, settings, models, code, libraries and processor."""

    def __init__(self, setup: Setup) -> None:
        # Scored without what the name leaves out, so that it cannot have had an effect.
        tuning = Tuning(**setup.tuning.model_dump(exclude=_LEFT_OUT))
        self._setup = replace(setup, tuning=tuning)
        ears = (setup.spots, setup.recognizer.name, setup.careful and setup.careful.recognizer.name)
        self._origin = repr((_installation(), tuning, ears, setup.profile.words, setup.hints)).encode()
        self._folder = user_cache_path("watchdesk") / "scores"

    def of(self, audio: Path, until_s: float) -> tuple[float, Sequence[Scored]]:
        """Its length and its scores. A file that cannot be read or written only costs the time to score again."""
        name = hashlib.sha256(self._origin + _digest(audio) + str(until_s).encode()).hexdigest()
        file = self._folder / f"{name}.json"
        with suppress(OSError, ValueError):
            return _FILE.validate_json(file.read_bytes())
        seconds = sum(map(len, read_blocks(audio))) / RATE
        heard = (moment for blocks in radios_in(audio) for moment in moments(_until(until_s, blocks), self._setup))
        scored = [(moment.start, moment.end, chance(moment.evidence)) for moment in heard]
        with suppress(OSError):
            self._folder.mkdir(parents=True, exist_ok=True)
            file.write_bytes(_FILE.dump_json((seconds, scored)))
        return seconds, scored

    def trim(self) -> None:
        with suppress(OSError):
            for file in sorted(self._folder.glob("*.json"), key=lambda file: file.stat().st_mtime)[:-MOST_FILES]:
                file.unlink()


def _until(seconds: float, blocks: Iterable[Samples]) -> Iterator[Samples]:
    left = seconds * RATE
    for block in blocks:
        yield block
        if (left := left - len(block)) <= 0:
            return


@cache
def _installation() -> str:
    """The code pins each Whisper model by its checksum, and holds the weights of the spotter and the score."""
    folders = Path(__file__).parents[1], WEIGHTS.parent  # listener and models
    files = (
        file for folder in folders for file in sorted(folder.rglob("*")) if file.suffix in (".py", ".npz", ".json")
    )
    code = hashlib.sha256(b"".join(map(_digest, files))).hexdigest()
    return repr((code, [metadata.version(name) for name in _LIBRARIES], hardware()))


def _digest(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").digest()
    except OSError as error:
        raise WatchdeskError(f"Cannot read {path}: {error.strerror}. Check its permissions.") from error
