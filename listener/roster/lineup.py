"""One roster file, with the shift that is on duty and the seats that have changed hands."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from listener.config.shifts import Tour
from listener.language.identity import Member
from listener.language.vocabulary import Vocabulary
from listener.roster.cells import CellError, require_readable
from listener.roster.check import warnings_for
from listener.roster.duty import Seat, Taker, find_shift, seats_of, shift_warning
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

    @property
    def shift(self) -> str | None:
        """As the roster spells it. None if none of its shifts is on."""
        return find_shift(self.chosen, self.reading.shifts) or find_shift(self.planned, self.reading.shifts)

    @property
    def needs_a_shift(self) -> bool:
        return len(self.reading.shifts) > 1 and self.shift is None

    @property
    def shift_warning(self) -> str | None:
        return shift_warning(self.shift or self.planned, self.reading.shifts)

    @property
    def period(self) -> str:
        """Changes when the configuration changes the shift."""
        return f"{self.planned} {self.tour.start if self.tour else ''}"

    @property
    def edition(self) -> str:
        """Changes with the file and the shift, and so whenever a place may come to mean another seat."""
        places = f"{self.digest} {len(self.reading.places)} {self.period} {self.shift}"
        return hashlib.sha256(places.encode()).hexdigest()[:16]

    @cached_property
    def seats(self) -> list[Seat]:
        return seats_of(self.reading.places, self.reading.shifts, self.shift, self.trades)

    @cached_property
    def members(self) -> tuple[Member, ...]:
        """Those who are or may be on duty."""
        return tuple(seat.member for seat in self.seats if seat.member)

    @cached_property
    def off_duty(self) -> dict[int, Member]:
        """By place."""
        seated = {seat.member_place for seat in self.seats}
        people = enumerate(self.reading.places)
        return {place: replace(one, on_duty=False) for place, one in people if one.last_name and place not in seated}

    @cached_property
    def warnings(self) -> list[str]:
        return self.reading.warnings(self.shift or self.planned) + warnings_for(self.members, self.vocabulary)

    def following(self, before: "Lineup") -> "Lineup":
        """Trades end with the edition that they were made in."""
        return self if self.edition == before.edition else replace(self, trades={})

    def seat(self, place: int) -> Seat | None:
        return next((seat for seat in self.seats if seat.place == place), None)

    def with_trade(self, place: int, taker: Taker) -> "Lineup":
        """Whoever comes from another seat leaves it open."""
        if isinstance(taker, int) and not (taker < len(self.reading.places) and self.reading.places[taker].last_name):
            raise WatchdeskError(f"The roster has nobody at place {taker}. Choose a member, or give a name.")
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

    def taker_named(self, text: str) -> Taker:
        """The place of the one person in the file with that whole name, or else someone new."""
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
            if one.last_name.casefold() == name.last.casefold() and one.first_name.casefold() == name.first.casefold()
        ]
        return known[0] if len(known) == 1 and name.first else Member(name.last, "", name.rank, name.first)
