"""One attempt to bring one alert to a route's recipients: who has it, who is left alone, and who failed."""

import time
from collections.abc import Callable, Iterable

from listener.alerts.alert import Alert, DeliveryError
from listener.alerts.backoff import Backoff

WHOLE_ROUTE = ""
"""Stands for the recipient where a sender knows of none, or fails before it comes to them."""


class Recipients:
    """Each recipient is known by a digest, because an address may be a secret."""

    def __init__(
        self,
        reached: Iterable[str] = (),
        keep: Callable[[str], None] = lambda digest: None,
        must_stop: Callable[[], bool] = lambda: False,
        backoff: Backoff | None = None,
    ) -> None:
        """`keep` hears of each that is reached. `must_stop` is asked before each is tried."""
        self.reached = set(reached)
        self._keep, self._must_stop, self._backoff = keep, must_stop, backoff
        self.errors: dict[str, DeliveryError] = {}
        self.stopped = False
        self.tried_at: float | None = None
        """None for a sender that knows of no recipients."""
        self.reached_at = 0.0

    @property
    def error(self) -> DeliveryError | None:
        """A failure that may pass comes first, since it is worth trying again sooner."""
        return min(self.errors.values(), key=lambda error: error.lasting, default=None)

    def is_due(self, digest: str, alert: Alert) -> bool:
        self.tried_at = time.monotonic()
        if digest in self.reached:
            return False
        self.stopped = self.stopped or self._must_stop()
        return not self.stopped and self.may_try(digest, alert)

    def may_try(self, digest: str, alert: Alert) -> bool:
        """For one that is left alone, its last refusal stands."""
        if self._backoff and not self._backoff.allows(digest, alert):
            self.errors[digest] = DeliveryError(self._backoff.cause(digest) or "it was refused", lasting=True)
            return False
        return True

    def has_refused(self, digest: str) -> bool:
        return bool(self._backoff and self._backoff.cause(digest))

    def reach(self, digest: str) -> None:
        self.reached_at = time.monotonic()
        self.reached.add(digest)
        self.note_taken(digest)
        self._keep(digest)

    def note_taken(self, digest: str) -> None:
        if self._backoff:
            self._backoff.taken(digest)

    def fail(self, digest: str, alert: Alert, error: DeliveryError) -> None:
        self.errors[digest] = error
        if self._backoff and error.lasting:
            self._backoff.refused(digest, alert, str(error))
