import shutil
import sqlite3
import time
from contextlib import closing

import pytest

from listener.service.service import Service
from listener.sources.base import Piece, Receipt, RecordedCall, Talkgroup
from listener.store.database import DATABASE, MIGRATIONS, open_database, stored_version
from models import WatchdeskError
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
