import errno
import os
import re
import shutil
import subprocess
import threading
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from api.access.roles import Role
from api.access.tokens import Tokens, new_token
from api.http.server import serving
from listener.config.procedures import load_procedure
from listener.hearing.channel import Transmission
from listener.service.service import Service
from listener.service.start import choose_configuration, with_usable_files
from listener.store.archive import Archive
from listener.store.database import DATABASE, open_database
from models import RATE, WatchdeskError
from tests.benchmarks.measuring import deaf_setup
from tests.service.support import CALL, ROOT, Site, client_for, running, wait_until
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


def restore(backup, data):
    shutil.rmtree(data)
    shutil.copytree(backup, data)


def test_a_token_that_was_revoked_since_the_backup_stays_revoked(tmp_path, setup, monkeypatch):
    monkeypatch.delenv("WATCHDESK_TOKEN", raising=False)
    data, secrets = tmp_path / "data", {}
    for name in ("kept", "lost"):
        token, secrets[name] = new_token(name, Role.VIEWER)
        Tokens(data).add(token)
    with running(setup, tmp_path):
        secrets["administrator"] = (data / "token").read_text().strip()
        watchdesk("backup", tmp_path / "copy", "--data", data)
        watchdesk("tokens", "revoke", "lost", "--data", data)
    (data / "token").unlink()
    with running(setup, tmp_path):
        pass
    restore(tmp_path / "copy", data)
    with running(setup, tmp_path) as site:
        assert [holder["name"] for holder in site.get("setup/tokens")["holders"]] == ["kept"]
        replies = {
            name: site.client.get("/api/v1/session", headers={"Authorization": f"Bearer {secret}"}).status_code
            for name, secret in secrets.items()
        }
        assert replies == {"kept": 200, "lost": 401, "administrator": 401}
        assert (data / "token").read_text().strip() in site.client.headers["Authorization"]


def test_losing_the_data_folder_does_not_revoke_the_administrators_token(tmp_path, setup, monkeypatch):
    monkeypatch.delenv("WATCHDESK_TOKEN", raising=False)
    data = tmp_path / "data"
    with running(setup, tmp_path) as site:
        before = site.client.headers["Authorization"]
        watchdesk("backup", tmp_path / "copy", "--data", data)
    shutil.rmtree(data)
    with running(setup, tmp_path) as site:
        assert site.client.headers["Authorization"] != before
    restore(tmp_path / "copy", data)
    with running(setup, tmp_path) as site:
        assert site.client.headers["Authorization"] == before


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


@pytest.mark.parametrize("is_given_the_configuration", [True, False])
def test_a_site_is_restored_on_an_empty_computer_as_the_manual_says(tmp_path, is_given_the_configuration):
    home, backup = tmp_path / "home", tmp_path / "backup"
    (home / "lists").mkdir(parents=True)
    config = home / "watchdesk.toml"
    config.write_text(
        'data = "data"\nroster = "lists/crew.csv"\nprocedure = "ours.toml"\n'
        "[server]\nport = 0\n[health]\nself_test_s = 0\nmin_free_mb = 0\n"
    )
    (home / "ours.toml").write_text('extends = "lunar"\n')
    (home / "lists" / "crew.csv").write_text("rank,last_name,unit\nFirefighter,Sullivan,E26\n")

    @contextmanager
    def started():
        configuration, files = choose_configuration(config, None, is_required=True)
        usable = with_usable_files(configuration, files)
        setup = replace(deaf_setup(usable.roster), profile=load_procedure(usable.procedure))
        with serving(Service(configuration, setup, files=files)) as served, client_for(served.url, served.token) as it:
            yield Site(it, served.service)

    with started() as site:
        site.hear(CALL)
        site.client.put("/api/v1/incidents/Elm", json={"channels": ["fire"]}).raise_for_status()
        site.post("records/holds", incident="Elm")
        watchdesk(
            "backup", backup, *(("--config", config) if is_given_the_configuration else ("--data", home / "data"))
        )
    originals = {name: (home / name).read_bytes() for name in ("watchdesk.toml", "ours.toml", "lists/crew.csv")}
    shutil.rmtree(home)

    steps = re.search(r"(?s)## Restore\n.*?```sh\n(.*?)```", (ROOT / "docs" / "storage.md").read_text("utf-8"))[1]
    steps = "\n".join(line.removeprefix("sudo ") for line in steps.splitlines() if line.startswith("sudo cp"))
    home.mkdir()
    steps = re.sub(r"/mnt/backups/[\w-]+", str(backup), steps).replace("/var/lib/watchdesk", str(home))
    subprocess.run(["sh", "-ec", steps], check=True)
    assert originals == {name: (home / name).read_bytes() for name in originals}
    with started() as site:
        assert site.get("maydays/1/report")["procedure"] == "ours"
        assert [member["last_name"] for member in site.get("roster")["members"]] == ["Sullivan"]
        assert site.get("maydays/1")["state"] != "cleared" and not site.events("health.fault", problem="file_damaged")
        assert len(site.get("records")["holds"]) == 1


def test_a_roster_that_lies_elsewhere_is_backed_up_and_its_place_is_said(data, tmp_path, capsys):
    (tmp_path / "etc").mkdir()
    (tmp_path / "crew.csv").write_text("last_name,unit\nNg,E1\n")
    (tmp_path / "etc" / "site.toml").write_text('data = "../data"\nroster = "../crew.csv"\n')
    watchdesk("backup", tmp_path / "copy", "--config", tmp_path / "etc" / "site.toml")
    saved = sorted(str(path.relative_to(tmp_path / "copy")) for path in (tmp_path / "copy/settings").rglob("*.*"))
    assert saved == ["settings/elsewhere/roster/crew.csv", "settings/site.toml"]
    assert "It belongs at" in " ".join(capsys.readouterr().err.split())


def test_with_no_flag_it_backs_up_the_site_of_this_folder(data, tmp_path, monkeypatch):
    (tmp_path / "watchdesk.toml").write_text('data = "data"\n')
    monkeypatch.chdir(tmp_path)
    watchdesk("backup", "copy")
    assert (tmp_path / "copy" / "audio" / "kept.wav").exists()
