"""Match rank, last name and unit together against the roster. A wrong name is worse than none."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from rapidfuzz.distance import Indel
from rapidfuzz.fuzz import partial_ratio
from rapidfuzz.process import cdist, extract

from listener.language import thresholds
from listener.language.identity import Identity, Member, Unit
from listener.language.introduction import OFFICER, Introduction, introductions
from listener.language.sounds import blurred, likeness, pronunciations, sound
from listener.language.units import easily_confused, parse_rank, parse_unit
from listener.language.vocabulary import Vocabulary
from listener.language.words import UNKNOWN, plain, spelled_out, words_of

MAX_CANDIDATES = 5
_KEYS: tuple[Callable[[str], str], ...] = (sound, blurred)


@dataclass(frozen=True)
class Match:
    """How well one member fits what was heard. `unit` and `rank` are 1 if right, -1 if wrong and 0 if not heard."""

    member: Member
    name: float
    unit: float
    rank: float
    first_name: bool = False

    @property
    def score(self) -> float:
        return self.name + 0.3 * self.unit + 0.13 * (self.rank + self.first_name)


class Roster:
    def __init__(self, members: Sequence[Member], vocabulary: Vocabulary) -> None:
        self.members = tuple(dict.fromkeys(members))
        self._units = {member.unit: parse_unit(member.unit, vocabulary) for member in self.members}
        self._ranks = {member.rank: parse_rank(member.rank, vocabulary) for member in self.members}
        units = {unit.kind: () for unit in self._units.values() if unit and unit.kind}
        ranks = {rank: () for rank in self._ranks.values() if rank}
        self.vocabulary = vocabulary.model_copy(
            update={"units": units | vocabulary.units, "ranks": ranks | vocabulary.ranks}
        )
        """The procedure's words, with any ranks and unit types that only the roster has."""
        self._signs = {member.call_sign: parse_unit(member.call_sign, vocabulary) for member in self.members}
        self._numbers = {unit.number for unit in (*self._units.values(), *self._signs.values()) if unit}
        self._radios: dict[int | None, list[Member]] = {}
        for member in self.members:
            self._radios.setdefault(member.radio_id, []).append(member)
        said = [(index, form) for index, member in enumerate(self.members) for form in spoken_forms(member.last_name)]
        self._owners = np.array([index for index, _ in said], int)
        self._sounds = [[key(form) for _, form in said] for key in _KEYS]

    def by_radio(self, radio_id: int | None) -> Member | None:
        """A radio that several members share names none of them."""
        holders = self._radios.get(radio_id, []) if radio_id is not None else []
        return holders[0] if len(holders) == 1 else None

    def unit_of(self, member: Member) -> Unit | None:
        return self._units.get(member.unit) or parse_unit(member.unit, self.vocabulary)

    def rank_of(self, member: Member) -> str:
        return self._ranks.get(member.rank) or parse_rank(member.rank, self.vocabulary)

    def rank_fit(self, heard: str, member: Member) -> float:
        """As in `Match`."""
        return _rank_fit(heard, self.rank_of(member), self.vocabulary)

    def identity_of(self, member: Member, heard: str = "") -> Identity:
        return Identity(member, (), self.rank_of(member), member.last_name, self.unit_of(member), heard)

    def identify(self, text: str) -> Identity:
        introduction, matches = self.weigh(text)
        if introduction is None:
            return Identity()
        heard = text[introduction.start : introduction.end].replace(f"[{UNKNOWN}]", "…")
        if introduction.is_a_post and introduction.name.islower() and not text.islower():
            introduction = replace(introduction, spellings=(), name="")  # "Engine 9 captain, ceiling came down"
        if member := _singled_out(introduction, matches) or self._holder_of_post(introduction, matches):
            return self.identity_of(member, heard)
        candidates = tuple(match.member for match in matches if match.unit > 0 or match.name >= thresholds.NEAR_NAME)
        name = introduction.name if introduction.name_is_sure or candidates else ""
        if not (name or introduction.unit):
            return Identity()
        rank = "" if introduction.rank == OFFICER else introduction.rank
        return Identity(None, candidates[:MAX_CANDIDATES], rank, name, introduction.unit, heard)

    def weigh(self, text: str) -> tuple[Introduction | None, list[Match]]:
        """The speaker's introduction of themselves, and the members who fit it at all, best first."""
        heard = introductions(text, words_of(text), self.vocabulary, self._numbers)
        weighed = [(found, self._matches(found)) for found in heard]
        for found, matches in weighed:
            if found.name_is_sure or any(
                match.name >= thresholds.NEAR_NAME and _is_supported(found, match) for match in matches
            ):
                return found, matches
        with_unit = next((found for found, _ in weighed if found.unit), None)
        if with_unit is None:
            return None, []
        # The words beside the unit match nobody, so they were not a name.
        start, end = with_unit.unit_span
        found = replace(with_unit, spellings=(), name="", start=start, end=end)
        if with_unit.stands_alone and start - with_unit.name_span[1] in range(5):  # "Mayday, Jones, Engine 9"
            found = replace(with_unit, name_is_sure=True)
        return found, self._matches(found)

    def lone_name(self, text: str) -> tuple[Introduction | None, list[Match]]:
        """As `weigh`, for a word by itself that is only near a surname, as in "Lumas here". It is no evidence alone."""
        for found in introductions(text, words_of(text), self.vocabulary, self._numbers):
            matches = self._matches(found) if found.stands_alone and found.name.istitle() else []
            if any(match.name >= thresholds.NEAR_NAME for match in matches):
                return found, matches
        return None, []

    def sounding_like(self, text: str, limit: int) -> list[Member]:
        """The members whose whole introduction is most like some part of a garbled text."""
        heard = _blurred_words(text)
        found = extract(heard, self._introductions, scorer=partial_ratio, limit=limit)
        return [self.members[index] for _, _, index in found]

    def confusable_with(self, member: Member) -> list[Member]:
        """Their crewmates, and anyone with a name like theirs."""
        found = Introduction("", "", spoken_forms(member.last_name), unit=self.unit_of(member))
        return [match.member for match in self._matches(found) if match.unit == 1 or match.name >= thresholds.NEAR_NAME]

    @cached_property
    def _introductions(self) -> list[str]:
        texts = (f"{self.rank_of(member)} {member.last_name} on {self.unit_of(member)}" for member in self.members)
        return [_blurred_words(text) for text in texts]

    def _holder_of_post(self, found: Introduction, matches: Sequence[Match]) -> Member | None:
        """With no name, by a call sign, a seat or a rank on a unit that only one member on duty has."""
        crew = [match for match in matches if match.unit == 1]
        if found.spellings or found.unit is None:
            return None
        if len(crew) == 1 and crew[0].rank >= 0 and self._is_their_own(found.unit, crew[0].member):
            return crew[0].member
        if any(match.member.on_duty is None for match in crew):
            return None
        post = found.rank if found.is_a_post else ""
        if seated := [match.member for match in crew if self._has_seat(match.member, post, found.seat)]:
            return seated[0] if len(seated) == 1 else None
        alike = [match for match in crew if match.rank > 0 or (match.rank == 0 and not match.member.seat)]
        is_anyones = post == "Firefighter"  # whatever their rank, people call themselves that
        return alike[0].member if post and not is_anyones and len(alike) == 1 and alike[0].rank > 0 else None

    def _is_their_own(self, heard: Unit, member: Member) -> bool:
        """A unit such as "2314" or "Medic 841B" stands for a person. One such as "411" or "23-1" is a crew."""
        sign, unit = self._signs[member.call_sign], self.unit_of(member)
        is_personal = unit is not None and re.fullmatch(r"\d{4,}|.*-[A-Z]", f"{unit}") is not None
        return any(own and own.number == heard.number for own in (sign, unit if is_personal else None))

    def _has_seat(self, member: Member, post: str, said: tuple[str, ...]) -> bool:
        seat = plain(member.seat)
        return bool(seat) and (said[: len(seat)] == seat or parse_rank(member.seat, self.vocabulary) == post)

    def _matches(self, found: Introduction) -> list[Match]:
        names = np.zeros(len(self.members))
        if found.spellings and self.members:
            sharp, blunt = (
                cdist([key(spelling) for spelling in found.spellings], known, scorer=Indel.normalized_similarity)
                for key, known in zip(_KEYS, self._sounds, strict=True)
            )
            np.maximum.at(names, self._owners, ((sharp + blunt) / 2).max(axis=0))
        units = {text: _unit_fit(found.unit, unit) for text, unit in self._units.items()}
        own = {text for text, sign in self._signs.items() if _unit_fit(found.unit, sign) == 1}
        matches = [
            Match(
                member,
                name,
                1 if member.call_sign in own else units[member.unit],
                _rank_fit(found.rank, self._ranks[member.rank], self.vocabulary),
                member.first_name.lower() in found.spellings,
            )
            for member, name in zip(self.members, names.tolist(), strict=True)
            if name >= thresholds.ANY_LIKENESS
            or units[member.unit] > -0.5 * bool(found.unit)
            or member.call_sign in own
        ]
        return sorted(matches, key=lambda match: -match.score)


@lru_cache(maxsize=256)
def spoken_forms(last_name: str) -> tuple[str, ...]:
    """A double name may be given whole or by either half."""
    parts = ["".join(plain(part)) for part in re.split(r"[-\s]+", last_name)]
    halves = [part for part in parts if len(part) > 3]
    return tuple(form for name in dict.fromkeys(("".join(parts), *halves)) for form in pronunciations(name))


def name_likeness(spelling: str, last_name: str) -> float:
    return max(likeness(spelling, form) for form in spoken_forms(last_name))


def _blurred_words(text: str) -> str:
    return "".join(map(blurred, spelled_out(" ".join(plain(text))).split()))


def _singled_out(found: Introduction, matches: Sequence[Match]) -> Member | None:
    if not matches or not found.spellings:
        return None
    best = matches[0]
    if len(matches) > 1 and best.score - matches[1].score < thresholds.MARGIN:
        return None
    # The name points to one member and the unit to another.
    if any(match.name >= max(thresholds.SAME_NAME, best.name + 0.03) and match.unit > -1 for match in matches[1:]):
        return None
    if best.rank < 0 and any(match.name >= thresholds.SAME_NAME and match.rank > 0 for match in matches):
        return None  # the rank is a namesake's
    if best.unit < 0 and (best.name < 1 or any(match.unit == 1 for match in matches)):
        return None  # the name is misheard as well as the unit, or the unit is another on the roster
    if best.name >= thresholds.SAME_NAME:
        return (
            best.member if best.unit == 1 or (best.unit > -1 and best.rank >= 0 and _is_a_name(found, best)) else None
        )
    return best.member if best.name >= thresholds.NEAR_NAME and best.unit == 1 and best.rank >= 0 else None


def _is_supported(found: Introduction, match: Match) -> bool:
    return match.unit == 1 or (
        match.name >= thresholds.SAME_NAME and (found.unit is not None or _is_a_name(found, match))
    )


def _is_a_name(found: Introduction, match: Match) -> bool:
    """A short surname may be an everyday word, such as Long or Young."""
    return found.name_is_sure or (match.name == 1 and (found.stands_alone or len(match.member.last_name) > 6))


def _unit_fit(heard: Unit | None, unit: Unit | None) -> float:
    if heard is None or unit is None:
        return 0
    return 1 if heard.may_be(unit) else -0.3 if easily_confused(heard, unit) else -1


def _rank_fit(heard: str, rank: str, vocabulary: Vocabulary) -> float:
    heard = rank if heard == OFFICER and rank in vocabulary.officers else heard
    return 0 if not heard or not rank else 1 if heard == rank else -1
