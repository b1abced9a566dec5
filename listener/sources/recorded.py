"""A finished call, as a recorder describes it, and its audio cut into the speakers' turns."""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Annotated, Self

import numpy as np
from pydantic import BaseModel, BeforeValidator, Field, ValidatorFunctionWrapHandler, field_validator

from listener.audio.sides import parted
from listener.sources.base import Piece, Receipt, RecordedCall, Sink, Talkgroup, call_key
from models import RATE, Samples

MAX_TURNS = 1000
MAX_PATCHES = 64
_SIDES_HELD = 4  # with more, less of each is held at once
_LONGEST_TEXT = 200
_SAME_PLACE_S = 0.1
_LONGEST_CALL_S = 3600  # a turn that is timed later than this is timed wrongly


def radio_id(value: object) -> int | None:
    """Recorders write 0 or -1 for a radio that they do not know. No bad ID is worth losing the audio for."""
    with suppress(ValueError):
        if 0 < (number := int(str(value))) < 2**32:
            return number
    return None


def own_id(text: str) -> str:
    """SDRTrunk writes an ID from another system as WACN, system and ID, and may put its ID on this one first."""
    parts = re.findall(r"[\dA-F]+", re.sub(r"^\W*(?:ISSI|ROAM|[A-Z](?![\dA-F]{4}[._]))", "", text.upper()))
    if len(parts) == 3:
        return str(parts[2])
    return str(parts[0]) if parts else ""


def plain(value: object) -> str:
    return "".join(filter(str.isprintable, value[:_LONGEST_TEXT])).strip() if isinstance(value, str) else ""


def is_set(flag: object) -> bool:
    return str(flag).lower() in ("1", "true")


def on_frequency(talkgroup: Talkgroup, hertz: object) -> Talkgroup:
    """With no talkgroup, only the frequency tells one channel from another."""
    with suppress(ValueError):
        if not talkgroup.id and 1e6 < (number := float(str(hertz))) < 1e10:
            megahertz = f"{number / 1e6:.5f}".rstrip("0").rstrip(".")
            return replace(talkgroup, system=f"{talkgroup.system}_{megahertz}MHz".lstrip("_"))
    return talkgroup


Flag = Annotated[bool, BeforeValidator(is_set)]
RadioId = Annotated[int | None, BeforeValidator(radio_id)]
Text = Annotated[str, BeforeValidator(plain)]
TalkgroupId = Annotated[int, Field(ge=0, lt=2**32)]
UnixTime = Annotated[float, Field(gt=0, lt=2**33)]


class Turn(BaseModel, frozen=True):
    """An entry in one of trunk-recorder's lists."""

    pos: float = Field(default=0, ge=0, le=_LONGEST_CALL_S)
    """Seconds into the audio, from which the gaps are cut."""
    src: RadioId = None
    time: UnixTime | None = None
    """Unix seconds, whole."""
    len: float = Field(default=0, ge=0, le=_LONGEST_CALL_S)
    emergency: Flag = False

    @field_validator("time", "len", mode="wrap")
    @classmethod
    def _is_zero_if_garbage(cls, given: object, validate: ValidatorFunctionWrapHandler) -> object:
        """It must not lose the speaker or the flag."""
        with suppress(ValueError):
            return validate(given)
        return 0


def turns_in(entries: object) -> list[Turn]:
    """Those that can be read, in order."""
    turns = []
    for entry in entries[:MAX_TURNS] if isinstance(entries, list) else []:
        with suppress(ValueError):
            turns.append(Turn.model_validate(entry))
    return sorted(turns, key=lambda turn: turn.pos)


def merged_turns(speakers: list[Turn], transmissions: list[Turn]) -> tuple[Turn, ...]:
    """One list has the radios. The other has the lengths and times, and can show that one radio keyed up twice."""
    turns = list(speakers)
    for transmission in transmissions:
        before = [turn for turn in speakers if turn.pos <= transmission.pos + _SAME_PLACE_S]
        if before and before[-1] in turns and transmission.pos - before[-1].pos <= _SAME_PLACE_S:
            timing = {"len": transmission.len, "time": before[-1].time or transmission.time}
            turns[turns.index(before[-1])] = before[-1].model_copy(update=timing)
        else:
            turns.append(transmission.model_copy(update={"src": before[-1].src if before else None}))
    return tuple(sorted(turns, key=lambda turn: turn.pos))


def patches_in(entries: object) -> tuple[int, ...]:
    numbers = entries[:MAX_PATCHES] if isinstance(entries, list) else []
    return tuple(filter(None, map(radio_id, numbers)))  # talkgroups have the same range


@dataclass(frozen=True)
class Doubt:
    """What had to be guessed about a file. Doubts of one kind are equal, whichever file they are about."""

    file: str = field(compare=False)
    guess: str
    pattern: str
    """The one to try, if any."""
    is_only_for_copies: bool = False
    """The guess is right for a file that is read as it is written."""

    def __str__(self) -> str:
        if not self.pattern:
            advice = "Check the index: each file needs a row, with its channel and its time to the second."
        elif self.pattern.endswith("/*"):
            advice = f"Give an index, or a pattern with {{date}} and {{time}}. For the channel alone: {self.pattern}"
        else:
            advice = f"Confirm or correct that with a pattern. Try {self.pattern}"
        return f"For {self.file} and files like it, {self.guess}, so answers may be judged wrongly. {advice}"


@dataclass(frozen=True)
class Description:
    talkgroup: Talkgroup
    started: float
    turns: tuple[Turn, ...] = ()
    patches: tuple[int, ...] = ()
    """The other talkgroups that the call went out on."""
    emergency: bool = False
    encrypted: bool = False
    name: str = ""
    """Tells apart calls of which nothing else is known for sure."""
    end_hints: tuple[float, ...] = ()
    backlog: bool = False
    read_by: str = ""
    """What gave a filed call's channel: a recorder's name, "the pattern", an index or "a guess"."""
    doubt: Doubt | None = None
    is_untimed: bool = False
    """As in `RecordedCall`."""

    @property
    def key(self) -> str:
        key = call_key(self.talkgroup, self.started, self.turns[0].src if self.turns else None)
        return f"{key}:{self.name}" if self.name else key

    def as_patched(self) -> list[Self]:
        """The call on its own talkgroup, then on each that it was patched to."""
        own = replace(self.talkgroup, patches=self.patches)
        others = (Talkgroup(number, own.system, patches=self.patches) for number in self.patches)
        return [replace(self, talkgroup=talkgroup) for talkgroup in (own, *others)]

    def wanted_by(self, sink: Sink, even_if_taken: bool = False) -> Self | None:
        """None if no copy of it is needed, or none of its talkgroups is wanted."""
        wanted = next((call for call in self.as_patched() if sink.wants(call.talkgroup)), None)
        return wanted if wanted and (even_if_taken or sink.wants(wanted.talkgroup, wanted.key)) else None

    def flag(self) -> RecordedCall:
        """Its emergency, with no audio."""
        turns = zip(self.turns, self._offsets([turn.pos for turn in self.turns]), strict=True)
        speakers = (Piece(offset_s, joined([]), turn.src, turn.emergency) for turn, offset_s in turns)
        return self._call(speakers).as_flag()

    def offer_emergency(self, sink: Sink) -> bool:
        """The flag goes by itself: it must not wait for the audio, nor be lost with it. False if there is no room."""
        wanted = self.wanted_by(sink, even_if_taken=True)
        if not wanted or not sink.wants(wanted.talkgroup, (flag := wanted.flag()).key):
            return True
        return sink.call(flag) is not Receipt.BUSY

    def with_audio(self, samples: Samples, skip: int = 0) -> RecordedCall:
        """The first `skip` samples are left out."""
        turns = self.turns or (Turn(),)
        cuts = [0, *(min(round(turn.pos * RATE), len(samples)) for turn in turns[1:]), len(samples)]
        offsets = self._offsets([cut / RATE for cut in cuts[:-1]])
        return self._call(
            Piece(offset_s + max(0, skip - start) / RATE, spoken, turn.src, turn.emergency)
            for turn, offset_s, start, end in zip(turns, offsets, cuts, cuts[1:], strict=False)
            if len(spoken := samples[max(start, skip) : end])
        )

    def with_sides(self, channels: Samples, offset_s: float = 0.0) -> list[RecordedCall]:
        """One call, or one for each side or track that differs. `channels` is channel by time."""
        calls = []
        for side, samples in parted(channels).items():
            own = replace(self, talkgroup=replace(self.talkgroup, side=side), name=self.name + side)
            call = own.with_audio(samples)
            calls.append(replace(call, pieces=tuple(replace(p, offset_s=p.offset_s + offset_s) for p in call.pieces)))
        return calls

    def _call(self, pieces: Iterable[Piece]) -> RecordedCall:
        facts = self.emergency, self.encrypted, self.end_hints, self.backlog
        return RecordedCall(self.key, self.talkgroup, self.started, tuple(pieces), *facts, is_untimed=self.is_untimed)

    def _offsets(self, places_s: list[float]) -> list[float]:
        """When each turn was spoken, given its place in the audio, from which the gaps are cut."""
        times = [turn.time for turn in self.turns] or [None]
        # On a conventional channel, `started` can be hours before the first word.
        origin = times[0] if times[0] and times[0] - self.started >= _LONGEST_CALL_S else self.started
        offsets, gaps_s = [], 0.0
        for time, place_s in zip(times, places_s, strict=False):
            if time and 0 < time - origin < _LONGEST_CALL_S:
                gaps_s = max(gaps_s, time - origin - place_s)
            offsets.append(place_s + gaps_s)
        return offsets


class TooLongError(Exception):
    pass


def gather(blocks: Iterable[Samples], into: list[Samples], max_s: float) -> None:
    """Stops at the limit, since a small file can hold hours. If `blocks` raises, `into` keeps what came before."""
    length = 0.0
    for block in blocks:
        if (length := length + block.shape[-1] * max(1, len(block) / _SIDES_HELD)) > max_s * RATE:
            raise TooLongError
        into.append(block)


def stacked(blocks: list[Samples]) -> Samples:
    """Channel by time. A recorded stream can be mono in one part and stereo in another."""
    rows = max(map(len, blocks), default=1)
    parts = [np.zeros((rows, 0), np.float32), *(np.resize(block, (rows, block.shape[1])) for block in blocks)]
    return np.clip(np.concatenate(parts, axis=1), -1, 1)


def joined(blocks: list[Samples]) -> Samples:
    return np.clip(np.concatenate(blocks), -1, 1) if blocks else np.zeros(0, np.float32)
