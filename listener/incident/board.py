"""One incident's Maydays: opening them, naming their callers, and their deadlines."""

from bisect import insort
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Any

from listener.incident import thresholds
from listener.incident.announcements import announce
from listener.incident.conversation import Conversation
from listener.incident.events import Event
from listener.incident.evidence import Evidence
from listener.incident.mayday import Mayday, Phase, State
from listener.incident.observations import Speech
from listener.incident.profile import Timers
from listener.incident.quieting import RULES
from listener.incident.radios import Radios
from listener.incident.same_caller import Likeness, compare, is_one_person, merged
from listener.incident.transitions import Move, move
from listener.language.call_signs import CallSign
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
    conversation: Conversation = field(default_factory=Conversation)


@dataclass
class Board:
    timers: Timers
    roster: Roster
    ids: Iterator[int]
    command_channels: tuple[str, ...] = ()
    """Where Command listens. Empty means everywhere."""
    _state: BoardState = field(default_factory=BoardState)

    @property
    def maydays(self) -> Sequence[Mayday]:
        return self._state.maydays

    @property
    def calls(self) -> Sequence[Call]:
        return self._state.calls

    @property
    def radios(self) -> Radios:
        return self._state.radios

    @property
    def conversation(self) -> Conversation:
        return self._state.conversation

    def saved(self) -> BoardState:
        """To be stored, and not changed."""
        return self._state

    def take_over(self, saved: BoardState) -> None:
        """What was known of who is who. Maydays and calls come back one by one, to whoever now has their channel."""
        self._state.radios, self._state.conversation = saved.radios, saved.conversation

    def bring_back(self, mayday: Mayday) -> None:
        insort(self._state.maydays, mayday, key=lambda other: other.id)

    def await_words(self, call: Call) -> None:
        self._state.calls.append(call)

    def claim_copy(self, call: Call) -> bool:
        """True if the partner told us of this very call first. Its Mayday is now one that we have heard ourselves."""
        for mayday in self.maydays if call.mayday is None else ():
            is_unclaimed = mayday.pairing.is_copy and mayday.spoken and mayday.call_start == mayday.first_call_start
            is_here = (mayday.channels[0], mayday.drill) == (call.channel, call.drill)
            is_now = abs(mayday.call_start - call.start) <= thresholds.PAIR_LAG_S
            if is_unclaimed and is_here and is_now and max(call.start, mayday.call_start) < mayday.first_call_end:
                mayday.pairing.is_copy, call.mayday = False, mayday.id
                mayday.call_start = mayday.first_call_start = call.start
                return True
        return False

    def take_calls(self, speech: Speech) -> list[Call]:
        """Those that were waiting for these words."""
        own = [call for call in self.calls if (call.channel, call.start) == (speech.channel, speech.start)]
        self._state.calls = [call for call in self.calls if call not in own]
        return own

    def drop_lost_calls(self, now: float) -> None:
        kept = (call for call in self.calls if call.mayday is None or now - call.end < thresholds.TRANSCRIPT_LOST_S)
        self._state.calls = list(kept)

    def find(self, mayday_id: int | None) -> Mayday | None:
        return next((mayday for mayday in self.maydays if mayday.id == mayday_id), None)

    def live(self, *, drill: bool | None = None, spoken: bool | None = None) -> list[Mayday]:
        return [
            mayday
            for mayday in self.maydays
            if mayday.is_live and drill in (None, mayday.drill) and spoken in (None, mayday.spoken)
        ]

    def remove(self, mayday_id: int) -> None:
        self._state.maydays = [mayday for mayday in self.maydays if mayday.id != mayday_id]
        self.conversation.last_words, self.conversation.last_speaker = "", CallSign()  # they may name its caller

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
            touched_at=now,
        )
        self.set_deadline(mayday)
        self._state.maydays = [*self.maydays, mayday]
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

    def move(
        self, mayday: Mayday, how: Move, now: float, evidence: Evidence | None = None, **details: Any
    ) -> list[Event]:
        if how in RULES and evidence not in RULES[how].evidence:
            raise ValueError(f"{how} cannot rest on {evidence}")
        if how in (Move.DEADLINE, Move.REPEAT) and not self.reaches_command(*mayday.channels):
            details["command_elsewhere"] = True
        return move(mayday, how, now, self.timers, evidence, **details)

    def repeat(self, mayday: Mayday, call: Call, now: float, words: str) -> list[Event]:
        mayday.call_start, mayday.call_end, mayday.pairing.is_copy = call.start, call.end, False
        return self.move(mayday, Move.REPEAT, now, channel=call.channel, words=words)

    def merge_namesakes(self, now: float) -> list[Event]:
        """Two that an operator has parted again stay apart."""
        events = []
        for first, second in combinations(self.live(spoken=True), 2):
            is_free = all(mayday.is_open and mayday.merged_into is None for mayday in (first, second))
            if is_free and first.drill == second.drill and is_one_person(first.identity, second.identity):
                events += self.merge(second, first, now, Evidence.ONE_CALLER)
        return events

    def merge(
        self, extra: Mayday, kept: Mayday, now: float, evidence: Evidence, *, was_a_call: bool = True
    ) -> list[Event]:
        """The louder phase and the earlier deadline win, unless `extra` proves to have been no call at all."""
        is_louder, events = was_a_call and extra.phase.value < kept.phase.value, []
        if is_louder and extra.phase is Phase.ASSUMED:
            kept.assumed, kept.prompted, kept.answer, kept.evidence = True, extra.prompted, extra.answer, extra.evidence
        elif is_louder:
            events = self.move(kept, Move.REPEAT, now, words=extra.words)
        if was_a_call:
            if extra.phase is kept.phase:
                kept.due_at = min((due for due in (kept.due_at, extra.due_at) if due is not None), default=None)
            kept.call_start, kept.call_end = max((kept.call_start, kept.call_end), (extra.call_start, extra.call_end))
            kept.channels += [channel for channel in extra.channels if channel not in kept.channels]
            kept.call_sign, kept.button = kept.call_sign.joined(extra.call_sign), kept.button or extra.button
            kept.worksheet.entries = extra.worksheet.entries | kept.worksheet.entries
            kept.worksheet.corrections = extra.worksheet.corrections | kept.worksheet.corrections
            kept.checklist.ticks |= {key: tick for key, tick in extra.checklist.ticks.items() if tick.by}
            events += self.identify(kept, extra.identity, now)
        extra.merged_into, kept.touched_at = kept.id, now
        return self.move(extra, Move.MERGE, now, evidence, reason="merged", merged_into=kept.id) + events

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
        for press in self.live(spoken=False) if mayday.spoken and not mayday.drill else ():
            if is_their_button(mayday, press.identity):
                mayday.button, mayday.pressed_at = True, press.pressed_at
                press.state, press.due_at = State.CLEARED, None
                press.cleared_at, press.cleared_reason = now, "joined"
                events.append(announce("joined", press, now, joined_to=mayday.id))
                events += self.identify(mayday, press.identity, now)
        return events


def is_their_button(mayday: Mayday, pressed_by: Identity) -> bool:
    return compare(mayday.identity, pressed_by) is Likeness.SAME
