"""An event on its way out, and what every kind of destination has in common."""

import hashlib
import json
import logging
from dataclasses import dataclass
from functools import cached_property
from typing import Any

DRILL_CHANNEL = "drill"


@dataclass(frozen=True)
class Alert:
    event: str
    """As the log has it, in JSON."""

    @cached_property
    def id(self) -> str:
        """The same on every route and attempt. An event's own ID would come round again in a new data folder."""
        return hashlib.sha256(self.event.encode()).hexdigest()[:32]

    @cached_property
    def fields(self) -> dict[str, Any]:
        fields: dict[str, Any] = json.loads(self.event)
        return fields

    @property
    def type(self) -> str:
        return str(self.fields["type"])

    @property
    def channels(self) -> set[str]:
        """Empty if it concerns the whole service."""
        return {self.fields["channel"], *self.fields.get("channels", ())} - {""}

    @property
    def is_drill(self) -> bool:
        """Not every event that the recorded drill causes belongs to its Mayday."""
        rehearsed = self.fields["channel"] == DRILL_CHANNEL and not self.type.startswith("health.")
        return bool(self.fields.get("drill", rehearsed))

    @property
    def is_urgent(self) -> bool:
        return self.type.startswith(("mayday.", "emergency.", "alert.unseen")) and not self.is_drill

    def payload(self) -> bytes:
        return json.dumps({"alert_id": self.id} | self.fields).encode()


class DeliveryError(Exception):
    """Its text is ours, never a library's or a server's: those may quote the URL."""

    def __init__(self, cause: str, refused: bool = False) -> None:
        """`refused`: the destination is there, and might take another alert."""
        super().__init__(cause)
        self.refused = refused

    @classmethod
    def of_status(cls, status: int) -> "DeliveryError":
        return cls(f"HTTP {status}", refused=status not in (408, 429, 502, 503, 504))


class Sender:
    """Making one checks the route and connects to nothing."""

    def open(self, identity: str) -> None:
        """For the running service. `identity` is the same after a restart."""

    def send(self, alert: Alert) -> None:
        """Returns once the destination has taken it, or raises DeliveryError."""
        raise NotImplementedError

    def trouble(self) -> str | None:
        """What is known to be wrong without sending anything."""
        return None

    def close(self) -> None:
        pass


def silence_logs(*libraries: str) -> None:
    """They write whole URLs, and a URL is often the secret."""
    for library in libraries:
        logger = logging.getLogger(library)
        logger.handlers, logger.propagate = [logging.NullHandler()], False
