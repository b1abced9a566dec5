"""The one place where a Mayday is opened, changes phase, or is merged into another."""

from typing import Any

from listener.incident import quieting
from listener.incident.board import Board, Setting
from listener.incident.entries import Entry, Said
from listener.incident.evidence import Evidence
from listener.incident.finding import Finding, Move, Phase, Step
from listener.incident.same_caller import Likeness, compare, is_one_person, merged
from listener.language.identity import Identity

_LOUD = (Phase.WAITING, Phase.UNANSWERED)
_ANSWERED = (Phase.ASSUMED, Phase.CONFIRMED)
_OPEN = (*_LOUD, *_ANSWERED)
_TABLE: dict[Move, tuple[tuple[Phase, ...], Phase]] = {
    Move.REPEAT: (_OPEN, Phase.UNANSWERED),
    Move.CONTRADICT: ((Phase.ASSUMED,), Phase.UNANSWERED),
    Move.DENY: (tuple(Phase), Phase.UNANSWERED),
    Move.UNDO_ANSWER: (tuple(Phase), Phase.UNANSWERED),
    Move.REOPEN: ((Phase.CLEARED,), Phase.UNANSWERED),  # or answered, if it was when it ended
    Move.ASSUME: (_LOUD, Phase.ASSUMED),
    Move.ANSWER: ((*_LOUD, Phase.ASSUMED), Phase.CONFIRMED),
    Move.CONFIRM: ((Phase.ASSUMED,), Phase.CONFIRMED),
    Move.ENDING: (_ANSWERED, Phase.CLEARED),
    Move.CLEAR: (_OPEN, Phase.CLEARED),
}
"""The phases that each move can be made from, and where it leads."""


def end_of_call(said: Said, setting: Setting) -> float:
    latest = said.at + setting.timers.longest_call_s
    return latest if said.end is None else min(said.end, latest)


def open_mayday(board: Board, entry: Entry, end: float, **details: Any) -> Finding:
    is_spoken = isinstance(entry, Said)
    found = Finding(
        opened_by=entry.ids,
        channels=(entry.channel,),
        first_call_start=entry.at,
        first_call_end=end,
        call_start=entry.at,
        call_end=end,
        raised_at=entry.at,
        touched_at=end,
        spoken=is_spoken,
        is_late=entry.is_old,
    )
    if is_spoken:
        found.add_step(Step(Move.CALL, entry, None, details))
    board.maydays.append(found)
    return found


def move(board: Board, found: Finding, how: Move, entry: Entry, why: Evidence | None = None, **details: Any) -> bool:
    """False, with nothing changed, if the move cannot be made from this phase."""
    quieting.require(how, why)
    before, (allowed, phase) = found.standing, _TABLE[how]
    if before not in allowed:
        return False
    if how is Move.REOPEN and found.answered:
        phase = Phase.ASSUMED if found.assumed else Phase.CONFIRMED
    done_at = entry.end if isinstance(entry, Said) and entry.end is not None else entry.at
    found.standing, found.touched_at = phase, max(found.touched_at, done_at)
    found.evidence = why or (found.evidence if phase in _ANSWERED else None)
    found.add_step(Step(how, entry, why, details))
    if phase is Phase.CLEARED:
        found.cleared_at, found.cleared_reason = done_at, details["reason"]
        if found.spoken:
            board.conversation.note_ending(done_at, drill=found.drill)
        return True
    found.cleared_at = found.cleared_reason = None
    if how is Move.REPEAT:
        found.raised_at, found.is_seen = max(found.raised_at, entry.at), False
    _count_answers(found, before, how, entry.at)
    return True


def count_answer(found: Finding, at: float) -> None:
    found.answers += 1
    found.acknowledged_at = at if found.acknowledged_at is None else found.acknowledged_at


def _count_answers(found: Finding, before: Phase, how: Move, at: float) -> None:
    if before in _LOUD and found.standing in _ANSWERED:
        count_answer(found, at)
    # Calling again does not undo an answer that Command is known to have given.
    elif found.needs_answer and found.answered and (found.assumed or how is not Move.REPEAT):
        found.answers = max(0, found.answers - 1)
        found.acknowledged_at = found.acknowledged_at if found.answers else None
    found.answered, found.assumed = found.standing in _ANSWERED, found.standing is Phase.ASSUMED
    found.answer = found.answer if found.answered else None


def identify(found: Finding, heard: Identity, setting: Setting) -> None:
    """Add what was heard of the caller."""
    if not found.named_by_operator and compare(found.identity, heard) is not Likeness.DIFFERENT:
        found.identity = merged(found.identity, heard, setting.roster)


def merge(board: Board, one: Finding, other: Finding, entry: Entry, why: Evidence, setting: Setting) -> None:
    """The earlier spoken one is kept, in the louder of the two phases."""
    quieting.require(Move.MERGE, why)
    kept, extra = sorted((one, other), key=lambda found: (not found.spoken, found.first_call_start))
    board.maydays = [found for found in board.maydays if found is not extra]
    if extra.spoken == kept.spoken and extra.standing.value < kept.standing.value:
        if extra.standing is Phase.ASSUMED:
            kept.standing, kept.assumed, kept.answer, kept.evidence = Phase.ASSUMED, True, extra.answer, extra.evidence
        else:
            move(board, kept, Move.REPEAT, extra.steps[0].entry if extra.steps else entry, words=extra.words)
    if extra.spoken:
        kept.call_start, kept.call_end = max((kept.call_start, kept.call_end), (extra.call_start, extra.call_end))
        kept.raised_at, kept.call_sign = max(kept.raised_at, extra.raised_at), kept.call_sign.joined(extra.call_sign)
        kept.channels = tuple(dict.fromkeys((*kept.channels, *extra.channels)))
    kept.button, kept.pressed_at = kept.button or extra.button, extra.pressed_at or kept.pressed_at
    if extra.named_by_operator and not kept.named_by_operator:
        kept.identity, kept.named_by_operator = extra.identity, True
    identify(kept, extra.identity, setting)
    for step in extra.steps:
        kept.add_step(Step(Move.NOTE, step.entry))
    kept.add_step(Step(Move.MERGE, entry, why, {"by": entry.by} if entry.type == "deed" else {}))
    kept.claim(*extra.about, *extra.opened_by)


def merge_namesakes(board: Board, found: Finding, entry: Entry, setting: Setting) -> None:
    """With the other Maydays and button presses of its caller. Two that an operator has parted stay apart."""
    for other in board.live(entry.at, setting):
        if other is found or other.drill != found.drill or not (found.is_open and (found.spoken or other.spoken)):
            continue
        if found.spoken and other.spoken:
            is_theirs = is_one_person(found.identity, other.identity)
        else:
            is_theirs = compare(found.identity, other.identity) is Likeness.SAME
        if is_theirs and found.may_merge_with(other) and other.may_merge_with(found):
            merge(board, found, other, entry, Evidence.ONE_CALLER, setting)
            found = board.find(found.opened_by) or found
