"""The incidents that CAD or a dispatcher has opened, called fires here, and the rules by which they hold channels."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from listener.incident.events import Event
from listener.incident.observations import RefusedError
from listener.incident.plans import IncidentPlan

MAX_OPEN = 100
MAX_ENDED = 200
"""The latest are remembered, for a Mayday that is reopened and for a partner that was away."""
MAX_CHANNELS = 16
MAX_UNITS = 100
HEARD_STEP_S = 600.0
"""Traffic is noted no oftener, since each note is stored."""

Reason = Literal["closed", "quiet", "taken_over"]
_CLOSINGS = {"closed": "is closed", "quiet": "is closed, having long been quiet", "taken_over": "has no channel left"}


@dataclass(frozen=True, kw_only=True)
class Details:
    channels: tuple[str, ...]
    command_channels: tuple[str, ...] = ()
    address: str = ""
    department: str = ""
    units: tuple[str, ...] = ()
    command: str = ""
    added: tuple[str, ...] = ()
    """Those of its channels that Command moved to, of which CAD may know nothing."""

    def without(self, channels: Collection[str]) -> "Details":
        def rest(own: tuple[str, ...]) -> tuple[str, ...]:
            return tuple(channel for channel in own if channel not in channels)

        return replace(
            self, channels=rest(self.channels), command_channels=rest(self.command_channels), added=rest(self.added)
        )


@dataclass(frozen=True, kw_only=True)
class Fire:
    name: str
    details: Details
    by: str
    changed_at: float
    """On the clock of the listener where it was changed. Of a pair's two versions, the later stands."""
    opened_at: float
    heard_at: float
    holder: str = ""
    """The last who was known to hold Command."""
    closed: Reason | None = None
    closed_at: float | None = None
    ended_at: float | None = None
    """A closed fire keeps its channels until its Maydays are over, unless another needs them."""

    @property
    def is_open(self) -> bool:
        return self.closed is None

    @property
    def has_ended(self) -> bool:
        return self.ended_at is not None

    @property
    def title(self) -> str:
        return f"{self.name} ({self.details.address})" if self.details.address else self.name

    @property
    def units(self) -> tuple[str, ...]:
        """With whoever has Command."""
        return tuple(dict.fromkeys(filter(None, (*self.details.units, self.holder or self.details.command))))

    @property
    def plan(self) -> IncidentPlan:
        it = self.details
        return IncidentPlan(self.name, it.channels, it.command_channels, True, it.department, self.units)


class Fires:
    def __init__(self, fires: Iterable[Fire] = ()) -> None:
        self.by_name: Mapping[str, Fire] = {fire.name: fire for fire in fires}
        """Replaced whole, never changed."""

    def current(self) -> list[Fire]:
        return [fire for fire in self.by_name.values() if not fire.has_ended]

    def put(self, name: str, details: Details, by: str, now: float, *, take_over: bool = False) -> list[Event]:
        old = self.by_name.get(name)
        rivals = [fire for fire in self._rivals(name, details) if fire.is_open]
        if rivals and not take_over:
            channel = next(channel for channel in details.channels if channel in rivals[0].details.channels)
            raise RefusedError(
                f"The channel {channel} is held by the open incident {rivals[0].title}. "
                "Close that, or take the channel over on purpose, with take_over=true."
            )
        if len(details.channels) > MAX_CHANNELS:
            raise RefusedError(f"An incident has at most {MAX_CHANNELS} channels. Take one off it first.")
        if not (old and old.is_open) and sum(fire.is_open for fire in self.current()) >= MAX_OPEN:
            raise RefusedError(f"{MAX_OPEN} incidents are open, which is the limit. Close one first.")
        if old and old.is_open and old.details == details:
            return []
        fire = Fire(name=name, details=details, by=by, changed_at=self._next_change(now), opened_at=now, heard_at=now)
        return self._open(fire, now)

    def close(self, name: str, by: str, now: float, reason: Reason = "closed") -> list[Event]:
        fire = self.by_name[name]
        if not fire.is_open:
            return []
        changed_at = fire.changed_at if reason == "quiet" else self._next_change(now)
        return [self._close(replace(fire, by=by, changed_at=changed_at), reason, now)]

    def take(self, theirs: Fire, offset_s: float, now: float) -> list[Event]:
        """A partner's. Quiet is only one listener's opinion, so it never closes what the other still hears."""
        ours, heard_at = self.by_name.get(theirs.name), theirs.heard_at + offset_s
        if ours and ours.changed_at >= theirs.changed_at:
            is_livelier = theirs.is_open and heard_at > ours.heard_at + HEARD_STEP_S / 2
            if is_livelier and ours.is_open:
                self.update(replace(ours, heard_at=heard_at))
            if not (is_livelier and ours.closed == "quiet" and not self._rivals(ours.name, ours.details)):
                return []
        fire = replace(theirs, opened_at=theirs.opened_at + offset_s, heard_at=heard_at, closed_at=None, ended_at=None)
        if fire.is_open:
            return self._open(fire, now)
        if ours and ours.is_open:
            return [self._close(replace(ours, by=fire.by, changed_at=fire.changed_at), fire.closed or "closed", now)]
        self.update(replace(ours, changed_at=fire.changed_at, by=fire.by) if ours else _ended(fire, now))
        return []

    def update(self, fire: Fire) -> None:
        fires = {**self.by_name, fire.name: fire}
        ended = sorted((each for each in fires.values() if each.has_ended), key=lambda each: each.ended_at or 0.0)
        for forgotten in ended[:-MAX_ENDED]:
            del fires[forgotten.name]
        self.by_name = fires

    def _next_change(self, now: float) -> float:
        """Later than all that is known, even if a partner's clock is ahead."""
        return max([now, *(fire.changed_at + 0.001 for fire in self.by_name.values())])

    def _rivals(self, name: str, details: Details) -> list[Fire]:
        others = (fire for fire in self.current() if fire.name != name)
        return [fire for fire in others if not set(fire.details.channels).isdisjoint(details.channels)]

    def _open(self, fire: Fire, now: float) -> list[Event]:
        """Where two want one channel, the one that was changed last has it."""
        old, events = self.by_name.get(fire.name), []
        if old and not old.has_ended:
            fire = replace(fire, opened_at=old.opened_at, holder=old.holder)
        for rival in self._rivals(fire.name, fire.details):
            if rival.is_open and (rival.changed_at, rival.name) > (fire.changed_at, fire.name):
                fire = replace(fire, details=fire.details.without(rival.details.channels))
            else:
                events += self._give_way(rival, fire, now)
        if not fire.details.channels:
            was_open = old is not None and old.is_open
            self.update(fire := _ended(replace(fire, details=old.details) if old else fire, now))
            return [*events, _event("closed", fire, now)] if was_open else events
        self.update(fire)
        if not (old and old.is_open):
            return [*events, _event("opened", fire, now)]
        return events if old.details == fire.details else [*events, _event("changed", fire, now)]

    def _give_way(self, fire: Fire, taker: Fire, now: float) -> list[Event]:
        was_open, rest = fire.is_open, fire.details.without(taker.details.channels)
        if was_open:
            fire = replace(fire, by=taker.by, changed_at=taker.changed_at)
        fire = replace(fire, details=rest) if rest.channels else _ended(fire, now)
        self.update(fire)
        return [_event("changed" if fire.is_open else "closed", fire, now)] if was_open else []

    def _close(self, fire: Fire, reason: Reason, now: float) -> Event:
        self.update(fire := replace(fire, closed=reason, closed_at=now))
        return _event("closed", fire, now)


def _ended(fire: Fire, now: float) -> Fire:
    return replace(fire, closed=fire.closed or "taken_over", closed_at=fire.closed_at or now, ended_at=now)


def _event(kind: str, fire: Fire, now: float) -> Event:
    it = fire.details
    fields: dict[str, Any] = {
        "incident": fire.name,
        "address": it.address or None,
        "department": it.department or None,
        "channels": list(it.channels),
        "command_channels": list(it.command_channels),
        "units": list(it.units),
        "command": it.command or None,
        "by": fire.by,
    }
    if fire.closed:
        news, fields["reason"] = _CLOSINGS[fire.closed], fire.closed
    else:
        news = f"{'is open' if kind == 'opened' else 'has changed, and is'} on {', '.join(it.channels)}"
    return Event(f"incident.{kind}", now, it.channels[0], f"Incident {fire.title} {news}.", fields)
