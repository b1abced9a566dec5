"""One of a pair that was down or frozen knows nothing of that time, so its deadlines wait briefly for its partner."""

from listener.alerts.sharing import HOLD_S
from listener.incident.desk import Desk
from listener.runtime.worker import HELD_UP_S


class CatchingUp:
    """Use it with the desk's lock held."""

    def __init__(self, desk: Desk, *, has_partner: bool) -> None:
        self._desk, self._has_partner = desk, has_partner
        self._awake_at: float | None = None
        self._returned_at: float | None = None

    def start(self, now: float) -> None:
        self._awake_at = now
        self._come_back(now)

    def note_awake(self, now: float) -> None:
        """Call before anything can fall due, and at least once a second."""
        if self._awake_at is None:
            return
        if now - self._awake_at > HELD_UP_S:
            self._come_back(now)
        self._awake_at = now

    def note_told(self, as_of: float, now: float) -> bool:
        """The desk has all that the partner knew at `as_of`. True if that ends the wait."""
        if self._returned_at is None or as_of < self._returned_at:
            return False
        self._returned_at = None
        self._desk.postpone_deadlines(now)
        return True

    def _come_back(self, now: float) -> None:
        if self._has_partner:
            self._returned_at = now
            self._desk.postpone_deadlines(now + HOLD_S)  # no longer than a new start's alerts wait anyway
