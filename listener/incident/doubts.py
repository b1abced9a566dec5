"""A call that the ears were not sure of is never dropped: the dispatcher is asked, and later words may raise it."""

from listener.incident import thresholds
from listener.incident.board import Call
from listener.incident.conversation import Doubt
from listener.incident.turn import Turn
from listener.language.context import Context
from listener.language.meaning import Intent, read_in_context
from listener.language.repair import replaced, trigger_spans
from listener.language.words import words_of


def is_borne_out(turn: Turn) -> bool:
    """By more than its sound: its other words plead or give a member's name, or the same voice has just done it too."""
    if turn.words.only_mention_the_word:
        return False
    is_again = (
        (earlier := _latest(turn)) is not None and turn.radio_id is not None and earlier.radio_id == turn.radio_id
    )
    has_a_name = turn.speaker(turn.plain).member is not None and turn.radio_id is None
    return is_again or _pleads(turn) or (has_a_name and not turn.live(spoken=True))


def raised_by(turn: Turn) -> Call | None:
    """The doubtful call just before these words, if they plead, give an emergency order or take up a Mayday."""
    earlier = _latest(turn)
    if earlier is None or turn.live(spoken=True) or turn.words.only_mention_the_word:
        return None
    was_heard = turn.plain.has_word and not turn.speech.doubtful
    is_raised = (was_heard and turn.plain.chance(Intent.ANSWER, Intent.HAIL) >= thresholds.LIKELY) or _pleads(turn)
    is_raised |= turn.words.give_an_emergency_order
    return Call(earlier.channel, earlier.start, earlier.end, "spotter") if is_raised else None


def note(turn: Turn) -> None:
    speech = turn.speech
    turn.board.conversation.note_doubt(Doubt(speech.channel, speech.start, speech.end, turn.radio_id))


def _latest(turn: Turn) -> Doubt | None:
    doubt, speech = turn.board.conversation.doubt, turn.speech
    is_fresh = doubt is not None and 0 <= speech.start - doubt.end < thresholds.DOUBT_LASTS_S
    return doubt if doubt and is_fresh and doubt.channel == speech.channel else None


def _pleads(turn: Turn) -> bool:
    """With the word taken out, since the reader takes any sentence that has it for a call."""
    vocabulary = turn.board.roster.vocabulary
    rest = replaced(turn.speech.text, trigger_spans(turn.speech.words, vocabulary.triggers), "")
    reading = read_in_context(rest, words_of(rest), vocabulary, Context())
    return turn.words.plead or (turn.words.name_a_danger and reading.chance(Intent.PLEA) >= thresholds.A_PLEA)
