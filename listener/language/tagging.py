"""Turn words into tokens tagged with the procedure's terms, so that a department's own words need no training.

"E-23, Main Street IC, copy your may day" becomes "engine 23 main street command copy your mayday".
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import groupby

from listener.language.identity import Unit
from listener.language.sounds import sound
from listener.language.units import find_ranks, find_units, terms
from listener.language.vocabulary import Vocabulary
from listener.language.words import Word

_CLIPPED_COMMAND = ("the man", "a man", "the main")  # what is written when keying up loses its first sound
_FILLERS = frozenset(("a", "and", "oh", "hey"))


class Tag(StrEnum):
    MAYDAY = "MAYDAY"
    COMMAND = "COMMAND"
    DISPATCH = "DISPATCH"
    UNIT = "UNIT"
    RANK = "RANK"
    CHIEF = "CHIEF"
    """A unit or rank that may hold Command."""
    NUMBER = "NUMBER"


@dataclass(frozen=True)
class Token:
    text: str
    """A term is given by its name in the procedure. The parts of a number such as 23-1 have a hyphen between."""
    tag: Tag | None
    start: int
    end: int
    """In characters of the transcript."""
    mark: str = ""
    unit: Unit | None = None
    """On both tokens of a unit."""


def tokens_of(words: Sequence[Word], vocabulary: Vocabulary, triggers: Sequence[str]) -> tuple[Token, ...]:
    tokens: list[Token] = []
    for token in _tokens(words, vocabulary, triggers):
        last = tokens[-1] if tokens else None
        if last and last.tag is token.tag is Tag.NUMBER and not last.mark and len(last.text) <= 3:
            tokens[-1] = replace(last, text=f"{last.text}-{token.text}", end=token.end, mark=token.mark)
        else:
            tokens.append(token)
    return tuple(tokens)


def run_of(tokens: Sequence[Token]) -> int:
    """How many times in a row the trigger is said. "Mayday, Engine 9, Mayday" is twice."""
    said = (token.tag is Tag.MAYDAY for token in tokens if not token.unit and token.text not in _FILLERS)
    return max((len(list(run)) for is_the_word, run in groupby(said) if is_the_word), default=0)


def _tokens(words: Sequence[Word], vocabulary: Vocabulary, triggers: Sequence[str]) -> Iterator[Token]:
    units = {found.first: found for found in find_units(words, vocabulary)}
    ranks = {first: (rank, after) for rank, first, after in find_ranks(words, vocabulary)}

    def token(text: str, tag: Tag | None, first: int, after: int, unit: Unit | None = None) -> Token:
        return Token(text.lower(), tag, words[first].start, words[after - 1].end, words[after - 1].mark, unit)

    index = 0
    while index < len(words):
        word, after = words[index], index + 1
        party = _party(words, index, vocabulary, triggers)
        if (found := units.get(index)) and not (party and party[0] is Tag.MAYDAY):
            unit, after = found.unit, found.after
            yield token(
                unit.kind, Tag.CHIEF if unit.kind in vocabulary.command_units else Tag.UNIT, index, after - 1, unit
            )
            yield token(unit.number, Tag.NUMBER, after - 1, after, unit)
        elif party:
            tag, after = party
            # "Control" and "county" are everyday words too, so dispatch's names keep their spelling.
            yield token("".join(w.text for w in words[index:after]) if tag is Tag.DISPATCH else tag, tag, index, after)
        elif index in ranks:
            rank, after = ranks[index]
            yield token(rank, Tag.CHIEF if rank in vocabulary.command_units else Tag.RANK, index, after)
        elif word.is_number:
            yield token(word.text, Tag.NUMBER, index, after)
        else:
            yield token(word.text, Tag.CHIEF if word.text.title() in vocabulary.command_units else None, index, after)
        index = after


def _party(
    words: Sequence[Word], index: int, vocabulary: Vocabulary, triggers: Sequence[str]
) -> tuple[Tag, int] | None:
    known = {Tag.COMMAND.value: vocabulary.command, Tag.DISPATCH.value: vocabulary.dispatch}
    found = _trigger(words, index, triggers) or terms(known).at(words, index)
    found = found or terms({Tag.COMMAND: ()}).misheard_at(words, index, 0.8)
    said = [word.text for word in words[index : index + 3]]
    if not found and not index and " ".join(said[:2]) in _CLIPPED_COMMAND and said[2:] in (["copies"], ["to"]):
        found = Tag.COMMAND, 2
    if not found and words[index].text != "country":
        found = terms({Tag.DISPATCH: vocabulary.dispatch}).misheard_at(words, index, 0.84)
    return (Tag(found[0]), found[1]) if found else None


def _trigger(words: Sequence[Word], index: int, triggers: Sequence[str]) -> tuple[str, int] | None:
    word, following = words[index], words[index + 1 : index + 2]
    if found := terms(dict.fromkeys(triggers, ())).at(words, index):
        return Tag.MAYDAY, found[1]
    if word.text.removesuffix("s") in triggers:
        return Tag.MAYDAY, index + 1
    joined = word.text.removesuffix("e") + following[0].text if following and not word.mark else ""  # "made day"
    is_alike = len(joined) > 5 and any(sound(joined) == sound(trigger.replace(" ", "")) for trigger in triggers)
    return (Tag.MAYDAY, index + 2) if is_alike else None
