"""Starts on a disk that is really full or read-only."""

import os
import subprocess
import sys
from contextlib import ExitStack, closing

import pytest

from listener.store.archive import Archive
from tests.service.disks import INSIDE, Disk, in_a_namespace
from tests.service.station import Station, problems
from tests.service.support import CALL, ROOT, wait_until


def test_open_maydays_and_their_numbers_outlive_a_full_disk_and_a_read_only_one(tmp_path, monkeypatch, request):
    if INSIDE not in os.environ:
        again = in_a_namespace(sys.executable, "-m", "pytest", "-q", "--tb=short", request.node.nodeid)
        done = subprocess.run(
            again, cwd=ROOT, env=os.environ | {INSIDE: "1"}, capture_output=True, text=True, check=False
        )
        assert done.returncode == pytest.ExitCode.OK, done.stdout + done.stderr
        return
    monkeypatch.setenv("RUNTIME_DIRECTORY", str(tmp_path))
    station, told = Station(tmp_path, request.getfixturevalue("setup"), monkeypatch), {}

    def declare(site, number):
        site.hear(CALL, f"channel {number}")
        site.wait_for("mayday.unacknowledged", mayday=number)
        assert [mayday["id"] for mayday in site.get("maydays", open=True)["maydays"]] == list(range(number, 0, -1))
        site.post("maydays/1/seen")
        for event in site.events("mayday."):
            assert told.setdefault(event["id"], event) == event

    def run_on_a_bad_disk(number):
        with station.listening() as site:
            wait_until(lambda: ("disk", str(station.data)) in problems(site))
            declare(site, number)

    with closing(Disk(station.data)) as disk, ExitStack() as last_run:
        with station.listening() as site:
            declare(site, 1)
        with disk.full():
            run_on_a_bad_disk(2)
            run_on_a_bad_disk(3)
        with disk.read_only():
            run_on_a_bad_disk(4)
            site = last_run.enter_context(station.listening())
            declare(site, 5)
        wait_until(lambda: site.healthz() == 200, lambda: problems(site))
        last_run.close()
        logged = {entry.id: entry.fields() for entry in Archive(station.data).events(0, 2**62, 10**6)}
    assert told.items() <= logged.items() and list(logged) == list(range(1, len(logged) + 1))
