"""A call sign is whatever someone calls themselves, on the roster or not: "Portable 2", "23-1", "38 irons"."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from listener.language import thresholds
from listener.language.departments import are_two_towns
from listener.language.sounds import likeness
from listener.language.tagging import Tag, Token, tokens_of
from listener.language.utterance import word_set
from listener.language.vocabulary import Vocabulary
from listener.language.words import UNKNOWN, words_of

_MOST_WORDS = 12
_SEATS = word_set(
    "alpha bravo charlie delta echo a b c d nozzle backup hydrant irons can hook ov ovm vent roof bucket door tiller "
    "officer engineer"
)
_SMALL_WORDS = word_set("the this is it s on of from with and to in at here my your i am we uh")
_GENERAL = word_set("unit units crew team company group sector side member all")


@dataclass(frozen=True)
class CallSign:
    text: str = ""
    """As it was said."""
    numbers: tuple[str, ...] = ()
    kinds: tuple[str, ...] = ()
    """Unit types."""
    words: tuple[str, ...] = ()
    """Names, seats and posts. A rank is left out, since many share it."""
    town: str = ""
    """Of its unit, if that is known."""

    def __bool__(self) -> bool:
        return bool(self.numbers or self.words)

    def has_number(self, number: str, kind: str = "") -> bool:
        is_my_kind = not kind or not self.kinds or kind.lower() in self.kinds
        return is_my_kind and any(_same_number(number, own) for own in self.numbers)

    def has_word(self, word: str) -> bool:
        return any(
            word == own or (min(len(word), len(own)) > 4 and likeness(word, own) >= thresholds.CALL_SIGN)
            for own in self.words
        )

    def shares_a_unit_with(self, other: "CallSign") -> bool:
        return any(self.has_number(number, kind) for number in other.numbers for kind in other.kinds or ("",))

    def contradicts(self, other: "CallSign") -> bool:
        """Another unit or another town's, or another seat on the same one."""
        seats, others = _SEATS.intersection(self.words), _SEATS.intersection(other.words)
        other_unit = bool(self.numbers and other.numbers) and not self.shares_a_unit_with(other)
        other_unit = other_unit or are_two_towns(self.town, other.town)
        return other_unit or bool(seats and others and seats.isdisjoint(others))

    def matches(self, other: "CallSign") -> bool:
        is_shared = self.shares_a_unit_with(other) or any(map(self.has_word, other.words))
        return is_shared and not self.contradicts(other)

    def adds_a_seat_to(self, other: "CallSign") -> bool:
        """ "Engine 27 nozzle" is not whoever speaks for Engine 27."""
        return bool(_SEATS.intersection(self.words) - {"officer", *other.words})

    def joined(self, other: "CallSign") -> "CallSign":
        return CallSign(
            self.text or other.text,
            _few(self.numbers + other.numbers),
            _few(self.kinds + other.kinds),
            _few(self.words + other.words),
        )


def call_sign_of(tokens: Sequence[Token], text: str) -> CallSign:
    """`tokens` are some of those of `text`. The word Command is a post that passes on, and so is no part of one."""
    if any(token.tag is Tag.COMMAND for token in tokens):
        tokens = [token for token in tokens if token.unit or token.tag is Tag.NUMBER]
    named = (token for token in tokens if token.tag in (None, Tag.DISPATCH) or token.text in _SEATS)
    return CallSign(
        " ".join(_few(text[token.start : token.end] for token in tokens))[:60],
        _few(token.text for token in tokens if token.tag is Tag.NUMBER),
        _few(token.text for token in tokens if token.unit and token.tag is not Tag.NUMBER),
        _few(token.text for token in named if token.text not in _SMALL_WORDS | _GENERAL | {UNKNOWN}),
    )


def call_sign_in(name: str, vocabulary: Vocabulary) -> CallSign:
    """Of a name that someone has typed."""
    return replace(call_sign_of(tokens_of(words_of(name), vocabulary, ()), name), text=name)


def _few(words: Iterable[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(words))[:_MOST_WORDS]


def _same_number(first: str, second: str) -> bool:
    """ "23-1" is written "231" too, and belongs to 23. It is not "23-2"."""
    is_part = first == second.partition("-")[0] or second == first.partition("-")[0]
    return is_part or first.replace("-", "") == second.replace("-", "")
