"""One live run: play the traffic, let the service settle, try one more Mayday, and account for every call."""

import time
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace

import psutil
from prometheus_client.parser import text_string_to_metric_families

from api.bench.load.dispatcher import Arrival, Dispatcher
from api.bench.load.outcome import (
    LATEST_S,
    Call,
    Outcome,
    answer_delay_of,
    calls_in,
    delay_of,
    is_past_the_budget,
    match,
)
from api.bench.load.reference import Reference
from api.bench.load.sender import Sender, free_ports
from api.bench.load.subject import Subject, channel_name, started
from api.bench.load.traffic import CLOSEST_MAYDAYS_S, SITE_MAYDAY_EVERY_S, Clips, Cue, plan
from api.bench.load.usage import Usage
from listener.config.configuration import Configuration
from listener.hearing.setup import Setup
from models import WatchdeskError

WATCHDESK = "Watchdesk"
MEMORY_MB_A_CORE = 1000
_CLEAR_AFTER_S = 30.0
_CLEAR_BEFORE_NEXT_S = 10.0
_CLEAR_EXTRA_AFTER_S = 3.0  # the budget is for a call with no other Mayday open, so a false one must not linger
_STEP_S = 0.25
_SETTLE_S = 2.0  # for the last transmission to be cut and queued
_PATIENCE_S = 180.0
_ANSWERS = ("mayday.acknowledged", "mayday.unacknowledged")


@dataclass(frozen=True)
class Load:
    configuration: Configuration
    setup: Setup
    """For `scan`, in this process."""
    clips: Clips
    length_s: float
    busy: float
    seed: int = 1
    mayday_every_s: float = SITE_MAYDAY_EVERY_S
    """On some channel."""
    reference: Reference = field(default_factory=Reference)


class _Watch:
    """Passes time as the dispatcher would, and notes what the service uses."""

    def __init__(self, subject: Subject, sender: Sender, programmes: Sequence[Sequence[Cue]], open_s: float) -> None:
        self._subject, self._sender, self._open_s = subject, sender, open_s
        self._calls = calls_in(programmes)
        self.dispatcher = Dispatcher(subject.client, lambda: sender.now)
        self.usage = Usage(subject.process)

    def until(self, latest: float, done: Callable[[], object] = lambda: False) -> bool:
        while not (finished := done()) and self._sender.now < latest:
            time.sleep(_STEP_S)
            if self._subject.process.status() == psutil.STATUS_ZOMBIE:
                raise WatchdeskError(
                    "The service died under the load. Check the computer's memory, or use fewer channels."
                )
            self.usage.sample()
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
        return self._open_s if was_played else _CLEAR_EXTRA_AFTER_S


class _Judge:
    """Holds a run against `scan`. It scans before the run and after it, and never takes the processor during it."""

    def __init__(self, load: Load, programmes: Sequence[Sequence[Cue]], open_s: float) -> None:
        self._load, self._programmes, self._open_s = load, programmes, open_s
        self._expected = {
            (channel, cue.at): load.reference.of_call(cue, programmes[channel], load.setup, open_s)
            for channel, cue in calls_in(programmes)
        }

    def why_it_cannot_hold(self, dispatcher: Dispatcher, now: float) -> str:
        calls = match(self._programmes, dispatcher.arrived("mayday.declared"), now)
        delays_s = [call.delay_s for call in calls if call.delay_s is not None]
        if is_past_the_budget(delays_s, len(self._expected), self._load.configuration.tuning.budget_s):
            return "too many Maydays came late"
        answers = dispatcher.arrived(*_ANSWERS)
        for call in calls:
            expected = self._expected[call.channel, call.cue.at]
            if expected.caught and call.delay_s is None and now > call.cue.at + call.cue.clip.length_s + LATEST_S:
                return f"it missed {_described(call)}"
            # One that is never heard may be down to earlier traffic, which is scanned only after the run.
            types = [arrival.event["type"] for arrival in answers if arrival.event["mayday"] == call.mayday]
            if expected.answered and call.cue.clip.answer and types[:2] == [*reversed(_ANSWERS)]:
                return f"it was late with the answer to {_described(call)}"
        return ""

    def judged(self, outcome: Outcome, calls: Sequence[Call], arrivals: Sequence[Arrival]) -> Outcome:
        load, programmes = self._load, self._programmes
        expected = [(call, self._expected[call.channel, call.cue.at]) for call in calls]
        answered = [call for call, scan in expected if scan.answered and call.cue.clip.answer]
        outcome = replace(outcome, scan_catches=sum(scan.caught for _, scan in expected), scan_answers=len(answered))
        if outcome.stopped_for:
            return outcome
        unheard = [call for call in answered if call.delay_s is not None and answer_delay_of(call, arrivals) is None]
        channels = {channel_name(index): cues for index, cues in enumerate(programmes)}
        played = {call.mayday for call in calls}
        extras = [it for it in arrivals if it.event["type"] == "mayday.declared" and it.event["mayday"] not in played]
        return replace(
            outcome,
            lost=tuple(_described(call) for call, scan in expected if scan.caught and call.delay_s is None),
            lost_answers=tuple(
                _described(call)
                for call in unheard
                if load.reference.of_call(call.cue, programmes[call.channel], load.setup, self._open_s, True).answered
            ),
            false=tuple(
                f"on {extra.event['channel']} at {extra.at:.0f} s"
                for extra in extras
                if not load.reference.has_extra(extra.at, channels[extra.event["channel"]], load.setup)
            ),
        )


def run(load: Load, channels: int, transcriber: str | None = None, stop_at_a_fault: bool = False) -> Outcome:
    """With `stop_at_a_fault`, it also stops as soon as anything else shows that it cannot hold."""
    programmes = plan(load.clips, channels, load.length_s, load.busy, load.seed, load.mayday_every_s)
    open_s = min(_CLEAR_AFTER_S, max(CLOSEST_MAYDAYS_S, channels * load.mayday_every_s) - _CLEAR_BEFORE_NEXT_S)
    judge, ports = None if transcriber else _Judge(load, programmes, open_s), free_ports(channels)
    memory_limit_mb = MEMORY_MB_A_CORE * max(2, psutil.cpu_count() or 1)
    with started(load.configuration, ports, transcriber) as subject, closing(Sender(ports, programmes)) as sender:
        watch, driver_before = _Watch(subject, sender, programmes, open_s), time.process_time()
        dispatcher, usage = watch.dispatcher, watch.usage

        def hopeless() -> str:
            if dispatcher.faults():
                return "it had a fault"
            if judge and usage.memory_mb > memory_limit_mb:
                return "it took too much memory"
            return judge.why_it_cannot_hold(dispatcher, sender.now) if judge else ""

        reasons: list[str] = []

        def must_stop() -> bool:
            reasons[:] = filter(None, [hopeless()]) if stop_at_a_fault else ()
            return bool(reasons)

        watch.until(load.length_s, must_stop)
        played_s = sender.now
        cores, driver_cores = usage.core_s / played_s, (time.process_time() - driver_before) / played_s
        recovered_s = delay_after_s = None
        if not reasons:
            watch.until(played_s + _SETTLE_S)
            if watch.until(played_s + _PATIENCE_S, watch.is_settled):
                recovered_s = sender.now - played_s
        arrivals, faults = dispatcher.arrived("mayday.declared", *_ANSWERS), dispatcher.arrived("health.fault")
        declared = [arrival for arrival in arrivals if arrival.event["type"] == "mayday.declared"]
        calls = match(programmes, declared, played_s)
        transcribed = watch.metric("transcribed") | {"dropped": watch.metric("shed").get("transcription", 0)}
        if recovered_s is not None:
            delay_after_s = _one_more(calls, sender, watch)
    delays_s = tuple(call.delay_s for call in calls if call.delay_s is not None)
    outcome = Outcome(
        listener=transcriber or WATCHDESK,
        channels=channels,
        played_s=played_s,
        busy=sum(cue.clip.spoken_s for cues in programmes for cue in cues) / channels / load.length_s,
        budget_s=load.configuration.tuning.budget_s,
        maydays=len(calls),
        delays_s=delays_s,
        lost=(),
        extra=len(declared) - len(delays_s),
        transcribed=transcribed,
        faults=tuple(sorted({arrival.event["problem"] for arrival in faults})),
        first_fault_s=faults[0].at if faults else None,
        memory_mb=usage.memory_mb,
        cores=cores,
        recovered_s=recovered_s,
        delay_after_s=delay_after_s,
        answers=sum(call.cue.clip.answer is not None for call in calls),
        answer_delays_s=tuple(delay for call in calls if (delay := answer_delay_of(call, arrivals)) is not None),
        memory_limit_mb=memory_limit_mb,
        driver_cores=driver_cores,
        stopped_for="".join(reasons),
        fault_messages=_first_of_each_kind(faults),
    )
    return judge.judged(outcome, calls, arrivals) if judge else outcome


def _first_of_each_kind(faults: Sequence[Arrival]) -> tuple[str, ...]:
    firsts = {fault.event["problem"]: fault for fault in reversed(faults)}
    return tuple(f"after {it.at:.0f} s: {it.event['message']}" for it in sorted(firsts.values(), key=lambda it: it.at))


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
    return Reference().of_call(cue, cues, setup, _CLEAR_AFTER_S).caught


def _described(call: Call) -> str:
    return f"{call.cue.clip.name}, on {channel_name(call.channel)} at {call.cue.at:.0f} s"
