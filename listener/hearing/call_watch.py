"""Decide, while a transmission is still being spoken, whether it is a Mayday call. Two ears give the evidence."""

from collections.abc import Sequence

import numpy as np

from listener.audio.spotting import Hit
from listener.hearing import thresholds
from listener.hearing.setup import Setup
from listener.language.meaning import longest_run
from listener.language.words import words_of
from models import RATE, Samples
from models.recognizer import Hints

_LEAD_S = 0.55
_MAX_OPINIONS = 3  # for a transmission, to bound the cost
_CALLS = ("Mayday, Mayday", "Mayday Mayday", "Mayday, mayday", "Mayday mayday")
NEAR_MISSES = ("maybe", "payday", "made it", "we made it", "eighty", "okay", "medic")
_RIVALS = tuple(f"{words.capitalize()}, {words}" for words in NEAR_MISSES)


class CallWatch:
    def __init__(self, setup: Setup) -> None:
        self._setup = setup
        self._needed = max(2, setup.profile.words.repeats)
        self._opinions: list[tuple[float, float | None]] = []
        self._partial_run = 0

    def by_spotter(self, hits: Sequence[Hit], audio: Samples) -> bool:
        tuning = self._setup.tuning
        whole = (hit for hit in hits if len(audio) / RATE - hit.at >= thresholds.WHOLE_WORD_S)
        rows = best_row([hit for hit in whole if hit.score >= tuning.likely], self._needed)
        if not rows:
            return False
        score = strength(rows, self._needed)
        if score >= max(thresholds.BEYOND_DOUBT, tuning.sure) or self._partial_run >= self._needed:
            return True
        best = max(hit.score for hit in rows)
        if best < min(tuning.sure, thresholds.ONE_GOOD_WORD):
            return False  # the recognizer, led by its prompt, would agree with a pair of beeps
        if best >= thresholds.BEYOND_DOUBT:
            score = (1 + score) / 2  # it vouches for the others: in loud noise, the recognizer has no opinion
        lead = self._second_opinion(rows, audio)
        if score >= tuning.sure:
            return lead is None or lead > -thresholds.CALL_LEAD  # only a clear objection holds it back
        return lead is not None and lead >= thresholds.CALL_LEAD

    def by_recognizer(self, partial: str, hits: Sequence[Hit]) -> bool:
        """A partial result can be withdrawn, so it must stand twice. A grammar also turns near misses into the word."""
        vocabulary = self._setup.roster.vocabulary
        before, self._partial_run = self._partial_run, longest_run(words_of(partial), vocabulary, vocabulary.triggers)
        needed = self._needed if hits or not self._setup.spots else max(3, self._needed)
        return min(before, self._partial_run) >= needed

    def _second_opinion(self, row: Sequence[Hit], audio: Samples) -> float | None:
        """By how much, in log probability, the recognizer prefers "Mayday, Mayday" to its near misses."""
        last = row[-1].at
        if asked := [lead for at, lead in self._opinions if abs(last - at) < thresholds.WHOLE_WORD_S]:
            return asked[0]
        if len(self._opinions) >= _MAX_OPINIONS:
            return None
        clip = audio[max(0, int((row[0].at - _LEAD_S) * RATE)) : int((last + 0.5) * RATE)]
        with self._setup.meter.stage("second_opinion"):
            scores = self._setup.recognizer.score(clip, [*_CALLS, *_RIVALS], Hints("Mayday."))
        lead = None
        if scores is not None:
            call = float(np.logaddexp.reduce(scores[: len(_CALLS)]))
            lead = call - max(scores[len(_CALLS) :])
            lead = lead if call >= thresholds.CALL_FITS else min(lead, 0)
        self._opinions.append((last, lead))
        return lead


def best_row(hits: Sequence[Hit], needed: int) -> list[Hit]:
    """The strongest run of at least `needed` words that follow one another."""
    rows: list[list[Hit]] = []
    for hit in hits:
        if rows and hit.at - rows[-1][-1].at <= thresholds.IN_A_ROW_S:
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
