import datetime
import random
import unicodedata
from dataclasses import replace

import pytest

from listener.config.procedures import DEFAULT_PROCEDURE, load_procedure
from listener.language.identity import Member
from listener.language.roster import Roster
from listener.roster.loading import load_members, parse_roster
from listener.roster.tables import MAX_ROWS
from listener.roster.workbook import MAX_UNPACKED_BYTES
from models import WatchdeskError
from tests.roster.support import workbook, zipped

MEMBERS = (
    Member("Smith", "E41", "Captain", "John", 4101),
    Member("Muñoz", "T7", "Lieutenant", "José", 4122),
    Member("O’Brien", "Rescue 3", "Firefighter", "Zoë", 23990),
)
HEADER = "rank,first_name,last_name,unit,radio_id\n"
BODY = "Captain,John,Smith,E41,4101\nLieutenant,José,Muñoz,T7,4122\nFirefighter,Zoë,O’Brien,Rescue 3,23990\n"
CLEAN = HEADER + BODY
ROWS = [[int(cell) if cell.isdecimal() else cell for cell in line.split(",")] for line in CLEAN.splitlines()]


def parsed(data):
    return parse_roster(data.encode() if isinstance(data, str) else data, "crew.csv").on_duty()


def with_ids(heading, *ids):
    lines = [line.rpartition(",")[0] for line in CLEAN.splitlines()]
    return "".join(f"{line},{cell}\n" for line, cell in zip(lines, (heading, *ids), strict=True))


FORMS = {
    "clean": CLEAN,
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "cp1252")},
    "utf-16-be": f"\ufeff{CLEAN}".encode("utf-16-be"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").encode("utf-16"),
    "semicolons": "sep=;\n" + CLEAN.replace(",", ";"),
    "spaces": CLEAN.replace(",", "\u00a0, ").replace("Smith", "Smi\u200bth"),
    "quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
    "a title": '"Station 4" roster, A shift\nUnit list,,,,\n\n' + CLEAN,
    "empty rows": "\n,,,,\n" + CLEAN.replace("\n", "\n\n , ,,,\n"),
    "comments and a total": f"# kept by hand\n{CLEAN}# Captain,Old,Timer,E1,1\nTotal: 3\n",
    "a repeated page": CLEAN + CLEAN,
    "a vacant seat": CLEAN + "Firefighter,,Vacant,E41,4199\n",
    "the empty rows that Excel adds": CLEAN + ",,,,\n" * 110_000,
    "another code page in a column that is not read": f"{HEADER[:-1]},Notes\n".encode()
    + BODY.encode("cp1252").replace(b"\n", ",смена\n".encode("cp1251")),
    "semicolons in Windows-1252, under a title": f"Équipe A;;\n\n{CLEAN.replace(',', ';')}".encode("cp1252"),
    "mixed case": "RANK,First_Name,LAST NAME,Unit,radio Id\n" + BODY,
    "trailing commas": HEADER + BODY.replace("\n", ",,\n"),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN),
    "upper case": HEADER.upper() + BODY,
    "other headings": 'Title,Given Name,Surname,Apparatus,"Radio\nID"\n' + BODY,
    "Name beside First": "Rank,First,Name,Company,Radio #\n" + BODY,
    "other columns": f"#,Assignment,{HEADER}" + "".join(f'1,"roof,\nvent",{line}\n' for line in BODY.splitlines()),
    "one name": 'Rank,Name,Unit,Radio ID\nCaptain,John Smith Jr.,E41,4101\nLieutenant,"Muñoz, José",T7,4122\n'
    "Firefighter,Zoë O’Brien,Rescue 3,23990",
    "marked hex": with_ids("radio_id", "0x1005", "101Ah", "23990"),
    "hex by its heading": with_ids("Radio ID (hex)", "1005", "101a", "5DB6"),
    "MDC IDs": with_ids("MDC ID", "1005", "101A", "5DB6"),
    "IDs as spreadsheets write them": with_ids("radio_id", "4101.0", '="004122"', '"23,990"'),
    "unit tags": "# tags\n4101,E41 Captain John Smith\n/^9(\\d+)$/,Medic $1\n911,Fire Main\n4102,E41 Officer\n"
    '4122,"Lieutenant Muñoz, José (T7)"\n23990,Rescue 3 - Firefighter Zoë O’Brien\n',
    "xlsx": workbook(Crew=ROWS),
    "xlsx with more": workbook(
        Notes=[["Call the chief"]],
        Crew=[["A shift"], [], *([None, *row] for row in ROWS)],
        Old=ROWS[:2],
        hidden=["Old"],
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_result(form):
    assert parsed(FORMS[form]) == MEMBERS


def test_only_a_surname_and_a_unit_are_needed(tmp_path):
    (tmp_path / "crew.csv").write_text("unit,last_name\nE41,Na\nE41,Smith III\n")
    assert load_members(tmp_path / "crew.csv") == (Member("Na", "E41"), Member("Smith", "E41"))


def test_capitals_name_the_same_members():
    def named(text):
        roster = Roster(parsed(text), load_procedure(DEFAULT_PROCEDURE).words)
        return [roster.members.index(roster.identify(said).member) for said in introductions]

    introductions = ["Captain Smith, Engine 41", "Munoz on Truck 7", "Firefighter O'Brien, Rescue 3"]
    assert named(CLEAN.upper()) == named(CLEAN.lower()) == named(CLEAN) == [0, 1, 2]


@pytest.mark.parametrize(
    ("surname", "code_page"),
    [
        ("Иванов", "cp1251"),
        ("Ким", "cp1251"),
        ("Петров", "koi8_r"),
        ("Νικολάου", "cp1253"),
        ("כהן", "cp1255"),
        ("欧阳", "gbk"),
        ("Wałęsa", "cp1250"),
        ("Muñoz", "cp850"),
        ("Hernández", "mac_roman"),
    ],
)
def test_another_code_page_is_refused_with_its_row(surname, code_page):
    with pytest.raises(WatchdeskError, match=r"row 3: .* save the file as UTF-8"):
        parsed(f"Surname,Unit\nSmith,E41\n{surname},T7".encode(code_page))


@pytest.mark.parametrize("surname", ["Þórðarson", "Jääskeläinen", "Conceição", "Größe", "Ås", "D’Éon", "Žižek", "Bœuf"])
def test_western_names_are_not_taken_for_another_code_page(surname):
    assert parsed(f"Surname,Unit\n{surname},T7".encode("cp1252")) == (Member(surname, "T7"),)


def test_no_radio():
    assert parsed(with_ids("radio_id", "", "N/A", "0")) == tuple(replace(one, radio_id=None) for one in MEMBERS)


@pytest.mark.parametrize(
    ("written", "rank", "first", "last"),
    [
        ("Smith", "", "", "Smith"),
        ("SMITH,JOHN", "", "JOHN", "SMITH"),
        ("Smith Jr., John", "", "John", "Smith"),
        ("Smith, John, Jr.", "", "John", "Smith"),
        ("John Smith, III", "", "John", "Smith"),
        ("John Q. Smith", "", "John Q.", "Smith"),
        ("John O Smith", "", "John O", "Smith"),
        ("J. Smith", "", "J.", "Smith"),
        ("Smith J.", "", "J.", "Smith"),
        ("John (Jack) Smith", "", "John", "Smith"),
        ("Lt. Ana Smith-Jones", "Lt.", "Ana", "Smith-Jones"),
        ("Maria de la Cruz", "", "Maria", "de la Cruz"),
        ("De La Cruz", "", "", "De La Cruz"),
        ("Dick Van Dyke", "", "Dick", "Van Dyke"),
        ("Van Nguyen", "", "Van", "Nguyen"),
        ("Garcia Lopez, Mary Ann", "", "Mary Ann", "Garcia Lopez"),
    ],
)
def test_a_whole_name(written, rank, first, last):
    assert parsed(f"Name;Unit\n{written};E41") == (Member(last, "E41", rank, first),)


REFUSED = {
    "is empty": "\n \n",
    "has no members": HEADER,
    "row 1: there is no last_name column": "first_name,unit\nJohn,E41",
    "row 1: there is no last_name or unit column": BODY,
    "row 1: the columns 'Unit' and 'unit'": "Surname,Unit,unit\nSmith,E41,T7",
    "row 5: 'Ann' has no surname": CLEAN + "Captain,Ann,,E1,",
    "row 2: '4101' is not a surname": "Surname,Unit\n4101,E41",
    "row 2: it is not clear which part of 'Ana Garcia Lopez'": "Name,Unit\nAna Garcia Lopez,E41",
    "row 2: it has more cells": "Name,Unit,Radio ID\nSmith, John,E41,",
    "row 2: a quote": 'Surname,Unit,Notes\nSmith,E41,"new\nJones,T7,\n',
    "row 2: the radio ID 1005 could be decimal or hexadecimal, as row 3": with_ids("radio_id", "1005", "101A", "5DB6"),
    "row 3: '41O2' is not a radio ID": with_ids("radio_id", "4101", "41O2", ""),
    "row 2: '1.00E.05' is not a radio ID": with_ids("radio_id", "1.00E+05", "", ""),
    "row 2: the radio ID 99999999999 is over": with_ids("radio_id", "9" * 11, "", ""),
    "row 2: the cell .* is over the limit of 100": f"Surname,Unit\n{'x' * 101},E41",
    "row 2: .* has a letter that cannot be read": "Surname,Unit\nMu\ufffdoz,E41",
    "row 3: .* has a letter that cannot be read": CLEAN.encode() + "Captain,René,Roy,E1,".encode("cp1252"),
    "is not a text file or a workbook. Save it as": CLEAN.encode("utf-16-le"),
    "row 2: the spreadsheet has turned": workbook(Crew=[["Surname", "Unit"], ["Smith", datetime.date(2020, 4, 1)]]),
    "no members .row 1 has the tag 'E96'": "1410967,E96\n911005,Fire Main\n",
    "sheet 'B', row 5: 'Ann' has no surname": workbook(A=ROWS, B=[*ROWS, ["Captain", "Ann", None, "E1"]]),
    "is damaged": workbook(Crew=ROWS)[:900],
    "is not an .xlsx": zipped("content.xml", "<ods/>"),
    "no password": bytes.fromhex("D0CF11E0A1B11AE1") + bytes(600),
    "is not a text file": random.Random(0).randbytes(3000),
    "limit of 30 MB": zipped("xl/sharedStrings.xml", bytes(MAX_UNPACKED_BYTES + 1)),
    "limit of 20,000 rows": "Surname,Unit\n" + "Smith,E41\n" * MAX_ROWS,
    "limit of 5 MB": b"x" * 6_000_000,
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_is_ambiguous_or_broken_is_refused_in_one_line(cause):
    with pytest.raises(WatchdeskError, match=f"^The roster crew.csv.*{cause}") as refusal:
        parsed(REFUSED[cause])
    assert str(refusal.value).isprintable()


def test_a_missing_file(tmp_path):
    with pytest.raises(WatchdeskError, match="No such file"):
        load_members(tmp_path / "crew.csv")


def test_rows_that_gave_no_member_are_listed():
    reading = parse_roster(f"{CLEAN},,,E41,4199\n{BODY.splitlines()[0]}".encode(), "crew.csv")
    assert reading.left_out == ("row 5 names nobody", "row 6 repeats row 2")


def test_fuzz_gives_clean_members_or_one_line():
    chance, read = random.Random(1), 0
    samples = [form.encode() if isinstance(form, str) else form for form in FORMS.values() if len(form) < 10_000]
    pieces = [
        b"",
        b'"',
        b",",
        b";",
        b"\n",
        b"\0",
        b"\x1b[2J",
        b"\xff",
        b" Jr.",
        b"()",
        b"#",
        "²٣".encode(),
        b"9" * 5000,
    ]
    for _ in range(1500):
        data = bytearray(chance.choice(samples))
        for _ in range(chance.randint(1, 4)):
            place = chance.randrange(len(data) + 1)
            data[place : place + chance.choice((0, 1, 8))] = chance.choice(pieces)
        try:
            members = parsed(bytes(data))
        except WatchdeskError as error:
            assert str(error).isprintable()
        else:
            read += 1
            assert all(one.last_name and f"{one}{one.first_name}".isprintable() for one in members)
    assert 100 < read < 1400
