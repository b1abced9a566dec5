import numpy as np
import pytest

from listener.audio.correlation import Correlator


@pytest.mark.parametrize("length", [40, 41, 103, 104, 1000])
def test_it_agrees_with_numpy_at_any_length(length):
    random = np.random.default_rng(length)
    pattern, signals = random.normal(size=40).astype(np.float32), random.normal(size=(3, length)).astype(np.float32)
    expected = [np.correlate(signal, pattern) for signal in signals]
    np.testing.assert_allclose(Correlator(pattern)(signals), expected, atol=1e-4)
