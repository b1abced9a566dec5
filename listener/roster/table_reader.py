"""Read the people in the rows under one header, whether it is a list or a grid."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from listener.language.identity import Member
from listener.roster import cells, fill_down, names, sections, status, struck, terms
from listener.roster.cells import CellError, Name
from listener.roster.findings import Findings
from listener.roster.layout import Layout, PeopleColumn
from listener.roster.names import Person
from listener.roster.sections import Section
from listener.roster.status import Status
from listener.roster.tables import Row

MAX_CREW_CELL_LENGTH = 1000

_READ = (
    *("last_name", "name", "first_name", "unit", "rank", "position", "seat", "call_sign", "radio_id", "shift"),
    "department",
)
_CARRIED_DOWN = ("unit", "shift", "date", "department")
_CALL_NUMBER = re.compile(r"[A-Z]{0,2}-?\d{1,5}(?:-\d{1,3})?[A-Z]?")


class TableReader:
    def __init__(self, layout: Layout, rows: Sequence[Row], section: Section, findings: Findings) -> None:
        self.section = section
        """As the headings read so far have left it."""
        rows = [struck.settled(row, layout) for row in rows]
        self._layout, self._rows, self._findings = layout, rows, findings
        self._base = cells.base_of(self._heading("radio_id"))
        self._surname_first = cells.puts_surname_first(self._heading("name"))
        self._ids: list[tuple[Row, str]] = []
        self._above: dict[str, str] = {}
        self._unknown_codes: set[str] = set()
        self._peopled = [row for row in rows if not row.is_comment and not self._is_heading(row)]
        self._fills = {name for name in _CARRIED_DOWN if self._is_filled_down(name)}
        self._departments_are_headings = not any(self._field(row, "department") for row in self._peopled)
        self._has_units = self._most_have_units()
        self._numbers_are_call_signs = self._has_call_numbers()
        dates = Counter(self._field(row, "date") for row in self._peopled)
        self._by_date = "shift" not in layout.columns and 1 < len(dates) <= len(self._peopled) / 2
        singles = [
            row.cell(column.index) for row in self._peopled for column in layout.grid if not column.holds_several
        ]
        self._writes_commas = any("," in cell for cell in singles)
        self._writes_surnames = 2 * sum(" " in cell for cell in singles) < sum(map(bool, singles))

    def read(self) -> None:
        layout, findings, peopled = self._layout, self._findings, {row.number for row in self._peopled}
        findings.columns = layout.headings | findings.columns
        findings.has_shift_column |= "shift" in layout.columns
        for warning in layout.warnings:
            findings.warn(layout.header, warning)
        if "unit" in self._fills and not layout.grid:
            findings.warn(layout.header, "an empty unit was taken to be the one above it. For no unit, write None.")
        for row in self._rows:
            with findings.at(row):
                struck.warn_of(row, layout, findings)
                if row.is_comment:
                    findings.leave_out(findings.where(row), "is a comment", may_be_a_person=any(row.cells[1:]))
                elif row.number not in peopled:
                    self._read_heading(row)
                elif layout.grid:
                    self._read_grid_row(row)
                else:
                    self._read_list_row(row)
        if self._base is None:
            self._require_one_base()

    def _heading(self, name: str) -> str:
        return self._field(self._layout.header, name)

    def _field(self, row: Row, name: str) -> str:
        index = self._layout.columns.get(name)
        return "" if index is None else row.cell(index)

    def _is_heading(self, row: Row) -> bool:
        """Or any other row that has neither a person nor a seat."""
        people = [cell[: cells.MAX_CELL_LENGTH] for cell in map(row.cell, self._layout.people) if cell]
        filled = [cell for index, cell in enumerate(row.cells) if cell and index not in row.merged]
        if not people:
            seats = (self._field(row, name)[: cells.MAX_CELL_LENGTH] for name in ("rank", "position", "seat"))
            return not any(terms.is_seat(seat) and not terms.is_unit(seat) and seat[-1] not in "sS" for seat in seats)
        if filled and re.match(r"(?i)(?:sub|grand )?totals?\b", filled[0]):
            return True
        if len(people) > 1 or names.is_vacancy(people[0]):
            return False
        is_alone = len(filled) == 1 or (_is_a_unit(people[0]) and not (self._layout.grid or self._field(row, "rank")))
        return is_alone and sections.is_heading(names.split_people(people[0], commas_divide=True)[0])

    def _is_filled_down(self, name: str) -> bool:
        layout, index = self._layout, self._layout.columns.get(name)
        if index is None or any(index in row.merged for row in self._rows):
            return False
        values, come_first = [row.cell(index) for row in self._peopled], index < min(layout.people)
        if name == "department":
            return come_first and fill_down.is_written_once(values)
        if name != "unit":
            return come_first and fill_down.are_shifts(values)
        if come_first and (layout.grid or "seat" in layout.columns):  # whoever has a seat has a unit
            return fill_down.is_written_once(values)
        return fill_down.are_crews(values, come_first and "number" not in layout.columns)

    def _most_have_units(self) -> bool:
        if "unit" in self._layout.columns and "unit" not in self._fills:
            filled = sum(bool(self._field(row, "unit")) for row in self._rows)
            return 2 * filled > len(self._peopled) or any(map(self._heads_a_unit, self._rows))
        return "unit" in self._fills or bool(self.section.unit) or any(map(self._heads_a_unit, self._rows))

    def _heads_a_unit(self, row: Row) -> bool:
        return self._is_heading(row) and bool(sections.under(Section(), row.cells).unit)

    def _has_call_numbers(self) -> bool:
        """Volunteers answer to their number. Where people ride units, an ID is the payroll's."""
        numbers = [number for row in self._peopled if (number := self._field(row, "number"))]
        is_a_count = numbers[:2] in (["1"], ["1", "2"], ["0", "1"])
        is_the_members = cells.heading_key(self._heading("number")).startswith("member")
        return not is_a_count and (is_the_members or not self._has_units)

    def _read_heading(self, row: Row) -> None:
        layout, before = self._layout, self.section
        for index in layout.people:
            cells.require_readable(row.cell(index), MAX_CREW_CELL_LENGTH)
        remarks = {index for _, index in layout.duty if index}  # "Sick" there is no heading
        self.section = sections.under(before, [cell for at, cell in enumerate(row.cells) if at not in remarks])
        if shift := terms.shift_named(self._field(row, "shift")[: cells.MAX_CELL_LENGTH]):
            self.section = replace(self.section, shift=shift)
        department = self._field(row, "department")
        if department and self._departments_are_headings and sections.may_be_a_department(department):
            cells.require_readable(department)
            self.section = replace(self.section, department=department)
        if self.section != before:
            self._above.pop("unit", None)
        where = self._findings.where(row)
        filled = [cell for cell in row.cells if cell and cell != self.section.department]
        unknown = (
            cell
            for at, cell in enumerate(filled)
            if at >= sections.MOST_HEADING_CELLS or not sections.is_understood(cell)
        )
        if doubtful := next(unknown, ""):
            self._findings.leave_out(
                where, f"has {doubtful[:60]!r}, which was not read as a name", may_be_a_person=True
            )
        elif self.section == before or len(filled) > 1:
            self._findings.leave_out(where, "names nobody", may_be_a_person=False)

    def _place(self, row: Row) -> Member:
        """All that a row says of its people, but for their names and radios."""
        for name in _READ:
            cells.require_readable(self._field(row, name))
        given = {}
        for name in _CARRIED_DOWN:
            cell = self._field(row, name)
            if fill_down.is_ditto(cell) or (not cell and name in self._fills):
                cell = self._above.get(name, "")
            given[name] = self._above[name] = cell
        if given["unit"] and given["unit"] != self.section.unit:
            self.section = replace(self.section, unit="")
        unit, shift = given["unit"] or self.section.unit, given["date" if self._by_date else "shift"]
        is_off = self.section.is_off and not (self._layout.grid and terms.is_unit(unit))
        if status.is_off_heading(unit):
            unit, is_off = "", True
        if status.is_off_heading(shift):
            shift, is_off = "", True
        rank, seat, position = (self._field(row, name) for name in ("rank", "seat", "position"))
        if status.is_off_heading(position or seat):
            position, seat, is_off = "", "", True
        if rank or self._layout.grid or (terms.is_seat(position) and not terms.is_rank(position)):
            seat = seat or position
        else:
            rank = position
        shift = "" if cells.is_blank(shift) else terms.shift_in(shift) or shift.removesuffix(" 00:00:00")
        unit = "" if cells.is_blank(unit) else cells.plain_number(unit)
        shift, department = shift or self.section.shift, given["department"] or self.section.department
        department = "" if cells.is_blank(department) else department
        return Member("", unit, rank, seat=seat, shift=shift, on_duty=not is_off, department=department)

    def _read_list_row(self, row: Row) -> None:
        self._require_aligned(row)
        place = self._place(row)
        written = self._field(row, "last_name") or self._field(row, "name")
        people = self._listed_people(row, written)
        if not people:
            self._open_seat(row, place, written)
            return
        is_struck = row.is_struck(self._layout.people[0])
        if is_struck or any(self._is_off(row, kind, row.cell(index)[:200]) for kind, index in self._layout.duty):
            place = replace(place, on_duty=False)
        if len(people) == 1:
            place = self._with_radio(row, place)
        for person in people:
            self._add(row, place, person, written)

    def _listed_people(self, row: Row, written: str) -> list[Person]:
        first = self._field(row, "first_name")
        if names.is_vacancy(written) or (not written and names.is_vacancy(first)):
            if not names.is_vacancy(first) and cells.is_blank(written):
                raise CellError(f"{first!r} has no surname. Fill it in, or remove the row.")
            return []
        if not any(letter.isalpha() for letter in written):
            raise CellError(f"{written!r} is not a surname. Check that the cells are under the right headings.")
        first, first_rank, first_notes = names.part_of_name(first)
        if "name" in self._layout.columns and not (first and first not in re.split(r",? ", written)):
            parts = self._parts(row, self._layout.columns["name"], several=False)
            people = self._people(row, parts)
            return [replace(one, name=replace(one.name, first=first or one.name.first)) for one in people]
        last, rank, notes = names.part_of_name(written)
        if not last or (terms.says_vacant(first) and names.is_rank_or_note(last)) or terms.is_unit(last):
            self._not_a_name(row, written)
            return []
        return [Person(Name(cells.surname(last), first, rank or first_rank), notes + first_notes)]

    def _with_radio(self, row: Row, place: Member) -> Member:
        call_sign, number, radio = (self._field(row, name) for name in ("call_sign", "number", "radio_id"))
        call_sign, number = cells.plain_number(call_sign), cells.plain_number(number)
        if cells.is_blank(call_sign):
            call_sign = number if self._numbers_are_call_signs and _CALL_NUMBER.fullmatch(number) else ""
        elif not place.unit and "unit" not in self._layout.columns and not self._has_units:
            place, call_sign = replace(place, unit=call_sign), "" if terms.is_apparatus(call_sign) else call_sign
        is_spoken = not self._has_units and not cells.heading_key(self._heading("radio_id")).endswith(("id", "hex"))
        if is_spoken and not call_sign and _CALL_NUMBER.fullmatch(radio) and self._base is None:
            call_sign, radio = radio, radio if radio.isdecimal() else ""  # a volunteer's "Radio #"
        return replace(place, call_sign=call_sign, radio_id=self._radio_id(row, radio))

    def _radio_id(self, row: Row, cell: str) -> int | None:
        cells.require_readable(cell)
        if found := cells.radio_id(cell, self._base):
            self._ids.append((row, cell))
        return found

    def _read_grid_row(self, row: Row) -> None:
        shared = self._place(row)
        if row.delimited and any(row.cells[len(self._layout.header.cells) :]):
            self._require_aligned(row)
        for column in self._layout.grid:
            if cell := row.cell(column.index):
                self._read_grid_cell(row, column, cell, shared)
        for _, index in self._layout.duty:
            note = row.cell(index)[: cells.MAX_CELL_LENGTH]
            if sections.has_ranked_name(note) or status.of_note(note) is Status.UNSURE:
                self._findings.warn(row, f"the note {note!r} was not read. If it changes a seat, put that in the seat.")

    def _read_grid_cell(self, row: Row, column: PeopleColumn, cell: str, shared: Member) -> None:
        cells.require_readable(cell, MAX_CREW_CELL_LENGTH)
        is_off = column.is_off or not shared.on_duty
        is_away = is_off and (column.is_off or not shared.unit)  # listed apart, under no seat
        seat = "" if is_away or (column.holds_several and not terms.is_rank(column.seat[:-1])) else column.seat
        seat = seat or shared.seat
        place = replace(
            shared,
            unit=column.unit or shared.unit,
            rank=shared.rank or _rank_of_seat(seat),
            seat=seat,
            shift=column.shift or shared.shift,
            on_duty=not (is_off or row.is_struck(column.index)),
        )
        people = self._people(row, self._parts(row, column.index, column.holds_several or is_away))
        if not people:
            self._open_seat(row, place, cell)
        elif len(people) == 1 and column.radio is not None:
            place = replace(place, radio_id=self._radio_id(row, row.cell(column.radio)))
        for person in people:
            self._add(row, place, person, cell, seat_gives_rank=not shared.rank)

    def _parts(self, row: Row, index: int, several: bool) -> list[str]:
        """A line break may divide two people, or only wrap one name."""
        lines = row.lines.get(index, ())
        if not (several or self._writes_surnames or all(" " in line.strip(",") for line in lines)):
            lines = ()
        if not all(map(names.looks_like_name, lines)) and not several:
            lines = ()
        parts = []
        for line in lines or [row.cell(index)]:
            commas_divide = several and (not self._writes_commas or line.count(",") > 1) and not re.search("[;/]", line)
            parts += names.split_people(line, commas_divide and not lines)
        return parts

    def _people(self, row: Row, parts: Sequence[str]) -> list[Person]:
        people = []
        for part in parts:
            cells.require_readable(part)
            if person := names.person_in(part, self._surname_first):
                people.append(person)
            elif not names.is_vacancy(part):
                self._not_a_name(row, part)
        return people

    def _not_a_name(self, row: Row, text: str) -> None:
        self._findings.warn(row, f'{text!r} was not read as a name. If it is one, write it as "Surname, First name".')

    def _open_seat(self, row: Row, place: Member, written: str) -> None:
        if not self._layout.grid:
            self._findings.leave_out(self._findings.where(row), "names nobody", may_be_a_person=False)
        if place.unit and place.on_duty and names.is_vacancy(written) and (written.isalpha() or not self._layout.grid):
            self._findings.add(row, replace(place, rank="", seat=place.seat or place.rank))

    def _add(self, row: Row, place: Member, person: Person, written: str, seat_gives_rank: bool = False) -> None:
        name, notes = person.name, person.notes
        if person.doubt:
            self._findings.warn(row, f"{person.doubt}.")
        is_off = any(self._is_off(row, "notes", note) for note in notes)
        member = replace(
            place,
            last_name=name.last,
            first_name=name.first,
            rank=(name.rank or place.rank) if seat_gives_rank else (place.rank or name.rank),
            unit=place.unit or next(filter(terms.is_unit, notes), ""),
            on_duty=place.on_duty and not is_off,
        )
        if not (member.unit or member.call_sign):  # "2314 Robin Thibodeaux"
            member = replace(member, call_sign=next((n for n in notes if re.fullmatch(r"\d{2,5}", n)), ""))
        self._findings.add(row, member, written if person.is_guess else "")

    def _is_off(self, row: Row, kind: str, text: str) -> bool:
        found = status.of_note(text) if kind == "notes" else status.of_code(text, means_off=kind == "leave")
        if found is Status.UNSURE and text not in self._unknown_codes:
            self._unknown_codes.add(text)
            self._findings.warn(row, f"{text[:60]!r} was taken as on duty, here and below. For off duty, write Off.")
        return found is Status.OFF

    def _require_aligned(self, row: Row) -> None:
        """A comma in a name that has no quotes round it moves every later cell along."""
        extra = row.cells[len(self._layout.header.cells) :]
        is_cut = extra and "name" in self._layout.columns and " " not in self._field(row, "name")
        if row.delimited and self._layout.header.number and (any(extra) or is_cut):
            raise CellError(
                'it has more cells than the header. Put quotes round a name with a comma, as "Smith, John".'
            )

    def _require_one_base(self) -> None:
        lettered = next(((row, cell) for row, cell in self._ids if cells.is_bare_hex(cell)), None)
        plain = next(((row, cell) for row, cell in self._ids if cell.isdecimal() and int(cell) > 9), None)
        if lettered and plain:
            with self._findings.at(plain[0]):
                raise CellError(
                    f"the radio ID {plain[1]} could be decimal or hexadecimal, as row {lettered[0].number} has "
                    f'{lettered[1]}. Head the column "Radio ID (hex)", or write 0x before each hexadecimal ID.'
                )


def _is_a_unit(cell: str) -> bool:
    return terms.is_unit(cell) or terms.is_unit_with_no_number(cell)


def _rank_of_seat(seat: str) -> str:
    """Whoever sits under "Firefighter 2" is a firefighter. An officer's or a driver's rank is not known."""
    found = re.fullmatch(r"(?i)(captain|capt|lieutenant|lt|engineer|fire ?fighter|ff)s?\.?[ #_-]*\d?", seat)
    return found[1] if found else ""
