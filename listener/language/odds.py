"""Each member's odds of being the caller: added up over transmissions, and turned into a name or into candidates."""

import math
from collections.abc import Mapping
from dataclasses import replace

from listener.language import thresholds
from listener.language.identity import Identity, Member
from listener.language.roster import MAX_CANDIDATES, Roster


def decided(heard: Identity, odds: Mapping[Member, float], roster: Roster) -> Identity:
    """`heard` names no member. `odds` are logarithms, each against everyone else, on the roster or not."""
    odds = {m: min(own, 0.0) if roster.towns.contradicts(heard.department, m) else own for m, own in odds.items()}
    ranked = sorted(odds.items(), key=lambda pair: -pair[1])[:MAX_CANDIDATES]
    best, lead = ranked[0]
    if lead >= thresholds.NAMED:
        return roster.named_by(heard, best)
    likely = {member: own for member, own in ranked if own >= thresholds.CANDIDATE}
    if sum(map(to_chance, likely.values())) < to_chance(thresholds.LIKELIEST):
        likely = {}  # someone always fits noise best
    candidates = tuple(dict.fromkeys((*likely, *heard.candidates)))[:MAX_CANDIDATES]
    likeliest, lead = (best, lead) if lead >= thresholds.LIKELIEST else (None, 0.0)
    return replace(heard, candidates=candidates, likeliest=likeliest, lead=lead, odds=tuple(ranked))


def added(first: Mapping[Member, float], second: Mapping[Member, float]) -> dict[Member, float]:
    """Two hearings of one voice mislead in the same way, so the weaker counts for less."""
    if not first or not second:
        return {**first, **second}
    pairs = {m: sorted(each.get(m, thresholds.UNLISTED) for each in (first, second)) for m in {**first, **second}}
    return {member: high + thresholds.SECOND_HEARING * low for member, (low, high) in pairs.items()}


def sounds_like(heard: Identity, member: Member) -> bool:
    """The audio does not name them, but would bear out other evidence that did."""
    return dict(heard.odds).get(member, thresholds.UNLISTED) >= thresholds.CANDIDATE


def sounds_unlike(heard: Identity, member: Member) -> bool:
    """The audio had room for a name, and spoke against theirs. Whoever is not listed fitted worse than all who are."""
    odds = dict(heard.odds)
    return bool(odds) and odds.get(member, min(odds.values())) <= thresholds.RULED_OUT


def to_chance(log_odds: float) -> float:
    return 0.5 + 0.5 * math.tanh(log_odds / 2)  # the logistic function, in a form that cannot overflow
