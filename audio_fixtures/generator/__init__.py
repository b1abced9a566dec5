"""Synthetic speech through a simulated radio. Audio here is mono float32 at `RATE`."""

import numpy as np
from numpy.typing import NDArray

RATE = 16_000
Samples = NDArray[np.float32]
