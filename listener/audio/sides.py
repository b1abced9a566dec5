"""Tell whether the sides or tracks of a recording are one radio or several. Arrays are channel by time.

"Side" stands for any row: a left or a right, one of many channels, or a channel of another track.
"""

from collections import Counter, deque

import numpy as np

from listener.audio.decoding import MonoConverter
from models import RATE, Samples

_FRAME_S = 0.02
_WINDOW_FRAMES = 20
_AUDIBLE_DB = -65.0
_VOICE_SPREAD_DB = 6.0  # hiss and hum are steadier than this
_FAINT_SPREAD_DB = 3.5  # a voice that is no louder than its hiss
_CROSSTALK_DB = 15.0
_INAUDIBLE_BESIDE_DB = 35.0  # a codec's leakage, which need not resemble the other side
_ALIKE = 0.45
_FAINTLY_ALIKE = 0.25  # for what may be another side's crosstalk, half lost in hiss
_LONGEST_LAG_S = 0.05
_OWN_WINDOWS = 2
_REMEMBERED_S = 2.0


def side_name(side: int, sides: int) -> str:
    return ("left", "right")[side] if sides == 2 else f"track{side + 1}"


class SideWatch:
    """One side is `first` once it has had a voice that some other lacked. Any other with a sound of its own is then
    `apart`. One that is silent, only hisses or repeats another has none.
    """

    def __init__(self) -> None:
        self.sides = 0
        """How many it has. Audio of another layout is not judged."""
        self.first: int | None = None
        self.apart: list[int] = []
        self.likely_first: int | None = None
        """While two voices have only just begun together."""
        self._alike = 0
        self._voices = Counter[int]()
        self._sounded: set[int] = set()
        self._waiting: Samples | None = None

    @property
    def lone(self) -> int | None:
        """The only side with a voice, unless all have mostly had the same."""
        is_lone = self.first is not None and not self.apart and self._voices[self.first] > self._alike
        return self.first if is_lone else None

    def push(self, channels: Samples, rate: int) -> None:
        if len(channels) > 1 and not self.sides:
            self.sides = len(channels)
        if len(channels) != self.sides or len(self.apart) == self.sides - 1:
            return
        size, waiting = _WINDOW_FRAMES * round(_FRAME_S * rate), np.nan_to_num(channels)
        if self._waiting is not None:
            waiting = np.concatenate([self._waiting, waiting], axis=1)
        while waiting.shape[1] >= size:
            self._judge(_Window(waiting[:, :size], rate))
            waiting = waiting[:, size:]
        self._waiting = waiting

    def _judge(self, window: "_Window") -> None:
        # Of sides that repeat each other, one that is already heard stands for all, or else the leftmost.
        heard = [] if self.first is None else [self.first, *self.apart]
        order = [*heard, *(side for side in range(self.sides) if side not in heard)]
        own = [side for place, side in enumerate(order) if window.has_its_own_sound(side, order[:place])]
        voiced = [side for side in own if window.spreads[side] >= _VOICE_SPREAD_DB]
        self.likely_first = None
        if not self.apart and len(own) == 1 and voiced and window.is_on_all_sides(own[0]):
            self.first, self._alike = None, self._alike + 1
            self._voices.clear()
            self._sounded.clear()
        else:
            self._note(own, voiced)

    def _note(self, own: list[int], voiced: list[int]) -> None:
        self._voices.update(voiced)
        self._sounded.update(own)
        if self.first is None and voiced:
            leader = max(voiced, key=self._voices.__getitem__)
            self.first = leader if self._voices[leader] >= _OWN_WINDOWS else None
            self.likely_first = leader if len(voiced) > 1 else None
        if self.first is not None:
            self.apart += sorted(self._sounded - {self.first, *self.apart})


class _Window:
    def __init__(self, channels: Samples, rate: int) -> None:
        self._channels, self._lag = channels - channels.mean(axis=1, keepdims=True), round(_LONGEST_LAG_S * rate)
        self._levels = 20 * np.log10(self._channels.reshape(len(channels), _WINDOW_FRAMES, -1).std(axis=2) + 1e-9)
        self._peaks = self._levels.max(axis=1)
        self.spreads = [_spread_db(levels) for levels in self._levels]

    def has_its_own_sound(self, side: int, earlier: list[int]) -> bool:
        if self.spreads[side] < _FAINT_SPREAD_DB:
            return False
        far_louder = np.flatnonzero(self._peaks > self._peaks[side] + _CROSSTALK_DB)
        return not any(self._repeats(side, other) for other in {*earlier, *map(int, far_louder)})

    def is_on_all_sides(self, side: int) -> bool:
        others = (other for other in range(len(self._peaks)) if other != side)
        return np.ptp(self._peaks) < _CROSSTALK_DB and all(self._likeness(side, other) > _ALIKE for other in others)

    def _repeats(self, side: int, other: int) -> bool:
        lead_db = self._peaks[other] - self._peaks[side]
        if lead_db < -_CROSSTALK_DB:
            return False
        if lead_db > _INAUDIBLE_BESIDE_DB and np.ptp(self._levels[other]) >= _VOICE_SPREAD_DB:
            return True
        is_faint = lead_db > _CROSSTALK_DB or self.spreads[side] < _VOICE_SPREAD_DB
        return self._likeness(side, other) > (_FAINTLY_ALIKE if is_faint else _ALIKE)

    def _likeness(self, side: int, other: int) -> float:
        """The highest correlation, of either sign, with one side a little late."""
        pair = self._channels[[side, other]]
        one, two = np.fft.rfft(pair, pair.shape[1] + self._lag)
        correlation = np.abs(np.fft.irfft(one * two.conj()))
        highest = max(correlation[: self._lag].max(), correlation[-self._lag :].max())
        return float(highest / (np.linalg.norm(pair, axis=1).prod() + 1e-9))


def _spread_db(levels: Samples) -> float:
    audible = levels[levels > _AUDIBLE_DB]
    return float(np.ptp(np.percentile(audible, (10, 90)))) if len(audible) >= len(levels) // 2 else 0.0


class Splitter:
    """Live audio, which cannot wait to be judged. All sides are one channel until one is first, which then keeps it.

    The others are held back from then on, so that the first words on one of them are not heard on two channels.
    """

    def __init__(self, named: bool = False) -> None:
        """If the sides are `named`, they are apart from the start, and the left is the first."""
        self._watch = SideWatch()
        self._recent: deque[Samples] = deque()
        if named:
            self._watch.sides, self._watch.first, self._watch.apart = 2, 0, [1]

    def push(self, channels: Samples, rate: int) -> tuple[Samples, dict[int, Samples]]:
        """For the first channel, and for each side apart. A new one begins with the seconds that it took to tell."""
        watch = self._watch
        if watch.sides not in (0, len(channels)):
            return channels, {}
        self._recent.append(channels)
        while sum(block.shape[1] for block in self._recent) - self._recent[0].shape[1] > _REMEMBERED_S * rate:
            self._recent.popleft()
        others = {side: channels[[side]] for side in watch.apart}
        watch.push(channels, rate)
        for side in watch.apart[len(others) :]:
            others[side] = np.concatenate(self._recent, axis=1)[[side]]
        first = watch.likely_first if watch.first is None else watch.first
        if first is None:
            return channels, others
        return channels[[first]] * np.float32(1 if others else 0.5), others  # as loud as in the mix, until parted


def mixed(channels: Samples) -> Samples:
    """At `RATE`."""
    if len(channels) == 1:
        return np.asarray(channels[0])
    converter = MonoConverter(RATE)
    seconds = (converter.convert(channels[:, first : first + RATE]) for first in range(0, channels.shape[1], RATE))
    return np.concatenate([*seconds, converter.flush()])


def parted(channels: Samples) -> dict[str, Samples]:
    """A finished call at `RATE`, by the names of its sides. The left is "", and so is what all sides share."""
    watch = SideWatch()
    if len(channels) > 1:
        watch.push(np.pad(channels, ((0, 0), (0, round(_WINDOW_FRAMES * _FRAME_S * RATE)))), RATE)

    def name(side: int | None) -> str:
        return side_name(side, len(channels)) if side else ""

    if watch.first is not None and watch.apart:
        return {name(side): channels[side] for side in sorted([watch.first, *watch.apart])}
    if watch.lone is not None and len(channels) > 2:  # mixed, it would have all the others' hiss
        return {name(watch.lone): channels[watch.lone]}
    return {name(watch.lone): mixed(channels)}
