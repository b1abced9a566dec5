import shutil
import sqlite3
import time
from contextlib import closing

import pytest

from audio_fixtures import ROSTER
from listener.service.service import Service
from listener.sources.base import Piece, Receipt, RecordedCall, Talkgroup
from listener.store.database import DATABASE, MIGRATIONS, open_database, stored_version
from models import WatchdeskError
from tests.benchmarks.measuring import AudioClock
from tests.service.support import ROOT, Clocks, configured, running, silence, wait_until
from tests.store.support import watchdesk

WRITTEN_AT = 1_700_000_010


def test_a_log_of_schema_2_is_backed_up_as_it_is_and_then_opens_whole(tmp_path, setup):
    (tmp_path / "old").mkdir()
    with closing(sqlite3.connect(tmp_path / "old" / DATABASE)) as old:
        old.executescript((ROOT / "tests" / "data" / "schema-2.sql").read_text("utf-8"))
        events = [body for (body,) in old.execute("SELECT body FROM events ORDER BY id")]
    watchdesk("backup", tmp_path / "data", "--data", tmp_path / "old")
    assert stored_version(tmp_path / "old") == stored_version(tmp_path / "data") == 2
    clocks = Clocks()
    clocks.passed_s = WRITTEN_AT - time.time()
    for _ in range(2):  # the second start reads what the first divided
        with running(setup, tmp_path, clocks.clock()) as site:
            assert [entry.body for entry in site.service.journal.after(0, len(events))] == events
            (still_open,) = site.get("maydays", open=True)["maydays"]
            assert (still_open["id"], still_open["member"]["last_name"]) == (2, "Whitaker")
            assert site.get("incidents/tac/timers")["running"] and not site.events("service.state_lost")
            assert site.post("maydays/1/reopen")["state"] == "acknowledged"
            site.post("maydays/1/clear")
    assert stored_version(tmp_path / "data") == len(MIGRATIONS)


@pytest.mark.parametrize("was_killed", [False, True])
def test_every_command_refuses_a_newer_log_and_changes_no_byte_of_it(tmp_path, setup, was_killed):
    newer, data = tmp_path / "newer", tmp_path / "data"
    newer.mkdir()
    with closing(open_database(newer, (*MIGRATIONS, "CREATE TABLE future (x)"))):
        if was_killed:  # its last changes are still in the write-ahead log
            shutil.copytree(newer, data)
    if not was_killed:
        newer.rename(data)

    def stored():
        files = (data / DATABASE, data / f"{DATABASE}-wal")
        return [file.read_bytes() if file.exists() else b"" for file in files]

    before = stored()
    for command in (("backup", tmp_path / "copy"), ("report", 1), ("fixtures", "add", 1, "--to", tmp_path / "copy")):
        with pytest.raises(WatchdeskError, match="newer Watchdesk"):
            watchdesk(*command, "--data", data)
    with pytest.raises(WatchdeskError, match="newer Watchdesk"):
        Service(configured(tmp_path), setup)
    assert stored() == before and not (tmp_path / "copy").exists()


def test_what_the_first_release_left_opens_whole_and_its_open_mayday_escalates(tmp_path, setup):
    (tmp_path / "data").mkdir()
    with closing(sqlite3.connect(tmp_path / "data" / DATABASE)) as old:
        old.executescript((ROOT / "tests" / "data" / "schema-3.sql").read_text("utf-8"))
        events = [body for (body,) in old.execute("SELECT body FROM events ORDER BY id")]
    clocks = Clocks()
    clocks.passed_s = 1_800_000_030 - time.time()
    with running(setup, tmp_path, clocks.clock()) as site:
        assert [entry.body for entry in site.service.journal.after(0, len(events))] == events
        assert site.wait_for("mayday.unacknowledged", mayday=1)["member"]["last_name"] == "Sullivan"
        wait_until(lambda: site.get("health")["calls"]["heard"] == 1)
        for key in ("metro:7:1799999990:5", "metro:7:1799999990:6"):
            again = RecordedCall(key, Talkgroup(7, "metro"), 1_799_999_990, (Piece(0, silence(0.01), 5),))
            assert site.service.uploads.call(again) is Receipt.REPEAT
        assert not site.events("service.state_lost")


@pytest.fixture
def upgraded(tmp_path, setup):
    """Gives a way to start on what the release 96861f4 left, and the clocks."""
    (tmp_path / "data").mkdir()
    with closing(sqlite3.connect(tmp_path / "data" / DATABASE)) as old:
        old.executescript((ROOT / "tests" / "data" / "schema-3-incidents.sql").read_text("utf-8"))
        events = [body for (body,) in old.execute("SELECT body FROM events ORDER BY id")]
    clock = AudioClock(1_800_001_527)
    settings = {"incidents": [{"name": "north", "channels": ["fire", "tac"]}], "roster": ROSTER}
    with running(setup, tmp_path, clock, **settings) as site:
        assert [entry.body for entry in site.service.journal.after(0, len(events))] == events

        def wait(seconds):
            clock.passed_s += seconds
            site.service.keeper.change(lambda desk, now: desk.advance(now))

        yield site, wait
        assert not site.events("service.state_lost")


def states(site):
    return {mayday["id"]: mayday["state"] for mayday in site.get("maydays")["maydays"]}


def test_saved_incidents_roster_changes_and_marks_open_whole_and_each_mayday_escalates(upgraded):
    site, wait = upgraded
    assert states(site) == {1: "cleared", 2: "unacknowledged", 3: "acknowledged", 4: "waiting", 5: "waiting"}
    assert site.get("incidents")["incidents"][0]["command"]["call_sign"] == "Battalion 4"
    assert "Attic" in [field["value"] for field in site.get("maydays/2/worksheet")["fields"]]
    assert "Okonkwo" in [member["last_name"] for member in site.get("roster")["members"]]
    assert site.get("review")["items"][0]["mark"]["verdict"] == "training"
    before = site.get("health")["last_event"]
    for _ in range(4):
        wait(5)
    raised = {(event["type"], event.get("mayday")) for event in site.events() if event["id"] > before}
    assert raised >= {
        ("mayday.reminder", 2),
        ("mayday.unconfirmed", 3),
        ("emergency.unacknowledged", 4),
        ("mayday.unacknowledged", 5),
        ("mayday.unacknowledged", 6),
    }
    assert site.get("maydays/6")["channel"] == "tac"


def test_those_maydays_can_be_answered_and_ended_on_the_air(upgraded):
    site, wait = upgraded
    for text, channel in (
        ("Battalion 4 to Firefighter Sullivan, I copy your Mayday, go ahead.", "fire"),
        ("Turner, this is Command, I have your Mayday.", "assumed"),
        ("Firefighter Bryant, Command has your Mayday.", "waiting"),
        ("Command to all units, the Mayday is over.", "waiting"),
    ):
        wait(2)
        site.hear(text, channel)
    assert [site.get(f"maydays/{number}")["evidence"] for number in (2, 3)] == ["call_sign", "said_so"]
    assert states(site)[5] == "cleared"


def test_and_by_hand(upgraded):
    site, wait = upgraded
    wait(5)
    for path in ("1/reopen", "2/acknowledge", "3/confirm", "4/acknowledge", "5/acknowledge"):
        assert site.post(f"maydays/{path}")["outcome"] == "answered"
    assert site.post("maydays/6/join", mayday=2)["id"] == 2
    for number in range(1, 6):
        site.post(f"maydays/{number}/clear")
    assert set(states(site).values()) == {"cleared"}
