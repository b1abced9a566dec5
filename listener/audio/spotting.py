"""Run the spotter along one transmission, and turn its overlapping looks into words with times."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from listener.audio.cutter import BLOCK
from models import RATE, Samples
from models.spotter import STEP, WINDOW, Spotter

FAINTEST = 0.1
"""Below this score, there is no word at all."""
FADE = RATE // 10
"""Samples. A word's end is quieter than the VAD hears."""
_FIRST_LOOK_S = 1.35  # two Maydays take about this long, with the pre-roll
_SECOND_LOOK_S = 2.3  # at the latest: most calls open a transmission, though a radio may hiss before the voice
_IDLE_HOPS = 6
_LONGEST_IDLE_S = 1.44  # windows then overlap by a word's length and no more, so little is encoded twice
_CLEAR = 0.3  # a fainter word is followed half as closely
_BREATH_S, _PAUSE_S = 0.12, 0.28
_STIRRED_S = 1.2
_APART_STEPS = 7
_EDGE_STEPS = 10


@dataclass(frozen=True)
class Hit:
    at: float
    """Seconds into the transmission's audio, in the word's second syllable."""
    score: float


@dataclass(frozen=True, eq=False)
class Look:
    """What one stage made of one window."""

    start: int
    end: int
    """In samples of the transmission's audio."""
    scores: Samples


def look_at(audio: Samples, spotter: Spotter) -> Look:
    """At the last window of `audio`, which is the whole transmission so far."""
    start = max(0, len(audio) - WINDOW)
    return Look(start, len(audio), spotter.scores(audio[start:]))


class Overlay:
    """The mean of overlapping looks, which may come in any order."""

    def __init__(self, looks: Iterable[Look] = ()) -> None:
        self._totals = np.zeros(0)
        self._weights = np.zeros(0)
        for look in looks:
            self.add(look)

    def add(self, look: Look) -> None:
        first, steps = look.start // STEP, np.arange(len(look.scores))
        more = np.zeros(max(0, first + len(steps) - len(self._totals)))
        self._totals, self._weights = np.append(self._totals, more), np.append(self._weights, more)
        # A word that either edge of the window cuts through is judged better by another look.
        weights = np.minimum((len(steps) - steps) / _EDGE_STEPS, 1)
        if look.start:
            weights *= np.clip(steps / _EDGE_STEPS - 1, 0, 1)
        self._totals[first : first + len(steps)] += look.scores * weights
        self._weights[first : first + len(steps)] += weights

    def hits(self) -> list[Hit]:
        if not len(self._totals):
            return []
        return find_words(self._totals / np.maximum(self._weights, 1e-6))


class Spotting:
    """The first stage looks every hop. In a hurry it does so only after anything like the word, for a sixth as much."""

    def __init__(self, spotter: Spotter, hop_s: float) -> None:
        self._spotter = spotter
        self._hop = max(1, round(hop_s * RATE / BLOCK)) * BLOCK
        self._idle_hop = max(self._hop, min(_IDLE_HOPS * self._hop, int(_LONGEST_IDLE_S * RATE)))
        self._looked_at = 0
        self._overlay = Overlay()
        self.hits: list[Hit] = []
        self.settled = False
        """Set once the call is declared, when its words need no more following."""

    def is_due(self, length: int, speech_ends: int, *, is_hurried: bool = False) -> bool:
        """`speech_ends` is the sample where speech was last heard."""
        if not self.has_unseen(speech_ends):
            return False
        # A call that ends the transmission must not wait for the next hop.
        stir, quiet_s = self._stir(), (length - speech_ends) / RATE
        if (stir and quiet_s >= _BREATH_S) or (quiet_s >= _PAUSE_S and speech_ends - self._looked_at > RATE // 2):
            return True
        if not self._looked_at:
            return length >= _FIRST_LOOK_S * RATE
        is_second_due = self._looked_at < _FIRST_LOOK_S * RATE + BLOCK and length >= _SECOND_LOOK_S * RATE
        hop = self._hurried_hop(stir) if is_hurried else self._hop
        return is_second_due or length - self._looked_at >= hop

    def has_unseen(self, speech_ends: int) -> bool:
        return speech_ends + FADE > self._looked_at

    def look(self, audio: Samples) -> None:
        """`audio` is the whole transmission so far."""
        self._overlay.add(look_at(audio, self._spotter))
        self._looked_at, self.hits = len(audio), self._overlay.hits()

    def _hurried_hop(self, stir: float) -> int:
        if self.settled or not stir:
            return self._idle_hop
        return self._hop if stir >= _CLEAR else min(2 * self._hop, self._idle_hop)

    def _stir(self) -> float:
        """The best score of the last few words."""
        recent = (hit.score for hit in self.hits if self._looked_at / RATE - hit.at < _STIRRED_S)
        return max(recent, default=0.0)


def find_words(scores: NDArray[np.floating]) -> list[Hit]:
    """Peaks that are a word apart, with a dip between them. A single high step is not enough."""
    smooth = np.convolve(scores, np.ones(2) / 2, "same")
    peaks: list[int] = []
    for step in np.argsort(-smooth, kind="stable")[: np.count_nonzero(smooth >= FAINTEST)].tolist():
        if all(
            abs(step - peak) >= _APART_STEPS and smooth[min(step, peak) : max(step, peak)].min() < 0.6 * smooth[step]
            for peak in peaks
        ):
            peaks.append(step)
    return [Hit(step * STEP / RATE, float(smooth[step])) for step in sorted(peaks)]
