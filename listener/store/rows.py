"""What the database holds, as values, and the names and SQL that its reads and its writes share."""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

ROUTINE_TYPES = ("transcript", "radio.identified")
"""The events that retention removes."""
OPEN_ENDED = 1e18
MARK = "mark "
"""Starts the name of each of the review's marks in the `state` table."""
HOLD = "hold "
"""Starts the name of each held incident there, and of its rows in `spans`."""
LAST_EVENT = "last event"
CURRENT_FIRES = "open incidents"
EVENT_TIME = "coalesce(json_extract(body, '$.spoken_at'), json_extract(body, '$.time'))"
"""In SQL: when it was said, or else when it was logged."""
WITHIN_SPAN = "item.channel = spans.channel AND item.at BETWEEN spans.since AND spans.until"

LOSS = "loss"
VITAL_NUMBERS = (LAST_EVENT, "last mayday", "clock", "clock lead", "running")
VITAL_STATES = (*VITAL_NUMBERS, LOSS, CURRENT_FIRES, "unseen", "told", "expected")


@dataclass(frozen=True)
class Entry:
    """An event as everyone is told it."""

    id: int
    type: str
    at: float
    body: str
    """JSON, encoded once for all its readers."""

    def fields(self) -> dict[str, Any]:
        fields: dict[str, Any] = json.loads(self.body)
        return fields

    @cached_property
    def channels(self) -> tuple[str, ...]:
        fields = self.fields()
        return fields["channel"], *fields.get("channels", ())

    @cached_property
    def incidents(self) -> tuple[str, ...]:
        """Empty if it concerns the whole service, or is older than incidents."""
        fields = self.fields()
        return (fields["incident"], *fields.get("incidents", ())) if "incident" in fields else ()


@dataclass(frozen=True)
class Clip:
    """The audio of one transmission."""

    name: str
    channel: str
    at: float
    until: float


@dataclass(frozen=True)
class Span:
    """A stretch of one channel, on the service's clock."""

    channel: str
    since: float
    until: float


@dataclass(frozen=True)
class Batch:
    """The oldest routine rows of one table, as a stretch of time. Its SQL takes `since` and `until` as values."""

    table: Literal["events", "clips"]
    since: float
    until: float
    rows: int

    @property
    def held(self) -> str:
        """A query for those that a Mayday or a hold keeps. It starts from the spans, to look at each only once."""
        return f"""
            SELECT item.rowid FROM spans CROSS JOIN {self.table} AS item INDEXED BY {self.table}_on_channel
            ON item.channel = spans.channel AND item.at BETWEEN max(spans.since, ?1) AND min(spans.until, ?2)
            WHERE spans.since <= ?2 AND spans.until >= ?1"""

    @property
    def unwanted(self) -> str:
        """A condition for the rest."""
        return f"routine AND at BETWEEN ?1 AND ?2 AND rowid NOT IN ({self.held})"


def copy_name(key: str, digest: str) -> str:
    """Of one copy of a call. The first release kept no digest."""
    return f"{key}#{digest}" if digest else key
