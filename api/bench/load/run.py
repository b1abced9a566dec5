"""One live run: play the traffic, let the service settle, try one more Mayday, and account for every call."""

import time
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import islice

import psutil
from prometheus_client.parser import text_string_to_metric_families

from api.bench.load.dispatcher import Arrival, Dispatcher
from api.bench.load.outcome import LATEST_S, Call, Outcome, calls_in, delay_of, match
from api.bench.load.sender import Sender, free_ports
from api.bench.load.subject import Subject, channel_name, started
from api.bench.load.traffic import Clips, Cue, plan, rendered
from listener.audio.decoding import MonoConverter
from listener.config.configuration import Configuration
from listener.hearing.scanner import scan
from listener.hearing.setup import Setup
from listener.sources.pcm import decode_samples
from listener.sources.rtp_stream import G711_RATE
from models import WatchdeskError

WATCHDESK = "Watchdesk"
_CLEAR_AFTER_S = 30.0
_CLEAR_EXTRA_AFTER_S = 3.0  # the budget is for a call with no other Mayday open, so a false one must not linger
_STEP_S = 0.25
_SETTLE_S = 2.0  # for the last transmission to be cut and queued
_PATIENCE_S = 180.0
_CONTEXT_S = 20  # scanned before a missed call: as long as the cutter remembers


@dataclass(frozen=True)
class Load:
    configuration: Configuration
    setup: Setup
    """For `scan`, in this process."""
    clips: Clips
    length_s: float
    busy: float
    seed: int = 1


class _Watch:
    """Passes time as the dispatcher would, and notes the service's memory."""

    def __init__(self, subject: Subject, sender: Sender, programmes: Sequence[Sequence[Cue]]) -> None:
        self._subject, self._sender = subject, sender
        self._calls = calls_in(programmes)
        self.dispatcher = Dispatcher(subject.client, lambda: sender.now)
        self.memory_mb = 0.0

    def until(self, latest: float, done: Callable[[], object] = lambda: False) -> bool:
        while not (finished := done()) and self._sender.now < latest:
            time.sleep(_STEP_S)
            if self._subject.process.status() == psutil.STATUS_ZOMBIE:
                raise WatchdeskError(
                    "The service died under the load. Check the computer's memory, or use fewer channels."
                )
            self.memory_mb = max(self.memory_mb, self._subject.process.memory_info().rss / 1e6)
            self.dispatcher.clear_maydays(self._open_for_s)
        return bool(finished)

    def is_settled(self) -> bool:
        return not self.dispatcher.faults() and not self.metric("waiting_transmissions")[""]

    def metric(self, name: str) -> dict[str, int]:
        """By its one label."""
        families = text_string_to_metric_families(self._subject.client.get("/metrics").text)
        samples = (sample for family in families if family.name == f"watchdesk_{name}" for sample in family.samples)
        return {"".join(sample.labels.values()): int(sample.value) for sample in samples}

    def _open_for_s(self, declared: Arrival) -> float:
        was_played = any(delay_of(channel, cue, [declared]) is not None for channel, cue in self._calls)
        return _CLEAR_AFTER_S if was_played else _CLEAR_EXTRA_AFTER_S


def run(load: Load, channels: int, transcriber: str | None = None, stop_at_a_fault: bool = False) -> Outcome:
    programmes, ports = plan(load.clips, channels, load.length_s, load.busy, load.seed), free_ports(channels)
    with started(load.configuration, ports, transcriber) as subject, closing(Sender(ports, programmes)) as sender:
        watch, cpu_before = _Watch(subject, sender, programmes), sum(subject.process.cpu_times()[:2])
        dispatcher = watch.dispatcher
        stopped = watch.until(load.length_s, lambda: stop_at_a_fault and dispatcher.faults())
        played_s = sender.now
        cores = (sum(subject.process.cpu_times()[:2]) - cpu_before) / played_s
        recovered_s = delay_after_s = None
        if not stopped:
            watch.until(played_s + _SETTLE_S)
            if watch.until(played_s + _PATIENCE_S, watch.is_settled):
                recovered_s = sender.now - played_s
        declared, faults = dispatcher.arrived("mayday.declared"), dispatcher.arrived("health.fault")
        calls = match(programmes, declared, played_s)
        transcribed = watch.metric("transcribed") | {"dropped": watch.metric("shed").get("transcription", 0)}
        if recovered_s is not None:
            delay_after_s = _one_more(calls, sender, watch)
    delays_s = tuple(call.delay_s for call in calls if call.delay_s is not None)
    missed = [] if transcriber or stopped else [call for call in calls if call.delay_s is None]
    return Outcome(
        listener=transcriber or WATCHDESK,
        channels=channels,
        played_s=played_s,
        busy=sum(cue.clip.spoken_s for cues in programmes for cue in cues) / channels / load.length_s,
        budget_s=load.configuration.tuning.budget_s,
        maydays=len(calls),
        delays_s=delays_s,
        lost=tuple(_described(call) for call in missed if scan_catches(call.cue, programmes[call.channel], load.setup)),
        extra=len(declared) - len(delays_s),
        transcribed=transcribed,
        faults=tuple(sorted({arrival.event["problem"] for arrival in faults})),
        first_fault_s=faults[0].at if faults else None,
        memory_mb=watch.memory_mb,
        cores=cores,
        recovered_s=recovered_s,
        delay_after_s=delay_after_s,
    )


def _one_more(calls: Sequence[Call], sender: Sender, watch: _Watch) -> float | None:
    """A call that has been caught once, if there is one, so that only the service is on trial."""
    if not calls:
        return None
    call = min(calls, key=lambda call: call.delay_s is None)
    watch.dispatcher.clear_maydays(lambda _: 0)
    cue = sender.play(call.channel, Cue(1.0, call.cue.clip))

    def delay_s() -> float | None:
        return delay_of(call.channel, cue, watch.dispatcher.arrived("mayday.declared"))

    watch.until(cue.at + cue.clip.length_s + LATEST_S, lambda: delay_s() is not None)
    return delay_s()


def scan_catches(cue: Cue, cues: Sequence[Cue], setup: Setup) -> bool:
    """In the very audio that was sent, around that call."""
    first, last = max(0, int(cue.at) - _CONTEXT_S), int(cue.at + cue.clip.length_s + LATEST_S)
    converter = MonoConverter(G711_RATE)
    seconds = (
        converter.convert(decode_samples(codes, "mulaw")) for codes in islice(rendered(cues, G711_RATE), first, last)
    )
    return any(event.type == "mayday.declared" and first + event.at >= cue.at for event in scan(seconds, setup))


def _described(call: Call) -> str:
    return f"{call.cue.clip.name}, on {channel_name(call.channel)} at {call.cue.at:.0f} s"
