import sqlite3
from contextlib import closing

import pytest

from listener.hearing.channel import Transmission
from listener.runtime import journal
from listener.store.archive import Archive
from listener.store.clips import clip_name
from listener.store.database import DATABASE, MIGRATIONS, open_database, stored_version
from models import WatchdeskError
from tests.service.support import CALL, Clocks, running, silence, wait_until


def test_a_migration_keeps_the_rows_and_a_failed_one_changes_nothing(tmp_path):
    with closing(open_database(tmp_path)) as database, database:
        database.execute("INSERT INTO calls VALUES ('kept', 1)")
    with pytest.raises(sqlite3.OperationalError):
        open_database(tmp_path, (*MIGRATIONS, "DELETE FROM calls; ALTER TABLE absent ADD x"))
    assert stored_version(tmp_path) == len(MIGRATIONS)
    with closing(open_database(tmp_path, (*MIGRATIONS, "ALTER TABLE calls ADD note DEFAULT 'new'"))) as database:
        assert database.execute("SELECT key, note FROM calls").fetchall() == [("kept", "new")]


def test_a_newer_database_is_refused_untouched(tmp_path):
    open_database(tmp_path, (*MIGRATIONS, "CREATE TABLE future (x)")).close()
    before = (tmp_path / DATABASE).read_bytes()
    for use in (open_database, Archive.existing):
        with pytest.raises(WatchdeskError, match="newer Watchdesk"):
            use(tmp_path)
    assert (tmp_path / DATABASE).read_bytes() == before


def test_a_damaged_database_is_named(tmp_path):
    (tmp_path / DATABASE).write_bytes(b"not a database" * 100)
    with pytest.raises(WatchdeskError, match="is damaged"):
        Archive.existing(tmp_path)


def test_an_event_is_in_the_log_before_anyone_is_told(tmp_path, setup, monkeypatch):
    monkeypatch.setattr(journal, "LOG_WAIT_S", 60)
    with running(setup, tmp_path) as site:
        archive, logged = site.service.context.archive, []
        with site.service.journal.listening(lambda _, entry: logged.append(archive.last_event_id() >= entry.id)):
            site.hear(CALL)
            wait_until(lambda: logged)
        assert logged and all(logged)


def test_a_database_that_does_not_answer_holds_back_no_alert(tmp_path, setup):
    with running(setup, tmp_path) as site, closing(sqlite3.connect(tmp_path / "data" / DATABASE, timeout=60)) as other:
        other.execute("BEGIN IMMEDIATE")
        site.hear(CALL)
        declared = site.wait_for("mayday.declared")
        assert site.service.context.archive.last_event_id() < declared["id"]
        other.rollback()
        wait_until(lambda: site.service.context.archive.last_event_id() >= declared["id"])


def test_a_channels_name_cannot_lead_out_of_the_audio_folder():
    names = {clip_name(channel, 0) for channel in ("../../x", "..\\x", "x\0", "X")}
    assert len(names) == 4 and all(name.startswith("19700101/000000.000-x-") for name in names)


def test_routine_traffic_goes_in_time_and_a_maydays_stays_until_it_is_deleted(tmp_path, setup):
    clocks = Clocks()
    with running(setup, tmp_path, clocks.clock(), retention={"audio_hours": 1, "transcript_days": 1}) as site:
        service = site.service

        def kept_after(hours):
            wait_until(lambda: service.kept_audio.is_idle)
            clocks.passed_s += hours * 3600
            service.kept_audio.prune()
            wait_until(lambda: service.context.writer.write([], wait_s=1))
            texts = [event["text"] for event in site.events("transcript")]
            return len(list((tmp_path / "data").rglob("*.wav"))), texts

        for channel, text, ago in (
            ("fire", "Early.", 100),
            ("fire", "Just before.", 9),
            ("fire", CALL, 0),
            ("ems", "Elsewhere.", 0),
        ):
            end = service.clock.now() - ago
            service.kept_audio.keep(Transmission(channel, end - 1, end, silence(1)))
            site.hear(text, channel, ago)
        site.post("maydays/1/clear")
        assert kept_after(0.5) == (4, ["Early.", "Just before.", CALL, "Elsewhere."])
        assert kept_after(1) == (2, ["Early.", "Just before.", CALL, "Elsewhere."])
        assert kept_after(24) == (2, ["Just before.", CALL])
        assert site.client.delete("/api/v1/maydays/1").status_code == 204
        assert kept_after(0) == (0, [])
        assert site.types() == [] and site.client.get("/api/v1/maydays/1").status_code == 404
        assert b"Sullivan" not in service.context.archive.incidents()["fire"]
