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
_LEAST_CHANGE_S = 0.001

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
    def version(self) -> tuple[float, bool, tuple[str, ...]]:
        """The rest only breaks a tie, and in the same way at both of a pair."""
        is_over = self.closed not in (None, "quiet")
        return self.changed_at, is_over, () if is_over else self.details.channels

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
        others = (fire for fire in self.current() if fire.is_open and fire.name != name)
        rivals = [fire for fire in others if not set(fire.details.channels).isdisjoint(details.channels)]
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
        before = self.by_name
        self._adopt(Fire(name=name, details=details, by=by, changed_at=self._next(now), opened_at=now, heard_at=now))
        return self._settle(before, now)

    def close(self, name: str, by: str, now: float, reason: Reason = "closed") -> list[Event]:
        before, fire = self.by_name, self.by_name[name]
        if fire.is_open:
            changed_at = fire.changed_at if reason == "quiet" else self._next(now)
            self.update(replace(fire, by=by, changed_at=changed_at, closed=reason, closed_at=now))
        return self._settle(before, now)

    def take(self, partners: Iterable[Fire], offset_s: float, now: float) -> list[Event]:
        """Quiet is only one listener's opinion, so it never closes what the other still hears."""
        before = self.by_name
        for told in partners:
            theirs = replace(told, opened_at=told.opened_at + offset_s, heard_at=told.heard_at + offset_s)
            ours = self.by_name.get(theirs.name)
            if ours is None or theirs.version > ours.version:
                self._take_version(theirs, ours, now)
            elif theirs.is_open and theirs.heard_at > ours.heard_at + HEARD_STEP_S / 2:
                if ours.is_open:
                    self.update(replace(ours, heard_at=theirs.heard_at))
                elif ours.closed == "quiet":
                    self._adopt(theirs)
        return self._settle(before, now)

    def update(self, fire: Fire) -> None:
        fires = {**self.by_name, fire.name: fire}
        ended = sorted((each for each in fires.values() if each.has_ended), key=lambda each: each.ended_at or 0.0)
        for forgotten in ended[:-MAX_ENDED]:
            del fires[forgotten.name]
        self.by_name = fires

    def _next(self, now: float) -> float:
        """Later than every change that is known, even if a partner's clock is ahead."""
        return max([now, *(fire.changed_at + _LEAST_CHANGE_S for fire in self.by_name.values())])

    def _adopt(self, fire: Fire) -> None:
        """An open one. Unless it had ended here, it is still the same fire, with the same phones."""
        old = self.by_name.get(fire.name)
        self.update(replace(fire, opened_at=old.opened_at, holder=old.holder) if old and not old.has_ended else fire)

    def _take_version(self, theirs: Fire, ours: Fire | None, now: float) -> None:
        if theirs.is_open:
            self._adopt(theirs)
        elif ours is None:
            self.update(replace(theirs, closed_at=now, ended_at=now))
        else:
            closing = replace(ours, by=theirs.by, changed_at=theirs.changed_at, closed=theirs.closed)
            self.update(replace(closing, closed_at=now) if ours.is_open else closing)

    def _settle(self, before: Mapping[str, Fire], now: float) -> list[Event]:
        """Gives each channel to the open fire that was changed last, and tells what is new since `before`."""
        if self.by_name is before:
            return []
        holders: dict[str, Fire] = {}
        for fire in sorted(self.current(), key=lambda it: (it.is_open, it.changed_at, it.name), reverse=True):
            if lost := [channel for channel in fire.details.channels if channel in holders]:
                self.update(_without(fire, lost, holders[lost[0]].by, now))
            holders = dict.fromkeys(fire.details.channels, fire) | holders
        events = []
        for fire in sorted(self.by_name.values(), key=lambda it: (it.is_open, it.changed_at)):
            old = before.get(fire.name)
            if old is None or not old.is_open:
                events += [_event("opened", fire, now)] if fire.is_open else []
            elif not fire.is_open or fire.details != old.details:
                events.append(_event("changed" if fire.is_open else "closed", fire, now))
        return events


def _without(fire: Fire, lost: Collection[str], by: str, now: float) -> Fire:
    if fire.is_open:
        # A newer version, but by so little that it outranks nothing that a person has done since.
        fire = replace(fire, by=by, changed_at=fire.changed_at + _LEAST_CHANGE_S * len(lost) / (2 * MAX_CHANNELS))
    if (rest := fire.details.without(lost)).channels:
        return replace(fire, details=rest)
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
