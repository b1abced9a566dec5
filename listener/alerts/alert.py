"""An event on its way out, and what every kind of destination has in common."""

import hashlib
import json
import logging
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from listener.alerts.recipients import Recipients

DRILL_CHANNEL = "drill"

CLOSINGS = ("cleared", "joined", "merged")
ENDINGS = ("acknowledged", "confirmed", "stale", *CLOSINGS)
"""After these, a Mayday sounds no more."""
PROMPT_OUTCOMES = ("unacknowledged", *ENDINGS)
"""After these, nobody need say whether its answer was Command's."""
_ALARMS = ("declared", "button", "repeated", "unacknowledged", "reminder", "unconfirmed")


def move_of(event_type: str) -> str | None:
    """What happened to a Mayday or a button press, such as `cleared`. None for any other event."""
    family, _, kind = event_type.partition(".")
    return kind if family in ("mayday", "emergency") else None


def is_alarm(event_type: str) -> bool:
    """It says that a Mayday needs someone to act."""
    return move_of(event_type) in _ALARMS or event_type == "alert.unseen"


def is_relief(event_type: str) -> bool:
    """It says that a Mayday sounds no more. One that is reopened with no answer has an alarm straight after."""
    return move_of(event_type) in (*ENDINGS, "reopened")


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
    def move(self) -> str | None:
        return move_of(self.type)

    @property
    def mayday(self) -> int | None:
        return self.fields.get("mayday")

    @property
    def is_prompt(self) -> bool:
        """It asks whether an answer was Command's."""
        return self.move == "unconfirmed" or (self.type == "alert.unseen" and bool(self.fields.get("unconfirmed")))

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

    def outdates(self, earlier: "Alert") -> bool:
        """A pager that comes back must not get an hour of reminders, or a question that has had its answer."""
        if earlier.mayday != self.mayday or earlier.fields["id"] >= self.fields["id"]:
            return False
        if earlier.is_prompt and self.move in PROMPT_OUTCOMES:
            return True
        return self.move in ("reminder", "unconfirmed") and earlier.move == self.move

    def payload(self) -> bytes:
        return json.dumps({"alert_id": self.id} | self.fields).encode()


class DeliveryError(Exception):
    """Its text is ours, never a library's or a server's: those may quote the URL."""

    def __init__(self, cause: str, refused: bool = False, in_part: bool = False) -> None:
        """`refused`: the destination is there, and might take another alert. `in_part`: some recipients have it."""
        super().__init__(cause)
        self.refused, self.in_part = refused, in_part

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

    def send_to_rest(self, alert: Alert, recipients: Recipients) -> None:
        """Like `send`. A sender that has several recipients leaves out those who have it."""
        self.send(alert)

    def doubt(self) -> str | None:
        """Why the last alert, though taken, may have reached nobody."""
        return None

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
