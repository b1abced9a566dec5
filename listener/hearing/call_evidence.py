"""Gather what the ears heard of one row of words."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from listener.audio.spotting import Hit, Look, Overlay, look_at
from listener.hearing import thresholds
from listener.hearing.call_score import Evidence, Verdict, chance, judge
from listener.hearing.setup import Setup
from models import RATE, Samples
from models.recognizer import Hints
from models.spotter import WINDOW, Spotter

NEAR_MISSES = ("maybe", "payday", "made it", "we made it", "eighty", "okay", "medic", "Monday", "ready", "radio")
_CALLS = ("Mayday, Mayday", "Mayday Mayday", "Mayday, mayday", "Mayday mayday")
_RIVALS = tuple(f"{words.capitalize()}, {words}" for words in NEAR_MISSES)
_LEAD_S, _TAIL_S = 0.55, 0.5  # of a word, before and after its peak
_SEARCH_HOP_S = 1.0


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


def of_both_stages(first: Sequence[Hit], second: Sequence[Hit]) -> tuple[Evidence, list[Hit]]:
    """Of the row that is likeliest to be a call, with its words as the surer stage heard them."""
    found = []
    for row in rows_of(sorted([*first, *second], key=lambda hit: hit.at)) or [[]]:
        by_first = strongest_row([hit for hit in first if hit in row])
        by_second = strongest_row([hit for hit in second if hit in row])
        words = max(by_first, by_second, key=lambda own: sum(scores_of(own)))
        found.append((Evidence(scores_of(by_first), scores_of(by_second)), words))
    return max(found, key=lambda each: chance(each[0]))


def is_a_call(evidence: Evidence, words: Sequence[Hit], setup: Setup) -> bool:
    """By the spotter, with no transcript."""
    return len(words) >= setup.words_in_a_call and judge(evidence, setup.tuning) is Verdict.CALL


def with_reading(row: Sequence[Hit], audio: Samples, setup: Setup) -> Evidence:
    """In place of a second stage, the recognizer weighs "Mayday, Mayday" against its near misses, if it can."""
    evidence = Evidence(scores_of(row))
    clip = audio[max(0, int((row[0].at - _LEAD_S) * RATE)) : int((row[-1].at + _TAIL_S) * RATE)]
    with setup.meter.stage("second_opinion"):
        scores = setup.recognizer.score(clip, [*_CALLS, *_RIVALS], Hints("Mayday."))
    if scores is None:
        return evidence
    fit = float(np.logaddexp.reduce(scores[: len(_CALLS)]))
    return replace(evidence, lead=fit - max(scores[len(_CALLS) :]), fit=fit)


def second_look(audio: Samples, spotter: Spotter, setup: Setup) -> Look:
    with setup.meter.stage("second_opinion"):
        return look_at(audio, spotter)


def full_evidence(
    hits: Sequence[Hit], looks: Sequence[Look], audio: Samples, setup: Setup
) -> tuple[Evidence, list[Hit]]:
    """Of a finished transmission, as `of_both_stages`. `looks` are the second stage's, and those it lacks are made."""
    if setup.careful is None:
        row = strongest_row(hits)
        is_worth_reading = len(row) > 1 and sum(scores_of(row)) >= thresholds.WORTH_ASKING
        return with_reading(row, audio, setup) if is_worth_reading else Evidence(scores_of(row)), row
    return of_both_stages(hits, Overlay(with_missing_looks(hits, looks, audio, setup.careful.spotter, setup)).hits())


def with_missing_looks(
    hits: Sequence[Hit], looks: Sequence[Look], audio: Samples, spotter: Spotter, setup: Setup
) -> list[Look]:
    """The second stage's `looks`, and one more for each word of the first stage's row that none of them holds whole."""
    row, looks = strongest_row(hits), list(looks)
    # With no word to go by, a recognizer wrote it, and it may be anywhere.
    is_placed = row or Overlay(looks).hits()
    places = [hit.at for hit in row] if is_placed else np.arange(_LEAD_S, len(audio) / RATE, _SEARCH_HOP_S).tolist()
    for at in places:
        start, end = max(0, int((at - _LEAD_S) * RATE)), min(len(audio), int((at + thresholds.WHOLE_WORD_S) * RATE))
        if not any(look.start <= start and end <= look.end for look in looks):
            looks.append(second_look(audio[: max(WINDOW, int((at + _SEARCH_HOP_S) * RATE))], spotter, setup))
    return looks
