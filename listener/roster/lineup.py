"""One roster file, with the shift that is on duty and the seats that have changed hands."""

import hashlib
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from listener.config.shifts import Tour
from listener.language.identity import Member
from listener.language.vocabulary import Vocabulary
from listener.roster.cells import CellError, require_readable
from listener.roster.check import warnings_for
from listener.roster.duty import NOBODY_ON_DUTY, Seat, Taker, find_shift, seats_of, shift_warning
from listener.roster.loading import Reading
from listener.roster.names import person_in, split_people
from models import WatchdeskError

MAX_TRADES = 500


@dataclass(frozen=True)
class Lineup:
    reading: Reading
    digest: str
    """Of the file."""
    vocabulary: Vocabulary
    planned: str | None = None
    """The shift that the configuration gives."""
    tour: Tour | None = None
    chosen: str | None = None
    """An operator's shift, which overrules `planned` until that changes."""
    trades: Mapping[int, Taker] = field(default_factory=dict)
    """By the seat's place in the file."""
    chosen_by: Mapping[str, str] = field(default_factory=dict)
    """In a file of several departments, the shifts that were chosen for one alone. They overrule `chosen`."""
    owner: str = ""
    """The department whose own file it is. Empty for the site's."""
    name: str = ""
    size: int = 0
    """The file's, in bytes."""
    superseded: frozenset[str] = frozenset()
    """Departments whose rows are not used, since they have files of their own."""

    @property
    def departments(self) -> list[str]:
        """With "" for those who have none."""
        return [name for name in self.reading.shifts_by_department if name not in self.superseded]

    @property
    def is_shared(self) -> bool:
        """Among several departments."""
        return len(self.reading.shifts_by_department) > 1

    @property
    def shift(self) -> str | None:
        """As the roster spells it. None if none of its shifts is on."""
        return find_shift(self.chosen, self.reading.shifts) or find_shift(self.planned, self.reading.shifts)

    def shifts_of(self, department: str | None) -> tuple[str, ...]:
        """Here and below, None stands for the whole file."""
        return self.reading.shifts if department is None else self.reading.shifts_by_department[department]

    def shift_of(self, department: str | None) -> str | None:
        if department is None:
            return self.shift
        choices = (self.chosen_by.get(department), self.chosen, self.planned)
        return next(filter(None, (find_shift(name, self.shifts_of(department)) for name in choices)), None)

    def needs_a_shift(self, department: str) -> bool:
        return len(self.shifts_of(department)) > 1 and self.shift_of(department) is None

    def shift_warning(self, department: str) -> str | None:
        return shift_warning(self.shift_of(department) or self.planned, self.shifts_of(department), department)

    @property
    def period(self) -> str:
        """Changes when the configuration changes the shift."""
        return f"{self.planned} {self.tour.start if self.tour else ''}"

    @property
    def edition(self) -> str:
        """Changes with the file and the shift, and so whenever a place may come to mean another seat."""
        places = f"{self.digest} {len(self.reading.places)} {self.period} {self.shift}"
        places += "".join(f" {department} {shift}" for department, shift in sorted(self.chosen_by.items()))
        return hashlib.sha256(places.encode()).hexdigest()[:16]

    @cached_property
    def seats(self) -> list[Seat]:
        shifts = self.reading.shifts_by_department
        seats = seats_of(self.reading.places, shifts, {name: self.shift_of(name) for name in shifts}, self.trades)
        return [seat for seat in seats if seat.listed.department not in self.superseded]

    @cached_property
    def members(self) -> tuple[Member, ...]:
        """Those who are or may be on duty."""
        return tuple(seat.member for seat in self.seats if seat.member)

    @cached_property
    def off_duty(self) -> dict[int, Member]:
        """By place."""
        seated = {seat.member_place for seat in self.seats}
        people = (pair for pair in enumerate(self.reading.places) if pair[1].department not in self.superseded)
        return {place: replace(one, on_duty=False) for place, one in people if one.last_name and place not in seated}

    def warnings(self, department: str | None = None) -> list[str]:
        departments = self.departments if department is None else [department]
        warnings = [warning for name in departments if (warning := self.shift_warning(name))]
        is_staffed = any(member.department in departments for member in self.members)
        if departments and self.reading.places and not is_staffed:
            warnings.append(NOBODY_ON_DUTY)
        if department is None:
            warnings += [f"{name} has its own file, so its rows here are not used." for name in sorted(self.superseded)]
        return [*warnings, *self.reading.doubts, *(one for name in departments for one in self._checks.get(name, []))]

    @cached_property
    def _checks(self) -> dict[str, list[str]]:
        crews: dict[str, list[Member]] = {}
        for member in self.members:
            crews.setdefault(member.department, []).append(member)
        return {department: warnings_for(members, self.vocabulary) for department, members in crews.items()}

    def following(self, before: "Lineup") -> "Lineup":
        """Trades end with the edition that they were made in."""
        return self if self.edition == before.edition else replace(self, trades={})

    def with_shift(self, name: str | None, department: str | None) -> "Lineup":
        """For one department, or with None for the whole file. It ends the trades of those whose shift it changes."""
        if department is None or not self.is_shared:
            is_planned = find_shift(name, self.reading.shifts) == find_shift(self.planned, self.reading.shifts)
            lineup = replace(self, chosen=None if is_planned else name, chosen_by={})
        else:
            others = {whose: shift for whose, shift in self.chosen_by.items() if whose != department}
            lineup = replace(self, chosen_by=others | {department: name} if name else others)
        return lineup._keeping_trades_of(self)

    def under_plan(self, planned: str | None, tour: Tour | None, now: float) -> "Lineup":
        """A change-over ends the chosen shift and the trades. An edit of the calendar ends only what it overrules."""
        lineup = replace(self, planned=planned, tour=tour)
        if lineup.period == self.period:
            return lineup
        if self.tour and not self.tour.start <= now < self.tour.end:
            return replace(lineup, chosen=None, chosen_by={}, trades={})
        if planned and not find_shift(self.planned, [planned]):
            overruled = {whose for whose in self.departments if find_shift(planned, self.shifts_of(whose))}
            chosen_by = {whose: shift for whose, shift in self.chosen_by.items() if whose not in overruled}
            lineup = replace(lineup, chosen=None, chosen_by=chosen_by)
        return lineup._keeping_trades_of(self)

    def _keeping_trades_of(self, before: "Lineup") -> "Lineup":
        """Those of the departments whose shift is the same."""
        same = {whose for whose in self.reading.shifts_by_department if self.shift_of(whose) == before.shift_of(whose)}
        places = self.reading.places
        return replace(self, trades={at: taker for at, taker in before.trades.items() if places[at].department in same})

    def seat(self, place: int) -> Seat | None:
        return next((seat for seat in self.seats if seat.place == place), None)

    def with_trade(self, place: int, taker: Taker) -> "Lineup":
        """Whoever comes from another seat leaves it open."""
        if isinstance(taker, int) and not (taker < len(self.reading.places) and self.reading.places[taker].last_name):
            raise WatchdeskError(f"The roster has nobody at place {taker}. Choose a member, or give a name.")
        if isinstance(taker, int) and self.reading.places[taker].department != self.reading.places[place].department:
            raise WatchdeskError(f"{self.reading.places[taker]} is of another department. Give their name instead.")
        trades = {seat: None if other == taker else other for seat, other in self.trades.items()} | {place: taker}
        if taker == place and self.reading.places[place].on_duty:
            del trades[place]
        if len(trades) > MAX_TRADES:
            raise WatchdeskError(f"That is over the limit of {MAX_TRADES} changed seats. Upload a new roster.")
        return replace(self, trades=trades)

    def without_trade(self, place: int) -> "Lineup":
        """The seat is as the file has it, even if that brings its holder back from another."""
        trades = {seat: None if taker == place else taker for seat, taker in self.trades.items() if seat != place}
        return replace(self, trades=trades)

    def taker_named(self, text: str, department: str) -> Taker:
        """The place of the one person of that department with that whole name, or else someone new."""
        try:
            require_readable(text)
            person = person_in(text) if len(split_people(text, commas_divide=False)) == 1 else None
        except CellError as error:
            raise WatchdeskError(f"The name was refused: {error}") from error
        if person is None:
            raise WatchdeskError(f'{text!r} is not one name. Write it as "Lt. Dana Whitfield" or "Whitfield, Dana".')
        name = person.name
        known = [
            place
            for place, one in enumerate(self.reading.places)
            if (_letters(one.first_name), _letters(one.last_name)) == (_letters(name.first), _letters(name.last))
            if one.department == department
        ]
        return known[0] if len(known) == 1 and name.first else Member(name.last, "", name.rank, name.first)


def _letters(name: str) -> str:
    """The same for O'Brien and OBrien, and for Muñoz and Munoz."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name.casefold())))
