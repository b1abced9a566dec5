"""Each kind of roster that departments keep, as comma CSV, semicolon CSV and xlsx."""

import csv
import io
import random

import pytest

from listener.roster.loading import parse_roster
from models import WatchdeskError
from tests.roster.support import workbook


def rows_of(text):
    return [[cell.strip().replace("¶", "\n") for cell in line.split("|")] for line in text.strip("\n").splitlines()]


def as_csv(rows, delimiter=","):
    file = io.StringIO()
    csv.writer(file, delimiter=delimiter).writerows(rows)
    return file.getvalue().encode()


SAVED = {
    "commas": as_csv,
    "semicolons": lambda rows: as_csv(rows, ";"),
    "xlsx": lambda rows: workbook(Sheet1=[[int(c) if c.isdecimal() else c or None for c in row] for row in rows]),
}


def told(reading, shift=None):
    """Such as "Cho E1 #2314 off"."""

    def one(member):
        duty = {True: "", False: "off", None: "maybe"}[member.on_duty]
        return " ".join(
            filter(None, (member.last_name, member.unit, member.call_sign and f"#{member.call_sign}", duty))
        )

    return ", ".join(map(one, reading.everyone(shift)))


def read(text):
    return parse_roster(as_csv(rows_of(text)), "crew.csv")


# The file, who is in it on shift B, and a part of each warning.
FORMS = {
    "a grid under a title": (
        """
        Riding assignments, B Platoon |||||
        Rig  | OIC      | Chauffeur | Back-up | Irons | Notes
        E 12 | Lt Abara | Brandt    | Cho     |       | Hydrant testing
        L-4  | Eze      | OPEN      |         | Irons | Out of service at noon
        """,
        "Abara E 12, Brandt E 12, Cho E 12, Eze L-4, Irons L-4",
    ),
    "a grid with one heading twice, and stations": (
        """
        Company   | Captain    | D/O        | Firefighter  | Firefighter | Phone
        Station 4 |            |            |              |             |
        Engine 4  | Abara, Joy | Brandt, Ed | Cho, Li (OT) | Dietz, Al   | 555-0100
        """,
        "Abara Engine 4, Brandt Engine 4, Cho Engine 4, Dietz Engine 4",
    ),
    "a grid with an empty corner and rows of leave": (
        """
                  | Officer | Jump Seat
        Engine 12 | Abara   | Brandt
        Off duty  | Cho     | Kelly
        Medic 3   | Dietz   |
        """,
        "Abara Engine 12, Brandt Engine 12, Cho off, Kelly off, Dietz Medic 3",
    ),
    "a grid with the units across": (
        """
        Position | Engine 12     | Medic 3
        Officer  | Lt. Joy Abara | Ken Ito
        Driver   | Ed Brandt     | --
        """,
        "Abara Engine 12, Ito Medic 3, Brandt Engine 12",
    ),
    "a crew in one cell": (
        """
        Unit | Officer   | Crew                      | Off
        E12  | Joy Abara | Ed Brandt, Li Cho         | Tom Hart
        L4   | Obi Eze   | FF/PM Sam Fox / Ann Gill  |
        R1   | Ken¶Ito   | Bo Jung¶Cy Kerr (OT)      |
        """,
        "Abara E12, Brandt E12, Cho E12, Hart E12 off, Eze L4, Fox L4, Gill L4, Ito R1, Jung R1, Kerr R1",
    ),
    "a grid with columns of the department's own": (
        """
        Unit | Officer | Stick | Driver | First due   | Mascot
        E1   | Abara   | Cho   | Brandt | Main Street | Sparky
        """,
        "Abara E1, Cho E1, Brandt E1",
        "'Stick' was taken for a seat",
        "'Mascot', with 'Sparky', was not read",
    ),
    "two grids and a list": (
        """
        Unit     | Officer  | Driver
        Engine 1 | Abara    | Brandt
        Unit     | Medic 1  | Medic 2
        M1       | Cho      | Dietz
        On leave |          |
        Name     | Reason   |
        Eze      | Vacation |
        """,
        "Abara Engine 1, Brandt Engine 1, Cho M1, Dietz M1, Eze off",
    ),
    "people outside the grid": (
        """
        Battalion Chief: Pat Moss ||
        Unit | Officer | Driver
        E1   | Abara   | Brandt
        E2: Cho, Dietz ||
        """,
        "Abara E1, Brandt E1",
        "Pat Moss",
        "Cho, Dietz",
    ),
    "a staffing export": (
        """
        Fire District 9 daily staffing ||||
        Rank                 | Name                | Emp ID | Work Code        | Hours
        Station 12           |                     |        |                  |
        Engine 12 (ALS)      |                     |        |                  |
        Captain              | Brandt, Ed L. (PM)  | 1002   | OT - Sick Relief | 24
        Engineer             | ?                   |        |                  | 24
        Firefighter          |                     |        |                  |
        Firefighter          | Cho, Li             | 1003   | SL               | 24
        Station 4 - Ladder 4 |                     |        |                  |
        Captain              | Eze, Obi            | 1005   | Trade Off        | 24
        Captain              | Manning, Sam        | 1006   | ZQ               | 24
        Fire Prevention      |                     |        |                  |
        Inspector            | Gill, Ann           | 1007   | REG              | 8
        Off Roster           |                     |        |                  |
        Captain              | Hart, Tom           | 1008   |                  | 24
        Total                | 6                   |        |                  |
        """,
        "Brandt Engine 12, Cho Engine 12 off, Eze Ladder 4 off, Manning Ladder 4, Gill, Hart off",
        "'ZQ' was taken as on duty",
    ),
    "headings among the names": (
        """
        Employee             | Title
        ENGINE 12            |
        Joy Abara            | Captain
        Ed Brandt            |
        RESCUE               |
        Li Cho               | FF
        Probationary Members |
        Tom Page             |
        Page 1 of 2          |
        """,
        "Abara ENGINE 12, Brandt ENGINE 12, Cho RESCUE, Page",
    ),
    "headings in the unit column": (
        """
        Surname | Apparatus
                | Wagon 2
        Abara   |
                | Z9
        Brandt  |
        """,
        "Abara Wagon 2, Brandt Z9",
    ),
    "a header under each heading": (
        "Engine 12|\nName|Position\nJoy Abara|Officer\nLadder 4|\nName|Position\nLi Cho|Roof",
        "Abara Engine 12, Cho Ladder 4",
    ),
    "headings and no header": (
        "Engine 12|\nCaptain|Abara, Joy\nFirefighter|Ed Brandt\nLadder 4|\nLieutenant|Li Cho",
        "Abara Engine 12, Brandt Engine 12, Cho Ladder 4",
    ),
    "lists side by side": (
        "Engine 12|||Ladder 4|\nRank|Name||Rank|Name\nCaptain|Joy Abara||Lt|Li Cho\nFF|Ed Brandt|||",
        "Abara Engine 12, Brandt Engine 12, Cho Ladder 4",
    ),
    "what merged cells leave": (
        "Unit|Name\nBattalion 1|Moss\nEngine 12|Abara\n|Brandt\nLadder 4|Cho\n|Dietz",
        "Moss Battalion 1, Abara Engine 12, Brandt Engine 12, Cho Ladder 4, Dietz Ladder 4",
        "taken to be the one above it",
    ),
    "ditto marks": ('Name|Unit\nAbara|E1\nBrandt|"\nCho|', "Abara E1, Brandt E1, Cho"),
    "a shift column, with day staff": (
        "Name|Platoon|Unit\nAbara|A Shift|E1\nBrandt|b|E1\nCho|Days|Car 2\nDietz|C|E1\nEze||Car 1\nFox|A/B|M1",
        "Abara E1 off, Brandt E1, Cho Car 2, Dietz E1 off, Eze Car 1, Fox M1",
    ),
    "shifts as headings": ("Name|Unit\nA SHIFT|\nAbara|E1\nShift B|\nBrandt|E1", "Abara E1 off, Brandt E1"),
    "a column for each shift": (
        "Unit|Position|A Shift|B Shift\nE1|Captain|Abara|Brandt\n|Engineer|Cho|Dietz",
        "Abara E1 off, Brandt E1, Cho E1 off, Dietz E1",
    ),
    "shifts over a grid": (
        "|A Shift||B Shift|\nUnit|Officer|Driver|Officer|Driver\nE1|Abara|Brandt|Cho|Dietz",
        "Abara E1 off, Brandt E1 off, Cho E1, Dietz E1",
    ),
    "a grid with each shift written once": (
        "Shift|Unit|Officer|Driver\nA|E1|Abara|\n|L1|Brandt|\nB|E1|Cho|\n|L1||Dietz",
        "Abara E1 off, Brandt L1 off, Cho E1, Dietz L1",
    ),
    "yes and no": (
        "Last|First|On duty?|Leave\nAbara|Joy|Yes|\nBrandt (OT)|Ed|No|\nDriver|Li|Y|X\nOpen|Position||",
        "Abara, Brandt off, Driver off",
    ),
    "leave in the notes and the unit": (
        """
        Name   | Unit     | Comments
        Abara  | E1       | Vacation next week
        Brandt | E1       | Sick
        Cho    | E1       | Covering for Brandt (sick)
        Dietz  | Vacation |
        """,
        "Abara E1, Brandt E1 off, Cho E1, Dietz off",
        "'Vacation next week' was taken as on duty",
    ),
    "volunteers by badge": (
        "Badge|Name|Station|Driver|Status\n714|Joy Abara|7|Y|Life member\n722.0|Ed Brandt|7|N|Inactive",
        "Abara #714, Brandt #722 off",
    ),
    "volunteers under a chief with a car": (
        "Unit|Member No.|Member\nCar 7|701|Joy Abara\n|714|Ed Brandt\n|722|Li Cho",
        "Abara Car 7 #701, Brandt #714, Cho #722",
    ),
    "volunteers by radio number, in counted rows": (
        "No.|Name|Radio #\n1|Joy Abara|701\n2|Ed Brandt|7-14",
        "Abara #701, Brandt #7-14",
    ),
    "values that could be headings": (
        "Title|Employee|Type|Status|Company\nFirefighter|Joy Abara|Volunteer|Active|Truck\nFirefighter||Volunteer||\n"
        "Captain|Person|Volunteer|Active|",
        "Abara Truck, Person",
    ),
    "only names": ("Annual roster\nName\nAbara, Joy\nAmy Tower\nBrush\nDavid Eng", "Abara, Tower, Brush, Eng"),
    "call signs as units": (
        "Surname|Unit|ID\nAbara|714|1\nBrandt|Engine 7-2|2\nCho|Medic 652B|3\nDietz|41|4\nEze|41|5",
        "Abara 714 #714, Brandt Engine 7-2, Cho Medic 652B, Dietz 41, Eze 41",
    ),
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_its_people_and_its_warnings(form, saved):
    text, people, *warnings = FORMS[form]
    reading = parse_roster(SAVED[saved](rows_of(text)), "crew")
    assert told(reading, "B") == people
    found = reading.warnings("B")
    assert len(found) == len(warnings) and all(map(str.__contains__, found, warnings)), found


def test_a_grid_gives_seats_ranks_and_radios():
    text = "Unit|Officer|Officer radio|Driver|FF 2\nE1|Capt. Joy Abara|4101|Ed Brandt|Li Cho"
    assert [(one.rank, one.first_name, one.seat, one.radio_id) for one in read(text).members] == [
        ("Capt.", "Joy", "Officer", 4101),
        ("", "Ed", "Driver", None),
        ("FF", "Li", "FF 2", None),
    ]


@pytest.mark.parametrize(
    ("written", "rank", "first", "last"),
    [
        ("Capt Joy Abara (Acting BC)", "Capt", "Joy", "Abara"),
        ("A/Lt. Ed Brandt", "A/Lt.", "Ed", "Brandt"),
        ("FF-EMT Ken Ito", "FF-EMT", "Ken", "Ito"),
        ("Oakes, Capt. Di", "Capt.", "Di", "Oakes"),
        ("Captain - Max Zorn", "Captain", "Max", "Zorn"),
        ("Dan Fry (FF/PM)", "FF/PM", "Dan", "Fry"),
        ("Cho, Li - OT", "", "Li", "Cho"),
        ("Dietz, Al, EMT-P", "", "Al", "Dietz"),
        ("Ray Cole PM OT", "", "Ray", "Cole"),
        ("OT Cal Egan", "", "Cal", "Egan"),
        ("**Sam Fox**", "", "Sam", "Fox"),
        ("Ann Gill [trade w/ Hart]", "", "Ann", "Gill"),
        ("Ed Park 0700-1900", "", "Ed", "Park"),
        ("Gus Ruiz/PM", "", "Gus", "Ruiz"),
        ("Lou Webb Jr. (PM)*", "", "Lou", "Webb"),
        ('Robert "Bob" Young', "", "Robert", "Young"),
        ("QUINN Flo", "", "Flo", "QUINN"),
        ("Francis X. Nash", "", "Francis X.", "Nash"),
        ("Eng, David", "", "David", "Eng"),
        ("LUND, KD", "", "KD", "LUND"),
        ("Alan (Al) Holiday", "", "Alan", "Holiday"),
        ("Coverdale", "", "", "Coverdale"),
    ],
)
def test_ranks_and_notes_come_off_a_name(written, rank, first, last):
    reading = read(f"Unit|Name\nE1|{written}")
    assert [(one.rank, one.first_name, one.last_name) for one in reading.members] == [(rank, first, last)]
    assert reading.warnings() == []


@pytest.mark.parametrize("written", ["OPEN", "-- open --", "Vacant (OT)", "Need OT", "Unfilled position", "TBD", "xx"])
def test_an_open_seat_is_nobody(written):
    reading = read(f"Unit|Officer|Driver\nE1|Abara|{written}")
    assert (told(reading), reading.warnings()) == ("Abara E1", [])


@pytest.mark.parametrize(
    ("written", "people", "warning"),
    [
        ("Mary Ann Jung", "Jung E1", "taken to be 'Jung'"),
        ("Ana Perez Soto", "Perez Soto E1", "taken to be 'Perez Soto'"),
        ("Cy Lund for Moss", "Lund E1", "'Moss'"),
        ("Jan Joy (off at 1900)", "Joy E1", "taken as on duty"),
        ("OPEN - Nash sick", "", "Nash"),
        ("Staffed by E2", "", "not read as a name"),
        ("Abara", "", "repeats row 2"),
        ("Abara (sick)", "Abara E1 off", "counts as on"),
    ],
)
def test_whatever_is_guessed_or_dropped_is_warned_of(written, people, warning):
    reading = read(f"Unit|Name\nE1|Abara\nE1|{written}")
    assert told(reading) == ", ".join(filter(None, ("Abara E1", people)))
    assert [warning in text for text in reading.warnings()] == [True]


ON = "Regular, OT, Trade On, Holdover, Acting Captain, Vacation Relief, Holiday Worked, Detailed, Active, Y, "
OFF = "SICK, Vac, Kelly Day, FMLA, Injured on duty, Light Duty, Trade - Not Working, Comp Time, LOA, Retired, N"


def test_work_codes():
    def on_duty(codes):
        rows = [["Surname", "Status"], *(["Abara" + "a" * at, code] for at, code in enumerate(codes.split(", ")))]
        reading = parse_roster(as_csv(rows), "crew.csv")
        assert reading.doubts == ()
        return {member.on_duty for member in reading.everyone()}

    assert (on_duty(ON), on_duty(OFF)) == ({True}, {False})


def test_merged_cells_are_filled_down_and_no_further():
    rows = rows_of("Daily list||\nName|Unit|Shift\nAbara|E1|A\nBrandt||\nCho||\nDietz|L4|B")
    reading = parse_roster(workbook(Crew=rows, merged=["A1:C1", "B3:B4", "C3:C5"]), "crew.xlsx")
    assert (told(reading, "A"), reading.doubts) == ("Abara E1, Brandt E1, Cho, Dietz L4 off", ())


def crew(*names, unit="E1"):
    return [["Name", "Unit"], *([name, unit] for name in names)]


@pytest.mark.parametrize(
    ("titles", "shift"),
    [
        (("A", "B"), "b shift"),
        (("1st Platoon", "2nd Platoon"), "2"),
        (("Red", "Blue"), "BLUE"),
        (("Mon", "Tue"), "Tue"),
    ],
)
def test_a_sheet_for_each_shift(titles, shift):
    data = workbook(**dict(zip(titles, (crew("Abara"), crew("Brandt")), strict=True)))
    reading = parse_roster(data, "crew.xlsx")
    assert told(reading) == "Abara E1 maybe, Brandt E1 maybe"
    assert "none is chosen" in reading.warnings()[0] and "no shift Z" in reading.warnings("Z")[0]
    assert [member.on_duty for member in reading.on_duty()] == [None, None]
    assert [member.last_name for member in reading.on_duty(shift)] == ["Brandt"]


def test_sheets_that_are_not_shifts_are_read_together():
    sheets = {
        "Station 1": crew("Joy Abara"),
        "Ladder 4": [["Name"], ["Brandt"]],
        "Leave": [["Name"], ["Cho"]],
        "Phones": [["Name", "Phone"], ["Joy Abara", "555-0100"]],
        "Read me": [["Ask Dietz"]],
    }
    reading = parse_roster(workbook(**sheets), "crew.xlsx")
    assert told(reading) == "Abara E1, Brandt Ladder 4, Cho off"
    assert "'Read me'" in reading.warnings()[0] and "repeats sheet 'Station 1', row 2" in reading.warnings()[1]


def test_a_list_for_another_shift_is_used_with_a_warning():
    reading = read("C shift|\nName|Unit\nAbara|E1")
    assert (told(reading, "A"), reading.warnings("C")) == ("Abara E1", [])
    assert "is for shift C, and shift A is on duty" in reading.warnings("A")[0]


def test_fuzz_cells_moved_about_give_a_reading_or_one_line():
    chance = random.Random(2)
    tables = [rows_of(text) for text, *_ in FORMS.values()]
    pool = [cell for rows in tables for row in rows for cell in row] + ["(", ",", "Capt.", "* *", "for ", "a" * 900]
    for _ in range(600):
        rows = [list(row) for row in chance.choice(tables)]
        for _ in range(chance.randint(1, 4)):
            row = chance.choice(rows)
            row[chance.randrange(len(row))] = chance.choice(pool) + chance.choice(["", "", f" {chance.choice(pool)}"])
        try:
            members = parse_roster(as_csv(rows), "crew.csv").everyone()
        except WatchdeskError as error:
            assert str(error).isprintable()
        else:
            assert all(any(map(str.isalpha, member.last_name)) for member in members), rows
