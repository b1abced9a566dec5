"""The files that trunk-recorder and SDRTrunk leave for a call, and what they say about it."""

import json
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from pydantic import BaseModel

from listener.audio.decoding import duration, read_blocks
from listener.config.text_files import read_text
from listener.sources.base import Talkgroup
from listener.sources.recorded import (
    Description,
    TalkgroupId,
    Text,
    TooLongError,
    Turn,
    UnixTime,
    gather,
    joined,
    patches_in,
    plain,
    radio_id,
    turns_in,
)
from models import RATE, Samples, WatchdeskError

MAX_FILES = 1_000_000

_AUDIO = (".wav", ".flac", ".m4a", ".mp3", ".ogg", ".opus", ".aac")  # of several for one call, the first is used
_SIDECAR = ".json"
_TRUNK_RECORDER = re.compile(r"(?P<to>\d{1,9})-(?P<time>[1-7]\d{9}(?:\.\d+)?)_\d")
_SDRTRUNK = re.compile(r"(?P<time>\d{8}_\d{6})(?:\.\d+)?_?(?P<rest>.*)", re.DOTALL)
_SHORTFALL_S = 1.0
_SAME_PLACE_S = 0.1


class _Sidecar(BaseModel):
    """Only the first two must be right: a flaw elsewhere is no reason to lose the call."""

    talkgroup: TalkgroupId
    start_time: UnixTime
    short_name: Text = ""
    talkgroup_tag: Text = ""
    emergency: object = 0
    encrypted: object = 0
    srcList: object = None
    freqList: object = None
    patched_talkgroups: object = None


def list_folder(folder: Path) -> tuple[set[str], list[Path]]:
    """The names of the calls' files, and the folders below. Hidden ones, and links to folders, are left out."""
    names, folders = set(), []
    with os.scandir(folder) as entries:
        for entry in entries:
            if entry.name.startswith(".") or entry.name == "lost+found":
                continue
            if entry.is_dir(follow_symlinks=False):
                folders.append(folder / entry.name)
            elif entry.name.lower().endswith((*_AUDIO, _SIDECAR)) and entry.is_file():
                names.add(entry.name)
    return names, folders


@dataclass(frozen=True)
class CallFiles:
    """Those that differ only in their suffix."""

    sidecar: Path | None
    audio: Path | None

    @classmethod
    def among(cls, paths: Iterable[Path]) -> "CallFiles":
        by_suffix = {path.suffix.lower(): path for path in paths}
        return cls(by_suffix.get(_SIDECAR), next((by_suffix[suffix] for suffix in _AUDIO if suffix in by_suffix), None))

    def describe(self) -> tuple[Description | None, str | None]:
        """What is known of the call, and any flaw in that. Neither, for a JSON file that is about something else."""
        flaw = None
        if self.sidecar:
            try:
                return _from_sidecar(self.sidecar), None
            except WatchdeskError as error:
                flaw = str(error) if _TRUNK_RECORDER.match(self.sidecar.name) else None
        try:
            return _from_name(self.audio) if self.audio else None, flaw
        except (WatchdeskError, OSError) as error:
            return None, str(error)

    def read(self, description: Description, max_s: float) -> tuple[Samples, str | None]:
        """As much audio as there is, and any flaw in it."""
        blocks: list[Samples] = []
        if description.encrypted:
            return joined(blocks), None
        if not self.audio:
            return joined(blocks), f"{_name(self.sidecar)} has no audio beside it. Have the recorder keep its audio."
        try:
            gather(read_blocks(self.audio), blocks, max_s)
        except TooLongError:
            return joined(blocks), f"Only the first {max_s:g} s of {_name(self.audio)} are heard. Raise uploads.max_s."
        except WatchdeskError as error:
            return joined(blocks), str(error)
        samples = joined(blocks)
        if len(samples) / RATE < max((turn.pos + turn.len for turn in description.turns), default=0) - _SHORTFALL_S:
            return samples, f"{_name(self.audio)} is shorter than its JSON says. Check the recorder's disk."
        return samples, None


def _name(path: Path | None) -> str:
    return plain(path and path.name)


def _from_sidecar(path: Path) -> Description:
    try:
        call = _Sidecar.model_validate(json.loads(read_text(path, "call"), strict=False))
    except (ValueError, RecursionError):
        raise WatchdeskError(
            f"{_name(path)} is not trunk-recorder's JSON, so its radio IDs and any emergency are lost. Copy it again."
        ) from None
    return Description(
        Talkgroup(call.talkgroup, call.short_name, call.talkgroup_tag),
        call.start_time,
        _merged(turns_in(call.srcList), turns_in(call.freqList)),
        patches_in(call.patched_talkgroups),
        emergency=_is_set(call.emergency),
        encrypted=_is_set(call.encrypted),
    )


def _is_set(flag: object) -> bool:
    return str(flag).lower() in ("1", "true")


def _merged(speakers: list[Turn], transmissions: list[Turn]) -> tuple[Turn, ...]:
    """One list has the radios. The other has the lengths, and can show that one radio keyed up twice."""
    turns = list(speakers)
    for transmission in transmissions:
        before = [turn for turn in speakers if turn.pos <= transmission.pos + _SAME_PLACE_S]
        if before and before[-1] in turns and transmission.pos - before[-1].pos <= _SAME_PLACE_S:
            turns[turns.index(before[-1])] = before[-1].model_copy(update={"len": transmission.len})
        else:
            turns.append(transmission.model_copy(update={"src": before[-1].src if before else None}))
    return tuple(sorted(turns, key=lambda turn: turn.pos))


def _from_name(path: Path) -> Description:
    """Audio is never passed over for its name: with no clue there, it is talkgroup 0 of its folder."""
    if match := _TRUNK_RECORDER.match(path.stem):
        return Description(Talkgroup(int(match["to"]), _system_of(path)), float(match["time"]))
    length_s, written = duration(path) or 0.0, path.stat().st_mtime
    call = Description(Talkgroup(0, plain(path.absolute().parent.name)), written - length_s, name=plain(path.stem))
    if match := _SDRTRUNK.match(path.stem):
        with suppress(ValueError, OverflowError):
            return _from_sdrtrunk(call, match["rest"], _local_time(match["time"], near=written) - length_s)
    return call


def _system_of(path: Path) -> str:
    """trunk-recorder files its calls under SYSTEM/YEAR/MONTH/DAY."""
    parts = path.absolute().parts
    return plain(parts[-5]) if len(parts) > 5 and all(part.isdecimal() for part in parts[-4:-1]) else ""


def _from_sdrtrunk(call: Description, rest: str, started: float) -> Description:
    to, sender = (re.search(rf"(?:^|_){word}_[A-Z]?[:_]?(\d{{1,9}})(?!\d)", rest) for word in ("TO", "FROM"))
    place = re.split(r"(?:^|_)(?:TO|FROM)_|_V\d+$", rest)[0].strip("_")
    # With no talkgroup, only the channel's name tells one conventional channel from another.
    talkgroup = Talkgroup(int(to[1]), plain(place.partition("_")[0])) if to else Talkgroup(0, plain(place))
    return replace(call, talkgroup=talkgroup, started=started, turns=(Turn(src=radio_id(sender and sender[1])),))


def _local_time(text: str, near: float) -> float:
    """When the clocks go back, an hour comes twice."""
    time = datetime.strptime(text, "%Y%m%d_%H%M%S")
    return min((time.replace(fold=fold).timestamp() for fold in (0, 1)), key=lambda stamp: abs(stamp - near))
