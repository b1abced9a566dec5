"""Hearing: the speech models and their downloads. Audio here is mono float32 at `RATE`."""

import numpy as np
from numpy.typing import NDArray

RATE = 16_000
Samples = NDArray[np.float32]


class WatchdeskError(Exception):
    """A fault that the user can mend. Its message is one line that names the cause and the fix."""
