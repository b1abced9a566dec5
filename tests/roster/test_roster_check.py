import json
import random

from typer.testing import CliRunner

from api.cli import build


def check(tmp_path, rows, *options):
    (tmp_path / "crew.csv").write_text("\n".join(["Surname,Apparatus,Radio ID", *rows]))
    result = CliRunner().invoke(build(), ["roster", "check", str(tmp_path / "crew.csv"), *options])
    assert result.exit_code == 0
    return result.stdout


def warnings_in(output):
    return [line.strip() for line in output.partition("Warnings")[2].splitlines()[1:]]


def test_it_shows_what_was_understood_as_plain_text(tmp_path):
    output = check(tmp_path, ["[red]Smith\x1b,E41,0x1005", "Okafor,T7,", ",T7,9"])
    assert "unit from 'Apparatus'" in output
    assert "[red]Smith  E41   4101 (0x1005)" in output
    assert "row 4 names nobody" in output
    assert warnings_in(output) == []


def test_it_warns_of_what_could_mislead(tmp_path):
    rows = ["Meyer,E41,1", "Meier,Engine 41,2", "Nguyen,T7,2", "Winn,R3,", "Hale,L5,", "Hale,L5,7", "Okafor,Z9,"]
    assert warnings_in(check(tmp_path, [*rows, "Okafor,T7,"])) == [
        "Radio ID 2 is shared, so it names nobody: Meier, Engine 41; Nguyen, T7.",
        "The unit 'Z9' is not one of the procedure's types with a number, so it may not be recognised.",
        "Names sound alike on one unit: Meier, Engine 41; Meyer, E41.",
        "Same surname on one unit: Hale, L5; Hale, L5.",
        "Names sound alike, so the unit must be heard: Nguyen, T7; Winn, R3.",
        "Same surname, so the unit must be heard: Okafor, Z9; Okafor, T7.",
    ]


def test_five_thousand_members(tmp_path):
    chance = random.Random(0)
    names = ("".join(chance.choice("bdfklmnprst") + chance.choice("aiou") for _ in range(4)) for _ in range(4998))
    rows = [f"{name},E{index // 5 + 2},{index + 1}" for index, name in enumerate(names)]
    output = check(tmp_path, [*rows, "Schaefer,E1,", "Shafer,E1,"])
    assert "Members: 5,000" in output and "and 4,950 more" in output
    assert "Names sound alike on one unit: Schaefer, E1; Shafer, E1." in warnings_in(output)


SHIFTS = "Shift,Surname,Unit,Radio ID,Status\nA,Meyer,E1,7,\nB,Meier,E1,7,\nB,Okafor,714,,Sick\n"


def run(tmp_path, *arguments):
    (tmp_path / "crew.csv").write_text(SHIFTS)
    return CliRunner().invoke(build(), [*map(str, arguments), str(tmp_path / "crew.csv")])


def test_json_gives_everyone_and_whether_they_are_on_duty(tmp_path):
    unchosen = json.loads(run(tmp_path, "roster", "check", "--json").stdout)
    assert [member["on_duty"] for member in unchosen["members"]] == [None, None, False]
    assert ["none is chosen" in warning for warning in unchosen["warnings"]] == [True]
    chosen = json.loads(run(tmp_path, "roster", "check", "--json", "--shift", "b").stdout)
    assert ([member["on_duty"] for member in chosen["members"]], chosen["warnings"]) == ([False, True, False], [])
    assert {"rank": "", "first_name": "", "last_name": "Meier", "unit": "E1"}.items() <= chosen["members"][1].items()


def test_those_off_duty_are_listed_apart_and_an_unknown_shift_is_refused(tmp_path):
    on, _, off = run(tmp_path, "roster", "check", "--shift", "B").stdout.partition("Off duty: 2")
    assert "Meier" in on and "Meyer" in off and "Okafor" in off
    assert 'no shift "D". Use one of: A, B' in str(run(tmp_path, "roster", "check", "--shift", "D").exception)


def test_replay_takes_the_shift_or_says_that_none_is_chosen(tmp_path):
    (log := tmp_path / "log.txt").write_text("0\t3\tMayday, Mayday, Mayday. Meyer, Engine 1.\n")
    assert "none is chosen" in run(tmp_path, "replay", log, "--roster").stderr
    chosen = run(tmp_path, "replay", log, "--json", "--shift", "B", "--roster")
    assert '"Meier"' in chosen.stdout and chosen.stderr == ""
