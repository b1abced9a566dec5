"""Match rank, last name and unit together against the roster. A wrong name is worse than none."""

import copy
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np
from rapidfuzz.distance import Indel
from rapidfuzz.fuzz import partial_ratio
from rapidfuzz.process import cdist

from listener.language import thresholds
from listener.language.departments import are_two_towns, department_key, town_of
from listener.language.identity import Identity, Member, Unit
from listener.language.introduction import OFFICER, Introduction, introductions, sentence_of
from listener.language.matches import Match, is_supported, singled_out
from listener.language.priors import Priors
from listener.language.sounds import blurred, likeness, pronunciations, sound
from listener.language.towns import Mention, Towns
from listener.language.typed_units import typed_unit, unit_in_department
from listener.language.units import easily_confused, parse_rank, parse_unit
from listener.language.vocabulary import Vocabulary
from listener.language.words import UNKNOWN, plain, spelled_out

MAX_CANDIDATES = 5
_FIRES_KEPT = 128
_MOST_TWINS = 20
_KEYS: tuple[Callable[[str], str], ...] = (sound, blurred)


class Roster:
    def __init__(self, members: Sequence[Member], vocabulary: Vocabulary) -> None:
        self.members = tuple(dict.fromkeys(members))
        written = dict.fromkeys((member.unit, member.department) for member in self.members)
        self._units = {(unit, whose): unit_in_department(unit, whose, vocabulary) for unit, whose in written}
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
        self.departments = tuple(dict.fromkeys(member.department for member in self.members if member.department))
        self.towns = Towns((member, self.unit_of(member)) for member in self.members if self.departments)
        self._priors, self._plain = Priors(self.members), self
        self.fire_department = ""
        self.fire_units: tuple[str, ...] = ()
        """As given to `on_fire`."""
        self._on_fire = lru_cache(maxsize=_FIRES_KEPT)(self._favouring)

    def on_fire(self, department: str = "", units: Iterable[str] = ()) -> "Roster":
        """The same roster, in which those on a fire are the likelier callers. Nobody is ruled out.

        Both are as someone typed them. The answer is kept, so it may be asked for at each transmission.
        """
        return self._on_fire(department, tuple(units))

    def unit_named(self, text: str, department: str = "") -> Unit | None:
        """What a typed "B1" or "Dover Engine 1" means on a fire of `department`, whether or not the roster has it.

        Its department is the one typed with it; or else the fire's. Compare two with `Unit.is_same`.
        """
        unit = typed_unit(text, self.departments, self.vocabulary)
        if unit is None or unit.department:
            return unit
        return replace(unit, department=self.department_named(department) or department)

    def department_named(self, text: str) -> str:
        """As the roster spells it, or empty if it has none such."""
        same = [name for name in self.departments if department_key(name) == department_key(text)]
        same = same or [name for name in self.departments if town_of(text) and town_of(name) == town_of(text)]
        return same[0] if len(same) == 1 else ""

    def crew_of(self, unit: Unit) -> list[Member]:
        """Empty for mutual aid that is on no roster. A unit with no department is every department's."""
        crews = {written for written, own in self._units.items() if own and unit.is_same(own)}
        signs = {written for written, sign in self._signs.items() if sign and unit.is_same(sign)}
        crew = [
            member
            for member in self.members
            if (member.unit, member.department) in crews
            or (member.call_sign in signs and not are_two_towns(unit.department, member.department))
        ]
        return [member for member in crew if unit.department and member.department] or crew

    def priors(self, town: str = "") -> Priors:
        """A town that was spoken says more of a caller than the fire does."""
        return self._on_fire(town, ())._priors if town and self.towns.has(town) else self._priors

    def by_radio(self, radio_id: int | None) -> Member | None:
        """A radio that several members share names none of them, unless all but one are of departments elsewhere."""
        holders = self._radios.get(radio_id, []) if radio_id is not None else []
        holders = [holder for holder in holders if not self._priors.is_elsewhere(holder)] or holders
        return holders[0] if len(holders) == 1 else None

    def unit_of(self, member: Member) -> Unit | None:
        written = member.unit, member.department
        return self._units.get(written) or unit_in_department(*written, self.vocabulary)

    def rank_of(self, member: Member) -> str:
        return self._ranks.get(member.rank) or parse_rank(member.rank, self.vocabulary)

    def rank_fit(self, heard: str, member: Member) -> float:
        """As in `Match`."""
        return _rank_fit(heard, self.rank_of(member), self.vocabulary)

    def identity_of(self, member: Member, heard: str = "") -> Identity:
        rank, unit = self.rank_of(member), self.unit_of(member)
        return Identity(member, (), rank, member.last_name, unit, heard, department=member.department)

    def named_by(self, words: Identity, member: Member) -> Identity:
        """For a member whom these words name. Their department is no surer than the words make it."""
        priors = self.priors(words.department)
        found = Introduction("", "", spoken_forms(member.last_name), unit=words.unit, department=words.department)
        twins = tuple(
            match.member
            for match in (self._plain._matches(found) if priors is not self._plain._priors and words.name else ())
            if match.name >= thresholds.SAME_NAME and match.unit >= 0 and not match.is_of_another_town
            if priors.outweigh(member, match.member) and self.rank_fit(words.rank, match.member) >= 0
        )
        identity = self.identity_of(member, words.heard)
        return replace(identity, radio_id=words.radio_id, department=words.department, twins=twins[:_MOST_TWINS])

    def identify(self, text: str) -> Identity:
        introduction, matches = self.weigh(text)
        if introduction is None:
            return Identity()
        heard = text[introduction.start : introduction.end].replace(f"[{UNKNOWN}]", "…")
        if introduction.is_a_post and introduction.name.islower() and not text.islower():
            introduction = replace(introduction, spellings=(), name="")  # "Engine 9 captain, ceiling came down"
        rank, town = "" if introduction.rank == OFFICER else introduction.rank, introduction.department
        words = Identity(None, (), rank, introduction.name, introduction.unit, heard, department=town)
        member = singled_out(introduction, matches, self.priors(town)) or self._holder_of_post(introduction, matches)
        if member:
            return self.named_by(words, member)
        candidates = tuple(match.member for match in matches if match.unit > 0 or match.name >= thresholds.NEAR_NAME)
        name = introduction.name if introduction.name_is_sure or candidates else ""
        if not (name or introduction.unit):
            return Identity()
        return replace(words, candidates=candidates[:MAX_CANDIDATES], name=name)

    def weigh(self, text: str) -> tuple[Introduction | None, list[Match]]:
        """The speaker's introduction of themselves, and the members who fit it at all, best first."""
        heard = self._introductions_in(text)
        weighed = [(found, self._matches(found)) for found in heard]
        for found, matches in weighed:
            if found.name_is_sure or any(
                match.name >= thresholds.NEAR_NAME and is_supported(found, match) for match in matches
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
        for found in self._introductions_in(text):
            matches = self._matches(found) if found.stands_alone and found.name.istitle() else []
            if any(match.name >= thresholds.NEAR_NAME for match in matches):
                return found, matches
        return None, []

    def towns_in(self, text: str, caller: Identity) -> tuple[Mention, ...]:
        if not self.departments:
            return ()
        return tuple(self.towns.mentions(sentence_of(text, self.vocabulary, self._numbers), caller))

    def sounding_like(self, text: str) -> list[Member]:
        """Everyone, by how like their whole introduction is to some part of a garbled text."""
        (scores,) = cdist([_blurred_words(text)], self._plain._introductions, scorer=partial_ratio, dtype=np.float64)
        return [self.members[index] for index in np.argsort(-scores, kind="stable")]

    def confusable_with(self, member: Member) -> list[Member]:
        """Their crewmates, and anyone with a name like theirs."""
        found = Introduction("", "", spoken_forms(member.last_name), unit=self.unit_of(member))
        matches = self._plain._matches(found)
        return [match.member for match in matches if match.unit == 1 or match.name >= thresholds.NEAR_NAME]

    def _introductions_in(self, text: str) -> list[Introduction]:
        return introductions(sentence_of(text, self.vocabulary, self._numbers), self.vocabulary, self.towns)

    def _crew_typed(self, text: str, department: str) -> list[Member]:
        """A unit that the fire's department lacks may be mutual aid, typed without its town."""
        own, anyones = self.unit_named(text, department), self.unit_named(text)
        if not (own and anyones):
            return []
        others = self.crew_of(anyones)
        is_clear = len({member.department for member in others}) == 1
        return self.crew_of(own) or (others if is_clear else [])

    def _favouring(self, department: str, units: tuple[str, ...]) -> "Roster":
        assigned = [member for text in units for member in self._crew_typed(text, department)]
        if not department:
            local = {member.department for member in assigned}
        else:  # those with no department may be of any that the roster does not name
            local = {name for name in self.departments if not are_two_towns(name, department)} or {""}
        fire = copy.copy(self)
        fire.fire_department, fire.fire_units = department, units
        fire._priors = Priors(self.members, assigned, [member for member in self.members if member.department in local])
        return fire

    @cached_property
    def _introductions(self) -> list[str]:
        texts = (f"{self.rank_of(member)} {member.last_name} on {self.unit_of(member)}" for member in self.members)
        return [_blurred_words(text) for text in texts]

    def _holder_of_post(self, found: Introduction, matches: Sequence[Match]) -> Member | None:
        """With no name, by a call sign, a seat or a rank on a unit that only one member on duty has."""
        crew = [match for match in matches if match.unit == 1 and not match.is_of_another_town]
        priors = self.priors(found.department)
        if found.spellings or found.unit is None:
            return None
        near = [match for match in crew if not priors.is_elsewhere(match.member)]
        crew = near or crew
        if len(crew) == 1 and crew[0].rank >= 0 and self._is_their_own(found.unit, crew[0].member):
            return crew[0].member
        if len({match.member.department for match in near}) != 1:
            return None  # it is several departments' unit, or none on the fire, which a misheard number often is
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
        units = {written: _unit_fit(found.unit, unit) for written, unit in self._units.items()}
        own = {text for text, sign in self._signs.items() if _unit_fit(found.unit, sign) == 1}
        priors, is_a_known_town, matches = self.priors(found.department), self.towns.has(found.department), []
        for member, name in zip(self.members, names.tolist(), strict=True):
            unit = 1 if member.call_sign in own else units[member.unit, member.department]
            if name < thresholds.ANY_LIKENESS and unit <= -0.5 * bool(found.unit):
                continue
            is_of_another_town = self.towns.contradicts(found.department, member)
            if is_of_another_town and is_a_known_town:
                unit = -1  # an unknown one may be some other word, so the unit's crew stay candidates
            if (is_of_another_town or priors.is_elsewhere(member)) and name < thresholds.SAME_NAME and unit < 1:
                continue  # among so many, someone is near any word
            rank = _rank_fit(found.rank, self._ranks[member.rank], self.vocabulary)
            is_first_name = member.first_name.lower() in found.spellings
            is_short = has_lost_a_digit(found.unit, self._units[member.unit, member.department])
            matches.append(Match(member, name, unit, rank, is_first_name, is_of_another_town, is_short))
        return sorted(matches, key=lambda match: -match.score - thresholds.PRIOR_IN_A_SCORE * priors.of(match.member))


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


def _unit_fit(heard: Unit | None, unit: Unit | None) -> float:
    """Whatever their towns."""
    if heard is None or unit is None:
        return 0
    return 1 if heard.sounds_as(unit) else -0.3 if easily_confused(heard, unit) else -1


def has_lost_a_digit(heard: Unit | None, unit: Unit | None) -> bool:
    return bool(heard and unit and heard.kind == unit.kind and heard.number in (unit.number[:-1], unit.number[1:]))


def _rank_fit(heard: str, rank: str, vocabulary: Vocabulary) -> float:
    heard = rank if heard == OFFICER and rank in vocabulary.officers else heard
    return 0 if not heard or not rank else 1 if heard == rank else -1
