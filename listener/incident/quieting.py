"""The one table of what may make a Mayday quieter. Anything may raise an alarm; only this evidence may lower one."""

from collections.abc import Callable
from dataclasses import dataclass

from listener.incident import vetoes as never
from listener.incident.evidence import MAY_BE_COMMAND, SHOWN_COMMAND, Evidence
from listener.incident.transitions import Move
from listener.incident.vetoes import Case
from listener.language.meaning import Intent


@dataclass(frozen=True)
class Rule:
    evidence: frozenset[Evidence]
    """What it may rest on."""
    words: tuple[Intent, ...] = ()
    """What a transmission must do to make this move. Empty if none can."""
    sure: float = 1.0
    """The least probability that the reader must give those words."""
    vetoes: tuple[Callable[[Case], bool], ...] = ()
    is_plain: Callable[[Case], bool] = lambda case: False
    sure_if_plain: float = 1.0
    """In place of `sure`, where it is said in so many words: "the Mayday is over"."""


_OPERATOR = frozenset((Evidence.OPERATOR,))
"""At this listener or another. From another, it covers no call that had not reached the operator: see `agreement`."""
_PARTNER = frozenset((Evidence.PARTNER,))
"""The partner listener made the same move by this table, for a Mayday whose call only it heard."""
_TAKING_UP = (Intent.ANSWER, Intent.WORKING, Intent.REBROADCAST, Intent.PENDING, Intent.ENDING)
_NOT_THIS_ONE = (
    never.where_the_caller_cannot_hear,
    never.not_plainly_about_it,
    never.with_no_sign_that_it_was_heard,
    never.mostly_in_unknown_words,
    never.about_someone_else,
    never.as_likely_for_a_crewmate,
    never.as_likely_about_another_mayday,
)

RULES = {
    Move.ANSWER: Rule(
        SHOWN_COMMAND | _OPERATOR | _PARTNER, _TAKING_UP, 0.8, (*_NOT_THIS_ONE, never.with_a_doubt_whom_it_is_for)
    ),
    Move.ASSUME: Rule(SHOWN_COMMAND | MAY_BE_COMMAND | _PARTNER | {Evidence.OWN_CALL}, _TAKING_UP, 0.5, _NOT_THIS_ONE),
    Move.REBROADCAST: Rule(
        frozenset((Evidence.RETOLD,)),
        (*_TAKING_UP, Intent.HAIL),
        0.8,
        (never.long_after_it, never.from_a_new_speaker, never.with_a_new_unit_or_name, never.with_new_trouble),
    ),
    Move.MERGE: Rule(frozenset((Evidence.ONE_CALLER, Evidence.RETOLD)) | _PARTNER),
    Move.ENDING: Rule(
        SHOWN_COMMAND | MAY_BE_COMMAND,
        (Intent.ENDING,),
        0.85,
        (
            never.asked_denied_or_supposed,
            never.of_something_else_or_yet_to_come,
            never.about_someone_else,
            never.on_two_assumptions,
        ),
        lambda case: case.turn.words.say_that_it_is_over,
        0.4,
    ),
    # On the air, only a button press with no spoken call can be dismissed.
    Move.CLEAR: Rule(
        SHOWN_COMMAND | _OPERATOR | _PARTNER,
        (Intent.ACCIDENTAL,),
        0.85,
        (never.of_a_spoken_call, never.asked_denied_or_supposed, never.about_someone_else),
        lambda case: case.turn.words.call_it_an_accident,
        0.1,
    ),
    Move.STALE: Rule(frozenset((Evidence.SILENCE,))),
}


def allows(move: Move, case: Case, evidence: Evidence | None) -> bool:
    """Whether these words, from a speaker of whom there is this evidence, may make the move."""
    rule = RULES[move]
    is_said = case.reading.chance(*rule.words) >= (rule.sure_if_plain if rule.is_plain(case) else rule.sure)
    return evidence in rule.evidence and is_said and not any(veto(case) for veto in rule.vetoes)
