"""The outbox's rows."""

from collections.abc import Collection
from dataclasses import astuple, dataclass, fields
from pathlib import Path
from typing import Literal

from listener.store.database import DATABASE, explained, reading
from listener.store.statements import put_state
from listener.store.write import Write

DeliveryState = Literal["waiting", "delivered", "replaced", "failed", "by_partner"]


@dataclass(frozen=True)
class DeliveryFacts:
    """What is known of one alert on one route, apart from its times and its text."""

    alert_id: str
    route: str
    event: int
    type: str
    channel: str
    mayday: int | None
    in_place_of: str | None
    """The route that failed."""
    state: DeliveryState
    """`replaced` by an alert that outdates it; `failed` once it is given up; `by_partner` if the other
    listener of a pair delivered the same."""
    attempts: int
    error: str | None
    """Of the last attempt."""


@dataclass(frozen=True)
class Delivery(DeliveryFacts):
    queued_at: float
    body: str | None
    """The event, until the delivery is over."""
    ended_at: float | None = None

    @property
    def key(self) -> tuple[str, str]:
        return self.alert_id, self.route


_COLUMNS = ", ".join(column.name for column in fields(Delivery))
_REACHED = "reached "


def put_delivery(delivery: Delivery) -> Write:
    values = astuple(delivery)
    sql = f"REPLACE INTO outbox ({_COLUMNS}) VALUES ({', '.join('?' * len(values))})"
    is_owed = delivery.mayday is not None and delivery.body is not None
    return Write(sql, values, ("delivery", *delivery.key), vital=is_owed)


def put_reached(delivery: Delivery, recipients: Collection[str]) -> Write:
    """The digests of those who have an alert that still waits for others. With none, its row goes."""
    write = put_state(f"{_REACHED}{delivery.alert_id} {delivery.route}", " ".join(recipients))
    return write if recipients else Write("DELETE FROM state WHERE name = ?", write.values[:1], write.key)


def load_reached(folder: Path) -> dict[tuple[str, str], frozenset[str]]:
    """By the key of each delivery."""
    with explained(folder / DATABASE), reading(folder) as connection:
        rows = connection.execute("SELECT name, value FROM state WHERE name GLOB ?", (f"{_REACHED}*",))
        return {name.removeprefix(_REACHED).partition(" ")[::2]: frozenset(str(value).split()) for name, value in rows}


def remove_deliveries(before: float) -> Write:
    return Write("DELETE FROM outbox WHERE ended_at < ?", (before,), "old deliveries")


def remove_unreadable_deliveries() -> Write:
    return Write("DELETE FROM outbox WHERE body IS NOT NULL AND NOT json_valid(body)", ())


def load_deliveries(folder: Path, ended: int) -> list[Delivery]:
    """All that wait, and this many of the last to end. Oldest first."""
    sql = f"""
        SELECT {_COLUMNS} FROM outbox WHERE ended_at IS NULL UNION ALL
        SELECT {_COLUMNS} FROM (SELECT * FROM outbox WHERE ended_at IS NOT NULL ORDER BY ended_at DESC LIMIT ?)
        ORDER BY event"""
    with explained(folder / DATABASE), reading(folder) as connection:
        return [Delivery(*row) for row in connection.execute(sql, (ended,))]
