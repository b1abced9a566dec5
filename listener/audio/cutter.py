"""Level the audio and find where each transmission starts and ends."""

from collections import deque
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
import webrtcvad

from listener.audio.correlation import Correlator
from models import RATE, Samples

BLOCK = 1280
"""Samples that a channel takes at a time: 80 ms. A fixed size makes every result independent of the source's chunks."""
MAX_TRANSMISSION_S = 15.0

_FRAME = 320  # webrtcvad takes 10, 20 or 30 ms
_FRAME_S = _FRAME / RATE
_SILENT_DB = -85.0
_ABOVE_FLOOR_DB = 5.0
_CARRIER_DB = 12.0
_FLOOR_MEMORY_S = 20  # longer than a transmission, so that its own noise does not become the floor
_IDLE_FRAMES = 64  # longer than a pause for breath
_IDLE_SPREAD_DB = 4.0
_IDLE_BELOW_SPEECH_DB = 12.0
_OPENING_FRAMES = 3
_SQUELCH_CLOSED_S = 0.2
_VAD_LEVEL_DB = -18.0
_LINE_NOISE_DB = -55.0  # anything steady that is louder may be a tone
_RELEASE_DB = 0.4  # a frame; a faint radio can follow a loud one
_HUM_TAPS = 201


def _high_pass() -> Samples:
    steps = np.arange(_HUM_TAPS) - _HUM_TAPS // 2
    low = np.sinc(2 * 200 / RATE * steps) * np.hamming(_HUM_TAPS)
    return np.asarray((steps == 0) - low / low.sum(), np.float32)


class HumFilter:
    """Takes out DC and mains hum, below the voice band."""

    _filter = Correlator(_high_pass())

    def __init__(self) -> None:
        self._tail: Samples | None = None

    def apply(self, block: Samples) -> Samples:
        if self._tail is None:
            self._tail = np.full(_HUM_TAPS - 1, block[0], np.float32)
        joined = np.concatenate([self._tail, block])
        self._tail = joined[len(block) :]
        return self._filter(joined[None]).ravel()


class Cut(Enum):
    IDLE = auto()
    OPENED = auto()
    OPEN = auto()
    CLOSED = auto()
    SPLIT = auto()
    """Closed for its length while the speech goes on."""


@dataclass(frozen=True)
class Verdict:
    cut: Cut
    quiet_s: float
    """Seconds since the last speech, at the end of the block."""
    sounding: bool
    """Something rose above the channel's noise floor in this block."""


class Cutter:
    """webrtcvad takes hum and hiss for speech, so a frame must also stand above the channel's own noise floor."""

    def __init__(self, vad_mode: int, hang_s: float) -> None:
        self._vad = webrtcvad.Vad(vad_mode)
        self._hang_s = hang_s
        self._lows = deque([0.0], maxlen=_FLOOR_MEMORY_S)
        self._recent: deque[float] = deque(maxlen=6)
        self._lately: deque[float] = deque(maxlen=_IDLE_FRAMES * _FRAME // BLOCK)
        self._highs = deque([_SILENT_DB], maxlen=_FLOOR_MEMORY_S)
        self._frames = 0
        self._peak_db = _SILENT_DB
        self._run = 0
        self._open_s: float | None = None
        self._quiet_s = 0.0
        self._at_floor_s = 0.0
        self._carrier_dropped = False
        self.level_db = _SILENT_DB

    def push(self, block: Samples) -> Verdict:
        frames = block.reshape(-1, _FRAME)
        levels = np.maximum(10 * np.log10(np.einsum("ij,ij->i", frames, frames) / _FRAME + 1e-12), _SILENT_DB).tolist()
        self.level_db = max(levels)
        floor = self._floor(levels)
        onset = False
        for frame, level in zip(frames, levels, strict=True):
            self._peak_db = max(level, self._peak_db - _RELEASE_DB)
            speech = level > floor + _ABOVE_FLOOR_DB and self._is_speech(frame)
            self._run = self._run + 1 if speech else 0
            onset |= self._run >= _OPENING_FRAMES
            self._quiet_s = 0.0 if self._run >= 2 else self._quiet_s + _FRAME_S
            self._watch_carrier(level, floor)
        return Verdict(self._cut(onset, floor), self._quiet_s, self.level_db > floor + _ABOVE_FLOOR_DB)

    @property
    def has_heard_only_the_line(self) -> bool:
        """The noise of an idle line opens a transmission in its first second, before the floor is known."""
        return len(self._lows) > 1 and max(self._highs) < min(_LINE_NOISE_DB, min(self._lows) + _ABOVE_FLOOR_DB)

    def close(self) -> None:
        """The source knows that the transmission is over."""
        self._open_s, self._run = None, 0

    def _cut(self, onset: bool, floor: float) -> Cut:
        if self._open_s is None:
            self._open_s = 0.0 if onset else None
            return Cut.OPENED if onset else Cut.IDLE
        self._open_s += BLOCK / RATE
        # While the carrier is up, a silence is a pause for breath. Once it drops, the next voice is someone else's.
        hang_s = self._hang_s * (2 if self.level_db > floor + _CARRIER_DB else 1)
        if self._quiet_s >= hang_s or (self._carrier_dropped and self._at_floor_s >= _SQUELCH_CLOSED_S):
            self.close()
            return Cut.CLOSED
        if self._open_s >= MAX_TRANSMISSION_S:
            self._open_s = 0.0
            return Cut.SPLIT
        return Cut.OPEN

    def _floor(self, levels: list[float]) -> float:
        """The quietest frame of late. Until a second has been heard, anything may be speech."""
        if self._frames * _FRAME // RATE != (self._frames + len(levels)) * _FRAME // RATE:
            self._lows.append(0.0)
            self._highs.append(_SILENT_DB)
        self._frames += len(levels)
        self._lows[-1], self._highs[-1] = min(self._lows[-1], *levels), max(self._highs[-1], *levels)
        self._lately.append(sum(levels) / len(levels))
        # A dropout filled with zeros is below the real floor. Steady hiss, well under the speech, shows where that is.
        low, high = min(self._lately), max(self._lately)
        is_idle = high - low < _IDLE_SPREAD_DB and high < max(self._highs) - _IDLE_BELOW_SPEECH_DB
        is_idle |= high - low < _IDLE_SPREAD_DB / 2 and high < _LINE_NOISE_DB  # even if nobody has spoken yet
        floor = min(self._lows)
        is_too_low = floor < low - (_IDLE_SPREAD_DB / 2 if floor == _SILENT_DB else _CARRIER_DB)
        if is_idle and is_too_low and len(self._lately) == self._lately.maxlen:
            self._lows = deque([low - _IDLE_SPREAD_DB / 2] * 2, maxlen=_FLOOR_MEMORY_S)
            self._quiet_s = max(self._quiet_s, (_IDLE_FRAMES - len(levels)) * _FRAME_S)  # it was never speech
        return min(self._lows) if len(self._lows) > 1 else _SILENT_DB

    def _is_speech(self, frame: Samples) -> bool:
        gain = 32767 * 10 ** ((_VAD_LEVEL_DB - self._peak_db) / 20)
        return bool(self._vad.is_speech(np.clip(frame * gain, -32767, 32767).astype(np.int16).tobytes(), RATE))

    def _watch_carrier(self, level: float, floor: float) -> None:
        """A voice fades. Steady noise or a squelch tail that stops dead is a radio being unkeyed."""
        if level > floor + _ABOVE_FLOOR_DB:
            self._at_floor_s = 0.0
        else:
            if self._at_floor_s == 0:
                before = list(self._recent)[:-2]  # the last two frames may straddle the edge
                steady = len(before) == 4 and max(before) - min(before) < 7
                self._carrier_dropped = steady and min(before) > floor + _CARRIER_DB
            self._at_floor_s += _FRAME_S
        self._recent.append(level)
