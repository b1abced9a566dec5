"""Whether two transmissions come from one person, and what they say of that person together."""

from dataclasses import replace
from enum import Enum, auto

from listener.incident import thresholds
from listener.language.call_signs import CallSign
from listener.language.departments import are_two_towns
from listener.language.identity import Identity, Member
from listener.language.odds import added, decided, sounds_like
from listener.language.roster import Roster, name_likeness
from listener.language.thresholds import AGAINST_A_RADIO
from listener.language.units import easily_confused
from listener.language.words import plain


class Likeness(Enum):
    SAME = auto()
    DIFFERENT = auto()
    UNKNOWN = auto()


def compare(first: Identity, second: Identity) -> Likeness:
    """`second` was heard later. Someone who has given their town once need not give it again."""
    if first.member and second.member:
        has_two_radios = len({first.radio_id, second.radio_id} - {None}) == 2
        is_one = _is_one_member(first.member, second.member) or (first.member in second.twins and not has_two_radios)
        return Likeness.SAME if is_one else Likeness.DIFFERENT
    if first.radio_id is not None and second.radio_id is not None:
        return Likeness.SAME if first.radio_id == second.radio_id else Likeness.DIFFERENT
    names = name_likeness("".join(plain(first.name)), second.name) if first.name and second.name else None
    if _are_of_two_towns(first, second, names):
        return Likeness.DIFFERENT
    if (first.member or first.likeliest) and (first.member or first.likeliest) == (second.member or second.likeliest):
        return Likeness.SAME
    other_rank = bool(first.rank and second.rank and first.rank != second.rank)
    if first.unit and second.unit:
        if first.unit.sounds_as(second.unit):
            crewmates = other_rank or (names is not None and names < thresholds.TWO_NAMES)
            return Likeness.DIFFERENT if crewmates else Likeness.SAME
        if not easily_confused(first.unit, second.unit):
            return Likeness.DIFFERENT
    if names is None:
        return Likeness.DIFFERENT if other_rank else Likeness.UNKNOWN
    if other_rank or names < thresholds.TWO_NAMES:
        return Likeness.DIFFERENT
    return Likeness.SAME if names >= thresholds.ONE_NAME else Likeness.UNKNOWN


def _is_one_member(first: Member, second: Member) -> bool:
    """The roster may have gained its departments while their Mayday was open."""
    if first.department or not (first.first_name or first.radio_id):
        return first == second
    return first == replace(second, department="")


def _are_of_two_towns(first: Identity, second: Identity, names: float | None) -> bool:
    one, other = (each.department or (each.member.department if each.member else "") for each in (first, second))
    if not are_two_towns(one, other):
        return False
    if second.department:
        return True
    has_a_twin_there = any(not are_two_towns(one, twin.department) for twin in second.twins)
    return not has_a_twin_there and (names is None or names < thresholds.ONE_NAME)


def compare_callers(first: Identity, first_sign: CallSign, second: Identity, second_sign: CallSign) -> Likeness:
    """Call signs tell apart two seats on one unit, and match two speakers whom no roster knows."""
    likeness = compare(first, second)
    if likeness is Likeness.DIFFERENT or is_one_person(first, second):
        return likeness
    if first_sign.contradicts(second_sign) and (
        likeness is Likeness.UNKNOWN or first_sign.shares_a_unit_with(second_sign)
    ):
        return Likeness.DIFFERENT
    return Likeness.SAME if first_sign.matches(second_sign) else likeness


def is_one_person(first: Identity, second: Identity) -> bool:
    """By more than a unit, which crewmates share."""
    by_radio = first.radio_id is not None and first.radio_id == second.radio_id
    is_personal = by_radio or all(each.name or each.likeliest for each in (first, second))
    return is_personal and compare(first, second) is Likeness.SAME


def merged(known: Identity, heard: Identity, roster: Roster) -> Identity:
    """A name once given stays. The odds add up, and parts heard apart, such as a unit and then a name, are joined."""
    radio_id = known.radio_id if known.radio_id is not None else heard.radio_id
    town = known.department or heard.department
    if known.member:
        return replace(known, radio_id=radio_id)
    if heard.member and (heard.department or not roster.towns.contradicts(town, heard.member)):
        return replace(heard, radio_id=radio_id, department=heard.department or town)
    if heard.member:
        twins = [twin for twin in heard.twins if not roster.towns.contradicts(town, twin)]
        named = roster.identity_of(twins[0], heard.heard) if len(twins) == 1 else known
        return replace(named, radio_id=radio_id)
    rank, name, unit = known.rank or heard.rank, known.name or heard.name, known.unit or heard.unit
    unit = unit and replace(unit, department=town)
    words = known.heard if heard.heard in known.heard else " … ".join(filter(None, (known.heard, heard.heard)))
    was_weighed_whole = any(each.odds and (each.name, each.unit) == (name, unit) for each in (known, heard))
    is_new = known and heard and name and unit and not was_weighed_whole
    likely = roster.on_fire(town) if roster.towns.has(town) else roster
    together = likely.identify(f"{rank} {name}, {unit}") if is_new else Identity()
    if together.member and not roster.towns.contradicts(town, together.member):
        return replace(together, heard=words, radio_id=radio_id, department=town, twins=() if town else together.twins)
    shared = tuple(member for member in known.candidates if member in heard.candidates)
    surer = max(known, heard, key=lambda identity: identity.lead)
    candidates = shared or known.candidates or heard.candidates
    both = Identity(
        None, candidates, rank, name, unit, words[:200], radio_id, surer.likeliest, surer.lead, department=town
    )
    return decided(both, odds, roster) if (odds := added(dict(known.odds), dict(heard.odds))) else both


def with_radio(heard: Identity, radio_id: int | None, roster: Roster) -> Identity:
    """Radios get swapped, so where the words disagree with the radio's holder, the words stand."""
    holder = roster.by_radio(radio_id)
    if holder and holder in (heard.member, *heard.twins):
        heard = roster.identity_of(holder, heard.heard)
    elif holder and not heard.member:
        by_radio = roster.identity_of(holder, heard.heard)
        # Beside the holder's own radio, a town that no roster has is more likely some other word.
        words = heard if roster.towns.has(heard.department) else replace(heard, department="")
        is_of_another_town = roster.towns.contradicts(words.department, holder)
        is_another = heard.likeliest not in (None, holder) and heard.lead >= AGAINST_A_RADIO
        disagrees = is_another or compare(words, by_radio) is Likeness.DIFFERENT
        if is_of_another_town or (disagrees and not sounds_like(heard, holder)):
            heard = replace(heard, candidates=tuple(dict.fromkeys((*heard.candidates, holder))))
        else:
            heard = by_radio
    return replace(heard, radio_id=radio_id)
