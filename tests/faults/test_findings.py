"""What the fault script has found. Those about recorded calls are in tests/service/test_calls.py."""

import time
from types import SimpleNamespace

from listener.service.ingest import supervisor
from tests.service.support import Tap, plug_in, running, wait_until


def test_a_process_that_was_frozen_says_so_even_for_a_squelched_source(tmp_path, setup, monkeypatch):
    lost = SimpleNamespace(seconds=0, looks=0)

    def monotonic():
        lost.looks += 1
        return time.monotonic() + lost.seconds

    monkeypatch.setattr(supervisor, "time", SimpleNamespace(monotonic=monotonic))
    with running(setup, tmp_path, sources=plug_in(monkeypatch, Tap("fire", continuous=False))) as site:
        wait_until(lambda: lost.looks)
        lost.seconds = 30
        assert "was held up" in site.wait_for("health.fault", problem="source_stalled", channel="fire")["message"]
        lost.seconds = 0
