"""Brings our Maydays into line with a partner's. It is given the partner's whole state again and again, so normal
running and the end of an outage are the same case, and a second look changes nothing.

Anything of the partner's may make ours louder. Only two things make it quieter, and neither covers a later call:
what a person did there, and what the partner heard of a Mayday whose call we did not hear ourselves.
"""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from listener.incident import thresholds
from listener.incident.announcements import announce, seen
from listener.incident.board import Board, Call
from listener.incident.events import Event
from listener.incident.evidence import Evidence
from listener.incident.follow_up import checklist, worksheet
from listener.incident.incident import Incident
from listener.incident.mayday import Act, Mayday, Phase
from listener.incident.observations import Action, RefusedError
from listener.incident.profile import Profile
from listener.incident.transitions import Move
from listener.incident.twins import are_two_callers, key_of, match

_RAISING = ("reopen", "deny")
_QUIETING = {
    "acknowledge": (Move.ANSWER, {}),
    "confirm": (Move.ANSWER, {}),
    "clear": (Move.CLEAR, {"reason": "operator"}),
    "false_alarm": (Move.CLEAR, {"reason": "false_alarm"}),
}
_TO_UNANSWERED = {Phase.WAITING: Move.DEADLINE, Phase.ASSUMED: Move.CONTRADICT, Phase.CONFIRMED: Move.REOPEN}


def agree(
    ours: Sequence[Mayday],
    partners: Mapping[str, Mayday],
    partner: str,
    incident_of: Callable[[str], Incident],
    profile: Profile,
    now: float,
) -> list[Event]:
    """`partners` are by their keys, with times on our clock."""
    events, twins = [], match(ours, partners)

    def pair(own: Mayday, theirs: Mayday) -> _Twins:
        return _Twins(own, theirs, partner, incident_of(own.channels[0]), profile, now)

    for own in ours:
        if (theirs := partners.get(own.pairing.twin or "")) and are_two_callers(own, theirs):
            events += pair(own, theirs).part()
    for key, theirs in partners.items():
        if key not in twins and theirs.is_live:
            incident = incident_of(theirs.channels[0])
            twins[key], declared = _adopt(incident.tracker.board, theirs, now)
            events += pair(twins[key], theirs).told(declared, theirs.declared_at)
    by_their_number = {partners[key].id: own for key, own in twins.items()}
    for key, own in twins.items():
        theirs = partners[key]
        if own.pairing.twin != key:
            pair(own, theirs).join(key)
        if own.is_open or theirs.is_open or theirs.pairing.made > own.pairing.taken:
            events += pair(own, theirs).agree(by_their_number.get(theirs.merged_into or 0))
    return events


def _adopt(board: Board, theirs: Mayday, now: float) -> tuple[Mayday, list[Event]]:
    call = Call(theirs.channels[0], theirs.first_call_start, theirs.first_call_end, "partner", theirs.drill)
    own = board.add(call, now, spoken=theirs.spoken)
    own.pairing.is_copy, own.by_command, own.channels = True, theirs.by_command, list(theirs.channels)
    board.set_deadline(own)
    if theirs.phase is Phase.WAITING and theirs.due_at:
        own.due_at = theirs.due_at  # a recorded call's is put off until its words have come
    if not theirs.spoken:
        own.identity, own.button, own.pressed_at = theirs.identity, True, theirs.pressed_at
        return own, [announce("button", own, now)]
    for waiting in board.calls:
        board.claim_copy(waiting)
    elsewhere = not board.reaches_command(*own.channels)
    return own, [announce("declared", own, now, heard_by="partner", command_elsewhere=elsewhere)]


@dataclass
class _Twins:
    own: Mayday
    theirs: Mayday
    partner: str
    incident: Incident
    profile: Profile
    now: float

    @property
    def _board(self) -> Board:
        return self.incident.tracker.board

    def told(self, events: list[Event], at: float) -> list[Event]:
        """With their follow-up, and marked as what happened at the partner at this time."""
        notes = {"via": self.partner, "ago_s": round(max(0.0, self.now - at), 1)}
        followed = self.incident.followed(events, self.now) if events else []
        return [replace(event, details={**event.details, **notes}) for event in followed]

    def join(self, key: str) -> None:
        self.own.pairing.twin, self.own.pairing.taken = key, 0

    def part(self) -> list[Event]:
        """The words have shown two callers. Whoever quieted the other's Mayday never saw this one."""
        pairing = self.own.pairing
        was_quieted, pairing.twin, pairing.is_copy, pairing.quieted = pairing.quieted, None, False, False
        return self.told(self._raise(Phase.UNANSWERED), self.now) if was_quieted else []

    def agree(self, merged_into: Mayday | None) -> list[Event]:
        own, theirs = self.own, self.theirs
        events = self.told(self._take_facts(), self.now) + self.told(self._take_later_call(), theirs.changed_at)
        for act in theirs.pairing.acts:
            if act.number > own.pairing.taken:
                own.pairing.taken = act.number
                with suppress(RefusedError):  # such as a step that our procedure lacks
                    events += self.told(self._take_act(act), act.at)
        if self._acts_since(theirs.pairing.taken if theirs.pairing.twin == key_of(own) else 0, *_RAISING, *_QUIETING):
            return events  # the partner has yet to learn what a person did here
        if theirs.phase.value < own.phase.value:
            events += self.told(self._follow_louder(), theirs.changed_at)
        elif theirs.phase is not own.phase and own.pairing.is_copy:
            events += self.told(self._follow_quieter(merged_into), theirs.changed_at)
        return events

    def _take_facts(self) -> list[Event]:
        own, theirs = self.own, self.theirs
        if own.pairing.is_copy:
            own.first_call_end, own.call_sign = theirs.first_call_end, theirs.call_sign or own.call_sign
            own.callers_words, own.by_command = own.callers_words or theirs.callers_words, theirs.by_command
            own.touched_at = max(own.touched_at or 0.0, theirs.touched_at or 0.0)
            if abs(own.call_start - theirs.call_start) <= thresholds.PAIR_LAG_S:
                own.call_end = theirs.call_end
            if further := [channel for channel in theirs.channels if channel not in own.channels]:
                own.channels += further
                self._board.set_deadline(own)
        # Its deadline is short until it too has heard the call reach Command's channel.
        knows_as_much = {*theirs.channels} >= {*own.channels}
        if own.phase is theirs.phase is Phase.WAITING and own.due_at and theirs.due_at and knows_as_much:
            own.due_at = min(own.due_at, theirs.due_at)
        if any(call.mayday == own.id and self.now - call.end < thresholds.PAIR_SETTLE_S for call in self._board.calls):
            return []  # our own words are about to come, and may name another caller
        own.words, own.worksheet.entries = own.words or theirs.words, theirs.worksheet.entries | own.worksheet.entries
        own.worksheet.for_other |= theirs.worksheet.for_other
        # Never pooled: two hearings of the same words are not twice the evidence.
        is_surer = (theirs.identity and not own.identity) or (theirs.identity.member and not own.identity.member)
        if not is_surer or own.named_by_operator or theirs.named_by_operator:
            return []
        own.identity = theirs.identity
        return [announce("identified", own, self.now, words=own.words)]

    def _take_later_call(self) -> list[Event]:
        own, theirs = self.own, self.theirs
        if theirs.last_call <= own.last_call + thresholds.PAIR_LAG_S:
            return []
        is_spoken = theirs.call_start > own.call_start + thresholds.PAIR_LAG_S
        if is_spoken:
            own.call_start, own.call_end = theirs.call_start, theirs.call_end
        own.button, own.pressed_at = own.button or theirs.button, theirs.pressed_at or own.pressed_at
        if theirs.phase is not Phase.UNANSWERED or (own.needs_answer and not is_spoken):
            return []
        reopened = [] if own.is_open else self._move(Move.REOPEN)
        return reopened + ([] if reopened and own.needs_answer else self._move(Move.REPEAT, words=""))

    def _take_act(self, act: Act) -> list[Event]:
        own, theirs = self.own, self.theirs
        is_same_call = own.last_call <= act.call + thresholds.PAIR_LAG_S
        if act.kind in _RAISING:
            return self._raise(act.phase, by=act.by) if theirs.phase.value <= act.phase.value else []
        if act.kind in _QUIETING:
            is_undone = any(later.kind in _RAISING and later.number > act.number for later in theirs.pairing.acts)
            stands = theirs.phase.value >= act.phase.value and not is_undone
            if not (stands and is_same_call) or self._acts_since(act.knew, *_RAISING):
                return []
            move, details = _QUIETING[act.kind]
            return self._quiet(move, Evidence.OPERATOR, by=act.by, **details)
        if act.kind == "seen":
            is_same_alarm = is_same_call and own.phase.value >= act.phase.value
            return [seen(own, act.by, act.value or "", self.now)] if is_same_alarm else []
        if any((it.kind, it.key) == (act.kind, act.key) and it.at > act.at for it in own.pairing.acts):
            return []  # where two people wrote in one place, the later stands
        if act.kind == "identify":
            return self.incident.tracker.act(Action("identify", own.id, act.by, act.member), self.now)
        if act.kind == "correct":
            return worksheet.correct(own, act.key, act.value, act.by, self.profile, self.now)
        return checklist.record(own, act.key, act.by, act.done, self.profile, self.now)

    def _follow_louder(self) -> list[Event]:
        """One that is waiting, or has not yet asked about an answer, has not decided against us."""
        own, theirs = self.own, self.theirs
        is_undecided = theirs.phase is Phase.WAITING or (theirs.phase is Phase.ASSUMED and not theirs.prompted)
        is_settled = self.now - max(own.changed_at, theirs.changed_at) >= thresholds.PAIR_SETTLE_S
        is_behind = own.pairing.is_copy and theirs.changed_at > own.changed_at
        if is_undecided or not theirs.is_live or not (is_settled or is_behind or own.moved_at is None):
            return []
        return self._raise(theirs.phase)

    def _follow_quieter(self, merged_into: Mayday | None) -> list[Event]:
        own, theirs = self.own, self.theirs
        is_news = own.moved_at is None or theirs.changed_at > own.changed_at
        is_for_another = theirs.pairing.quieted and theirs.pairing.twin != key_of(own)  # and about to be taken back
        if not is_news or is_for_another or own.last_call > theirs.last_call + thresholds.PAIR_LAG_S:
            return []
        if theirs.cleared_reason == "merged":
            if not (merged_into and merged_into.is_open and self._board.find(merged_into.id)):
                return []
            return self._board.merge(own, merged_into, self.now, Evidence.PARTNER, was_a_call=False)
        events = []
        if theirs.answered:
            own.answer = theirs.answer
            events += self._quiet(Move.ASSUME if theirs.assumed else Move.ANSWER, Evidence.PARTNER)
        if theirs.cleared_reason:
            events += self._quiet(Move.CLEAR, Evidence.PARTNER, reason=theirs.cleared_reason)
        return events

    def _raise(self, to: Phase, **details: Any) -> list[Event]:
        own = self.own
        events = [] if own.is_open else self._move(Move.REOPEN, **details)
        if to is Phase.UNANSWERED and own.phase in _TO_UNANSWERED:
            events += self._move(_TO_UNANSWERED[own.phase], **details)
        elif to is Phase.ASSUMED and own.phase is Phase.CONFIRMED:
            own.assumed, own.evidence, own.moved_at = True, self.theirs.evidence, self.now
            events += self._move(Move.DEADLINE, **details)
        return events

    def _quiet(self, move: Move, evidence: Evidence, **details: Any) -> list[Event]:
        events = self._board.move(self.own, move, self.now, evidence, **details)
        self.own.pairing.quieted |= bool(events)
        return events

    def _move(self, move: Move, **details: Any) -> list[Event]:
        return self._board.move(self.own, move, self.now, **details)

    def _acts_since(self, number: int, *kinds: str) -> bool:
        return any(act.number > number and act.kind in kinds for act in self.own.pairing.acts)
