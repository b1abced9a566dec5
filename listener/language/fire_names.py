"""A fire goes by the word before "Command". Fires that share a channel are told apart by it."""

from collections.abc import Sequence

from listener.language import thresholds
from listener.language.sounds import likeness
from listener.language.tagging import Tag, Token
from listener.language.utterance import word_set
from listener.language.words import plain

_KINDS_OF_STREET = word_set("street st road rd avenue ave drive lane court place way boulevard highway pike")
_NO_NAME = word_set(
    "has have had be is am are the a take takes took assume assumes assumed establish establishes established got get "
    "pass passed transfer transferred terminate terminated of in to from with for at on and this now incident mobile "
    "keep your my our it that s you okay copy copies"
)


def fire_name(tokens: Sequence[Token], text: str) -> str:
    """ "main" for "Main Street Command". Empty if these tokens give none."""
    for index in (index for index, token in enumerate(tokens) if token.tag is Tag.COMMAND):
        before = [token for token in tokens[max(0, index - 2) : index] if token.text not in _KINDS_OF_STREET]
        if not before or any(token.mark for token in tokens[tokens.index(before[-1]) : index]):
            continue
        word = before[-1]
        is_written_as_a_name = text[word.start].isupper() or text.islower()
        if is_written_as_a_name and word.tag is None and word.text not in _NO_NAME and not word.text.endswith("ing"):
            return word.text
    return ""


def is_among(name: str, text: str) -> bool:
    """By sound, since a recognizer spells a street's name in many ways."""
    return bool(name) and any(likeness(name, word) >= thresholds.FIRE_NAME for word in plain(text))
