"""Name a caller whose words the recognizer garbled: where to listen for a name, and for whose."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from rapidfuzz.distance import Indel

from listener.hearing import name_thresholds
from listener.hearing.name_odds import Fits, Place, Weighing
from listener.hearing.name_scores import CannotScoreError, joined
from listener.hearing.setup import Setup
from listener.language import thresholds
from listener.language.identity import Identity, Member
from listener.language.introduction import OFFICER, Introduction
from listener.language.matches import Match
from listener.language.odds import decided
from listener.language.roster import Roster, name_likeness
from listener.language.words import plain
from models import Samples

_ANNOUNCED = re.compile(r"\bthis is\b", re.IGNORECASE)
_WORD = re.compile(r"[\w'’-]+")
_LAST_WORD = re.compile(r"\w+$")


def name(
    text: str, samples: Samples, setup: Setup, callers: Sequence[Identity], *, after: str | None = None
) -> Identity:
    """`after` is the start of `text`, if the caller is expected to say who they are straight after it."""
    roster = setup.roster
    heard, (found, matches) = roster.identify(text), roster.weigh(text)
    own = next((match for match in matches if match.member == heard.member), None)
    is_by_post = own is not None and not own.name
    if is_by_post or (own and own.name == own.unit == 1) or not roster.members:
        return heard
    if found is None and after is not None:
        found, matches = _lone_name(text, after, roster)
    weighing = Weighing(samples, setup, found, matches, heard.member)
    shortlist = _shortlist(text.removeprefix(after or ""), callers, weighing)
    try:
        best = _best_odds(list(_places(text, found, matches, after)), shortlist, weighing)
    except CannotScoreError:
        return heard
    if best and found and heard.member:
        rank = "" if found.rank == OFFICER else found.rank
        candidates = (heard.member, *heard.twins)
        heard = Identity(None, candidates, rank, found.name, found.unit, heard.heard, department=found.department)
    if not best:
        return heard
    identity = decided(heard, best, roster)
    is_unquoted = not identity.heard and (identity.member or identity.candidates)
    return replace(identity, heard=found.name) if found and is_unquoted else identity


def _lone_name(text: str, after: str, roster: Roster) -> tuple[Introduction | None, list[Match]]:
    """The word after the call may be a surname even if the recognizer ran it into the next, with no comma."""
    found, matches = roster.lone_name(text)
    first_word = _WORD.search(text, len(after)) if after else None
    return roster.lone_name(text[: first_word.end()]) if found is None and first_word else (found, matches)


def _best_odds(places: Sequence[Place], shortlist: Sequence[Member], weighing: Weighing) -> Fits:
    """Of at most two tries."""
    close = [match.member for match in weighing.matches[: name_thresholds.CLOSE]] if weighing.by_text else []
    tries: list[Fits] = []
    for place in places:
        tries.append(_odds(place, close if close and place.written else shortlist, weighing))
        if max(tries[-1].values()) >= thresholds.NAMED:
            return tries[-1]
    if len(places) == 1 and not places[0].written and not (weighing.found and weighing.found.unit):
        # A unit that came first, and was not written, puts the rank and name out of place.
        leader = max(tries[0], key=tries[0].__getitem__)
        if tries[0][leader] >= thresholds.CANDIDATE and (unit := weighing.setup.roster.unit_of(leader)):
            crew = [
                member for member in shortlist if (member.unit, member.department) == (leader.unit, leader.department)
            ]
            tries.append(_odds(Place(joined(places[0].before, f"{unit},")), crew, weighing))
    return max(tries, key=lambda odds: max(odds.values()), default={})


def _odds(place: Place, members: Sequence[Member], weighing: Weighing) -> Fits:
    """A lead means nothing if the leader's namesake was left out, so any such are then weighed too."""
    odds = weighing.odds(place, members)
    leader = max(odds, key=odds.__getitem__)
    if odds[leader] < thresholds.NAMED:
        return odds
    namesakes = [
        member
        for member in weighing.setup.roster.confusable_with(leader)
        if member not in members
        and not weighing.priors.outweigh(leader, member)
        and name_likeness("".join(plain(member.last_name)), leader.last_name) >= thresholds.NEAR_NAME
    ]
    return weighing.odds(place, [leader, *namesakes[: name_thresholds.MOST_WEIGHED]]) if namesakes else odds


def _places(text: str, found: Introduction | None, matches: Sequence[Match], after: str | None) -> Iterator[Place]:
    """At most two, the likelier first."""
    is_near = any(match.name >= thresholds.NEAR_NAME for match in matches)
    has_a_name = found is not None and bool(found.name) and (found.name_is_sure or is_near)
    if found and has_a_name:
        before = text[: found.name_span[0]]
        yield Place(_with_the_rank_mended(before, found.rank) if found.rank else before.rstrip(" "), found.name)
        if found.rank:
            return
    if announced := _ANNOUNCED.search(text):
        yield Place(text[: announced.end()])
    elif found and found.rank:
        yield Place(_past_a_unit(text, text[: found.start].rstrip(), found))
    elif after is not None:
        yield Place(_past_a_unit(text, after.rstrip(".,!") + "." * bool(after), found))
        rest = text[len(after) :]
        if after and not has_a_name and (not rest or after.split()[0].rstrip(".,!") in rest):
            yield Place("")  # the word comes last too, so the name may have come first


def _with_the_rank_mended(before: str, rank: str) -> str:
    """A misspelled rank may have lent a syllable to the name or taken one, so no real surname fits after it."""

    def mended(word: re.Match[str]) -> str:
        is_misspelled = (
            name_thresholds.MISSPELLED_RANK <= Indel.normalized_similarity(word[0].lower(), rank.lower()) < 1
        )
        return rank if is_misspelled else word[0]

    return _LAST_WORD.sub(mended, before.rstrip(" ,"))


def _past_a_unit(text: str, before: str, found: Introduction | None) -> str:
    """As in "Mayday, Engine 9, Captain Hart"."""
    if found and found.unit and found.unit_span[0] >= len(before) - 1:
        start, end = found.unit_span
        return before if re.search(r"\w", text[len(before) : start]) else text[:end] + ","
    return before


def _shortlist(text: str, callers: Sequence[Identity], weighing: Weighing) -> list[Member]:
    """Those whom the words point to, from anywhere. Then those on the fire, the likest to the words first."""
    roster, matches = weighing.setup.roster, weighing.matches
    most, few = name_thresholds.MOST_WEIGHED, name_thresholds.CLOSE
    if len(roster.members) <= most:
        return list(roster.members)
    close = [match.member for match in matches[:few]]
    crew = [match.member for match in matches if match.unit == 1][:few]
    known = [member for caller in callers for member in (caller.member or caller.likeliest,) if member]
    known = [member for member in known if member in roster.members]
    alike = roster.sounding_like(text)
    likely = sorted(alike, key=lambda member: -weighing.priors.of(member))
    pointed_to = (*close, *crew, *known, *alike[: name_thresholds.FROM_ELSEWHERE])
    shortlist = list(dict.fromkeys((*pointed_to, *likely)))[:most]
    local = [member for member in likely if not weighing.priors.is_elsewhere(member)]
    if len(local) < len(likely) and len(local) <= name_thresholds.MOST_ON_A_FIRE:
        return list(dict.fromkeys((*shortlist, *local)))
    return shortlist
