"""The files that a recorder leaves for a call, and what they say about it."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from listener.audio.decoding import header, read_sides
from listener.config.text_files import read_text
from listener.sources.call_json import from_call_json
from listener.sources.file_names import RAW, UNFINISHED, is_trunk_recorders, stem_of
from listener.sources.naming import Naming
from listener.sources.naming.facts import FileTimes
from listener.sources.recorded import Description, TooLongError, gather, plain, stacked
from models import RATE, Samples, WatchdeskError

MAX_FILES = 1_000_000

# Of several for one call, the first is used.
_AUDIO = (".wav", ".flac", ".m4a", ".mp3", ".ogg", ".opus", ".aac", RAW, UNFINISHED)
_SIDECAR = ".json"
_SHORTFALL_S = 1.0


def is_hidden(name: str) -> bool:
    return name.startswith(".") or name == "lost+found"


def is_of_a_call(name: str) -> bool:
    return name.lower().endswith((*_AUDIO, _SIDECAR))


def list_folder(folder: Path) -> tuple[set[str], list[Path]]:
    """The names of the calls' files, and the folders below. Hidden ones, and links to folders, are left out."""
    names, folders = set(), []
    with os.scandir(folder) as entries:
        for entry in entries:
            if is_hidden(entry.name):
                continue
            if entry.is_dir(follow_symlinks=False):
                folders.append(folder / entry.name)
            elif is_of_a_call(entry.name) and entry.is_file():
                names.add(entry.name)
    return names, folders


def recordings_among(paths: Iterable[Path]) -> Iterator[Path]:
    """The stems of those that hold audio."""
    return (stem_of(path) for path in paths if path.name.lower().endswith(_AUDIO))


@dataclass(frozen=True)
class Reading:
    channels: Samples
    """Channel by time: a row for each channel of each track."""
    flaw: str | None = None
    has_more: bool = False
    """It stopped at the limit."""


@dataclass(frozen=True)
class CallFiles:
    """Those that differ only in their suffix."""

    sidecar: Path | None
    audio: Path | None

    @classmethod
    def among(cls, paths: Iterable[Path]) -> "CallFiles":
        by_suffix = {path.name.removeprefix(stem_of(path).name).lower(): path for path in paths}
        return cls(by_suffix.get(_SIDECAR), next((by_suffix[suffix] for suffix in _AUDIO if suffix in by_suffix), None))

    def describe(self, naming: Naming) -> tuple[Description | None, str | None]:
        """What is known of the call, and any flaw in that. Neither, for a JSON file that is about something else."""
        flaw = None
        if self.sidecar:
            with suppress(WatchdeskError, OSError):
                if call := from_call_json(read_text(self.sidecar, "call"), self.sidecar.stat().st_mtime):
                    return replace(call, read_by="trunk-recorder"), None
            if is_trunk_recorders(stem_of(self.sidecar)):
                flaw = (
                    f"{_name(self.sidecar)} is not trunk-recorder's JSON, so its radio IDs and any emergency are lost. "
                    "Copy it again."
                )
        if not self.audio:
            return None, flaw
        length_s, tags = 0.0, dict[str, str]()
        with suppress(WatchdeskError):  # reading it will say why
            length_s, tags = header(self.audio)
        try:
            times, stem = FileTimes(self.audio.stat().st_mtime, length_s), stem_of(self.audio)
        except OSError as error:
            return None, f"Cannot read {_name(self.audio)}: {error.strerror}. Check its permissions."
        return naming.describe(stem, times, tags, self.audio.name.removeprefix(stem.name)), flaw

    def read_sides(self, description: Description, max_s: float, from_s: float = 0.0) -> Reading:
        blocks: list[Samples] = []
        if description.encrypted:
            return Reading(stacked(blocks))
        if not self.audio:
            flaw = f"{_name(self.sidecar)} has no audio beside it. Have the recorder keep its audio."
            return Reading(stacked(blocks), flaw)
        try:
            gather(read_sides(self.audio, from_s), blocks, max_s)
        except TooLongError:
            flaw = f"Only the first {max_s:g} s of {_name(self.audio)} are heard. Raise uploads.max_s."
            return Reading(stacked(blocks), flaw, has_more=True)
        except WatchdeskError as error:
            return Reading(stacked(blocks), str(error))
        channels, stated_s = stacked(blocks), max((turn.pos + turn.len for turn in description.turns), default=0)
        if from_s + channels.shape[1] / RATE < stated_s - _SHORTFALL_S:
            return Reading(channels, f"{_name(self.audio)} is shorter than its JSON says. Check the recorder's disk.")
        return Reading(channels)


def _name(path: Path | None) -> str:
    return plain(path and path.name)
