"""What the spotter's scores declare when the noise is too loud for the recognizer to have an opinion."""

import numpy as np
import pytest

from listener.audio.spotting import Hit
from listener.hearing.call_watch import CallWatch
from models import RATE


@pytest.mark.parametrize(
    ("first", "second", "declared"),
    [
        (0.95, 0.96, True),
        (0.91, 0.999, True),
        (0.999, 0.91, True),
        (0.91, 0.93, False),
        (0.6, 0.999, False),
    ],
)
def test_a_word_beyond_doubt_vouches_only_for_a_good_one_beside_it(setup, first, second, declared):
    noise = np.random.default_rng(0).normal(0, 0.1, 2 * RATE).astype(np.float32)
    assert CallWatch(setup).by_spotter([Hit(0.8, first), Hit(1.3, second)], noise) is declared
