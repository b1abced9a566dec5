"""Whom a transmission names, and whether it is worth weighing the roster against its audio."""

from collections.abc import Sequence
from itertools import pairwise

from listener.hearing import name_thresholds, naming
from listener.hearing.channel import Transmission
from listener.hearing.setup import Setup
from listener.hearing.transcription import Words
from listener.language.context import Context, Stage
from listener.language.identity import Identity
from listener.language.meaning import Intent, Mark, Party, read_in_context
from listener.language.repair import leading_triggers
from listener.language.tagging import Tag
from models import Samples

_WORD_S = 0.4
_PARTIES = (Mark.SPEAKER, Mark.ADDRESSEE, Mark.SUBJECT)
_RETOLD = (Intent.HAIL, Intent.REBROADCAST)
_BY_OTHERS = (*_RETOLD, Intent.ANSWER, Intent.WORKING, Intent.ENDING)


def identity_in(
    words: Words, transmission: Transmission, samples: Samples, setup: Setup, callers: Sequence[Identity]
) -> Identity:
    """Weighing the roster against the audio is costly, so it is done only where a caller may be giving their name."""
    text, unnamed = words.text, [caller for caller in callers if not caller.member]
    if not setup.roster.members:
        return setup.roster.identify(text)
    context = Context(Stage.ANSWERED, unnamed[-1]) if unnamed else Context()
    reading = read_in_context(text, setup.roster.vocabulary, context)
    is_call = transmission.called or (reading.has_word and reading.chance(Intent.CALL) >= name_thresholds.WORTH_NAMING)
    is_official = reading.says_it_is in (Party.COMMAND, Party.DISPATCH)
    by_others = _RETOLD if transmission.called else _BY_OTHERS
    # A garbled call can read like anything, so it counts as retold only if the words show a party to it.
    is_garbled = transmission.called and not any(reading.marked(mark) for mark in _PARTIES)
    has_no_name = is_official or (not is_garbled and reading.chance(*by_others) > 1 - name_thresholds.WORTH_NAMING)
    tags = {token.tag for token in reading.tokens}
    # In "Engine 9 to Fifth Street Command" there is no room for a name, though the street may sound like one.
    is_a_hail = any(unit.unit and not unit.mark and then.text == "to" for unit, then in pairwise(reading.tokens))
    has_no_name |= is_a_hail and Tag.COMMAND in tags and Tag.RANK not in tags
    other_speech_s = transmission.end - transmission.start - _WORD_S * min(3, len(transmission.hits))
    if has_no_name or not (is_call or unnamed) or other_speech_s < name_thresholds.SHORTEST_NAME_S:
        return setup.roster.identify(text)

    after = leading_triggers(text, setup.roster.vocabulary.triggers) if is_call else None
    return naming.name(text, samples, setup, callers, after=after)
