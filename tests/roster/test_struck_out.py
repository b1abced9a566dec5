"""Struck-out text in a workbook. Here it is written between tildes."""

import io
import re
import zipfile

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

from listener.roster.loading import parse_roster

_INLINE = re.compile(rb't="inlineStr"><is>(.*?)</is>', re.DOTALL)


def marked_workbook(rows, merged=()):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for number, row in enumerate(rows, 1):
        for column, text in enumerate(row.split("|"), 1):
            cell, runs = book.active.cell(number, column), text.split("~")
            if len(runs) == 3 and not (runs[0] or runs[2]):
                cell.value, cell.font = runs[1], Font(strike=True)
            elif len(runs) > 1:
                marked = (TextBlock(InlineFont(strike=True), run) if at % 2 else run for at, run in enumerate(runs))
                cell.value = CellRichText([run for run in marked if str(run)])
            else:
                cell.value = text or None
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(data)
    return data.getvalue()


def with_shared_strings(data):
    """As Excel stores text."""
    strings, result = [], io.BytesIO()

    def shared(found):
        strings.append(b"<si>%s</si>" % found[1])
        return b't="s"><v>%d</v>' % (len(strings) - 1)

    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(result, "w") as target:
        parts = {name: _INLINE.sub(shared, source.read(name)) for name in source.namelist()}
        space = b"http://schemas.openxmlformats.org/spreadsheetml/2006/main"
        kind = b"application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
        parts["xl/sharedStrings.xml"] = b'<sst xmlns="%s">%s</sst>' % (space, b"".join(strings))
        listed = b'<Override PartName="/xl/sharedStrings.xml" ContentType="%s"/></Types>' % kind
        parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace(b"</Types>", listed)
        for name, part in parts.items():
            target.writestr(name, part)
    assert strings
    return result.getvalue()


def on_duty(reading):
    return [f"{member.last_name} {member.unit}" for member in reading.members]


LIST, GRID = "Unit|Rank|Name|Status", "Unit|Officer|Driver|Crew"
CASES = {
    "a name": ([LIST, "E1|Captain|~Ann Lee~", "E1|FF|Bo Ross"], ["Ross E1"]),
    "a row, whose unit is the crew's": (
        [LIST, "E1|Captain|Ann Lee", "|FF|Bo Ross", "~E2~|~Captain~|~Cy Hale~", "|FF|Di Webb"],
        ["Lee E1", "Ross E1", "Webb E2"],
    ),
    "a surname": (["Last name|First name|Unit", "~Lee~|Ann|E1", "Ross|~Bob~|E1"], ["Ross E1"]),
    "a name, with the reason": ([LIST, "||~Ann Lee~ sick", "E1|FF|Bo Ross"], ["Ross E1"]),
    "leave that was withdrawn": ([LIST, "E1|Captain|Ann Lee|~Sick~", "E1|FF|Bo Ross|~OT~ Sick"], ["Lee E1"]),
    "a unit that was changed": ([LIST, "~E1~ E2|Captain|Ann Lee"], ["Lee E2"]),
    "a name that was put back": ([LIST, "E1|Captain|~Ann Lee~ Ann Lee"], ["Lee E1"]),
    "a seat": ([GRID, "E1|~Lee~|Ross|Hale"], ["Ross E1", "Hale E1"]),
    "a replacement": ([GRID, "E1|~Lee~ Webb|Lt. ~Ross~|Cole\n~Hale~\nPark"], ["Webb E1", "Cole E1", "Park E1"]),
    "one of a crew": ([GRID, "E1|Lee|~Ross~ -> Webb|Cole, ~Hale~, Park"], ["Lee E1", "Webb E1", "Cole E1", "Park E1"]),
    "lists side by side": (
        ["Name|Unit||Name|Unit", "Ann Lee|E1||~Bo Ross~|E2", "~Cy Hale~|E1||Di Webb|E2"],
        ["Lee E1", "Webb E2"],
    ),
}


@pytest.mark.parametrize("stored", [bytes, with_shared_strings])
@pytest.mark.parametrize("case", CASES)
def test_what_is_struck_out_does_not_hold(case, stored):
    rows, expected = CASES[case]
    assert on_duty(parse_roster(stored(marked_workbook(rows)), "crew.xlsx")) == expected


def test_someone_struck_out_is_listed_as_off_duty_and_each_guess_is_told():
    rows = ["Unit|Name|Radio ID", "~E1~|~Ann Lee~|~11~", "E1|~Bo Ross~ Cy Hale|~12~", "~E2~|Di Webb|13"]
    reading = parse_roster(marked_workbook(rows), "crew.xlsx")
    everyone = [(member.last_name, member.on_duty, member.radio_id) for member in reading.everyone()]
    assert everyone == [("Lee", False, 11), ("Hale", True, None), ("Webb", True, 13)]
    assert reading.warnings() == [
        "Row 2: 'Ann Lee' is struck out, and was taken as off duty.",
        "Row 3: 'Bo Ross' is struck out, and was left out.",
        "Row 4: 'E2' is struck out, but was read, since nothing replaces it.",
    ]


def test_a_merged_name_is_struck_out_in_each_of_its_rows():
    data = marked_workbook([GRID, "E1|~Lee~|Ross", "E2||Hale"], merged=["B2:B3"])
    assert on_duty(parse_roster(data, "crew.xlsx")) == ["Ross E1", "Hale E2"]
