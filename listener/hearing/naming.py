"""Name a caller whose words the recognizer garbled: where to listen for a name, and for whose."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from listener.hearing import name_thresholds
from listener.hearing.name_odds import Fits, Place, Weighing
from listener.hearing.name_scores import CannotScoreError
from listener.hearing.setup import Setup
from listener.language import thresholds
from listener.language.identity import Identity, Member
from listener.language.introduction import OFFICER, Introduction
from listener.language.odds import decided
from listener.language.roster import Match, Roster, name_likeness
from listener.language.words import plain
from models import Samples

_ANNOUNCED = re.compile(r"\bthis is\b", re.IGNORECASE)


def name(
    text: str, samples: Samples, setup: Setup, callers: Sequence[Identity], *, after: str | None = None
) -> Identity:
    """`after` is the start of `text`, if the caller is expected to say who they are straight after it."""
    roster = setup.roster
    heard, (found, matches) = roster.identify(text), roster.weigh(text)
    is_by_post = heard.member is not None and not any(m.member == heard.member and m.name for m in matches)
    if is_by_post or (heard.member and matches[0].name == matches[0].unit == 1) or not roster.members:
        return heard
    weighing = Weighing(text, samples, setup, found, matches, heard.member)
    close = [match.member for match in matches[: name_thresholds.CLOSE]]
    shortlist = _shortlist(text.removeprefix(after or ""), matches, callers, roster)
    best: Fits = {}
    try:
        for place in _places(text, found, matches, after):
            odds = weighing.odds(place, close if close and heard.member and place.written else shortlist)
            if odds[leader := max(odds, key=odds.__getitem__)] >= thresholds.NAMED:
                odds = _against_the_unweighed(leader, shortlist, place, weighing) or odds
            best = max(best, odds, key=lambda each: max(each.values(), default=-math.inf))
            if max(best.values()) >= thresholds.NAMED:
                break
    except CannotScoreError:
        return heard
    if best and found and heard.member:
        rank = "" if found.rank == OFFICER else found.rank
        heard = replace(heard, member=None, candidates=(heard.member,), rank=rank, name=found.name, unit=found.unit)
    return decided(heard, best, roster) if best else heard


def _against_the_unweighed(leader: Member, weighed: Sequence[Member], place: Place, weighing: Weighing) -> Fits:
    """On a large roster, a lead means nothing if the leader's namesake was left out."""
    alike = [member for member in weighing.setup.roster.confusable_with(leader) if member not in weighed]
    namesakes = [
        m for m in alike if name_likeness("".join(plain(m.last_name)), leader.last_name) >= thresholds.NEAR_NAME
    ]
    return weighing.odds(place, [leader, *namesakes[: name_thresholds.MOST_WEIGHED]]) if namesakes else {}


def _places(text: str, found: Introduction | None, matches: Sequence[Match], after: str | None) -> Iterator[Place]:
    """At most two, the likelier first."""
    is_near = any(match.name >= thresholds.NEAR_NAME for match in matches)
    has_a_name = found is not None and bool(found.name) and (found.name_is_sure or is_near)
    if found and has_a_name:
        yield Place(text[: found.name_span[0]].rstrip(" ," if found.rank else " "), found.name)
        if found.rank:
            return
    if announced := _ANNOUNCED.search(text):
        yield Place(text[: announced.end()])
    elif found and found.rank:
        yield Place(_past_a_unit(text, text[: found.start].rstrip(), found))
    elif after is not None:
        yield Place(_past_a_unit(text, after.rstrip(".,!") + "." * bool(after), found))
        if after and not has_a_name and after.split()[0].rstrip(".,!") in text[len(after) :]:
            yield Place("")  # the word comes later too, so the name may have come first


def _past_a_unit(text: str, before: str, found: Introduction | None) -> str:
    """As in "Mayday, Engine 9, Captain Hart"."""
    if found and found.unit and found.unit_span[0] >= len(before) - 1:
        start, end = found.unit_span
        return before if re.search(r"\w", text[len(before) : start]) else text[:end] + ","
    return before


def _shortlist(text: str, matches: Sequence[Match], callers: Sequence[Identity], roster: Roster) -> list[Member]:
    most, few = name_thresholds.MOST_WEIGHED, name_thresholds.CLOSE
    if len(roster.members) <= most:
        return list(roster.members)
    close = [match.member for match in matches[:few]]
    crew = [match.member for match in matches if match.unit == 1][:few]
    known = [member for caller in callers for member in (caller.member or caller.likeliest,) if member]
    known = [member for member in known if member in roster.members]
    return list(dict.fromkeys((*close, *crew, *known, *roster.sounding_like(text, most))))[:most]
