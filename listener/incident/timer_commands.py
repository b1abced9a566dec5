"""What an operator can do to one incident's clock, roll call and air timers."""

from collections.abc import Sequence

from listener.incident.events import Event
from listener.incident.incident import Incident


class TimerCommands:
    """Each returns its events, or raises RefusedError. `by` names the operator. Ask the desk anew for each command."""

    def __init__(self, incident: Incident) -> None:
        self._incident, self._keeper, self._channel = incident, incident.timekeeper, incident.channel

    def start_clock(self, by: str, now: float, elapsed_s: float = 0) -> list[Event]:
        """`elapsed_s` is how long ago the first unit arrived."""
        return self._keeper.start_clock(self._channel, now, elapsed_s, by=by)

    def stop_clock(self, by: str, now: float) -> list[Event]:
        return self._keeper.running_clock().stop(now, by=by)

    def mark_under_control(self, by: str, now: float) -> list[Event]:
        """The clock runs on, with no more marks or PARs."""
        return self._keeper.running_clock().mark_under_control(now, by=by)

    def start_roll_call(self, by: str, now: float, units: Sequence[str] = ()) -> list[Event]:
        """It is complete when all of `units` have answered. With none, it lists those heard lately."""
        names = [self._incident.name_typed(unit) for unit in units]
        return self._incident.with_ticks(self._keeper.start_roll_call(self._channel, now, names, by=by))

    def answer_roll_call(self, unit: str, by: str, now: float, accounted: bool = True) -> list[Event]:
        name = self._incident.name_typed(unit)
        return self._incident.with_ticks(self._keeper.latest_roll_call().answer(name, accounted, now, by=by))

    def complete_roll_call(self, by: str, now: float) -> list[Event]:
        return self._incident.with_ticks(self._keeper.latest_roll_call().complete(now, by=by))

    def start_air(self, who: str, by: str, now: float, minutes: float | None = None) -> list[Event]:
        """`who` is a unit or a member, and is overdue after `minutes`, by default the profile's."""
        return self._keeper.start_air(self._channel, self._incident.name_typed(who), now, minutes, by=by)

    def stop_air(self, who: str, by: str, now: float) -> list[Event]:
        return self._keeper.stop_air(self._incident.name_typed(who), now, by=by)
