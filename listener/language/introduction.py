"""Find where a transmission gives a rank, a name and a unit, in whatever order."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from listener.language.identity import Unit
from listener.language.local_units import local_units
from listener.language.towns import Sentence, Town, Towns, town_beside, with_towns
from listener.language.units import Found, Terms, find_ranks, terms
from listener.language.vocabulary import Vocabulary
from listener.language.words import UNKNOWN, Word, quote, words_of

_EVERYDAY = """
on from of with in and at off a an the i we he she they you it my our your his her their me us this that there here is
am are was were s be been has have had do does did not no to for by up out down go going got get need needs help
please can will copy copies calling called over again all units unit who what where lost trapped missing injured hurt
stuck pinned fell low air tangled entangled unconscious disoriented emergency urgent break floor side roof basement
still just okay ok yes yeah ahead stand reports reporting crew team officer member partner inside under but so
cut through caught buried separated collapsed unresponsive
"""
NOT_NAMES = frozenset((*_EVERYDAY.split(), UNKNOWN))
_ABOUT_SOMEONE_ELSE = re.compile(r"(is|s|has|went|just|fell|was)\b")
_IS_ADDRESSED = re.compile(r"(?:did|do|can|are) you\b")
_PLACES = frozenset(("street", "road", "avenue", "lane", "drive", "boulevard", "command", "collapse", "collapsed"))
_ARTICLES = frozenset(("the", "a", "an", "this", "that", "my", "our"))
OFFICER = "Officer"
"""In place of a rank, for whoever is in charge of a unit."""
_LINKS = frozenset(("on", "of", "from", "off"))
_LONGEST_NAME = 3  # words: a first name, or a surname that the recognizer took apart


@dataclass(frozen=True)
class Introduction:
    rank: str
    name: str
    """As the recognizer wrote it."""
    spellings: tuple[str, ...]
    """Each run of words that may be the surname, joined up."""
    name_is_sure: bool = False
    """The words stand where only a name would: after a rank or "this is"."""
    stands_alone: bool = False
    """One word after the trigger or a call sign, or in a clause of its own: "Mayday, Smith, I'm trapped"."""
    is_a_post: bool = False
    """A rank on a unit, as in "Engine 41 captain" or "the captain on Engine 41"."""
    seat: tuple[str, ...] = ()
    """The words that run on from the unit, as in "Ladder 38 irons"."""
    unit: Unit | None = None
    start: int = 0
    end: int = 0
    name_span: tuple[int, int] = (0, 0)
    unit_span: tuple[int, int] = (0, 0)
    """Positions are in characters. The unit's takes in its town."""
    department: str = ""
    """That of the town which was spoken with the unit or the name."""
    before_unit: str = ""
    """The transcript as far as the unit itself."""


@dataclass(frozen=True)
class _Slot:
    first: int
    after: int
    rank: str = ""
    rank_first: int | None = None
    announced: bool = False


def sentence_of(text: str, vocabulary: Vocabulary, numbers: Collection[str]) -> Sentence:
    """`numbers` are the roster's units and call signs."""
    words = words_of(text)
    units = local_units(words, vocabulary, numbers)
    taken = {index for found in units for index in range(found.first, found.after)}
    ranks = [rank for rank in find_ranks(words, vocabulary) if rank[1] not in taken]
    ranks += [(OFFICER, at, at + 1) for at in range(len(words)) if _is_an_officers_post(words, at, units)]
    taken |= {index for _, first, after in ranks for index in range(first, after)}
    others = _other_terms(vocabulary)
    for index in range(len(words)):
        if match := others.at(words, index):
            taken.update(range(index, match[1]))
    free = [not (index in taken or word.is_number or word.text in NOT_NAMES) for index, word in enumerate(words)]
    return Sentence(text, words, free, units, ranks)


def _other_terms(vocabulary: Vocabulary) -> Terms:
    return terms({"other": (*vocabulary.triggers, *vocabulary.drill, *vocabulary.command, *vocabulary.dispatch)})


def introductions(said: Sentence, vocabulary: Vocabulary, known: Towns) -> list[Introduction]:
    """The likeliest to be the speaker's own comes first."""
    text, words, ranks, others = said.text, said.words, said.ranks, _other_terms(vocabulary)
    towns = known.find(said)
    units = with_towns(said.units, towns)
    free = [
        is_free and not any(town.first <= at < town.after for town in towns) for at, is_free in enumerate(said.free)
    ]
    # In "Battalion 2 from Engine 9", the chief is the one who is being called.
    units = sorted(units, key=lambda found: found.unit.kind in vocabulary.command_units)

    def around(slot: _Slot) -> tuple[str, str]:
        first = slot.first if slot.rank_first is None else slot.rank_first
        before, rest = words[max(0, first - 2) : first], words[slot.after : slot.after + 2]
        return " ".join(word.text for word in before), " ".join(word.text for word in rest)

    def may_be_speaker(slot: _Slot) -> bool:
        before, rest = around(slot)
        calls_them = rest.startswith("from ") and any(first == slot.after + 1 for _, first, _ in ranks)
        parted = slot.first != slot.after and before.endswith(("separated from", "lost", "find", "reach"))
        return not (calls_them or parted or _IS_ADDRESSED.match(rest))

    def priority(slot: _Slot) -> tuple[bool, bool]:
        return not slot.announced, bool(_ABOUT_SOMEONE_ELSE.match(around(slot)[1]))

    slots = sorted(filter(may_be_speaker, _slots(words, free, ranks, units)), key=priority)
    after_triggers = {match[1] for index in range(len(words)) if (match := others.at(words, index))}
    return [
        _with_its_town(_introduction(text, words, slot, units, after_triggers), slot, said, towns) for slot in slots
    ]


def _with_its_town(found: Introduction, slot: _Slot, said: Sentence, towns: Sequence[Town]) -> Introduction:
    own = (said.words[unit.first].start for unit in said.units)
    unit_start = next((start for start in own if start in range(*found.unit_span)), 0)
    found = replace(found, before_unit=said.text[:unit_start], department=found.unit.department if found.unit else "")
    town = town_beside(said, towns, slot.first if slot.rank_first is None else slot.rank_first, slot.after)
    if found.department or town is None:
        return found
    start, end = _span(said.words[town.first : town.after])
    unit = found.unit and replace(found.unit, department=town.department)
    return replace(found, department=town.department, unit=unit, start=min(start, found.start), end=max(end, found.end))


def _is_an_officers_post(words: Sequence[Word], index: int, units: Sequence[Found]) -> bool:
    beside_unit = any(index == _after(words, found) or 0 <= found.first - index - 1 <= 1 for found in units)
    return words[index].text in ("officer", "boss") and beside_unit


def _after(words: Sequence[Word], unit: Found) -> int:
    """Past the possessive of "Engine 14's officer"."""
    return unit.after + any(word.text == "s" for word in words[unit.after : unit.after + 1])


def _slots(
    words: Sequence[Word], free: Sequence[bool], ranks: Sequence[tuple[str, int, int]], units: Sequence[Found]
) -> Iterator[_Slot]:
    def run(first: int) -> int:
        after = first
        while after < min(len(words), first + _LONGEST_NAME) and free[after]:
            after += 1
            if words[after - 1].mark:
                break
        return after

    def announced(first: int) -> bool:
        return [word.text for word in words[max(0, first - 2) : first]] in (["this", "is"], ["it", "s"], ["name", "is"])

    for rank, first, after in ranks:
        beside_unit = any(first == _after(words, found) or 0 <= found.first - after <= 1 for found in units)
        in_trouble = (
            after < len(words) and not words[after - 1].mark and words[after].text in ("down", "missing", "trapped")
        )
        if run(after) > after or (beside_unit and not in_trouble):
            yield _Slot(after, run(after), rank, first, announced(first))
    starts = [
        index
        for index in range(len(words))
        if free[index] and (not index or not free[index - 1] or words[index - 1].mark)
    ]
    for first in starts:
        is_a_thing = (first and words[first - 1].text in _ARTICLES) or any(
            word.text in _PLACES and not words[index - 1].mark
            for index, word in enumerate(words)
            if first < index <= run(first)
        )
        if not is_a_thing and not any(first == after for _, _, after in ranks):
            yield _Slot(first, run(first), announced=announced(first))
    for found in units:
        yield _Slot(found.after, found.after)


def _introduction(
    text: str, words: Sequence[Word], slot: _Slot, units: Sequence[Found], after_triggers: set[int]
) -> Introduction:
    first = slot.first if slot.rank_first is None else slot.rank_first

    def distance(found: Found) -> int:
        return max(found.first - slot.after, first - found.after)

    near = next((found for found in units if distance(found) <= 1), None)
    found = near or next(iter(units), None)
    name = words[slot.first : slot.after]
    spellings = (
        "".join(word.text for word in name[begin:end])
        for begin in range(len(name))
        for end in range(begin + 1, len(name) + 1)
    )
    whole = words[min(first, near.first) : max(slot.after, near.after)] if near else words[first : slot.after]
    # After "this is", only a capital or a unit tells a name from "this is bad".
    named = bool(name) and slot.announced and (near is not None or text[name[0].start].isupper())
    return Introduction(
        rank=slot.rank,
        name=quote(text, name),
        spellings=tuple(spellings),
        name_is_sure=named or bool(slot.rank and (name or near)),
        stands_alone=len(name) == 1 and (first in after_triggers or _is_a_clause(words, slot)),
        seat=_seat(words, found) if found else (),
        is_a_post=near is not None and _is_a_post(words, slot, near),
        unit=found.unit if found else None,
        start=whole[0].start,
        end=whole[-1].end,
        name_span=_span(name),
        unit_span=_span(words[found.first : found.after] if found else ()),
    )


def _is_a_clause(words: Sequence[Word], slot: _Slot) -> bool:
    """As in "Loomis here", or "Pickett, Mayday"."""
    following = [] if words[slot.after - 1].mark else [word.text for word in words[slot.after : slot.after + 1]]
    return following in ([], ["here"]) and (not slot.first or bool(words[slot.first - 1].mark))


def _seat(words: Sequence[Word], unit: Found) -> tuple[str, ...]:
    rest = range(_after(words, unit), min(len(words), unit.after + _LONGEST_NAME))
    return tuple(words[index].text for index in takewhile(lambda index: not words[index - 1].mark, rest))


def _is_a_post(words: Sequence[Word], slot: _Slot, unit: Found) -> bool:
    """In "Firefighter, Engine 41" the name may have been lost, and "Engine 41, captain is down" is not from them."""
    following = words[slot.after].text if slot.after < len(words) and not words[slot.after - 1].mark else ""
    if following == UNKNOWN:
        return False  # it may be a stranger's name
    if _after(words, unit) == slot.rank_first:
        return not _ABOUT_SOMEONE_ELSE.match(following)
    return bool(slot.rank) and unit.first >= slot.after and (following in _LINKS or slot.rank != "Firefighter")


def _span(words: Sequence[Word]) -> tuple[int, int]:
    return (words[0].start, words[-1].end) if words else (0, 0)
