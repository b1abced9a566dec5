"""The speech models, the reader and their downloads. Audio here is mono float32 at `RATE`."""

from typing import TYPE_CHECKING, Any

RATE = 16_000
if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    Samples = NDArray[np.float32]
else:
    Samples = Any  # so that `watchdesk --help` does not wait for NumPy


class WatchdeskError(Exception):
    """A fault that the user can mend. Its message is one line that names the cause and the fix."""
