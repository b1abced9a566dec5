"""Find the town that is spoken with a unit or a name: "Dover Engine 1", "Captain Smith from Dover"."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import takewhile

from listener.language import thresholds
from listener.language.departments import KINDS_OF_DEPARTMENT, are_two_towns, may_go_by, town_of
from listener.language.identity import Identity, Member, Unit
from listener.language.sounds import blurred, likeness
from listener.language.units import Found
from listener.language.utterance import word_set
from listener.language.words import Word, plain, quote

_LONGEST = 3  # words
_SHORTEST_MISHEARD = 4  # letters
_MOST_LETTERS_APART = 2
_LINKS = word_set("on of from with off out")
_AFTER_A_TOWN = word_set("fire department fd s township city county volunteer")
_MAKES_IT_A_PLACE = word_set("street st road avenue ave lane drive boulevard pike command dispatch control alarm")
_MAKES_ANOTHER_TOWN = word_set("north south east west new upper lower")
_KINDS_OF_UNIT = word_set(
    "reserve spare heavy light mini rear front interior attack backup acting aerial tiller foam water forestry "
    "wildland special technical second third mutual aid assigned riding aboard"
)


@dataclass(frozen=True)
class Town:
    department: str
    """As the roster spells it, or else as it was heard."""
    first: int
    after: int
    unit: Found | None = None


@dataclass(frozen=True)
class Mention:
    """A town that is spoken with a unit. Positions are in characters."""

    department: str
    town: range
    whole: range
    """With its unit, and any rank and name beside them."""
    is_foreign: bool
    """It is not the town of the caller whom the words are read against."""


@dataclass(frozen=True)
class Sentence:
    text: str
    words: Sequence[Word]
    free: Sequence[bool]
    """For each word, whether it may be part of a name."""
    units: Sequence[Found]
    ranks: Sequence[tuple[str, int, int]]

    def text_at(self, index: int) -> str:
        return self.words[index].text if 0 <= index < len(self.words) else ""

    def runs_on(self, index: int) -> bool:
        """No punctuation comes before this word."""
        return 0 < index < len(self.words) and not self.words[index - 1].mark

    def span(self, first: int, after: int) -> range:
        return range(self.words[first].start, self.words[after - 1].end)

    def follows_a_rank(self, index: int) -> bool:
        return any(after == index for _, _, after in self.ranks)


class Towns:
    """Those of a roster's departments. A roster with none hears none."""

    def __init__(self, riders: Iterable[tuple[Member, Unit | None]] = ()) -> None:
        self._riders: dict[str, list[tuple[Member, Unit | None]]] = {}
        self._units: dict[str, set[Unit]] = {}
        self._departments: dict[str, str] = {}
        for member, unit in riders:
            self._riders.setdefault("".join(plain(member.last_name)), []).append((member, unit))
            if town := town_of(member.department):
                self._departments.setdefault(town, member.department)
                self._units.setdefault(town, set()).update([unit] if unit else [])

    def has(self, department: str) -> bool:
        return town_of(department) in self._departments

    def contradicts(self, heard: str, member: Member) -> bool:
        if not heard:
            return False
        if self.has(heard):
            return town_of(heard) != town_of(member.department)
        return are_two_towns(heard, member.department) and not may_go_by(member.department, heard)

    def find(self, said: Sentence) -> list[Town]:
        if not self._departments:
            return []
        towns = [town for town in self._spelled(said) if not self._is_a_surname(said, town)]
        for unit in said.units:
            if not any(town.unit == unit for town in towns):
                found = self._misheard(said, unit) or self._unknown(said, unit)
                if found:
                    towns = [*(town for town in towns if town.after <= found.first or town.first > unit.first), found]
        return towns

    def mentions(self, said: Sentence, caller: Identity) -> Iterator[Mention]:
        in_ranks = {index for _, first, after in said.ranks for index in range(first, after)}
        goes_with_it = {
            at for at, word in enumerate(said.words) if said.free[at] or at in in_ranks or word.text in _LINKS
        }
        for town in self.find(said):
            if town.unit is None:
                continue
            first, after = min(town.first, town.unit.first), max(town.after, town.unit.after)
            first -= len(list(takewhile(goes_with_it.__contains__, range(first - 1, first - 1 - _LONGEST, -1))))
            after += len(list(takewhile(goes_with_it.__contains__, range(after, after + _LONGEST))))
            if caller.member:
                is_foreign = self.contradicts(town.department, caller.member)
            else:
                is_foreign = are_two_towns(town.department, caller.department)
            yield Mention(town.department, said.span(town.first, town.after), said.span(first, after), is_foreign)

    def _spelled(self, said: Sentence) -> Iterator[Town]:
        first = 0
        while first < len(said.words):
            town = self._spelled_at(said, first)
            if town and not (said.runs_on(first) and said.text_at(first - 1) in _MAKES_ANOTHER_TOWN):
                yield replace(town, unit=_unit_beside(said, town))
            first = town.after if town else first + 1

    def _spelled_at(self, said: Sentence, first: int) -> Town | None:
        if said.text_at(first) in KINDS_OF_DEPARTMENT:
            return None
        for after in range(min(len(said.words), first + _LONGEST), first, -1):
            if any(unit.first < after and first < unit.after for unit in said.units):
                continue
            last = said.text_at(after - 1)
            if last in KINDS_OF_DEPARTMENT or last == "s" or last.isdecimal():
                continue
            is_whole = all(said.runs_on(at) or len(said.text_at(at - 1)) < 3 for at in range(first + 1, after))
            department = self._departments.get(town_of(" ".join(word.text for word in said.words[first:after])))
            if department and is_whole:
                while said.runs_on(after) and said.text_at(after) in _AFTER_A_TOWN:
                    after += 1
                is_a_place = said.runs_on(after) and said.text_at(after) in _MAKES_IT_A_PLACE
                return None if is_a_place else Town(department, first, after)
        return None

    def _is_a_surname(self, said: Sentence, town: Town) -> bool:
        """Lee is a town and a firefighter. Where it could be either, it is the town, which names nobody."""
        if said.follows_a_rank(town.first) and said.runs_on(town.first):
            return True
        name = town_of(town.department)
        namesakes = self._riders.get(name, [])
        if any(plain(member.first_name) == (said.text_at(town.first - 1),) for member, _ in namesakes):
            return True
        if town.unit is None:
            is_announced = said.text_at(town.first - 1) in _LINKS or said.text_at(town.after - 1) in _AFTER_A_TOWN
            return bool(namesakes) and not is_announced
        heard = town.unit.unit
        has_another_name = any(
            said.free[after : after + 1] == [True] and after != town.first for *_, after in said.ranks
        )
        rides_it = any(unit and heard.may_be(unit) for _, unit in namesakes)
        return rides_it and not has_another_name and not any(map(heard.may_be, self._units[name]))

    def _misheard(self, said: Sentence, unit: Found) -> Town | None:
        fits = []
        for first in _starts_before(said, unit):
            spelling = "".join(word.text for word in said.words[first : unit.first])
            is_a_name = said.follows_a_rank(first) or spelling in self._riders
            is_another = said.runs_on(first) and said.text_at(first - 1) in _MAKES_ANOTHER_TOWN
            if len(spelling) >= _SHORTEST_MISHEARD and not (is_a_name or is_another):
                fits += [(_likeness(spelling, town), town, first) for town in self._departments]
        score, town, first = max(fits, default=(0.0, "", 0))
        rival = max((fit for fit, other, _ in fits if other != town), default=0.0)
        if score < thresholds.TOWN or score - rival < thresholds.MARGIN:
            return None
        return Town(self._departments[town], first, unit.first, unit)

    def _unknown(self, said: Sentence, unit: Found) -> Town | None:
        """Capitalized words that run into a unit, where the speaker's rank or name is given apart from them."""
        first = min(_starts_before(said, unit), default=unit.first)
        words = said.words[first : unit.first]
        name = quote(said.text, words)
        if not unit.unit.kind or not name.istitle() or len(town_of(name)) < _SHORTEST_MISHEARD:
            return None
        if said.follows_a_rank(first) or any(word.text in _KINDS_OF_UNIT for word in words):
            return None
        before = first - (said.text_at(first - 1) in _LINKS)
        comes_before = any(0 < before - after <= _LONGEST and all(said.free[after:before]) for *_, after in said.ranks)
        comes_after = any(start == unit.after for _, start, _ in said.ranks) or said.text_at(unit.after) == "officer"
        if not (comes_before or comes_after):
            return None
        # In "Captain Dana, Whitfield Engine 1" it is the rest of the name.
        namesakes = self._riders.get(words[-1].text, [])
        is_a_rider = any(own and unit.unit.may_be(own) for _, own in namesakes)
        return None if is_a_rider else Town(name, first, unit.first, unit)


def with_towns(units: Sequence[Found], towns: Collection[Town]) -> list[Found]:
    """Each unit takes in the words of its town."""
    wider = {
        own: Found(
            replace(own.unit, department=town.department), min(own.first, town.first), max(own.after, town.after)
        )
        for town in sorted(towns, key=lambda town: -town.first)  # a town that comes before the unit wins
        if (own := town.unit)
    }
    return [wider.get(unit, unit) for unit in units]


def town_beside(said: Sentence, towns: Iterable[Town], first: int, after: int) -> Town | None:
    """One with no unit, straight before or after the words of a name."""
    beside = (town for town in towns if town.after == first or _past_links(said, after) == town.first)
    return next((town for town in beside if town.unit is None), None)


def _likeness(spelling: str, town: str) -> float:
    """Neighbours are often named alike: Barrington and Farmington, Hampton and Hampton Falls."""
    is_another = blurred(spelling)[:1] != blurred(town)[:1] or abs(len(spelling) - len(town)) > _MOST_LETTERS_APART
    return 0.0 if is_another else likeness(spelling, town)


def _unit_beside(said: Sentence, town: Town) -> Found | None:
    following = next((unit for unit in said.units if unit.first == town.after), None)
    if following and said.words[town.after - 1].mark in ("", ","):
        return following
    if said.runs_on(town.after) and said.free[town.after]:
        return None  # "Engine 1, Dover Mills" is some place
    return next((unit for unit in said.units if _past_links(said, unit.after) == town.first), None)


def _past_links(said: Sentence, index: int) -> int:
    while said.text_at(index) in _LINKS - {"on"}:
        index += 1
    return index


def _starts_before(said: Sentence, unit: Found) -> Iterator[int]:
    """Where a name that runs into the unit may begin."""
    for first in range(unit.first - 1, max(-1, unit.first - 1 - _LONGEST), -1):
        if not (said.free[first] and said.runs_on(first + 1)):
            return
        yield first
