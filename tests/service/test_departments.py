"""Each department's file, shift and trades are its own."""

import sqlite3
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from listener.language.roster import Roster
from listener.roster.loading import load_members
from tests.service.support import Clocks, running

DOVER = """Shift,Unit,Seat,Name,Radio ID
A,E1,Officer,Capt. Ada Smith,101
A,E1,Nozzle,Ben Lindqvist,102
B,E1,Officer,Lt. Di Moreau,103
"""
MADBURY = """Shift,Unit,Seat,Name,Radio ID
A,E1,Officer,Capt. Cy Smith,201
B,E1,Officer,Lt. Ed Tanaka,202
B,E1,Nozzle,Flo Quinn,203
"""
LEE = "Name,Unit\nGus Ruiz,E1\n"


def with_column(**files):
    rows = [f"{town},{row}" for town, text in files.items() for row in text.splitlines()[1:]]
    return "\n".join([f"Department,{DOVER.splitlines()[0]}", *rows, ""])


def call(site, method, path="", department=None, **more):
    return site.client.request(
        method, f"/api/v1/roster{path}", params=department and {"department": department}, **more
    )


def send(site, text, department=None):
    return call(site, "PUT", "", department, content=text)


def choose(site, department, shift):
    call(site, "PUT", "/shift", department, json={"shift": shift}).raise_for_status()


def trade(site, department, place, **taker):
    edition = site.get("roster", department=department)["edition"]
    return call(site, "PUT", f"/seats/{place}", department, json={"edition": edition, **taker})


def riding(site):
    """As the deciding code has them."""
    return sorted(f"{one.department} {one.last_name}".strip() for one in site.service.context.setup.roster.members)


def test_one_departments_file_shift_or_trade_touches_no_other_and_all_outlive_a_restart(tmp_path, setup):
    (path := tmp_path / "roster.csv").write_text(LEE)
    with running(setup, tmp_path, roster=path) as site:
        for text, department in ((DOVER, "Dover"), (MADBURY, "Madbury")):
            send(site, text, department).raise_for_status()
        site.wait_for("roster.loaded", department="Madbury", members=3)
        assert "of Dover has the shifts" in site.wait_for("health.warning", problem="roster")["message"]
        choose(site, "Dover", "A")
        choose(site, "madbury fd", "B")
        trade(site, "Madbury", 2, name="Hal Abara").raise_for_status()
        site.wait_for("roster.seat_changed", department="Madbury")
        assert send(site, "colour,size\nred,9\n", "Madbury").status_code == 422
        send(site, DOVER.replace("Lindqvist", "Jung"), "DOVER").raise_for_status()
        assert [key for key in ("roster dover", "roster madbury") if key in subjects(site)] == ["roster madbury"]
        path.write_text(LEE.replace("Ruiz", "Fox"))
        site.wait_for("roster.loaded", department=None)
        wanted = ["Dover Jung", "Dover Smith", "Fox", "Madbury Abara", "Madbury Tanaka"]
        assert riding(site) == wanted
    setup = replace(setup, roster=Roster(load_members(path), setup.profile.words))  # as a start would load it
    with running(setup, tmp_path, roster=path) as site:
        assert riding(site) == wanted
        assert len(site.get("roster")["members"]) == 5
        call(site, "POST", "/remove", "Dover").raise_for_status()
        assert 'Did you mean "Madbury"' in call(site, "GET", "", "Madbery").json()["detail"]
    with running(setup, tmp_path, roster=path) as site:
        assert riding(site) == wanted[2:]


def subjects(site):
    return [problem.subject for problem in site.service.rosters.check()]


def test_so_it_is_for_departments_that_share_a_file(tmp_path, setup):
    (path := tmp_path / "county.csv").write_text(with_column(Dover=DOVER, Madbury=MADBURY))
    with running(setup, tmp_path, roster=path, shifts={"on_duty": "A"}) as site:
        trade(site, "Dover", 1, name="Hal Abara").raise_for_status()
        choose(site, "Madbury", "B")
        assert trade(site, "Dover", 0, member=4).status_code == trade(site, "Dover", 4).status_code == 422
    with running(setup, tmp_path, roster=path, shifts={"on_duty": "A"}) as site:
        assert riding(site) == ["Dover Abara", "Dover Smith", "Madbury Quinn", "Madbury Tanaka"]
        # It is Madbury's by its column alone.
        send(site, with_column(Madbury="\n,E1,Officer,Ivy Fox,\n")).raise_for_status()
        assert riding(site) == ["Dover Abara", "Dover Smith", "Madbury Fox"]
        assert "Madbury has its own file, so its rows here are not used." in site.get("roster")["warnings"]
        call(site, "POST", "/remove", "Madbury").raise_for_status()
        assert riding(site)[2:] == ["Madbury Quinn", "Madbury Tanaka"]
        assert call(site, "POST", "/remove", "Dover").status_code == 422


def test_two_towns_engine_1_are_two_callers_and_each_has_their_department(tmp_path, setup):
    with running(setup, tmp_path) as site:
        for text, department in ((DOVER, "Dover"), (MADBURY, "Madbury")):
            send(site, text, department).raise_for_status()
        site.hear("Mayday, Mayday, Mayday. Captain Smith, Dover Engine 1.")
        assert site.wait_for("mayday.identified")["member"]["department"] == "Dover"
        site.hear("Mayday, Mayday, Mayday. Captain Smith, Madbury Engine 1.")
        site.wait_for("mayday.identified", mayday=2)
        assert site.get("maydays/2")["member"]["first_name"] == "Cy"
        named = site.post("maydays/2/identify", last_name="Smith", unit="E1", department="dover")
        assert named["member"]["first_name"] == "Ada"


def test_a_department_has_a_calendar_of_its_own(tmp_path, setup):
    began, clocks = datetime.now(UTC) - timedelta(hours=2), Clocks()
    shifts = {"calendar": ["A", "B"], "first_day": began.date(), "change_over": f"{began:%H:%M}"}
    settings = {"shifts": shifts, "department_shifts": {"dover": shifts}, "time_zone": "UTC"}
    with running(setup, tmp_path, clocks.clock(), **settings) as site:
        assert send(site, DOVER, "Dover").json()["shift"] == "A"
        assert send(site, MADBURY, "Madbury").json()["shift"] is None
        choose(site, "Madbury", "A")
        trade(site, "Madbury", 0, member=2).raise_for_status()
        clocks.passed_s += 24 * 3600
        site.wait_for("roster.shift_changed", shift="B", department="Dover")
        assert [name for name in riding(site) if " " in name] == ["Dover Moreau", "Madbury Quinn"]


def test_bad_names_wrong_files_and_limits_are_refused_with_the_cause(tmp_path, setup):
    with running(setup, tmp_path) as site:
        before = riding(site)
        towns = "".join(f"Town {number},Ann Lee,E1\n" for number in range(101))
        for text, department, cause in (
            (LEE, "x" * 101, "limit of 100 characters"),
            (LEE, "--", "no letter or digit"),
            (with_column(Madbury=MADBURY), "Dover", 'its members are of "Madbury"'),
            (f"Department,Name,Unit\n{towns}", None, "limit of 100 departments"),
        ):
            assert cause in send(site, text, department).json()["detail"]
        assert riding(site) == before
        send(site, f"Department,Name,Unit\n{towns.partition('Town 100')[0]}").raise_for_status()
        assert "limit of 100 departments" in send(site, LEE, "Lee").json()["detail"]


def alter(site, states):
    with closing(sqlite3.connect(site.service.configuration.data / "watchdesk.sqlite")) as database, database:
        database.executemany("REPLACE INTO state VALUES (?, ?)", states.items())


def test_a_damaged_stored_file_costs_only_its_own_department(tmp_path, setup):
    with running(setup, tmp_path) as site:
        for department in ("Dover", "Lee"):
            send(site, LEE, department).raise_for_status()
    alter(site, {"department roster dover": b"\0\1"})
    with running(setup, tmp_path) as site:
        assert "Send it again" in site.wait_for("health.warning", problem="roster")["message"]
        assert [name for name in riding(site) if name.endswith("Ruiz")] == ["Lee Ruiz"]
        send(site, LEE, "Dover").raise_for_status()
        site.wait_for("health.recovered", problem="roster")


# As 96861f4 wrote it, which did not read the column: shift B, Tanaka in Moreau's seat, and a new name in Quinn's.
RELEASED_CHANGES = """{"period": "None ", "chosen": "B", "edition": "f6184097008f5e87", "trades": [[2, 4], [5,
{"last_name": "Abara", "unit": "", "rank": "", "first_name": "Hal", "radio_id": null, "seat": "", "call_sign": "",
"shift": "", "on_duty": true}]]}"""


def test_an_upload_a_shift_and_trades_that_the_release_stored_still_hold(tmp_path, setup):
    with running(setup, tmp_path) as site:
        pass
    upload = with_column(Dover=DOVER, Madbury=MADBURY).encode()
    states = {"roster upload": upload, "roster upload name": "county.csv", "roster file": ""}
    alter(site, states | {"roster lineup": RELEASED_CHANGES})
    with running(setup, tmp_path) as site:
        assert riding(site) == ["Dover Tanaka", "Madbury Abara"]
