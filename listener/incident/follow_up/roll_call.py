"""One PAR: which units have answered, and whether it is complete."""

from dataclasses import dataclass, field
from typing import Any

from listener.incident.events import EVERYONE, Event
from listener.incident.follow_up.events import event

MAX_UNITS = 200


@dataclass
class UnitAnswer:
    unit: str
    status: str = "waiting"
    """`waiting`, `accounted`, or `short` when the unit says that it lacks someone."""
    at: float | None = None


@dataclass
class RollCall:
    channel: str
    started_at: float
    due_at: float
    units: list[UnitAnswer] = field(default_factory=list)
    list_is_whole: bool = False
    """An operator gave the units. A list of those that we happened to hear can never prove a PAR complete."""
    completed_at: float | None = None
    overdue: bool = False

    def having(self, *statuses: str) -> list[str]:
        return [answer.unit for answer in self.units if answer.status in statuses]

    def next_due(self) -> float | None:
        return None if self.overdue or self.completed_at is not None else self.due_at

    def answer(self, unit: str, accounted: bool, now: float, **details: Any) -> list[Event]:
        status = "accounted" if accounted else "short"
        line = next((answer for answer in self.units if answer.unit == unit), None)
        if line and line.status == status:
            return []
        if line:
            line.status, line.at = status, now
        elif len(self.units) < MAX_UNITS:
            self.units.append(UnitAnswer(unit, status, now))
        if not accounted:
            self.completed_at = None
            return [self.tell("short", now, f"{unit} does NOT have PAR.", to=EVERYONE, unit=unit, **details)]
        events = [self.tell("answered", now, f"{unit} has PAR.", unit=unit, **details)]
        return events + (self.complete(now) if self.list_is_whole and not self.having("waiting", "short") else [])

    def complete(self, now: float, **details: Any) -> list[Event]:
        if self.completed_at is not None:
            return []
        self.completed_at = now
        return [self.tell("complete", now, f"The PAR is complete.{self.outstanding()}", **details)]

    def advance(self, now: float) -> list[Event]:
        if (due := self.next_due()) is None or due > now:
            return []
        self.overdue = True
        if self.units and not self.having("waiting", "short"):
            return []
        return [self.tell("overdue", now, f"The PAR is not complete.{self.outstanding()}", to=EVERYONE)]

    def outstanding(self) -> str:
        lists = {
            "No answer was heard from": self.having("waiting"),
            "Someone is unaccounted for in": self.having("short"),
        }
        return "".join(f" {opening} {', '.join(units)}." for opening, units in lists.items() if units)

    def tell(self, kind: str, now: float, message: str, **details: Any) -> Event:
        lists: dict[str, Any] = {status: self.having(status) for status in ("accounted", "waiting", "short")}
        return event(f"roll_call.{kind}", now, self.channel, message, **lists, **details)
