"""What the rows of a roster file have given so far."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from listener.language.identity import Member
from listener.roster.cells import CellError
from listener.roster.tables import Row
from models import WatchdeskError

MAX_MEMBERS = 20_000


@dataclass(frozen=True)
class Entry:
    where: str
    """Such as "row 4"."""
    member: Member
    """With no surname, an open seat."""
    sheet: str = ""
    unclear: str = ""
    """The whole name, if its surname is a guess."""


@dataclass
class Findings:
    name: str
    """The file's, for messages."""
    sheet: str = ""
    """The one being read, where there are several."""
    entries: list[Entry] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    has_shift_column: bool = False

    def where(self, row: Row) -> str:
        return f"sheet {self.sheet!r}, row {row.number}" if self.sheet else f"row {row.number}"

    def add(self, row: Row, member: Member, unclear: str = "") -> None:
        if len(self.entries) >= MAX_MEMBERS:
            raise CellError(f"it is over the limit of {MAX_MEMBERS:,} members and open seats. Remove some.")
        self.entries.append(Entry(self.where(row), member, self.sheet, unclear))

    def leave_out(self, where: str, why: str, may_be_a_person: bool) -> None:
        self.left_out.append(f"{where} {why}")
        if may_be_a_person:
            self.warnings.append(f"Left out: {where} {why}.")

    def warn(self, row: Row, text: str) -> None:
        where = self.where(row)
        self.warnings.append(f"{where[0].upper()}{where[1:]}: {text}")

    @contextmanager
    def at(self, row: Row) -> Iterator[None]:
        try:
            yield
        except CellError as error:
            raise WatchdeskError(f"The roster {self.name}, {self.where(row)}: {error}") from error
