"""All the roster files in force: the site's, and each department's own."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

from listener.config.shifts import MAX_DEPARTMENTS
from listener.config.validation import shown, suggestion
from listener.language.departments import department_key
from listener.language.identity import Member
from listener.roster.cells import CellError, require_readable
from listener.roster.check import clashes_between_departments
from listener.roster.duty import NOBODY_ON_DUTY
from listener.roster.findings import MAX_MEMBERS
from listener.roster.lineup import Lineup
from listener.roster.loading import Reading
from models import WatchdeskError

MAX_BYTES_TOGETHER = 50 * 1024 * 1024


@dataclass(frozen=True)
class Lineups:
    site: Lineup
    """It may hold several departments. Those that have a file of their own are not taken from it."""
    own: Mapping[str, Lineup] = field(default_factory=dict)
    """By `department_key`."""

    @property
    def files(self) -> list[Lineup]:
        return [self.site, *self.own.values()]

    @cached_property
    def members(self) -> tuple[Member, ...]:
        return tuple(member for lineup in self.files for member in lineup.members)

    @cached_property
    def departments(self) -> dict[str, Lineup]:
        """The file of each, by its name."""
        files = {name: lineup for lineup in self.files for name in lineup.departments if name}
        return dict(sorted(files.items(), key=lambda pair: pair[0].casefold()))

    @cached_property
    def warnings(self) -> list[str]:
        """About the site's file, and about all of them together."""
        nobody = [] if self.members else [NOBODY_ON_DUTY]
        return list(dict.fromkeys((*self.site.warnings(), *nobody, *clashes_between_departments(self.members))))

    @cached_property
    def shift_warning(self) -> str | None:
        """One for all, so that a county's do not fill the screen."""
        warnings = [text for file in self.files for name in file.departments if (text := file.shift_warning(name))]
        if len(warnings) > 1:
            return f"{warnings[0]} Check the shift of {len(warnings) - 1} more on the Roster page."
        return next(iter(warnings), None)

    def spelled(self, department: str) -> str:
        """As it is known here, or else tidied. A member stays the same member however their file is addressed."""
        name = " ".join(department.split())
        try:
            require_readable(name)
        except CellError as error:
            raise WatchdeskError(f"The department's name was refused: {error}") from error
        if not department_key(name):
            raise WatchdeskError(f"The department {shown(name)} has no letter or digit. Give its name.")
        return next((known for known in self.departments if department_key(known) == department_key(name)), name)

    def find(self, department: str | None) -> tuple[Lineup, str | None]:
        """A department's file and its spelling. None stands for the whole of the site's file."""
        if department is None:
            return self.site, None
        name = self.spelled(department)
        if name not in self.departments:
            advice = suggestion(name, list(self.departments)) if self.departments else "Send its file first."
            raise WatchdeskError(f"The roster has no department {shown(name)}. {advice}")
        return self.departments[name], name

    def owner_of(self, reading: Reading) -> str:
        """For a file that came with no department's name. If it holds only one, it must not wipe the others."""
        named = list(reading.shifts_by_department)
        if len(named) > 1 or not named[0]:
            return ""
        owner = self.spelled(named[0])
        is_the_sites = self.site.departments == [owner] or not self.departments
        return "" if is_the_sites else owner

    def with_file(self, lineup: Lineup) -> "Lineups":
        if not lineup.owner:
            return _joined(lineup, self.own)
        return _joined(self.site, {**self.own, department_key(lineup.owner): lineup})

    def without_file(self, department: str) -> "Lineups":
        return _joined(self.site, {key: own for key, own in self.own.items() if key != department_key(department)})

    def require_within_limits(self) -> None:
        limits = (
            (len(self.departments), MAX_DEPARTMENTS, f"{MAX_DEPARTMENTS} departments"),
            (sum(len(one.reading.places) for one in self.files), MAX_MEMBERS, f"{MAX_MEMBERS:,} members and seats"),
            (sum(one.size for one in self.files), MAX_BYTES_TOGETHER, f"{MAX_BYTES_TOGETHER // 2**20} MB"),
        )
        for amount, most, limit in limits:
            if amount > most:
                raise WatchdeskError(f"With it, the roster files would be over the limit of {limit}. Remove one.")


def _joined(site: Lineup, own: Mapping[str, Lineup]) -> Lineups:
    superseded = frozenset(name for name in site.reading.shifts_by_department if department_key(name) in own)
    return Lineups(site if superseded == site.superseded else replace(site, superseded=superseded), own)
