"""The outbox's rows."""

from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Literal

from listener.store.database import DATABASE, explained, reading
from listener.store.writer import Write

DeliveryState = Literal["waiting", "delivered", "replaced", "failed"]


@dataclass(frozen=True)
class Delivery:
    """One alert on one route."""

    alert_id: str
    route: str
    event: int
    type: str
    channel: str
    mayday: int | None
    queued_at: float
    body: str | None
    """The event, until the delivery is over."""
    in_place_of: str | None = None
    """The route that failed."""
    state: DeliveryState = "waiting"
    attempts: int = 0
    error: str | None = None
    ended_at: float | None = None

    @property
    def key(self) -> tuple[str, str]:
        return self.alert_id, self.route


def put_delivery(delivery: Delivery) -> Write:
    values = astuple(delivery)
    return Write(f"REPLACE INTO outbox VALUES ({', '.join('?' * len(values))})", values, ("delivery", *delivery.key))


def remove_deliveries(before: float) -> Write:
    return Write("DELETE FROM outbox WHERE ended_at < ?", (before,), "old deliveries")


def load_deliveries(folder: Path, ended: int) -> list[Delivery]:
    """All that wait, and this many of the last to end. Oldest first."""
    sql = """
        SELECT * FROM outbox WHERE ended_at IS NULL UNION ALL
        SELECT * FROM (SELECT * FROM outbox WHERE ended_at IS NOT NULL ORDER BY ended_at DESC LIMIT ?) ORDER BY event"""
    with explained(folder / DATABASE), reading(folder) as connection:
        return [Delivery(*row) for row in connection.execute(sql, (ended,))]
