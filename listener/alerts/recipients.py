"""Which of a route's recipients have one alert, so that no attempt sends it to them again."""

import time
from collections.abc import Callable, Iterable


class Recipients:
    """For one attempt. Each recipient is known by a digest, because an address may be a secret."""

    def __init__(
        self,
        reached: Iterable[str] = (),
        keep: Callable[[str], None] = lambda digest: None,
        must_stop: Callable[[], bool] = lambda: False,
    ) -> None:
        """`keep` hears of each that is reached. `must_stop` is asked before each is tried."""
        self.reached = set(reached)
        self._keep, self._must_stop = keep, must_stop
        self.stopped = False
        self.tried_at: float | None = None
        """None for a sender that knows of no recipients."""
        self.reached_at = 0.0

    def is_due(self, digest: str) -> bool:
        self.tried_at = time.monotonic()
        if digest in self.reached:
            return False
        self.stopped = self.stopped or self._must_stop()
        return not self.stopped

    def reach(self, digest: str) -> None:
        self.reached_at = time.monotonic()
        self.reached.add(digest)
        self._keep(digest)
