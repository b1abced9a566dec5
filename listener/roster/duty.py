"""Who of a roster is on duty, given the shift and the seats that have been traded."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from listener.language.identity import Member
from listener.roster.terms import shift_key

Taker = int | Member | None
"""Who takes a seat: the person at that place in the file, someone who is not in it, or nobody."""

Shifts = Mapping[str, Sequence[str]]
"""Those that each department has."""
Choices = Mapping[str, str | None]
"""The one that is on in each department."""

NOBODY_ON_DUTY = "Nobody on the roster is on duty, so no caller can be named."

_EVERY_SHIFT = re.compile(
    r"all|any|both|admin\w*|staff|office|hq|float\w*|relief|vol\w*|p[to]c?|prn|per diem|part time|on call|reserve"
    r"|m f|mon\w* fri\w*|(?:8|10|12|24|40|48) ?(?:h|hrs?|hours?)|24|48"
)
_HOURS = re.compile(r"\d[\d:]{0,4} ?(?:[ap]m?)? ?(?:-|–|to) ?\d[\d:]{0,4} ?(?:[ap]m?)?", re.IGNORECASE)


@dataclass(frozen=True)
class Seat:
    place: int
    """In the file, counting its people and open seats from 0."""
    listed: Member
    """Whom the file has there. An open seat has no surname."""
    member: Member | None
    """Who is there now."""
    member_place: int | None
    """Where the file has that person, if it does."""
    is_changed: bool


def shifts_in(written: Iterable[str]) -> tuple[str, ...]:
    """Each once, as first spelled. Day staff work beside every shift, so "Days" is one only where there are nights."""
    names: dict[str, str] = {}
    for text in dict.fromkeys(written):
        for name in _each_shift(text):
            names.setdefault(shift_key(name), name)
    if "night" not in names and len(names) > 2:
        names.pop("day", None)
    return tuple(name for key, name in names.items() if not (_EVERY_SHIFT.fullmatch(key) or _HOURS.fullmatch(name)))


def _each_shift(text: str) -> list[str]:
    """Two for "A/C"."""
    is_several = re.fullmatch(r"\w(?: ?[/,&+] ?\w)+", text) and not re.fullmatch(r"\d/\d/\d", text)
    return re.findall(r"\w", text) if is_several else [text] if text else []


def find_shift(name: str | None, shifts: Sequence[str]) -> str | None:
    """As the roster spells it."""
    return next((shift for shift in shifts if name and shift_key(shift) == shift_key(name)), None)


def shift_warning(name: str | None, shifts: Sequence[str], department: str = "") -> str | None:
    """What is amiss with this choice of shift."""
    if find_shift(name, shifts) or not shifts:
        return None
    roster = f"The roster of {department}" if department else "The roster"
    if len(shifts) == 1:
        return name and f"{roster} is for shift {shifts[0]}, and shift {name} is on duty. Check that it is today's."
    listed = ", ".join(shifts[:10]) + (" and more" if shifts[10:] else "")
    cause = f"but no shift {name}" if name else "and none is chosen"
    return f"{roster} has the shifts {listed}, {cause}. Until one is chosen, a unit and rank alone name nobody."


def on_shift(people: Sequence[Member], shifts: Shifts, choices: Choices) -> tuple[Member, ...]:
    """The same people, with `on_duty` as those shifts leave it. In `people`, only leave makes it false."""
    if all(len(own) < 2 for own in shifts.values()):
        return tuple(people)
    duty = _duty_by_shift(people, shifts, choices)
    return tuple(replace(one, on_duty=one.on_duty and duty[one.department, one.shift]) for one in people)


def _duty_by_shift(people: Sequence[Member], shifts: Shifts, choices: Choices) -> dict[tuple[str, str], bool | None]:
    """By department, and the shift as it is written."""
    known = {department: set(map(shift_key, own)) if own[1:] else set() for department, own in shifts.items()}
    chosen = {department: find_shift(choices[department], own) for department, own in shifts.items()}
    duty: dict[tuple[str, str], bool | None] = {}
    for department, written in {(one.department, one.shift) for one in people}:
        own, on = known[department].intersection(map(shift_key, _each_shift(written))), chosen[department]
        duty[department, written] = True if not own else None if on is None else shift_key(on) in own
    return duty


def seats_of(places: Sequence[Member], shifts: Shifts, choices: Choices, trades: Mapping[int, Taker]) -> list[Seat]:
    """Every seat of the shift, with those that are open or whose holder is on leave."""
    duty, moved = _duty_by_shift(places, shifts, choices), set(trades.values())
    holders = _holders(places) if trades else Counter()
    seats = []
    for place, listed in enumerate(places):
        on_duty = duty[listed.department, listed.shift]
        if on_duty is False:
            continue
        member: Member | None = None
        taker = trades.get(place, place)
        if place in trades:
            person = places[taker] if isinstance(taker, int) else taker
            member = person and _seated(person, listed, holders)
        elif listed.last_name and listed.on_duty and place not in moved:
            member = replace(listed, on_duty=on_duty)
        seats.append(Seat(place, listed, member, taker if member and isinstance(taker, int) else None, place in trades))
    return seats


def _holders(places: Sequence[Member]) -> Counter[object]:
    """How many people have each radio ID and each call sign, in each department."""
    people = {(one.last_name, one.first_name, one.department, one.radio_id, one.call_sign) for one in places}
    return Counter((whose, own) for *_, whose, radio, call_sign in people for own in (radio, call_sign) if own)


def _seated(person: Member, seat: Member, holders: Counter[object]) -> Member:
    """A radio or call sign that several people have goes with the seat. One that is a person's own goes with them."""
    own_radio = person.radio_id if holders[person.department, person.radio_id] == 1 else None
    own_call_sign = person.call_sign if holders[person.department, person.call_sign] == 1 else ""
    is_own_number = seat.unit == seat.call_sign and holders[seat.department, seat.call_sign] == 1
    return replace(
        person,
        unit=own_call_sign if is_own_number else seat.unit,
        seat=seat.seat,
        shift=seat.shift,
        radio_id=seat.radio_id if holders[seat.department, seat.radio_id] > 1 else own_radio,
        call_sign=seat.call_sign if holders[seat.department, seat.call_sign] > 1 else own_call_sign,
        on_duty=True,
        department=seat.department,
    )
