"""Hear a doubtful row again, slowed. A shouted call is higher and quicker than most that the stages learned from."""

from collections.abc import Sequence

import numpy as np
import soxr

from listener.audio.spotting import Hit, Spotting
from listener.hearing.call_evidence import scores_of, second_stage, strongest_row
from listener.hearing.call_score import Evidence, log_odds
from listener.hearing.setup import Setup
from listener.language.odds import to_chance
from models import RATE, Samples

_STRETCH = 1.18
_HOP_S = 0.48
_SHORTEST_S = 1.4
_BEFORE_S, _AFTER_S = 0.3, 1.9  # of the row: where the first look ends, and the last may


def chance_with_a_slowed_hearing(evidence: Evidence, row: Sequence[Hit], audio: Samples, setup: Setup) -> float:
    """The two hearings count alike. It needs the careful ear.

    Slowed, some real routine words sound just like a call. So it is held only against the `possible` cut.
    """
    slowed = np.asarray(soxr.resample(audio, RATE, RATE * _STRETCH), np.float32)
    moved = [Hit(hit.at * _STRETCH, hit.score) for hit in row]
    own = _first_stage(moved, slowed, setup)
    again = Evidence(scores_of(own), scores_of(second_stage(own or moved, slowed, setup) or ()))
    change = log_odds(again) - log_odds(Evidence(evidence.first, evidence.second))
    return to_chance(log_odds(evidence) + change / 2)


def _first_stage(row: Sequence[Hit], audio: Samples, setup: Setup) -> list[Hit]:
    assert setup.spotter
    spotting = Spotting(setup.spotter, _HOP_S)
    ends = np.arange(max(_SHORTEST_S, row[0].at - _BEFORE_S), row[-1].at + _AFTER_S, _HOP_S)
    for end in sorted({min(len(audio), int(end_s * RATE)) for end_s in ends}):
        with setup.meter.stage("second_opinion"):
            spotting.look(audio[:end])
    return strongest_row(spotting.hits)
