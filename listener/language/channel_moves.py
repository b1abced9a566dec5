"""Hears an order that moves a fire's operations to another channel, and the name that a fire is given."""

import re
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache

from listener.language import thresholds
from listener.language.sounds import likeness
from listener.language.utterance import word_set
from listener.language.words import Word, plain, words_of

_MOVES = word_set(
    "switch switching switched move moving moved go going change changing shift shifting transfer transferring "
    "operate operating"
)
_OF_THE_WHOLE_FIRE = word_set("operations operation ops fireground suppression firefighting")
_EVERYONE = word_set("all everyone everybody units companies crews personnel remaining rest we traffic")
_BEFORE_A_CHANNEL = word_set("to on onto")
_NEGATIONS = word_set("not never nobody stay stays remain remains")
_ANY_CHANNEL = word_set("channel tac tack tach tak tec tech tag attack tactical fireground fire ground ops talkgroup")
_BETWEEN = word_set("the our radio channel talkgroup")
_LONGEST_NAME = 4  # words
_SPOKEN_NAMES_KEPT = 4096


def may_be_a_move(text: str) -> bool:
    """Cheap, and true of every move."""
    words = set(plain(text))
    return bool(words & _BEFORE_A_CHANNEL and words & (_EVERYONE | _OF_THE_WHOLE_FIRE))


def speaks_for_a_fire(text: str) -> bool:
    """As against dispatch, which gives a channel to the units that it sends out."""
    return not (_OF_THE_WHOLE_FIRE - {"fireground", "ops"} | {"command"}).isdisjoint(plain(text))


def channels_moved_to(text: str, heard_on: str, channels: Mapping[str, Sequence[str]]) -> list[str]:
    """`channels` gives the names that each goes by. There are several if the words fit several equally well."""
    words = words_of(text)
    for index in (index for index, word in enumerate(words) if word.text in _BEFORE_A_CHANNEL):
        if _is_an_order(words, index):
            said = _spoken(" ".join(word.text for word in _phrase_after(words, index)))
            fits = {name: max(_fit(said, _spoken(each)) for each in names) for name, names in channels.items()}
            if (best := max(fits.values(), default=0)) and fits.get(heard_on) != best:
                found = [name for name, fit in fits.items() if fit == best]
                return [name for name in found if _spoken(name)[:-1] == _spoken(heard_on)[:-1]] or found
    return []


def name_of_fire(word: str, text: str) -> str:
    """ "Main Street", for the word "main" and words that have "Main Street Command"."""
    found = re.search(rf"\b({re.escape(word)}(?: \w+\.?)?),? command\b", text, re.IGNORECASE)
    name = found[1] if found else word
    return name.title() if name.islower() else name


def _is_an_order(words: Sequence[Word], index: int) -> bool:
    """ "All units switch to", "operations will be on". Not "Mayday traffic stays on", or a question."""
    before = [word.text for word in words[:index]]
    start = max((place + 1 for place, word in enumerate(words[:index]) if word.mark in (".", "?")), default=0)
    sentence, last_words = set(before[start:]), set(before[max(start, index - 3) :])
    if last_words & _NEGATIONS or next((word.mark for word in words[index:] if word.mark in (".", "?")), "") == "?":
        return False
    if sentence & _MOVES:
        return not (_EVERYONE | _OF_THE_WHOLE_FIRE).isdisjoint(before)
    return bool(sentence & _OF_THE_WHOLE_FIRE) or (bool(sentence & _EVERYONE) and words[index].text == "to")


def _phrase_after(words: Sequence[Word], index: int) -> Iterator[Word]:
    for word in words[index + 1 : index + 3 + _LONGEST_NAME]:
        yield word
        if word.mark:
            return


@lru_cache(_SPOKEN_NAMES_KEPT)
def _spoken(name: str) -> tuple[str, ...]:
    """ "tac5", "TAC-05" and "Tac five" are alike."""
    return plain(" ".join(re.findall(r"[^\W\d_]+|\d+", name)))


def _fit(said: tuple[str, ...], name: tuple[str, ...]) -> int:
    """3 for the whole name, 2 for its end, 1 for its number as any channel's, as in "channel 5"."""
    places = [0, *(place + 1 for place in range(min(2, len(said))) if _BETWEEN.issuperset(said[: place + 1]))]
    if any(_starts_with(said[place:], name) for place in places):
        return 3
    if len(name) > 2 and any(_starts_with(said[place:], name[-2:]) for place in places):
        return 2
    number = next((place for place, word in enumerate(said) if word.isdecimal()), 0)
    is_a_channel = number > 0 and (_ANY_CHANNEL | _BETWEEN).issuperset(said[:number]) and said[number - 1] != "the"
    return int(is_a_channel and name[-1:] == said[number : number + 1])


def _starts_with(said: tuple[str, ...], name: tuple[str, ...]) -> bool:
    def is_alike(heard: str, written: str) -> bool:
        if heard.isdecimal() or written.isdecimal():
            return heard == written
        return likeness(heard, written) >= thresholds.FIRE_NAME

    has_another_number = any(word.isdecimal() for word in said[len(name) : len(name) + 1])
    return 0 < len(name) <= len(said) and all(map(is_alike, said, name)) and not has_another_number
