import errno
import os
import shutil
import threading
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from api.access.roles import Role
from api.access.tokens import Tokens, new_token
from listener.hearing.channel import Transmission
from listener.store.archive import Archive
from listener.store.database import DATABASE, open_database
from models import RATE, WatchdeskError
from tests.service.support import CALL, running, wait_until
from tests.store.support import watchdesk


@pytest.fixture
def data(tmp_path):
    """A stopped service's folder."""
    folder = tmp_path / "data"
    (folder / "audio").mkdir(parents=True)
    (folder / "audio" / "kept.wav").write_bytes(b"RIFF")
    with closing(open_database(folder)) as log, log:
        log.executemany("INSERT INTO clips VALUES (?, 'fire', 0, 1, 1)", [("kept",), ("pruned",)])
    return folder


def refused(data, why, target=None):
    before = sorted(data.parent.iterdir())
    with pytest.raises(WatchdeskError, match=why) as refusal:
        watchdesk("backup", target or data.parent / "copy", "--data", data)
    assert sorted(data.parent.iterdir()) == before and "\n" not in str(refusal.value)


def test_a_service_started_on_the_backup_of_a_busy_one_has_its_events_maydays_audio_and_tokens(tmp_path, setup):
    data, copy, stop = tmp_path / "data", tmp_path / "restored" / "data", threading.Event()
    token, secret = new_token("wall", Role.VIEWER)
    Tokens(data).add(token)
    with running(setup, tmp_path) as site:
        end, tone = site.service.clock.now(), np.sin(np.arange(RATE, dtype=np.float32))
        site.service.kept_audio.keep(Transmission("fire", end - 1, end + 60, tone))
        site.hear(CALL, length=1)
        site.post("maydays/1/acknowledge")
        wait_until(lambda: site.service.kept_audio.is_idle and site.service.context.writer.write([], wait_s=1))
        logged, mayday, audio = (
            site.service.journal.last_id,
            site.get("maydays/1"),
            site.client.get(site.get("maydays/1")["audio"]),
        )

        def chatter():
            while not stop.wait(0.005):
                site.hear("Engine 4 is on scene.", "ems")

        (thread := threading.Thread(target=chatter)).start()
        try:
            watchdesk("backup", copy, "--data", data)
        finally:
            stop.set()
            thread.join()
        copied = Archive(copy).last_event_id()
        events = site.get("events", limit=copied)["events"]
    assert copied >= logged and copy.stat().st_mode & 0o077 == 0
    assert (copy / "tokens.json").stat().st_mode & 0o777 == 0o600
    with running(setup, copy.parent) as site:
        site.client.headers["Authorization"] = f"Bearer {secret}"
        assert site.get("events", limit=copied)["events"] == events
        (restored,) = site.get("maydays", open=True)["maydays"]
        assert all(restored[key] == mayday[key] for key in ("id", "state", "member", "call"))
        assert site.client.get(mayday["audio"]).content == audio.raise_for_status().content


def test_audio_that_retention_has_just_removed_is_left_out_and_counted(data, tmp_path, capsys):
    watchdesk("backup", tmp_path / "copy", "--data", data)
    assert [clip.name for clip in Archive(tmp_path / "copy").clips("fire", 0, 1, 9)] == ["kept"]
    assert "runs: 1." in " ".join(capsys.readouterr().err.split())


def test_nothing_is_overwritten_not_even_an_empty_folder(data, tmp_path):
    (tmp_path / "empty").mkdir()
    for target in (tmp_path / "empty", data, data / DATABASE):
        refused(data, "already exists", target)


def test_a_folder_with_no_log_or_a_damaged_one_is_named(data, tmp_path):
    refused(tmp_path / "absent", "There is no log in")
    refused(data, "No backup was made", data / DATABASE / "copy")
    with (data / DATABASE).open("r+b") as file:
        file.seek(4096)
        file.write(b"\xff" * 8192)
    refused(data, "is damaged")


def test_a_backup_leaves_the_service_its_room(data, monkeypatch):
    usage = shutil.disk_usage(data)._replace(free=200 * 1024**2)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    refused(data, "the service 200 MB more.*Free some space")


def test_a_disk_that_fills_meanwhile_leaves_no_half_backup(data, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    refused(data, "No space left on device. Free some space")


def test_a_disk_that_gives_back_something_else_is_noticed(data, monkeypatch):
    monkeypatch.setattr(Path, "read_bytes", lambda _: b"RIFX")
    refused(data, "not what was written")
