"""Carry out a plan of faults against a real service while Maydays play."""

import json
import random
import shutil
import signal
import threading
import time
from collections import defaultdict
from contextlib import ExitStack, closing, contextmanager, suppress

from models import WatchdeskError
from tests.alerts.support import SECRET, Broker, Hooks
from tests.faults.checks import is_announced, violations
from tests.faults.driver.listener import Listener
from tests.faults.driver.script import comes_true, in_thread
from tests.faults.link import Link
from tests.faults.mishaps import Recorder
from tests.faults.plan import CHANNELS, STEADY
from tests.faults.record import Fault, Record
from tests.faults.storage import Storage
from tests.faults.traffic import SCENES, Radio, Uploader, follow, operate
from tests.service.disks import Disk
from tests.service.support import PATIENCE_S

_ANNOUNCED_WITHIN_S = 45  # a route is found to fail only once there is an alert for it
_SETTINGS = """\
stall_s = 2
[limits]
channels = 2048
[alerts]
timeout_s = 2
retry_s = 1
[[sources]]
name = "tapes"
url = "folder://tapes"
"""


def run(steps, seed, folder, tell=lambda fault: None):
    """The record of the run, and the log as the disk has it afterwards, with what it had before it was destroyed."""
    with ExitStack() as stack:
        needs_a_disk = any(step.kind.startswith("full disk") for step in steps)
        disk = stack.enter_context(_small_disk(folder / "data")) if needs_a_disk else None
        return _Run(stack, folder, seed, tell, disk).carry_out(steps)


@contextmanager
def _small_disk(path):
    """What it holds at the end, but for the audio, is left in its place."""
    kept = path.with_name("kept")
    with closing(Disk(path)) as disk:
        yield disk
        shutil.copytree(path, kept, ignore=shutil.ignore_patterns("audio"))
    path.rmdir()
    kept.rename(path)


class _Run:
    def __init__(self, stack, folder, seed, tell, disk):
        self._record, self._seed, self._tell = Record(), seed, tell
        self._hooks, self._broker = stack.enter_context(Hooks().up()), stack.enter_context(Broker(folder).up())
        far_ports = {
            "webhook": lambda: self._hooks.port,
            "broker": lambda: self._broker.port,
            "stream": lambda: self._subject.port,
        }
        self._links = {name: stack.enter_context(closing(Link(port))) for name, port in far_ports.items()}
        routes = [
            {"name": "webhook", "url": f"http://127.0.0.1:{self._links['webhook'].port}/webhook", "secret": SECRET},
            {"name": "broker", "url": f"mqtt://127.0.0.1:{self._links['broker'].port}/desk"},
        ]
        channels = dict.fromkeys(CHANNELS, "continuous = true") | {STEADY: ""}
        self._subject = Listener(
            "The service",
            folder,
            self._record.mishaps,
            channels=channels,
            routes=routes,
            answer_s=5,
            settings=_SETTINGS,
        )
        stack.callback(self._subject.close)
        (folder / "tapes").mkdir()
        self._radios = {name: Radio(name, self._subject, self._record) for name in channels}
        self._uploader = Uploader(self._subject, self._record)
        self._enough, self._over = threading.Event(), threading.Event()
        stack.callback(self._enough.set)
        stack.callback(self._over.set)
        self._recorder = Recorder(self._subject, self._record, folder / "tapes", self._over)
        self._turns = defaultdict(threading.Lock)
        self._log, self._reading = [], threading.Lock()
        self._kept = []
        self._storage = Storage(self._subject, self._record, disk, seed, self._keep_whole_log)

    def carry_out(self, steps):
        subject, record = self._subject, self._record
        for radio in self._radios.values():
            self._begin(radio.send, self._over)
        subject.start()
        self._begin(operate, subject, self._over)
        client = self._begin(follow, self._links["stream"].port, record.streamed, self._over)
        players = [
            self._begin(player.play, random.Random(f"{self._seed} {number}"), self._enough, self._over)
            for number, player in enumerate([*map(self._radios.get, CHANNELS), self._uploader])
        ]
        outages = []
        for step in steps:
            time.sleep(step.after_s)
            if step.target == "service":
                self._strike(step)
            elif step.target == "storage":
                with self._fault(step) as fault:
                    fault.faults = getattr(self._storage, step.kind.replace(" ", "_"))(step.lasts_s)
            elif step.target == STEADY:  # it needs a minute with no restart, if it has not yet had one
                comes_true(self._is_steady, 2 * PATIENCE_S)
                self._interrupt(step, self._turns[STEADY])
            elif step.target == "recorder":
                outages.append(self._begin(self._misrecord, step, self._turns[step.kind]))
            else:  # these overlap each other, and whatever happens to the service
                outages.append(self._begin(self._interrupt, step, self._turns[step.target]))
        for outage in outages:
            outage.join()
        self._enough.set()
        for player in players:
            player.join(PATIENCE_S)
        comes_true(self._is_settled, 2 * PATIENCE_S)
        record.counts = subject.get("health")["calls"]
        self._over.set()
        subject.end(signal.SIGTERM)
        client.join(PATIENCE_S)
        self._collect()
        self._keep_whole_log()
        return record, self._kept

    def _begin(self, work, *arguments):
        return in_thread(self._record.mishaps, work, *arguments)

    @contextmanager
    def _fault(self, step):
        self._record.faults.append(fault := Fault(step.kind, step.target, time.time()))
        self._tell(fault)
        yield fault
        fault.end = time.time()

    def _strike(self, step):
        subject = self._subject
        if step.kind == "kill after an upload":
            self._uploader.upload(SCENES[0], self._over)
            time.sleep(step.lasts_s)
        with self._fault(step) as fault:
            if step.kind.endswith("freeze"):
                with subject.frozen():
                    time.sleep(step.lasts_s)
            else:
                subject.end(signal.SIGTERM if step.kind == "stop" else signal.SIGKILL)
                if step.kind == "kill while starting":
                    subject.launch()
                    time.sleep(step.lasts_s)
                    subject.end(signal.SIGKILL)
                subject.start()
            comes_true(lambda: is_announced(fault, self._logged()), _ANNOUNCED_WITHIN_S / 3)

    def _interrupt(self, step, turn):
        """It lasts until it is announced, so that a slow computer is not taken for a silent service."""
        if step.target in self._radios:
            outage = self._subject.cut_off(step.target)
        elif step.kind == "receiver answers 503":
            outage = self._refusing_hooks()
        else:
            outage = self._links[step.target].being("stalled" if step.kind.startswith("stall") else "broken")
        with turn, self._fault(step) as fault, outage:
            time.sleep(step.lasts_s)
            comes_true(lambda: is_announced(fault, self._logged()), _ANNOUNCED_WITHIN_S)

    def _misrecord(self, step, turn):
        with turn, self._fault(step) as fault:
            fault.expected = self._recorder.commit(step.kind)
            comes_true(lambda: is_announced(fault, self._logged()), _ANNOUNCED_WITHIN_S)

    def _is_steady(self):
        health = self._subject.get("health")
        return health and any(source["steady"] for source in health["sources"] if source["name"] == STEADY)

    @contextmanager
    def _refusing_hooks(self):
        usual, self._hooks.answer = self._hooks.answer, lambda name, body: 503
        yield
        self._hooks.answer = usual

    def _logged(self):
        with self._reading, suppress(WatchdeskError):  # it may be out of order just now
            self._log += self._subject.log(self._log[-1]["id"] if self._log else 0)
        return list(self._log)

    def _keep_whole_log(self):
        """An event that both logs have is kept once. Two that differ under one ID are both kept, and so found."""
        known = {event["id"]: event for event in self._kept}
        self._kept += [event for event in self._subject.log() if known.get(event["id"]) != event]
        with self._reading:
            self._log = list(self._kept)

    def _collect(self):
        published = [json.loads(body) for topic, body in self._broker.messages if topic.startswith("desk/events/")]
        self._record.received = {"webhook": self._hooks.got("webhook"), "broker": published}

    def _is_settled(self):
        """Nothing is left to hear or to clear, and every Mayday has reached everyone."""
        health, maydays = self._subject.get("health"), self._subject.get("maydays?open=true")
        if not (health and maydays) or health["uploads"]["waiting"] or maydays["maydays"]:
            return False
        self._collect()
        return not any("never reached" in found for found in violations(self._record, self._logged()))
