"""One incident's Maydays: opening them, naming their callers, and their deadlines."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from listener.incident.announcements import announce
from listener.incident.callers import Likeness, compare, merged
from listener.incident.events import Event
from listener.incident.mayday import Mayday, State
from listener.incident.observations import Speech
from listener.incident.profile import Timers
from listener.incident.radios import Radios
from listener.incident.transitions import Move, move
from listener.language.identity import Identity
from listener.language.roster import Roster


@dataclass
class Call:
    """A transmission that holds the trigger words, until its transcript arrives."""

    channel: str
    start: float
    end: float
    heard_by: str
    drill: bool = False
    mayday: int | None = None
    """Empty while it waits to be told from a repeat or a rebroadcast."""
    held: Speech | None = None
    """Its words, while those of a call at the same time on another channel are still to come."""


@dataclass
class BoardState:
    maydays: list[Mayday] = field(default_factory=list)
    calls: list[Call] = field(default_factory=list)
    radios: Radios = field(default_factory=Radios)


@dataclass
class Board:
    timers: Timers
    roster: Roster
    ids: Iterator[int]
    command_channels: tuple[str, ...] = ()
    """Where Command listens. Empty means everywhere."""
    state: BoardState = field(default_factory=BoardState)

    def find(self, mayday_id: int | None) -> Mayday | None:
        return next((mayday for mayday in self.state.maydays if mayday.id == mayday_id), None)

    def open(self, *, drill: bool | None = None, spoken: bool | None = None) -> list[Mayday]:
        return [
            mayday
            for mayday in self.state.maydays
            if mayday.is_open and drill in (None, mayday.drill) and spoken in (None, mayday.spoken)
        ]

    def remove(self, mayday_id: int) -> None:
        self.state.maydays = [mayday for mayday in self.state.maydays if mayday.id != mayday_id]

    def reaches_command(self, *channels: str) -> bool:
        return not self.command_channels or any(channel in self.command_channels for channel in channels)

    def add(self, call: Call, now: float, *, spoken: bool = True) -> Mayday:
        mayday = Mayday(
            id=next(self.ids),
            channels=[call.channel],
            declared_at=now,
            call_start=call.start,
            call_end=call.end,
            first_call_start=call.start,
            first_call_end=call.end,
            due_at=None,
            drill=call.drill,
            spoken=spoken,
        )
        self.set_deadline(mayday)
        self.state.maydays = [*self.state.maydays, mayday]
        call.mayday = mayday.id
        return mayday

    def declare(self, call: Call, now: float, **details: Any) -> tuple[Mayday, list[Event]]:
        mayday = self.add(call, now)
        details |= {"heard_by": call.heard_by, "command_elsewhere": not self.reaches_command(call.channel)}
        return mayday, [announce("declared", mayday, now, **details)]

    def set_deadline(self, mayday: Mayday) -> None:
        """Where Command cannot have heard, there is no answer to wait for: only a patched channel's copy."""
        heard = self.reaches_command(*mayday.channels)
        wait = self.timers.answer_s if heard else min(self.timers.answer_s, self.timers.words_wait_s)
        if mayday.state is State.WAITING:
            mayday.due_at = mayday.first_call_end + wait

    def move(self, mayday: Mayday, how: Move, now: float, **details: Any) -> list[Event]:
        if how in (Move.DEADLINE, Move.REPEAT) and not self.reaches_command(*mayday.channels):
            details["command_elsewhere"] = True
        return move(mayday, how, now, self.timers, **details)

    def identify(self, mayday: Mayday, heard: Identity, now: float, *, first: bool = False) -> list[Event]:
        """Add what was heard of the caller. The `first` words are announced even if they name nobody."""
        before = mayday.identity
        if not mayday.named_by_operator and compare(before, heard) is not Likeness.DIFFERENT:
            mayday.identity = merged(before, heard, self.roster)
        changed = replace(before, radio_id=None, heard="") != replace(mayday.identity, radio_id=None, heard="")
        events = [announce("identified", mayday, now, words=mayday.words)] if changed or first else []
        return events + self._join_buttons(mayday, now)

    def _join_buttons(self, mayday: Mayday, now: float) -> list[Event]:
        """A press that came before its Mayday was named has a record of its own, which now ends."""
        events = []
        for press in self.open(spoken=False) if mayday.spoken and not mayday.drill else ():
            if is_their_button(mayday, press.identity):
                mayday.button = True
                press.state, press.due_at = State.CLEARED, None
                press.cleared_at, press.cleared_reason = now, "joined"
                events.append(announce("joined", press, now, joined_to=mayday.id))
                events += self.identify(mayday, press.identity, now)
        return events


def is_their_button(mayday: Mayday, pressed_by: Identity) -> bool:
    return compare(mayday.identity, pressed_by) is Likeness.SAME
