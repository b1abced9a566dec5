"""An event on its way out, and how that can fail."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

DRILL_CHANNEL = "drill"

CLOSINGS = ("cleared", "joined", "merged")
ENDINGS = ("acknowledged", "confirmed", "stale", *CLOSINGS)
"""After these, a Mayday sounds no more."""
PROMPT_OUTCOMES = ("unacknowledged", *ENDINGS)
"""After these, nobody need say whether its answer was Command's."""
_ALARMS = ("declared", "button", "wrong_channel", "repeated", "unacknowledged", "reminder", "unconfirmed")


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
    def incidents(self) -> list[str]:
        """Those of its Mayday."""
        return list(self.fields.get("incidents", ()))

    @property
    def is_drill(self) -> bool:
        """Not every event that the recorded drill causes belongs to its Mayday."""
        rehearsed = self.fields["channel"] == DRILL_CHANNEL and not self.type.startswith("health.")
        return bool(self.fields.get("drill", rehearsed))

    @property
    def is_urgent(self) -> bool:
        return self.type.startswith(("mayday.", "emergency.", "alert.unseen")) and not self.is_drill

    @property
    def must_sound(self) -> bool:
        """On a phone that is set to silent. A test and a drill must show that a Mayday would."""
        if self.type == "mayday.possible":
            return self.fields.get("reason") != "word"
        if self.type == "site.mayday":
            return self.fields.get("state") in ("waiting", "unacknowledged")
        return is_alarm(self.type) or self.type == "alert.test" or bool(self.fields.get("sounds"))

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

    def __init__(self, cause: str, refused: bool = False, in_part: bool = False, lasting: bool = False) -> None:
        super().__init__(cause)
        self.refused = refused or lasting
        """The destination is there, and might take another alert."""
        self.in_part = in_part
        """Some recipients have it."""
        self.lasting = lasting
        """It was our request that was wrong, so asking again soon would only get us banned."""
        self.recipients: frozenset[str] = frozenset()
        """Those who lack it."""

    @classmethod
    def of_status(cls, status: int) -> "DeliveryError":
        if status in (408, 502, 503, 504):
            return cls(f"HTTP {status}")
        if 300 <= status < 400:
            return cls(f"HTTP {status}, a redirect: give the final address", lasting=True)
        return cls(f"HTTP {status}", refused=True, lasting=status < 500)

    @classmethod
    def of_connection(cls, error: BaseException | None, is_late: bool) -> "DeliveryError":
        if "CERTIFICATE_VERIFY_FAILED" in str(error):
            return cls("its certificate is not trusted")
        return cls("no answer in time" if is_late else "no connection")
