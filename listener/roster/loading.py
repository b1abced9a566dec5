"""Read a roster as people keep it. Nobody is dropped or guessed at without a warning."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice
from pathlib import Path

from listener.config import text_files
from listener.language.identity import Member
from listener.roster import duty, tables, terms, unit_tags, workbook
from listener.roster.cells import MAX_CELL_LENGTH as MAX_CELL_LENGTH
from listener.roster.cells import field_of
from listener.roster.departments import settle_departments
from listener.roster.findings import Entry, Findings
from listener.roster.layout import headless_layout
from listener.roster.sections import Section, under_title
from listener.roster.sheet_reader import HEADER_WITHIN_ROWS as HEADER_WITHIN_ROWS
from listener.roster.sheet_reader import find_header, read_sheet
from listener.roster.table_reader import TableReader
from listener.roster.tables import Row
from models import WatchdeskError


@dataclass(frozen=True)
class Reading:
    """What was understood of a roster file."""

    members: tuple[Member, ...]
    """Those who are on duty, or may be while no shift is chosen."""
    columns: Mapping[str, str]
    """The heading that each field was read from. Empty for unit tags."""
    left_out: tuple[str, ...]
    """Each row that gave no member, and why."""
    places: tuple[Member, ...] = ()
    """Everyone in the file, and its open seats, which have no surname. Here only leave makes `on_duty` false."""
    shifts: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    """What was guessed, and what was left out that may be a person."""

    @cached_property
    def shifts_by_department(self) -> dict[str, tuple[str, ...]]:
        """Every department of the file is here, and "" for those who have none."""
        shifts = _shifts_by_department(self.places)
        return shifts if len(shifts) > 1 else dict.fromkeys(shifts or [""], self.shifts)

    def everyone(self, shift: str | None = None) -> tuple[Member, ...]:
        """With `on_duty` as that shift leaves it."""
        people = [place for place in self.places if place.last_name]
        return duty.on_shift(people, self.shifts_by_department, dict.fromkeys(self.shifts_by_department, shift))

    def on_duty(self, shift: str | None = None) -> tuple[Member, ...]:
        return tuple(member for member in self.everyone(shift) if member.on_duty is not False)

    def warnings(self, shift: str | None = None) -> list[str]:
        nobody = None if self.on_duty(shift) else duty.NOBODY_ON_DUTY
        shifts = (duty.shift_warning(shift, own, whose) for whose, own in self.shifts_by_department.items())
        return [*filter(None, [*shifts, nobody]), *self.doubts]


def load_members(path: Path, shift: str | None = None) -> tuple[Member, ...]:
    """Those who are or may be on duty."""
    return read_roster(path).on_duty(shift)


def read_roster(path: Path) -> Reading:
    return parse_roster(text_files.read_bytes(path, "roster"), str(path))


def parse_roster(data: bytes, name: str, owner: str = "") -> Reading:
    """`name` is only for messages: the contents tell the format. `owner` is the department whose own file it is."""
    name = name if name.isprintable() else repr(name)
    if len(data) > text_files.MAX_TEXT_BYTES:
        raise WatchdeskError(f"The roster {name} is over the limit of 5 MB. Check that it is the right file.")
    findings = Findings(name)
    (_read_workbook if workbook.is_workbook(data) else _read_text)(data, findings)
    people = [entry for entry in findings.entries if entry.member.last_name]
    if not people:
        example = f" ({findings.left_out[0]})" if findings.left_out else ""
        raise WatchdeskError(f"The roster {name} has no members{example}. Give each a row with a surname.")
    if all(entry.unclear for entry in people):  # so nothing shows that first names come first
        raise WatchdeskError(
            f"The roster {name}, {people[0].where}: it is not clear which part of {people[0].unclear!r} is the "
            'surname. Write it as "Surname, First name".'
        )
    settle_departments(findings, owner)
    _take_rival_sheets_as_shifts(findings)
    return _reading(findings)


def _read_workbook(data: bytes, findings: Findings) -> None:
    sheets = {title: rows for title, rows in workbook.sheets(data, findings.name).items() if rows}
    headed = [title for title, rows in sheets.items() if find_header(rows)[0]]
    unread = []
    for title, rows in sheets.items():
        findings.sheet = title if len(sheets) > 1 else ""
        section = under_title(Section(shift=terms.shift_named(title)), [title])
        if title in headed:
            read_sheet(rows, section, findings)
        elif layout := headless_layout(rows):
            TableReader(layout, rows, section, findings).read()
        else:
            unread.append(title)
    if len(unread) == len(sheets):
        raise _no_header(chain.from_iterable(sheets.values()), findings.name)
    findings.warnings += [f"The sheet {title!r} has no header with names, and was not read." for title in unread]


def _take_rival_sheets_as_shifts(findings: Findings) -> None:
    """Sheets that staff the same unit, such as "Monday" and "Tuesday", cannot both be on duty."""
    plain = [entry for entry in findings.entries if not entry.member.shift and entry.member.on_duty]
    staffed = {(one.sheet, (one.member.department, one.member.unit.casefold())) for one in plain if one.member.unit}
    sheets_of_unit = Counter(unit for _, unit in staffed)
    rivals = {sheet for sheet, unit in staffed if sheets_of_unit[unit] > 1}
    findings.entries = [
        replace(entry, member=replace(entry.member, shift=entry.member.shift or entry.sheet))
        if entry.sheet in rivals
        else entry
        for entry in findings.entries
    ]


def _read_text(data: bytes, findings: Findings) -> None:
    splits: list[tuple[list[Row], Iterator[Row]]] = []
    fault = None
    for rows in tables.text_tables(data, findings.name):
        top: list[Row] = []
        try:
            top.extend(islice(rows, HEADER_WITHIN_ROWS))
        except WatchdeskError as error:  # quotes may make sense with another delimiter
            if find_header(top)[0] > 1:
                raise
            fault = fault or error
            continue
        splits.append((top, rows))
        if find_header(top)[0] > 1:
            break
    # With one column, the best delimiter is one that leaves "Smith, John" whole.
    for top, rows in sorted(splits, key=lambda split: _fit(split[0]), reverse=True):
        if find_header(top)[0]:
            return read_sheet([*top, *rows], Section(), findings)
    for top, rows in splits:
        if unit_tags.are_tags(top):
            return unit_tags.read_tags(chain(top, rows), findings)
    for top, rows in sorted(splits, key=lambda split: len({len(row.cells) for row in split[0]} - {1}) != 1):
        if layout := headless_layout(top):
            return TableReader(layout, [*top, *rows], Section(), findings).read()
    raise fault or _no_header(chain.from_iterable(top for top, _ in splits), findings.name)


def _fit(top: list[Row]) -> tuple[int, bool, int]:
    strength, place = find_header(top)
    if not strength:
        return 0, False, 0
    width = len(top[place].cells)
    return strength, all(len(row.cells) <= width for row in top[place:]), width


def _no_header(rows: Iterable[Row], name: str) -> WatchdeskError:
    def fields_of(row: Row) -> set[str]:
        short = (cell for cell in row.cells if len(cell) <= MAX_CELL_LENGTH)
        fields = {found[0] for cell in short if (found := field_of(cell))}
        return set() if any(map(str.isdecimal, row.cells)) else fields  # "Firefighter" may be someone's rank

    likeliest = max(islice(rows, 10 * HEADER_WITHIN_ROWS), key=lambda row: len(fields_of(row)), default=None)
    if likeliest is None:
        return WatchdeskError(f"The roster {name} is empty. Give it the columns last_name and unit, and its members.")
    missing = "last_name" if "unit" in fields_of(likeliest) else "last_name or unit"
    return WatchdeskError(
        f"The roster {name}, row {likeliest.number}: there is no {missing} column. The header, in the first "
        f"{HEADER_WITHIN_ROWS} rows, needs last_name or Name, or else Unit and seats such as Officer and Driver."
    )


def _reading(findings: Findings) -> Reading:
    by_department = _shifts_by_department(entry.member for entry in findings.entries)
    shifts = tuple({terms.shift_key(shift): shift for own in by_department.values() for shift in own}.values())
    places = _without_repeats(findings)
    if len(shifts) == 1 and not findings.has_shift_column:  # a title's shift is the file's, and sets nobody apart
        places = [replace(place, shift="") for place in places]
    crews = Counter((place.department, place.unit, place.shift) for place in places)
    places = [
        replace(place, call_sign=place.unit)
        if not place.call_sign
        and re.fullmatch(r"\d[\d-]+", place.unit)
        and crews[place.department, place.unit, place.shift] == 1
        else place
        for place in places
    ]
    doubts = tuple(dict.fromkeys(findings.warnings))
    reading = Reading((), findings.columns, tuple(findings.left_out), tuple(places), shifts, doubts)
    return replace(reading, members=reading.on_duty())


def _shifts_by_department(members: Iterable[Member]) -> dict[str, tuple[str, ...]]:
    written: dict[str, list[str]] = {}
    for member in members:
        written.setdefault(member.department, []).append(member.shift)
    return {department: duty.shifts_in(shifts) for department, shifts in written.items()}


def _without_repeats(findings: Findings) -> list[Member]:
    def person(member: Member) -> tuple[str, str, str]:
        return member.last_name.casefold(), member.first_name.casefold(), member.department

    # Someone with a unit or a shift, who is also on a list of everyone.
    placed = {
        person(entry.member): entry
        for entry in findings.entries
        if entry.member.first_name and (entry.member.unit or entry.member.shift)
    }
    away = {(person(entry.member), entry.member.shift): entry for entry in findings.entries if not entry.member.on_duty}
    firsts: dict[Member, Entry] = {}
    places = []
    for entry in findings.entries:
        member = entry.member
        first = firsts.setdefault(member, entry) if member.last_name else entry
        if member.on_duty and not (member.unit or member.shift) and entry.sheet:
            first = placed.get(person(member), first)
        if first is not entry:
            findings.leave_out(entry.where, f"repeats {first.where}", may_be_a_person=True)
            continue
        if member.last_name and member.on_duty and (off := away.get((person(member), member.shift))):
            findings.warnings.append(f"{member} is on duty in {entry.where} and off in {off.where}, so counts as on.")
        places.append(member)
    return places
