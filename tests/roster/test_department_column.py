import pytest

from listener.roster.loading import parse_roster
from tests.roster.support import workbook

TWO_TOWNS = [("Dover", "E1", "Smith"), ("Dover", "E1", "Jung"), ("Madbury", "E1", "Smith")]


def read(data, owner=""):
    reading = parse_roster(data.encode() if isinstance(data, str) else data, "roster", owner)
    return [(one.department, one.unit, one.last_name) for one in reading.members if one.on_duty], reading


@pytest.mark.parametrize(
    "data",
    [
        "Name,Unit,Department\nAl Smith,E1,Dover\nBo Jung,E1,DOVER FD\nAl Smith,E1,Madbury\n",
        "Agency;Unit;Name\nDover;E1;Al Smith\n;E1;Bo Jung\nMadbury;E1;Al Smith\n",
        'Dept.,Unit,Name\nDover,E1,Al Smith\n"""",E1,Bo Jung\nMadbury,E1,Al Smith\n',
        "Department,Unit,Name\nDover,,\n,E1,Al Smith\n,E1,Bo Jung\nMadbury,,\n,E1,Al Smith\n",
        "Fire Department,Unit,Officer,Driver\nDover,E1,Al Smith,Bo Jung\nMadbury,E1,Al Smith,\n",
        workbook(
            One=[("Department", "Unit", "Name"), ("Dover", "E1", "Al Smith"), ("Dover", "E1", "Bo Jung")],
            Two=[("Department", "Unit", "Name"), ("Madbury", "E1", "Al Smith")],
        ),
    ],
    ids=["spelled two ways", "written once", "ditto", "headings", "grid", "sheets"],
)
def test_the_column_as_people_keep_it(data):
    members, reading = read(data)
    assert (members, reading.doubts) == (TWO_TOWNS, ())


def test_a_payrolls_divisions_are_no_departments():
    data = "Name,Unit,Department\nAl Smith,E1,Fire Suppression\nBo Jung,E1,EMS\n"
    assert read(data)[0] == [("", "E1", "Smith"), ("", "E1", "Jung")]
    assert read(data, "Dover")[0] == TWO_TOWNS[:2]


def test_someone_with_no_department_is_warned_of():
    assert "row 3" in read("Name,Unit,Department\nAl Smith,E1,Dover\nBo Jung,E1,\n")[1].doubts[0]


def test_a_departments_own_file_keeps_to_its_own_people():
    members, reading = read("Name,Unit,Dept\nAl Smith,E1,Dover Fire\nBo Jung,E1,\nCy Fox,E1,Lee\n", "Dover")
    assert (members, reading.doubts) == (TWO_TOWNS[:2], ("Left out: row 4 is of Lee, not Dover.",))
    assert read("Name,Unit,Dept\nAl Smith,E1,DFD\n", "Dover")[0] == TWO_TOWNS[:1]


def test_one_departments_shift_puts_nobody_of_another_off_duty():
    rows = "Dover,A,Al Smith\nDover,B,Bo Jung\nLee,Red,Cy Fox\nLee,Blue,Di Ng\nRye,,Ed Wu\n"
    reading = read(f"Department,Shift,Name\n{rows}")[1]
    assert [one.on_duty for one in reading.everyone("A")] == [True, False, None, None, True]
    assert reading.warnings("A")[0].startswith("The roster of Lee has the shifts Red, Blue, but no shift A")
