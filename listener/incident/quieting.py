"""The one table of what may make a Mayday quieter, or keep a call from sounding.

Anything may raise an alarm. Only the reader's verdict or a person may lower one, and any veto forbids it.
"""

from collections.abc import Callable
from dataclasses import dataclass

from listener.incident import vetoes as never
from listener.incident.evidence import MAY_BE_COMMAND, SHOWN_COMMAND, Evidence
from listener.incident.finding import Move
from listener.incident.line import Case
from listener.language.meaning import Intent, Reading


@dataclass(frozen=True)
class Rule:
    evidence: frozenset[Evidence]
    """What it may rest on."""
    words: tuple[Intent, ...] = ()
    sure: float = 0.0
    """What the transmission must do, and the least probability that the reader must give that."""
    vetoes: tuple[Callable[[Case], bool], ...] = ()


_TAKING_UP = (Intent.ANSWER, Intent.WORKING, Intent.REBROADCAST, Intent.PENDING, Intent.ENDING)
_RETELLING = (*_TAKING_UP, Intent.HAIL, Intent.AFTERMATH)
_NO_CALL = (*_RETELLING, Intent.MENTION, Intent.ASK, Intent.MISSED, Intent.ACCIDENTAL, Intent.OTHER)
_NOT_THIS_ONE = (
    never.where_the_caller_cannot_hear,
    never.during_the_call,
    never.not_plainly_about_it,
    never.with_nothing_to_tie_it,
    never.out_of_the_blue,
    never.mostly_in_unknown_words,
    never.about_someone_else,
    never.as_likely_for_a_crewmate,
    never.as_likely_about_another_mayday,
)

RULES = {
    # The word is said, and opens no Mayday.
    Move.MENTION: Rule(frozenset(), _NO_CALL, 0.6),
    Move.REBROADCAST: Rule(
        frozenset({Evidence.RETOLD}),
        _RETELLING,
        0.5,
        (
            never.with_no_sign_of_retelling,
            never.from_a_new_speaker,
            never.with_a_new_unit_or_name,
            never.with_new_trouble,
        ),
    ),
    Move.CONTINUE: Rule(frozenset({Evidence.ONE_CALLER}), vetoes=(never.after_a_pause, never.from_another_caller)),
    Move.REPORT: Rule(
        frozenset({Evidence.INVITED}),
        (Intent.REPORT, Intent.CALL),
        0.5,
        (never.uninvited, never.asking_who_heard, never.with_nothing_new, never.as_likely_a_second_caller),
    ),
    Move.MERGE: Rule(frozenset({Evidence.ONE_CALLER, Evidence.OPERATOR})),
    # A Mayday grows quieter.
    Move.ANSWER: Rule(
        SHOWN_COMMAND | {Evidence.OPERATOR},
        _TAKING_UP,
        0.8,
        (*_NOT_THIS_ONE, never.with_a_doubt_whom_it_is_for, never.from_another_fire),
    ),
    Move.ASSUME: Rule(SHOWN_COMMAND | MAY_BE_COMMAND | {Evidence.OWN_CALL}, _TAKING_UP, 0.5, _NOT_THIS_ONE),
    Move.CONFIRM: Rule(
        frozenset({Evidence.DIRECTS_RESCUE}),
        (Intent.WORKING, Intent.REBROADCAST, Intent.PENDING),
        0.6,
        (
            never.before_anyone_is_asked,
            never.unlike_command,
            never.out_of_the_blue,
            never.for_another_rescue,
            never.from_another_fire,
        ),
    ),
    Move.ENDING: Rule(
        SHOWN_COMMAND | MAY_BE_COMMAND,
        (Intent.ENDING,),
        0.5,
        (
            never.perhaps_no_ending,
            never.asked_denied_or_supposed,
            never.of_something_else_or_yet_to_come,
            never.of_another_mayday,
            never.on_two_assumptions,
            never.from_someone_else,
            never.from_another_fire,
        ),
    ),
    # On the air, only a button press with no spoken call can be dismissed.
    Move.CLEAR: Rule(
        SHOWN_COMMAND | {Evidence.OPERATOR},
        (Intent.ACCIDENTAL,),
        0.8,
        (never.of_a_spoken_call, never.asked_denied_or_supposed, never.of_another_mayday),
    ),
    Move.STALE: Rule(frozenset({Evidence.SILENCE})),
}


def chance_against(move: Move, reading: Reading) -> float:
    """That the words do anything but what this move needs."""
    return 1 - reading.chance(*RULES[move].words)


def allows(move: Move, case: Case, evidence: Evidence | None) -> bool:
    """Whether these words, with this evidence of who speaks, may make the move."""
    rule = RULES[move]
    is_said = case.reading.chance(*rule.words) >= rule.sure
    return evidence in rule.evidence and is_said and not any(veto(case) for veto in rule.vetoes)


def require(move: Move, evidence: Evidence | None) -> None:
    if move in RULES and evidence not in RULES[move].evidence:
        raise ValueError(f"{move} cannot rest on {evidence}")
