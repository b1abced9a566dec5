"""Play a day of radio through the real service, faster than real time, and see that it stays the same size.

    python -m tests.benchmarks.soak --hours 24

The service's clock is the audio's. It stands still while the service is behind, so a busy computer changes nothing.
Each sample is the least seen in its last ten minutes of audio, since work under way takes memory and files.
"""

import argparse
import json
import sys
import tempfile
import threading
import time
from collections import Counter, deque
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

from api.http.client import follow_events
from audio_fixtures import ROSTER
from listener.sources.base import AudioChunk
from tests.benchmarks.measuring import AudioClock, Footprint, print_row, real_setup, status
from tests.benchmarks.traffic import Traffic, ended_maydays, missed_mayday, near_misses, ordinary_talk
from tests.service.support import Tap, plug_in, running, wait_until

TOLERANCE = Footprint(memory_mb=20, threads=0, files=2)
"""Over the first sample. The latest events, Maydays and deliveries are kept at hand, and each reader opens a file."""
CHANNEL = "fire"
_OPERATOR_CLEARS_S = 90
_PATIENCE_S = 600
_LOOK_EVERY_S, _LOOKS = 10, 60
_SELF_TEST_S = 900
_SETTINGS = {
    # Shorter than the defaults, which would remove nothing within a day.
    "retention": {"audio_hours": 1, "transcript_days": 0.25},
    "health": {"self_test_s": _SELF_TEST_S, "hang_s": _PATIENCE_S},
}


@dataclass
class Outcome:
    traffic: Traffic
    samples: list[Footprint] = field(default_factory=list)
    streamed: Counter = field(default_factory=Counter)
    posted: Counter = field(default_factory=Counter)
    """Events by type, as the stream's client and the webhook got them."""
    declared: list[float] = field(default_factory=list)
    """In seconds of audio."""
    cleared_by_operator: int = 0
    self_tests: int = 0
    shed: float = 0

    def complaints(self):
        found = []
        for name, allowed in vars(TOLERANCE).items():
            first, *later = (getattr(sample, name) for sample in self.samples)
            if (growth := max(later, default=first) - first) > allowed:
                found.append(f"{name} grew by {growth:g}, and {allowed:g} is allowed")
        is_undelivered = self.posted["mayday.declared"] < len(self.declared)
        if self.traffic.caught(self.declared) < len(self.traffic.calls) or is_undelivered:
            found.append("a Mayday was not declared, or not delivered")
        if self.shed or self.streamed["health.fault"]:
            found.append("work was shed, or there was a fault")
        return found


@contextmanager
def webhook(posted):
    """It keeps only counts, and has one thread, so that it adds no growth of its own."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            posted[json.loads(self.rfile.read(int(self.headers["Content-Length"])))["type"]] += 1
            self.send_response(200)
            self.end_headers()

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield {"name": "hook", "url": f"http://127.0.0.1:{server.server_port}/", "secret": "a-secret-for-signing"}
        finally:
            server.shutdown()


def follow(client, outcome, start):
    for event in filter(None, follow_events(client, 0)):
        outcome.streamed[event["type"]] += 1
        if event["type"] == "mayday.declared":
            outcome.declared.append(datetime.fromisoformat(event["time"]).timestamp() - start)
        if event["type"] == "health.fault":
            print(event["message"], file=sys.stderr)
        if event["type"] == "service.stopped":
            return


def hold_until(condition):
    deadline, pause_s = time.monotonic() + _PATIENCE_S, 0.001
    while not condition():
        assert time.monotonic() < deadline, "the service has stopped working"
        time.sleep(pause_s)
        pause_s = min(1.5 * pause_s, 0.02)


class Player:
    def __init__(self, site, clock, tap, outcome):
        self._site, self._service, self._clock, self._outcome = site, site.service, clock, outcome
        self._sink = wait_until(lambda: tap.sink)
        self._opened, self._self_test_at = {}, None
        self._looks = deque(maxlen=_LOOKS)

    def play(self, second):
        service = self._service
        self._clock.passed_s += 0.999
        self._sink.audio(AudioChunk(CHANNEL, second))
        self._clock.passed_s += 0.001  # so that audio which still waits shows as a delay
        hold_until(lambda: not (any(feed.delay_s for feed in service.channels.feeds()) or service.recognition.waiting))
        if service.keeper.alarmed:
            hold_until(self._deadlines_are_met)
            hold_until(lambda: not service.alerts.outbox.waiting("hook"))
            self._operate()
        hold_until(self._self_test_is_over)
        if (passed_at := service.self_test.passed_at) != self._self_test_at:
            self._self_test_at = passed_at
            self._outcome.self_tests += 1
        if self._outcome.traffic.played_s % _LOOK_EVERY_S == 1:
            self._looks.append(Footprint.now())

    def sample(self):
        """Also asks what a console and Prometheus ask."""
        for path in ("health", "channels", "incidents", "maydays", "deliveries", "history/events"):
            self._site.get(path)
        self._site.client.get("/metrics").raise_for_status()
        return Footprint.least(self._looks)

    def _self_test_is_over(self):
        """Ten quiet minutes play in less time than it takes, so it could be under way at every look of a sample."""
        self_test = self._service.self_test
        return self._clock.now() < (self_test.passed_at or 0) + _SELF_TEST_S + 5 or self_test.check()

    def _deadlines_are_met(self):
        keeper = self._service.keeper
        with keeper.looking() as desk:
            due = desk.next_due()
        if due is None or due > self._clock.now():
            return True
        keeper.change(lambda desk, now: [])  # wakes the thread for deadlines, which sleeps in real time
        return False

    def _operate(self):
        now = self._clock.now()
        self._opened = {view.id: self._opened.get(view.id, now) for view in self._service.keeper.maydays.open()}
        for mayday, since in self._opened.items():
            if now - since > _OPERATOR_CLEARS_S:
                self._site.post(f"maydays/{mayday}/clear")
                self._site.get(f"maydays/{mayday}/report")
                self._outcome.cleared_by_operator += 1


def soak(setup, folder, length_s, sample_every_s):
    outcome, clock = (
        Outcome(Traffic([missed_mayday(), *ended_maydays()], [*near_misses(), *ordinary_talk()])),
        AudioClock(),
    )
    tap, traffic = Tap(CHANNEL), outcome.traffic
    tap.flowing = False
    with pytest.MonkeyPatch.context() as patch, webhook(outcome.posted) as route:
        settings = _SETTINGS | {"sources": plug_in(patch, tap), "alerts": {"routes": [route]}, "roster": ROSTER}
        with running(setup, folder, clock, **settings) as site:
            client = threading.Thread(target=follow, args=(site.client, outcome, clock.now()), daemon=True)
            client.start()
            player, began = Player(site, clock, tap, outcome), time.process_time()
            print_row(
                "Hours", "Memory, MB", "Threads", "Open files", "Events", "Audio files", "Peak MB", "CPU s", first=6
            )
            for second in traffic.seconds(length_s):
                player.play(second)
                if traffic.played_s % sample_every_s == 0 or traffic.played_s == length_s:
                    outcome.samples.append(sample := player.sample())
                    files = sum(1 for _ in folder.rglob("*.wav"))
                    figures = [*vars(sample).values(), site.service.journal.last_id, files]
                    figures += [status("VmHWM") / 1024, time.process_time() - began]
                    print_row(f"{traffic.played_s / 3600:.2f}", *(f"{figure:,.0f}" for figure in figures), first=6)
            shed = site.service.context.metrics.shed.collect()
            outcome.shed = sum(each.value for metric in shed for each in metric.samples if each.name.endswith("_total"))
            site.service.close()
            client.join(_PATIENCE_S)
    return outcome


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--hours", type=float, default=24, help="of audio")
    parser.add_argument("--every", type=float, default=60, metavar="MINUTES", help="of audio, between samples")
    options = parser.parse_args()
    length_s, every_s = round(options.hours * 3600), round(options.every * 60)
    if not 0 < every_s < length_s:
        parser.error("that gives fewer than two samples. Raise --hours, or lower --every.")
    with tempfile.TemporaryDirectory() as folder:
        outcome = soak(real_setup(), Path(folder), length_s, every_s)
    traffic, streamed = outcome.traffic, outcome.streamed
    print(
        f"\nSpeech: {traffic.speech_s / traffic.played_s:.1%}. Maydays: {len(traffic.calls)} played, "
        f"{traffic.caught(outcome.declared)} of them declared.\nDeclarations: {len(outcome.declared)}, "
        f"{outcome.posted['mayday.declared']} posted to the webhook, "
        f"{streamed['mayday.acknowledged']} answered, {streamed['mayday.cleared']} cleared "
        f"({outcome.cleared_by_operator} by the operator).\nReminders: {streamed['mayday.reminder']}. "
        f"Self-tests passed: {outcome.self_tests}. Faults: {streamed['health.fault']}. Work shed: {outcome.shed:g}."
    )
    if complaints := outcome.complaints():
        sys.exit(f"Failed: {'; '.join(complaints)}.")
    print(
        "Flat: after the first sample, within {memory_mb} MB, {threads} threads and {files} files.".format(
            **vars(TOLERANCE)
        )
    )


if __name__ == "__main__":
    main()
