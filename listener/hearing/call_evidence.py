"""Ask the costlier ears about a moment that stirred the spotter."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from listener.audio.spotting import Hit, Spotting
from listener.hearing import thresholds
from listener.hearing.call_score import Evidence, chance
from listener.hearing.setup import Setup
from models import RATE, Samples
from models.recognizer import Hints

NEAR_MISSES = ("maybe", "payday", "made it", "we made it", "eighty", "okay", "medic", "Monday", "ready", "radio")
_CALLS = ("Mayday, Mayday", "Mayday Mayday", "Mayday, mayday", "Mayday mayday")
_RIVALS = tuple(f"{words.capitalize()}, {words}" for words in NEAR_MISSES)
_LEAD_S, _TAIL_S = 0.55, 0.5  # of a word, before and after its peak
_HOP_S = 1.0  # between the second stage's windows
_MOST_WINDOWS = 3
_MOST_SEARCHED = 6
_SAME_WORD_S = 0.1


@dataclass(frozen=True)
class Opinion:
    """What every ear made of a row of the first stage's words."""

    row: tuple[Hit, ...]
    evidence: Evidence
    words: list[Hit]

    def is_of(self, row: Sequence[Hit]) -> bool:
        """Later looks move a word's peak a little."""
        pairs = zip(row, self.row, strict=True)
        return len(row) == len(self.row) and all(abs(one.at - other.at) < _SAME_WORD_S for one, other in pairs)


def rows_of(hits: Sequence[Hit]) -> list[list[Hit]]:
    """Runs of words that follow one another."""
    rows: list[list[Hit]] = []
    for hit in hits:
        if rows and hit.at - rows[-1][-1].at <= thresholds.IN_A_ROW_S:
            rows[-1].append(hit)
        else:
            rows.append([hit])
    return rows


def strongest_row(hits: Sequence[Hit]) -> list[Hit]:
    """A long run is cut to the few words around its best, since only those count."""
    row = max(rows_of(hits), key=lambda row: sum(sorted(scores_of(row))[-3:]), default=[])
    starts = range(max(1, len(row) - 2))
    return max((row[start : start + 3] for start in starts), key=lambda part: sum(scores_of(part)))


def scores_of(hits: Sequence[Hit]) -> tuple[float, ...]:
    return tuple(hit.score for hit in hits)


def second_stage(row: Sequence[Hit], audio: Samples, setup: Setup) -> list[Hit] | None:
    """Its words around `row`, or anywhere near the start if `row` is empty. None without the careful ear."""
    if setup.careful is None:
        return None
    seconds, spotting = len(audio) / RATE, Spotting(setup.careful.spotter, _HOP_S)
    first, last = (row[0].at + _TAIL_S, row[-1].at + _HOP_S + _TAIL_S) if row else (2 * _HOP_S, seconds)
    first, last = min(max(first, 2 * _HOP_S), seconds), min(last, seconds)
    count = min(_MOST_WINDOWS if row else _MOST_SEARCHED, 1 + int(np.ceil(max(0, last - first - 0.2) / _HOP_S)))
    for end in np.linspace(first, max(first, last), count) if count > 1 else (max(first, last),):
        with setup.meter.stage("second_opinion"):
            spotting.look(audio[: int(end * RATE)])
        if len(row) == 1 and not spotting.hits:
            break  # most lone hits are routine words, and one look settles them
    return strongest_row(spotting.hits)


def with_reading(evidence: Evidence, row: Sequence[Hit], audio: Samples, setup: Setup) -> Evidence:
    """The best recognizer weighs "Mayday, Mayday" against its near misses, if it is one that can."""
    clip = audio[max(0, int((row[0].at - _LEAD_S) * RATE)) : int((row[-1].at + _TAIL_S) * RATE)]
    recognizer = setup.recognizer if evidence.second is None else setup.best_recognizer
    with setup.meter.stage("second_opinion"):
        scores = recognizer.score(clip, [*_CALLS, *_RIVALS], Hints("Mayday."))
    if scores is None:
        return evidence
    fit = float(np.logaddexp.reduce(scores[: len(_CALLS)]))
    return replace(evidence, lead=fit - max(scores[len(_CALLS) :]), fit=fit)


def full_evidence(hits: Sequence[Hit], audio: Samples, setup: Setup, cut: float = 0) -> tuple[Evidence, list[Hit]]:
    """All that the ears can say, and the words as the surer stage heard them.

    The recognizer is the costliest, and is not asked if no answer of its own could lift the score to `cut`.
    """
    row = strongest_row(hits)
    second = second_stage(row, audio, setup)
    evidence = Evidence(scores_of(row), None if second is None else scores_of(second))
    words = max(row, second or [], key=lambda own: sum(scores_of(own)))
    is_worth_reading = len(words) > 1 and sum(scores_of(words)) >= thresholds.WORTH_ASKING
    is_worth_reading &= chance(evidence) >= cut or chance(evidence.with_the_best_reading()) >= cut
    return with_reading(evidence, words, audio, setup) if is_worth_reading else evidence, words
