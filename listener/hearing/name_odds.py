"""The odds that each member is speaking, against every other and against someone who is not on the roster.

A member's fit is a log likelihood ratio for the surname, plus one for the post: the rank and the unit. A stranger may
have any post, and 0 for the surname. So a rank and a unit choose among members, but only a surname beats a stranger.
To the fit is added the member's prior, which is lower for those who are not on the fire.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from listener.hearing import name_thresholds as limits
from listener.hearing.name_scores import Scores, expectations, joined, listen_for, name_texts
from listener.hearing.setup import Setup
from listener.language.identity import Member
from listener.language.introduction import Introduction
from listener.language.matches import Match
from listener.language.priors import Priors
from listener.language.roster import has_lost_a_digit
from models import Samples

Fits = dict[Member, float]


@dataclass(frozen=True)
class Place:
    """Where in the transmission a name may stand."""

    before: str
    written: str = ""
    """What the transcript has for a surname there. With none, each member's rank is tried before their name."""


@dataclass(frozen=True)
class Weighing:
    samples: Samples
    setup: Setup
    found: Introduction | None
    matches: Sequence[Match]
    by_text: Member | None
    """Whom the transcript names by itself."""

    @cached_property
    def priors(self) -> Priors:
        return self.setup.roster.priors(self.found.department if self.found else "")

    def odds(self, place: Place, members: Sequence[Member]) -> Fits:
        """As logarithms, for the few who fit best. Whoever is not among `members` counts as a stranger."""
        before = {member: joined(place.before, "" if place.written else self._rank(member)) for member in members}
        scores = self._listen(place, before)
        raw = {member: scores.name(start, member.last_name) for member, start in before.items()}
        ranks = {member: self._rank_fit(member, place, scores) for member in members}
        best_rank = max(0.0, *ranks.values())
        least = {member: 0.0 if member in self._crew else limits.OTHER_UNIT for member in members}
        gaps = {member: max(self._unit_gap(member, scores), least[member]) for member in members}
        units = {
            member: max(limits.RIGHT_UNIT - gap, limits.WRONG_UNIT) * self._has_unit for member, gap in gaps.items()
        }
        priors = {member: self.priors.of(member) for member in members}

        # A long name scores low even when it is right.
        rough = {m: raw[m] + limits.PER_LETTER * len(m.last_name) + ranks[m] + units[m] + priors[m] for m in members}
        hopeful = _best(rough, limits.HOPEFULS)
        expected = expectations((m.last_name for m in hopeful), map(self._unit, hopeful), self.setup.best_recognizer)
        names = {m: raw[m] - expected[m.last_name] + limits.TRANSCRIPT_AGREES * (m == self.by_text) for m in hopeful}
        finalists = _best({m: names[m] + ranks[m] + units[m] + priors[m] for m in hopeful}, limits.FINALISTS)
        if not self._has_unit:
            said = [member for member in finalists if names[member] > limits.NAME_MAY_FIT]
            starts = {m: joined(before[m], m.last_name + scores.link(before[m], m.last_name)) for m in said}
            units |= self._unwritten_units(starts, expected)

        wholes = {member: names[member] + ranks[member] + units[member] + priors[member] for member in finalists}
        anywhere = math.log(max(1.0, self.priors.mass_without(members, limits.STRANGERS)))
        strangers = [best_rank + anywhere, best_rank + max(units[member] + priors[member] for member in members)]
        odds = {}
        for member, whole in wholes.items():
            rivals = [*strangers, *(other for rival, other in wholes.items() if rival != member)]
            odds[member] = whole - float(np.logaddexp.reduce(rivals))
            is_other_rank = ranks[member] - best_rank <= limits.OTHER_RANK and units[member] < limits.RIGHT_UNIT
            if is_other_rank or self._is_contradicted(member, place, scores):
                odds[member] = min(odds[member], 0.0)
        return odds

    def _listen(self, place: Place, before: Mapping[Member, str]) -> Scores:
        texts = [place.before, *(text for m, start in before.items() for text in name_texts(start, m.last_name))]
        texts += name_texts(place.before, place.written) if place.written else []
        texts += [text for member in before for text in self._rival_units(member)]
        return self._scores(texts)

    def _scores(self, texts: Iterable[str]) -> Scores:
        self.setup.meter.beat()  # a garbled name takes several passes, which on a busy computer is not a hang
        return listen_for(texts, self.samples, self.setup.best_recognizer)

    def _rank_fit(self, member: Member, place: Place, scores: Scores) -> float:
        if not place.written and (rank := self._rank(member)):
            return scores.words(place.before, rank) - limits.RANK_EXPECTED
        return limits.OTHER_RANK * (self.setup.roster.rank_fit(self.found.rank if self.found else "", member) < 0)

    def _unit_gap(self, member: Member, scores: Scores) -> float:
        """How much better the written unit fits than theirs."""
        if not (texts := self._rival_units(member)):
            return 0.0 if member in self._crew else limits.RIGHT_UNIT
        gap = max(0.0, scores.of[texts[0]] - scores.of[texts[1]])
        return min(gap, limits.MISHEARD_UNIT) if self._may_be_misheard(member) else gap

    def _unwritten_units(self, starts: Mapping[Member, str], expected: Mapping[str, float]) -> Fits:
        """Listen for each one's unit after their name."""
        units = {member: unit for member in starts if (unit := self._unit(member))}
        texts = (text for m, unit in units.items() for text in (starts[m], joined(starts[m], unit)))
        scores = self._scores(texts)
        fits = {member: scores.words(starts[member], unit) - expected[unit] for member, unit in units.items()}
        return {member: min(max(fit, 0.0), limits.RIGHT_UNIT) for member, fit in fits.items()}

    def _is_contradicted(self, member: Member, place: Place, scores: Scores) -> bool:
        """By a town, or by a unit or a surname that was written and that fits the audio better than theirs."""
        if self.found and self.setup.roster.towns.contradicts(self.found.department, member):
            return True
        name_gap = 0.0
        # In lower case the recognizer did not take it for a name, and one letter is a name that was cut short.
        if place.written.istitle() and len(place.written) > 1:
            written = scores.name(place.before, place.written)
            name_gap = max(0.0, written - scores.name(place.before, member.last_name))
            if written >= limits.CLEARLY_WRITTEN and name_gap >= limits.OTHER_NAME:
                return True
        if not self._rival_units(member) or self._may_be_misheard(member):
            return False
        unit_gap = self._unit_gap(member, scores)
        return unit_gap > 0 and unit_gap + name_gap >= limits.CONTRADICTS

    def _rival_units(self, member: Member) -> list[str]:
        """If the written unit is not theirs, the transcript as far as that unit, and the same with theirs."""
        unit = self.setup.roster.unit_of(member)
        if not (unit and self.found and self.found.unit) or member in self._crew:
            return []
        before = self.found.before_unit.rstrip()
        return [
            joined(before, str(self.found.unit)),
            joined(before, str(unit) if self.found.unit.kind else unit.number),
        ]

    def _may_be_misheard(self, member: Member) -> bool:
        """The written unit is nobody's on the fire, and is theirs with a digit lost."""
        if not all(map(self.priors.is_elsewhere, self._crew)):
            return False
        return has_lost_a_digit(self.found.unit if self.found else None, self.setup.roster.unit_of(member))

    def _rank(self, member: Member) -> str:
        return self.setup.roster.rank_of(member)

    def _unit(self, member: Member) -> str:
        return str(self.setup.roster.unit_of(member) or "")

    @property
    def _has_unit(self) -> bool:
        return self.found is not None and self.found.unit is not None

    @cached_property
    def _crew(self) -> set[Member]:
        """Those on the written unit."""
        return {match.member for match in self.matches if match.unit == 1}


def _best(fits: Fits, count: int) -> list[Member]:
    return sorted(fits, key=lambda member: -fits[member])[:count]
