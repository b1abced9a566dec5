"""Whether the members who fit some words leave one to be named. A wrong name is worse than none."""

from collections.abc import Sequence
from dataclasses import dataclass

from listener.language import thresholds
from listener.language.identity import Member
from listener.language.introduction import Introduction
from listener.language.priors import Priors

_BETTER_NAME = 0.03


@dataclass(frozen=True)
class Match:
    """How well one member fits what was heard. `unit` and `rank` are 1 if right, -1 if wrong and 0 if not heard."""

    member: Member
    name: float
    unit: float
    rank: float
    first_name: bool = False
    is_of_another_town: bool = False
    may_have_lost_a_digit: bool = False
    """The unit that was heard is theirs, less its first or last digit."""

    @property
    def score(self) -> float:
        return self.name + 0.3 * self.unit + 0.13 * (self.rank + self.first_name)


def singled_out(found: Introduction, matches: Sequence[Match], priors: Priors) -> Member | None:
    """The words decide. Being on the fire only chooses among those whom they fit alike."""
    matches = sorted((match for match in matches if not match.is_of_another_town), key=lambda match: -match.score)
    if best := _by_the_words(found, matches):
        return best.member if not priors.is_elsewhere(best.member) or _is_beyond_doubt(best, matches, priors) else None
    likeliest = max((match.member for match in matches), key=priors.of, default=None)
    likely = [match for match in matches if likeliest and not priors.outweigh(likeliest, match.member)]
    best = _by_the_words(found, likely) if len(likely) < len(matches) else None
    if best is None or any(match.score > best.score + _BETTER_NAME for match in matches):
        return None
    return best.member


def is_supported(found: Introduction, match: Match) -> bool:
    return match.unit == 1 or (
        match.name >= thresholds.SAME_NAME and (found.unit is not None or _is_a_name(found, match))
    )


def _by_the_words(found: Introduction, matches: Sequence[Match]) -> Match | None:
    if not matches or not found.spellings:
        return None
    best = matches[0]
    if len(matches) > 1 and best.score - matches[1].score < thresholds.MARGIN:
        return None
    # The name points to one member and the unit to another.
    if any(
        match.name >= max(thresholds.SAME_NAME, best.name + _BETTER_NAME) and match.unit > -1 for match in matches[1:]
    ):
        return None
    if best.rank < 0 and any(match.name >= thresholds.SAME_NAME and match.rank > 0 for match in matches):
        return None  # the rank is a namesake's
    if best.unit < 0 and (best.name < 1 or any(match.unit == 1 for match in matches)):
        return None  # the name is misheard as well as the unit, or the unit is another on the roster
    if best.name >= thresholds.SAME_NAME:
        return best if best.unit == 1 or (best.unit > -1 and best.rank >= 0 and _is_a_name(found, best)) else None
    return best if best.name >= thresholds.NEAR_NAME and best.unit == 1 and best.rank >= 0 else None


def _is_beyond_doubt(best: Match, matches: Sequence[Match], priors: Priors) -> bool:
    """A county has so many names that a garbled one is often someone's. So it takes more to name one from elsewhere."""
    is_exact = (best.name >= thresholds.SAME_NAME and best.unit == 1) or (best.name == best.rank == 1 and not best.unit)
    rivals = (match for match in matches if not priors.is_elsewhere(match.member))
    return is_exact and not any(
        match.name >= thresholds.NEAR_NAME
        and match.rank >= best.rank
        and (match.unit > -1 or match.may_have_lost_a_digit)
        for match in rivals
    )


def _is_a_name(found: Introduction, match: Match) -> bool:
    """A short surname may be an everyday word, such as Long or Young."""
    return found.name_is_sure or (match.name == 1 and (found.stands_alone or len(match.member.last_name) > 6))
