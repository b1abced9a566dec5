"""What the desk tells the world."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

EVERYONE = ("ic", "dispatcher")
DISPATCHER = ("dispatcher",)


@dataclass(frozen=True)
class Event:
    type: str
    at: float
    """Seconds on the desk's clock."""
    channel: str
    message: str
    """One sentence for a person."""
    details: Mapping[str, Any] = field(default_factory=dict)
    """The other fields, ready for JSON."""

    @property
    def mayday(self) -> int | None:
        return self.details.get("mayday")

    def fields(self) -> dict[str, Any]:
        """Everything but the time, which `scan` and the service each give in their own way."""
        return {"type": self.type, "channel": self.channel, "message": self.message, **self.details}
