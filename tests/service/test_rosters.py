from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from tests.service.support import Clocks, running

NIGHT = "last_name,unit,rank\nOkafor,E9,Captain\n"
DAY = "last_name,unit\nLindqvist,T3\nOkafor,E9\n"


def names(site):
    return [member["last_name"] for member in site.get("roster")["members"]]


def test_a_changed_file_is_loaded_and_a_bad_one_is_refused_loudly(tmp_path, setup):
    path = tmp_path / "roster.csv"
    path.write_text(DAY)
    with running(setup, tmp_path, roster=path) as site:
        path.write_text(NIGHT)
        site.wait_for("roster.loaded", members=1)
        path.write_text("colour,size\nred,9\n")
        assert "the old one stays" in site.wait_for("health.warning", problem="roster")["message"]
        site.hear("Mayday, Mayday, Mayday. Captain Okafor, Engine 9.")
        assert site.get("maydays/1")["member"]["last_name"] == "Okafor"
        path.write_text(DAY)
        assert len(site.post("roster/reload")["members"]) == 2
        site.wait_for("health.recovered", problem="roster")


def test_an_uploaded_roster_outlives_a_restart_until_the_file_changes(tmp_path, setup):
    path = tmp_path / "roster.csv"
    path.write_text(DAY)
    with running(setup, tmp_path, roster=path) as site:
        site.client.put("/api/v1/roster", content=NIGHT.encode("utf-16")).raise_for_status()
        for bad in (b"", b"last_name,unit\n", b"\x89PNG\0\1"):
            assert site.client.put("/api/v1/roster", content=bad).status_code == 422
        assert names(site) == ["Okafor"]
    with running(setup, tmp_path, roster=path) as site:
        assert names(site) == ["Okafor"]
    path.write_text(DAY + "Abara,R1\n")
    with running(setup, tmp_path, roster=path) as site:
        assert len(names(site)) == len(setup.roster.members)


SHIFTS = """Shift,Unit,Seat,Name,Radio ID,Status
A,E9,Officer,Capt. Ada Okafor,901,
A,E9,Nozzle,Ben Lindqvist,5001,
A,T3,Roof,OPEN,,
A,T3,Irons,Cy Abara,,Sick
B,E9,Officer,Lt. Di Moreau,901,
B,T3,Roof,Ed Tanaka,5002,
"""


def roster_file(tmp_path):
    (path := tmp_path / "roster.csv").write_text(SHIFTS)
    return path


def put(site, path, **body):
    return site.client.put(f"/api/v1/roster/{path}", json=body)


def trade(site, place, **taker):
    return put(site, f"seats/{place}", edition=site.get("roster")["edition"], **taker)


def riding(site):
    """As the deciding code has them."""
    return [(one.last_name, one.unit, one.radio_id) for one in site.service.context.setup.roster.members]


def test_a_chosen_shift_and_its_trades_are_logged_and_outlive_a_restart_but_not_a_new_file(tmp_path, setup):
    path = roster_file(tmp_path)
    with running(setup, tmp_path, roster=path) as site:
        assert "none is chosen" in site.wait_for("health.warning", problem="roster")["message"]
        assert trade(site, 0, member=4).status_code == 409
        assert put(site, "shift", shift="Z").status_code == 422
        put(site, "shift", shift="a shift").raise_for_status()
        site.wait_for("roster.shift_changed", shift="A", by="administrator")
        site.wait_for("health.recovered", problem="roster")
        for place, taker in ((0, {"member": 4}), (1, {"member": 5}), (2, {"name": "FF Flo Quinn"})):
            trade(site, place, **taker).raise_for_status()
        logged = site.wait_for("roster.seat_changed", unit="E9", seat="Officer", by="administrator")
        assert "Lt. Moreau in place of Capt. Okafor" in logged["message"]
    assert path.read_text() == SHIFTS
    with running(setup, tmp_path, roster=path) as site:
        # The officer's radio stays with the seat, and Tanaka's comes with him.
        assert riding(site) == [("Moreau", "E9", 901), ("Tanaka", "E9", 5002), ("Quinn", "T3", None)]
        site.post("signals/emergency", radio_id=901, channel="fire")
        assert site.get("maydays/1")["member"]["last_name"] == "Moreau"
        edition = site.get("roster")["edition"]
        path.write_text(SHIFTS + "B,T3,Irons,Gus Ruiz,,\n")
        site.wait_for("roster.loaded")
        assert names(site) == ["Okafor", "Lindqvist"]
        assert put(site, "seats/0", edition=edition, member=4).status_code == 409


def test_moving_undoing_and_mistakes(tmp_path, setup):
    with running(setup, tmp_path, roster=roster_file(tmp_path), shifts={"on_duty": "A"}) as site:
        trade(site, 2, name="Ben Lindqvist").raise_for_status()
        assert riding(site) == [("Okafor", "E9", 901), ("Lindqvist", "T3", 5001)]
        assert [event["now"] is None for event in site.events("roster.seat_changed")] == [True, False]
        trade(site, 3, member=1).raise_for_status()
        trade(site, 0).raise_for_status()
        assert names(site) == ["Lindqvist"]
        site.post("roster/seats/3/undo", edition=site.get("roster")["edition"])
        assert riding(site) == [("Lindqvist", "E9", 5001)]
        assert [off["member"]["last_name"] for off in site.get("roster")["off_duty"]][:2] == ["Okafor", "Abara"]
        mistakes = [(4, {}), (99, {}), (0, {"member": 2}), (0, {"member": 99}), (0, {"member": 1, "name": "Ng"})]
        for place, taker in [*mistakes, (0, {"name": "OPEN"}), (0, {"name": "Al Ng / Bo Wu"})]:
            assert trade(site, place, **taker).status_code == 422, taker
        put(site, "shift", shift="B")
        put(site, "shift", shift=None)
        assert names(site) == ["Okafor", "Lindqvist"]


def test_the_calendar_changes_the_shift_while_it_runs_and_while_it_is_down(tmp_path, setup):
    began, clocks = datetime.now(ZoneInfo("Asia/Tokyo")) - timedelta(hours=2), Clocks()
    shifts = {"calendar": ["A", "B", "C"], "first_day": began.date(), "change_over": f"{began:%H:%M}"}
    settings = {"roster": roster_file(tmp_path), "shifts": shifts, "time_zone": "Asia/Tokyo"}
    with running(setup, tmp_path, clocks.clock(), **settings) as site:
        trade(site, 0, member=5).raise_for_status()
        clocks.passed_s += 24 * 3600
        site.wait_for("roster.shift_changed", shift="B", by="the calendar")
        assert riding(site) == [("Moreau", "E9", 901), ("Tanaka", "T3", 5002)]
        put(site, "shift", shift="A")
        assert names(site) == ["Okafor", "Lindqvist"]
    clocks.passed_s += 24 * 3600
    with running(setup, tmp_path, clocks.clock(), **settings) as site:
        site.wait_for("roster.shift_changed", shift="C")
        assert "but no shift C" in site.wait_for("health.warning", problem="roster")["message"]
        assert {member["on_duty"] for member in site.get("roster")["members"]} == {None}
