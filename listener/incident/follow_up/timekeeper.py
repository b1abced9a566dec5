"""One incident's timers: the clock, the roll call, and who is on air. Operators and the radio both work them."""

from collections.abc import Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any

from listener.incident.events import EVERYONE, Event
from listener.incident.follow_up.clock import IncidentClock
from listener.incident.follow_up.events import event, evidence
from listener.incident.follow_up.listening import Heard
from listener.incident.follow_up.roll_call import MAX_UNITS, RollCall, UnitAnswer
from listener.incident.observations import RefusedError
from listener.incident.profile import Clock

MAX_AIR_MIN = 240
_UNIT_MEMORY_S = 1800.0  # a unit that has been silent for longer is not expected to answer a PAR


@dataclass
class AirTimer:
    who: str
    channel: str
    started_at: float
    due_at: float
    overdue: bool = False


@dataclass
class Timekeeping:
    clock: IncidentClock | None = None
    roll_call: RollCall | None = None
    on_air: list[AirTimer] = field(default_factory=list)
    units_heard: dict[str, float] = field(default_factory=dict)
    notices_given: dict[str, float] = field(default_factory=dict)
    """When each was last."""


@dataclass(frozen=True)
class TimersView:
    """Times are on the desk's clock, which stood at `now`."""

    now: float
    running: bool
    started_at: float | None
    elapsed_s: float | None
    under_control: bool
    next_mark_at: float | None
    par_due_at: float | None
    roll_call: RollCall | None
    on_air: tuple[AirTimer, ...]


@dataclass
class Timekeeper:
    """`details` go into the event: who did it, or the words heard."""

    rules: Clock
    state: Timekeeping = field(default_factory=Timekeeping)

    def take_over(self, saved: Timekeeping) -> None:
        """Add stored timers. Where two incidents have become one, the first one's clock and roll call stand."""
        state = self.state
        state.clock, state.roll_call = state.clock or saved.clock, state.roll_call or saved.roll_call
        state.on_air += saved.on_air
        state.units_heard |= saved.units_heard
        state.notices_given |= saved.notices_given

    def view(self, now: float) -> TimersView:
        state = deepcopy(self.state)
        clock = state.clock
        return TimersView(
            now,
            running=self._running() is not None,
            started_at=clock.started_at if clock else None,
            elapsed_s=(now if clock.stopped_at is None else clock.stopped_at) - clock.started_at if clock else None,
            under_control=bool(clock and clock.under_control_at is not None),
            next_mark_at=clock.next_mark_at(self.rules) if clock else None,
            par_due_at=clock.next_par_at(self.rules) if clock else None,
            roll_call=state.roll_call,
            on_air=tuple(state.on_air),
        )

    def listed(self) -> list[str]:
        """Those on the roll call or on air."""
        answers = self.state.roll_call.units if self.state.roll_call else []
        return [*(answer.unit for answer in answers), *(timer.who for timer in self.state.on_air)]

    def next_due(self) -> float | None:
        state = self.state
        dues = [state.clock.next_due(self.rules) if state.clock else None]
        dues += [state.roll_call.next_due() if state.roll_call else None]
        dues += [timer.due_at for timer in state.on_air if not timer.overdue]
        return min((due for due in dues if due is not None), default=None)

    def advance(self, now: float) -> list[Event]:
        state = self.state
        events = state.clock.advance(self.rules, now) if state.clock else []
        events += state.roll_call.advance(now) if state.roll_call else []
        for timer in state.on_air:
            if not timer.overdue and timer.due_at <= now:
                timer.overdue = True
                message = f"{timer.who} is overdue on air, after {(now - timer.started_at) / 60:.0f} minutes."
                events.append(event("timer.air_overdue", now, timer.channel, message, EVERYONE, who=timer.who))
        state.on_air = [timer for timer in state.on_air if now - timer.due_at < 60 * self.rules.longest_min]
        return events

    def start_clock(self, channel: str, now: float, elapsed_s: float = 0, **details: Any) -> list[Event]:
        if self._running():
            raise RefusedError("The incident clock is already running. Stop it first.")
        if not 0 <= elapsed_s < 60 * self.rules.longest_min:
            raise RefusedError(f"The time already elapsed must be from 0 to under {self.rules.longest_min:g} minutes.")
        self.state.clock = IncidentClock(channel, now - elapsed_s)
        return [event("timer.started", now, channel, "The incident clock is running.", elapsed_s=elapsed_s, **details)]

    def running_clock(self) -> IncidentClock:
        if clock := self._running():
            return clock
        raise RefusedError("The incident clock is not running. Start it first.")

    def start_roll_call(self, channel: str, now: float, units: Sequence[str] = (), **details: Any) -> list[Event]:
        if len(units) > MAX_UNITS:
            raise RefusedError(f"A roll call can have {MAX_UNITS} units at most.")
        recent = [unit for unit, at in self.state.units_heard.items() if now - at < _UNIT_MEMORY_S]
        names = list(dict.fromkeys(units or [*recent, *(timer.who for timer in self.state.on_air)]))[:MAX_UNITS]
        roll_call = RollCall(channel, now, now + self.rules.roll_call_s, list(map(UnitAnswer, names)), bool(units))
        self.state.roll_call = roll_call
        return [roll_call.tell("started", now, "A PAR has begun.", **details)]

    def latest_roll_call(self) -> RollCall:
        if self.state.roll_call is None:
            raise RefusedError("No roll call has begun. Start one first.")
        return self.state.roll_call

    def start_air(
        self, channel: str, who: str, now: float, minutes: float | None = None, **details: Any
    ) -> list[Event]:
        minutes = self.rules.air_min if minutes is None else minutes
        others = [timer for timer in self.state.on_air if timer.who.casefold() != who.casefold()]
        if not 0 < minutes <= MAX_AIR_MIN:
            raise RefusedError(f"Time on air must be over 0 and at most {MAX_AIR_MIN} minutes.")
        if len(others) >= MAX_UNITS:
            raise RefusedError(f"{MAX_UNITS} air timers are running, which is the limit. Stop one first.")
        self.state.on_air = [*others, AirTimer(who, channel, now, now + 60 * minutes)]
        message = f"{who} is on air, and due out in {minutes:g} minutes."
        return [event("timer.air_started", now, channel, message, who=who, minutes=minutes, **details)]

    def stop_air(self, who: str, now: float, **details: Any) -> list[Event]:
        if (timer := self._on_air(who)) is None:
            raise RefusedError("Nobody of that name is on air.")
        self.state.on_air.remove(timer)
        details |= {"who": timer.who, "elapsed_s": round(now - timer.started_at)}
        return [event("timer.air_stopped", now, timer.channel, f"{timer.who} is off air.", **details)]

    def hear(self, heard: Heard, now: float, mayday_since: float | None) -> list[Event]:
        """`mayday_since` is when the newest open Mayday was called. A PAR from before that proves nothing of it."""
        recent = self.state.units_heard
        for name in map(heard.name_of, heard.crews):
            recent.pop(name, None)
            recent[name] = now
        self.state.units_heard = dict(list(recent.items())[-MAX_UNITS:])
        details = evidence(heard.source())
        events = self._hear_clock(heard, now, details) + self._hear_air(heard, now, details)
        return events + self._hear_roll_call(heard, now, mayday_since, details)

    def _running(self) -> IncidentClock | None:
        clock = self.state.clock
        return clock if clock and clock.stopped_at is None else None

    def _on_air(self, who: str) -> AirTimer | None:
        return next((timer for timer in self.state.on_air if timer.who.casefold() == who.casefold()), None)

    def _hear_clock(self, heard: Heard, now: float, details: dict[str, Any]) -> list[Event]:
        clock = self._running()
        if clock is None:
            return self.start_clock(heard.speech.channel, now, **details) if heard.find("cues.clock_start") else []
        if heard.find("cues.clock_stop"):
            return clock.stop(now, **details)
        return clock.mark_under_control(now, **details) if heard.find("cues.under_control") else []

    def _hear_air(self, heard: Heard, now: float, details: dict[str, Any]) -> list[Event]:
        """Hearing "on air" again does not restart a timer: that could only hide an overdue crew."""
        off = heard.find("cues.off_air")
        span = off or heard.find("cues.on_air")
        if span is None or (who := _subject(heard, span)) is None:
            return []
        if self._on_air(who):
            return self.stop_air(who, now, **details) if off else []
        is_full = len(self.state.on_air) >= MAX_UNITS
        return [] if off or is_full else self.start_air(heard.speech.channel, who, now, **details)

    def _hear_roll_call(self, heard: Heard, now: float, since: float | None, details: dict[str, Any]) -> list[Event]:
        roll_call = self.state.roll_call
        if roll_call and (
            now - roll_call.due_at > _UNIT_MEMORY_S or (since is not None and roll_call.started_at < since)
        ):
            roll_call = None
        short = heard.find("cues.par_short")
        # With no PAR under way, an unnamed "all accounted for" is as likely one crew speaking of itself.
        may_complete = roll_call or (since is not None and heard.speaker == "command")
        if may_complete and calls_par_complete(heard):
            events = [] if roll_call else self.start_roll_call(heard.speech.channel, now, **details)
            return events + self.latest_roll_call().complete(now, **details)
        if asks_for_a_par(heard):
            is_under_way = roll_call and roll_call.next_due() is not None
            return [] if is_under_way else self.start_roll_call(heard.speech.channel, now, **details)
        span = short or heard.find("cues.par_answer")
        if roll_call and span and (unit := _subject(heard, span)):
            return roll_call.answer(unit, not short, now, **details)
        return []


def asks_for_a_par(heard: Heard) -> bool:
    return not heard.find("cues.par_short") and heard.find("cues.par_start") is not None


def calls_par_complete(heard: Heard) -> bool:
    """For everyone, and not for one crew."""
    span = None if heard.find("cues.par_short") else heard.find("cues.par_complete")
    return span is not None and not heard.crews_near(span)


def _subject(heard: Heard, span: tuple[int, int]) -> str | None:
    """The unit that a phrase is about: the last one named before it, else the first after."""
    earlier = [found for found in heard.crews if found.first <= span[0]]
    found = earlier[-1] if earlier else next(iter(heard.crews), None)
    return heard.name_of(found) if found else None
