"""Decide, while a transmission is still being spoken, whether it is a Mayday call. Two ears give the evidence."""

from collections.abc import Sequence

import numpy as np

from listener.audio.spotting import Hit
from listener.language.meaning import longest_run
from listener.language.words import words_of
from listener.setup import Setup
from models import RATE, Samples
from models.recognizer import Hints

IN_A_ROW_S = 1.7
"""The longest time from one "Mayday" to the next."""
_LEAD_S = 0.55
_MAX_OPINIONS = 3  # for a transmission, to bound the cost
_AGREES = -8.0
_BEATS_RIVALS_BY = 2.0
_CALLS = ("Mayday, Mayday", "Mayday Mayday", "Mayday, mayday", "Mayday mayday")
_RIVALS = tuple(
    f"{words.capitalize()}, {words}"
    for words in ("maybe", "payday", "made it", "we made it", "eighty", "okay", "medic")
)
_WHOLE_WORD_S = 0.2  # after its peak; until then the spotter cannot hear how the word ends


class CallWatch:
    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._needed = max(2, setup.profile.words.repeats)
        self._asked: list[float] = []
        self._partial_run = 0

    def by_spotter(self, hits: Sequence[Hit], audio: Samples) -> bool:
        tuning = self._setup.tuning
        whole = (hit for hit in hits if len(audio) / RATE - hit.at >= _WHOLE_WORD_S)
        rows = best_row([hit for hit in whole if hit.score >= tuning.likely], self._needed)
        if not rows:
            return False
        if strength(rows, self._needed) >= tuning.sure or self._partial_run >= self._needed:
            return True
        return self._second_opinion(rows, audio)

    def by_recognizer(self, partial: str, hits: Sequence[Hit]) -> bool:
        """A partial result can be withdrawn, so it must stand twice. A grammar also turns near misses into the word."""
        vocabulary = self._setup.roster.vocabulary
        before, self._partial_run = self._partial_run, longest_run(words_of(partial), vocabulary, vocabulary.triggers)
        needed = self._needed if hits or not self._setup.spots else max(3, self._needed)
        return min(before, self._partial_run) >= needed

    def _second_opinion(self, row: Sequence[Hit], audio: Samples) -> bool:
        last = row[-1].at
        if len(self._asked) >= _MAX_OPINIONS or any(abs(last - at) < 0.25 for at in self._asked):
            return False
        self._asked.append(last)
        with self._setup.meter.stage("second_opinion"):
            return agrees(self._setup, audio[max(0, int((row[0].at - _LEAD_S) * RATE)) : int((last + 0.5) * RATE)])


def agrees(setup: Setup, audio: Samples) -> bool:
    """Whether the recognizer finds "Mayday, Mayday" a good start for this audio."""
    scores = setup.recognizer.score(audio, [*_CALLS, *_RIVALS], Hints("Mayday."))
    if scores is None:
        return False
    call, rival = np.logaddexp.reduce(scores[: len(_CALLS)]), max(scores[len(_CALLS) :])
    return bool(call >= max(_AGREES, rival + _BEATS_RIVALS_BY))


def best_row(hits: Sequence[Hit], needed: int) -> list[Hit]:
    """The strongest run of at least `needed` words that follow one another."""
    rows: list[list[Hit]] = []
    for hit in hits:
        if rows and hit.at - rows[-1][-1].at <= IN_A_ROW_S:
            rows[-1].append(hit)
        else:
            rows.append([hit])
    return max((row for row in rows if len(row) >= needed), key=lambda row: strength(row, needed), default=[])


def strength(row: Sequence[Hit], needed: int) -> float:
    """The score of the weakest word that is needed. Each further word takes away part of the doubt."""
    scores = sorted((hit.score for hit in row), reverse=True)
    doubt = 1 - scores[needed - 1]
    for score in scores[needed:]:
        doubt *= 1 - score
    return 1 - doubt
