"""Read a roster as people keep it. What could mean two things is refused with its row, never guessed."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

from listener.config import text_files
from listener.language.identity import Member
from listener.roster import cells as roster_cells
from listener.roster import tables as roster_tables
from listener.roster.cells import CellError, Name
from listener.roster.tables import Row
from models import WatchdeskError

MAX_CELL_LENGTH = 100
HEADER_WITHIN_ROWS = 50

_DATE = re.compile(r"\d{4}-\d\d-\d\d \d\d:.*")
_GARBLED = re.compile("\ufffd|[ÂÃÄÅ][¡-¿€‚ƒ„…†‡ˆ‰‹‘“”•–—˜™›]|â€|Ã[šœžŸ]")  # UTF-8 that was taken for Windows-1252
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]")


@dataclass(frozen=True)
class Reading:
    """What was understood of a roster file."""

    members: tuple[Member, ...]
    columns: Mapping[str, str]
    """The heading that each field was read from. Empty for unit tags."""
    left_out: tuple[str, ...]
    """Each row that gave no member, and why."""


@dataclass(frozen=True)
class _Table:
    header: Row
    rows: Iterable[Row]


def load_members(path: Path) -> tuple[Member, ...]:
    return read_roster(path).members


def parse_members(data: bytes, name: str) -> tuple[Member, ...]:
    """`name` is only for messages: the contents tell the format."""
    return parse_roster(data, name).members


def read_roster(path: Path) -> Reading:
    return parse_roster(text_files.read_bytes(path, "roster"), str(path))


def parse_roster(data: bytes, name: str) -> Reading:
    name = name if name.isprintable() else repr(name)
    if len(data) > text_files.MAX_TEXT_BYTES:
        raise WatchdeskError(f"The roster {name} is over the limit of 5 MB. Check that it is the right file.")
    reading = _read_workbook(data, name) if roster_tables.is_workbook(data) else _read_text(data, name)
    if not reading.members:
        example = f" ({reading.left_out[0]})" if reading.left_out else ""
        raise WatchdeskError(f"The roster {name} has no members{example}. Give each a row with a surname and a unit.")
    return reading


def _read_workbook(data: bytes, name: str) -> Reading:
    sheets = roster_tables.sheets(data, name)
    tables = {title: table for title, rows in sheets.items() if (table := _find_table(iter(rows)))}
    if len(tables) > 1:
        first, second, *_ = tables
        raise WatchdeskError(
            f"The roster {name} has members on the sheets {first!r} and {second!r}. "
            "Put everyone on one sheet, and hide or remove the others."
        )
    if not tables:
        raise _no_header(chain.from_iterable(sheets.values()), name)
    return _read_table(tables.popitem()[1], name)


def _read_text(data: bytes, name: str) -> Reading:
    tops = []
    fault = None
    for rows in roster_tables.text_tables(data, name):
        top: list[Row] = []
        try:
            table = _find_table(_remembering(rows, top))
        except WatchdeskError as error:  # quotes may make sense with another delimiter
            fault = fault or error
            continue
        if table:
            return _read_table(_Table(table.header, rows), name)
        tops.append((top, rows))
    for top, rows in tops:
        tags = [row.cells for row in top if not _is_comment(row)]
        if tags and all(_is_tag(cells) for cells in tags):
            return _read_tags(chain(top, rows), name)
    raise fault or _no_header(chain.from_iterable(top for top, _ in tops), name)


def _remembering(rows: Iterator[Row], seen: list[Row]) -> Iterator[Row]:
    for row in rows:
        seen.append(row)
        yield row


def _fields(row: Row) -> set[str]:
    short = (cell for cell in row.cells if len(cell) <= MAX_CELL_LENGTH)
    return {found[0] for cell in short if (found := roster_cells.field_of(cell))}


def _find_table(rows: Iterator[Row]) -> _Table | None:
    for row in islice(rows, HEADER_WITHIN_ROWS):
        fields = _fields(row)
        if "unit" in fields and fields & {"last_name", "name"}:
            return _Table(row, rows)
    return None


def _no_header(rows: Iterable[Row], name: str) -> WatchdeskError:
    def fields_of(row: Row) -> set[str]:
        return set() if any(map(str.isdecimal, row.cells)) else _fields(row)  # "Firefighter" may be someone's rank

    likeliest = max(islice(rows, 10 * HEADER_WITHIN_ROWS), key=lambda row: len(fields_of(row)), default=None)
    if likeliest is None:
        return WatchdeskError(f"The roster {name} is empty. Give it the columns last_name and unit, and its members.")
    fields = fields_of(likeliest)
    missing = "unit" if fields & {"last_name", "name"} else "last_name" if "unit" in fields else "last_name or unit"
    return WatchdeskError(
        f"The roster {name}, row {likeliest.number}: there is no {missing} column. "
        f"The header, in the first {HEADER_WITHIN_ROWS} rows, needs last_name and unit, "
        "and may have rank, first_name and radio_id."
    )


@contextmanager
def _at(row: Row, name: str) -> Iterator[None]:
    try:
        yield
    except CellError as error:
        raise WatchdeskError(f"The roster {name}, row {row.number}: {error}") from error


def _columns(header: Row) -> dict[str, int]:
    named = [(roster_cells.field_of(cell), index) for index, cell in enumerate(header.cells)]
    columns: dict[str, int] = {}
    orders: dict[str, int] = {}
    for (field, order), index in sorted((found, index) for found, index in named if found):
        if field not in columns:
            columns[field], orders[field] = index, order
        elif orders[field] == order:
            first, second = header.cells[columns[field]], header.cells[index]
            raise CellError(f"the columns {first!r:.40} and {second!r:.40} could both be {field}. Rename one.")
    if "last_name" in columns:
        columns.pop("name", None)
    return columns


def _read_table(table: _Table, name: str) -> Reading:
    header = table.header
    with _at(header, name):
        columns = _columns(header)
    headings = {field: header.cells[index] for field, index in columns.items()}
    base = roster_cells.base_of(headings.get("radio_id", ""))
    found: list[tuple[Row, Member | str]] = []
    ids: list[tuple[Row, str]] = []
    for row in table.rows:
        cells = {field: row.cells[index] if index < len(row.cells) else "" for field, index in columns.items()}
        if cells == headings:  # repeated on each printed page
            continue
        with _at(row, name):
            if _is_comment(row):
                found.append((row, "is a comment"))
                continue
            _require_aligned(row, header, cells)
            found.append((row, member := _member(cells, base)))
            if isinstance(member, Member) and member.radio_id:
                ids.append((row, cells["radio_id"]))
    if base is None:
        _require_one_base(ids, name)
    return _reading(found, headings)


def _is_comment(row: Row) -> bool:
    return bool(re.match(r"#(?!\d|[A-Z/0]+[!?]|N/A)", row.cells[0]))


def _require_aligned(row: Row, header: Row, cells: Mapping[str, str]) -> None:
    """A comma in a name that has no quotes round it moves every later cell along."""
    extra = row.cells[len(header.cells) :]
    if row.delimited and (any(extra) or (extra and "name" in cells and " " not in cells["name"])):
        raise CellError('it has more cells than the header. Put quotes round a name with a comma, as "Smith, John".')


def _member(cells: Mapping[str, str], base: int | None) -> Member | str:
    """The member, or why the row holds none."""
    for cell in cells.values():
        _require_readable(cell)
    written, first = cells.get("last_name", cells.get("name", "")), cells.get("first_name", "")
    if roster_cells.is_blank(written):
        if not roster_cells.is_blank(first):
            raise CellError(f"{first!r} has no surname. Fill it in, or remove the row.")
        return "names nobody"
    if roster_cells.is_blank(cells["unit"]):
        raise CellError(f"{written!r} has no unit. Fill it in, or remove the row.")
    whole = "name" in cells and not (first and first not in re.split(r",? ", written))
    person = roster_cells.split_name(written) if whole else Name(roster_cells.surname(written))
    if not any(letter.isalpha() for letter in person.last):
        raise CellError(f"{written!r} is not a surname. Check that the cells are under the right headings.")
    radio_id = roster_cells.radio_id(cells.get("radio_id", ""), base)
    return Member(person.last, cells["unit"], cells.get("rank") or person.rank, first or person.first, radio_id)


def _require_readable(cell: str) -> None:
    if len(cell) > MAX_CELL_LENGTH:
        raise CellError(f"the cell {cell[:20]!r}... is over the limit of {MAX_CELL_LENGTH} characters. Shorten it.")
    if _GARBLED.search(cell) or not cell.isprintable():
        raise CellError(f"{cell!r} has a letter that cannot be read. Type it again, and save the file as UTF-8.")
    if _DATE.fullmatch(cell) or _SPREADSHEET_ERROR.fullmatch(cell):
        raise CellError(f"the spreadsheet has turned a cell into {cell!r}. Format it as text, and type it again.")


def _require_one_base(ids: list[tuple[Row, str]], name: str) -> None:
    lettered = next(((row, cell) for row, cell in ids if roster_cells.is_bare_hex(cell)), None)
    plain = next(((row, cell) for row, cell in ids if cell.isdecimal() and int(cell) > 9), None)
    if lettered and plain:
        with _at(plain[0], name):
            raise CellError(
                f"the radio ID {plain[1]} could be decimal or hexadecimal, as row {lettered[0].number} has "
                f'{lettered[1]}. Head the column "Radio ID (hex)", or write 0x before each hexadecimal ID.'
            )


def _is_tag(cells: tuple[str, ...]) -> bool:
    return len(cells) > 1 and not any(cells[2:]) and bool(re.match(r"[0-9]+$|[/^]|.*[\\\[(]", cells[0]))


def _read_tags(rows: Iterable[Row], name: str) -> Reading:
    """trunk-recorder's unit tags: a decimal ID or a pattern, then a name, with no header."""
    found: list[tuple[Row, Member | str]] = []
    for row in rows:
        if _is_comment(row):
            continue
        with _at(row, name):
            if not _is_tag(row.cells):
                raise CellError("a unit tag is a decimal radio ID, a comma and a name. Correct that row.")
            radio, tag = row.cells[:2]
            if not radio.isdecimal():
                found.append((row, "is a pattern, not one radio"))
                continue
            _require_readable(radio)
            _require_readable(tag)
            if parts := roster_cells.split_tag(tag):
                person, unit = parts
                found.append(
                    (row, Member(person.last, unit, person.rank, person.first, roster_cells.radio_id(radio, 10)))
                )
            else:
                found.append((row, f"has the tag {tag!r}, which is not a unit and a surname"))
    return _reading(found, {})


def _reading(found: list[tuple[Row, Member | str]], columns: Mapping[str, str]) -> Reading:
    rows: dict[Member, int] = {}
    left_out = []
    for row, member in found:
        if isinstance(member, str):
            left_out.append(f"row {row.number} {member}")
        elif rows.setdefault(member, row.number) != row.number:
            left_out.append(f"row {row.number} repeats row {rows[member]}")
    return Reading(tuple(rows), columns, tuple(left_out))
