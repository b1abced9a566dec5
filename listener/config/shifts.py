"""The configuration's [shifts] table: which of a roster's shifts is on duty."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, tzinfo
from typing import Self

from pydantic import Field, field_validator, model_validator

from listener.config.sections import Name, Section

MAX_CALENDAR = 400
MAX_CHANGE_OVERS = 6
MAX_DEPARTMENTS = 100

_TIME_OF_DAY = re.compile(r"([01]?\d|2[0-3]):?([0-5]\d)(?::00)?")


@dataclass(frozen=True)
class Tour:
    """One shift's unbroken time on duty, in Unix seconds."""

    shift: str
    start: float
    end: float


class Shifts(Section):
    on_duty: Name | None = None
    calendar: tuple[Name, ...] = Field(default=(), max_length=MAX_CALENDAR)
    """The shift that comes on at each change-over, from the first of `first_day`. It repeats for ever, both ways."""
    first_day: date | None = None
    change_over: tuple[time, ...] = Field(default=(), max_length=MAX_CHANGE_OVERS)
    """By the site's clocks. Several make several tours a day."""

    @field_validator("first_day", mode="before")
    @classmethod
    def _is_a_date(cls, given: object) -> object:
        if given is None or type(given) is date:
            return given
        try:
            return date.fromisoformat(str(given))
        except ValueError:
            raise ValueError("write it as year, month and day, as in 2026-01-31") from None

    @field_validator("change_over", mode="before")
    @classmethod
    def _are_times(cls, given: object) -> object:
        times = set()
        for each in given if isinstance(given, list | tuple) else [given]:
            if not (found := _TIME_OF_DAY.fullmatch(str(each).strip())):
                raise ValueError('write it by the 24-hour clock, as in "07:00"')
            times.add(time(int(found[1]), int(found[2])))
        return sorted(times)

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        parts = {"calendar": self.calendar, "first_day": self.first_day, "change_over": self.change_over}
        missing = [key for key, value in parts.items() if not value]
        if 0 < len(missing) < len(parts):
            raise ValueError(f"calendar, first_day and change_over go together; add {' and '.join(missing)}")
        if self.on_duty and self.calendar:
            raise ValueError("on_duty and calendar both choose the shift; remove one")
        return self

    def tour_at(self, unix_s: float, zone: tzinfo | None) -> Tour | None:
        """None without a calendar. With no `zone`, the computer's own is used."""
        if not (first_day := self.first_day):
            return None

        def start(turn: int) -> float:
            days, nth = divmod(turn, len(self.change_over))
            return datetime.combine(first_day + timedelta(days), self.change_over[nth], zone).timestamp()

        def shift(turn: int) -> str:
            return self.calendar[turn % len(self.calendar)]

        # Instants are compared, not clock faces, so an hour that comes twice does not bring the old shift back.
        turn = ((datetime.fromtimestamp(unix_s, zone).date() - first_day).days + 1) * len(self.change_over)
        while start(turn) > unix_s:
            turn -= 1
        first = last = turn
        if len(set(self.calendar)) > 1:
            while shift(first - 1) == shift(turn):
                first -= 1
            while shift(last + 1) == shift(turn):
                last += 1
        return Tour(shift(turn), start(first), start(last + 1))
