"""A finished call, as a recorder describes it, and its audio cut into the speakers' turns."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Annotated, Self

import numpy as np
from pydantic import BaseModel, BeforeValidator, Field

from listener.sources.base import Piece, RecordedCall, Sink, Talkgroup, call_key
from models import RATE, Samples

MAX_TURNS = 1000
MAX_PATCHES = 64
_LONGEST_TEXT = 200
_LONGEST_CALL_S = 3600  # a turn that is timed later than this is timed wrongly


def radio_id(value: object) -> int | None:
    """Recorders write 0 or -1 for a radio that they do not know. No bad ID is worth losing the audio for."""
    with suppress(ValueError):
        if 0 < (number := int(str(value))) < 2**32:
            return number
    return None


def plain(value: object) -> str:
    return "".join(filter(str.isprintable, value[:_LONGEST_TEXT])).strip() if isinstance(value, str) else ""


RadioId = Annotated[int | None, BeforeValidator(radio_id)]
Text = Annotated[str, BeforeValidator(plain)]
TalkgroupId = Annotated[int, Field(ge=0, lt=2**32)]
UnixTime = Annotated[float, Field(gt=0, lt=2**33)]


class Turn(BaseModel, frozen=True):
    """An entry in one of trunk-recorder's lists."""

    pos: float = Field(default=0, ge=0, le=_LONGEST_CALL_S)
    """Seconds into the audio, from which the gaps are cut."""
    src: RadioId = None
    time: float | None = None
    """Unix seconds, whole."""
    len: float = Field(default=0, ge=0, le=_LONGEST_CALL_S)


def turns_in(entries: object) -> list[Turn]:
    """Those that can be read, in order."""
    turns = []
    for entry in entries[:MAX_TURNS] if isinstance(entries, list) else []:
        with suppress(ValueError):
            turns.append(Turn.model_validate(entry))
    return sorted(turns, key=lambda turn: turn.pos)


def patches_in(entries: object) -> tuple[int, ...]:
    numbers = entries[:MAX_PATCHES] if isinstance(entries, list) else []
    return tuple(filter(None, map(radio_id, numbers)))  # talkgroups have the same range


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

    @property
    def key(self) -> str:
        key = call_key(self.talkgroup, self.started, self.turns[0].src if self.turns else None)
        return f"{key}:{self.name}" if self.name else key

    def as_patched(self) -> list[Self]:
        """The call on its own talkgroup, then on each that it was patched to."""
        others = (Talkgroup(number, self.talkgroup.system) for number in self.patches)
        return [self, *(replace(self, talkgroup=other) for other in others)]

    def wanted_by(self, sink: Sink) -> Self | None:
        """None if it was taken before, or none of its talkgroups is wanted."""
        wanted = next((call for call in self.as_patched() if sink.wants(call.talkgroup)), None)
        return wanted if wanted and sink.wants(wanted.talkgroup, wanted.key) else None

    def with_audio(self, samples: Samples, skip: int = 0) -> RecordedCall:
        """The first `skip` samples are left out."""
        turns = self.turns or (Turn(),)
        cuts = [0, *(round(turn.pos * RATE) for turn in turns[1:]), len(samples)]
        pieces, offset_s = [], 0.0
        for turn, start, end in zip(turns, cuts, cuts[1:], strict=False):
            if turn.time and 0 < turn.time - self.started < _LONGEST_CALL_S:
                offset_s = max(offset_s, turn.time - self.started)
            if len(spoken := samples[max(start, skip) : end]):
                pieces.append(Piece(offset_s + max(0, skip - start) / RATE, spoken, turn.src))
            offset_s += len(samples[start:end]) / RATE
        return RecordedCall(self.key, self.talkgroup, self.started, tuple(pieces), self.emergency, self.encrypted)


class TooLongError(Exception):
    pass


def gather(blocks: Iterable[Samples], into: list[Samples], max_s: float) -> None:
    """Stops at the limit, since a small file can hold hours. If `blocks` raises, `into` keeps what came before."""
    length = 0
    for block in blocks:
        if (length := length + len(block)) > max_s * RATE:
            raise TooLongError
        into.append(block)


def joined(blocks: list[Samples]) -> Samples:
    return np.clip(np.concatenate(blocks), -1, 1) if blocks else np.zeros(0, np.float32)
