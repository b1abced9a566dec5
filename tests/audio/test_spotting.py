"""When the first stage looks, on a computer with no time to spare."""

import numpy as np
import pytest

from listener.audio.cutter import BLOCK
from listener.audio.spotting import Spotting
from models import RATE
from models.spotter import STEP

WORD = RATE // 2


class HearsOnlyWholeWords:
    """The word is a run of ones."""

    looks = 0

    def scores(self, window):
        self.looks += 1
        scores, marked = np.zeros(len(window) // STEP), np.flatnonzero(window)
        if len(marked) == WORD:
            scores[marked[-1] // STEP - 5 : marked[-1] // STEP - 1] = 1
        return scores


def followed(audio):
    spotter = HearsOnlyWholeWords()
    spotting = Spotting(spotter, 0.24)
    for length in range(BLOCK, len(audio), BLOCK):
        if spotting.is_due(length, speech_ends=length, is_hurried=True):
            spotting.look(audio[:length])
    return spotting.hits, spotter.looks


@pytest.mark.parametrize("start", range(0, 4 * RATE, BLOCK))
def test_no_word_falls_between_two_looks(start):
    audio = np.zeros(7 * RATE, np.float32)
    audio[start : start + WORD] = 1
    assert len(followed(audio)[0]) == 1


def test_plain_speech_is_encoded_less_than_one_and_a_half_times():
    assert followed(np.zeros(15 * RATE, np.float32)) == ([], 10)
