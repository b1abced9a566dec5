"""Whether the processor is short, as the spotters and the pool find it."""

import math
import time

from listener.runtime.processor import cores

SHORT_FOR_S = 5.0
"""After the last sign of it, so that the extra looks do not come and go within a transmission."""
_CORES_A_SPEAKER = 0.12  # with every look, and AVX2


class Load:
    def __init__(self) -> None:
        self._cores, self._short_at = cores(), -math.inf
        self.spare_cores = self._cores
        """That the spotters leave."""
        self.spotters_are_behind = False

    @property
    def is_short(self) -> bool:
        """Then the spotter makes no extra looks."""
        return time.monotonic() - self._short_at < SHORT_FOR_S

    def note_shortage(self) -> None:
        self._short_at = time.monotonic()

    def note_spotters(self, speakers: int, *, are_behind: bool) -> None:
        self.spare_cores, self.spotters_are_behind = round(self._cores - speakers * _CORES_A_SPEAKER), are_behind
        if are_behind:
            self.note_shortage()
