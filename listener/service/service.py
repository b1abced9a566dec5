"""Wires the parts together, starts them and stops them.

source ─▶ Intake ─┬─▶ Feed, a thread a channel ─▶ Recognition ─┬─▶ DeskKeeper ─▶ Journal ─▶ listeners
(Supervisor)      └─▶ Calls, for finished ones ────────────────┘
"""

import json
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import replace
from typing import Protocol, Self

from audio_fixtures import DRILL
from listener.alerts.alert import DRILL_CHANNEL as DRILL_CHANNEL
from listener.alerts.destination import Destination
from listener.alerts.dispatch import Dispatch
from listener.config.configuration import Configuration, SourceSettings
from listener.hearing.channel import Heard, Transmission
from listener.hearing.meter import Unmetered
from listener.hearing.setup import Setup
from listener.incident.events import EVERYONE
from listener.incident.observations import RefusedError
from listener.language.words import plain
from listener.runtime.clock import Clock, spoken_duration
from listener.runtime.context import Context
from listener.runtime.health import Health, Problem
from listener.runtime.journal import Journal
from listener.runtime.metrics import Metrics
from listener.runtime.worker import Shift, Worker
from listener.service.ingest.channels import Channels
from listener.service.ingest.intake import UPLOADS, Intake
from listener.service.ingest.recognition import Recognition
from listener.service.ingest.recorded_calls import Calls
from listener.service.ingest.source_swap import RunningSources
from listener.service.ingest.supervisor import Supervisor
from listener.service.monitor.heartbeat import Heartbeat, Systemd
from listener.service.monitor.self_test import SelfTest
from listener.service.state.kept_audio import KeptAudio
from listener.service.state.live_desk import DeskKeeper
from listener.service.state.rosters import Rosters
from listener.site.membership import Membership
from listener.sources import create_source
from listener.sources.address import Address
from listener.store.archive import Archive, put_state
from listener.store.database import open_database
from listener.store.folder import DataFolder
from listener.store.writer import Writer

LIVE_SETTINGS = (
    *("sources", "talkgroups", "incidents", "alerts", "procedure", "tuning"),
    *("roster", "shifts", "time_zone", "retention", "setup"),
)
"""The others are read at the start."""

_DRILL_WORD = "practice emergency"
_CHECK_S = 0.2
_ALIVE_S = 10.0
_DRAIN_S = 3.0
_LAST_ALERTS_S = 2.0


class _Checked(Protocol):
    def check(self) -> list[Problem]: ...


class Service:
    """Making one claims the data folder, and `start` opens the sources. Always `close` it, or use `with`."""

    def __init__(self, configuration: Configuration, setup: Setup, clock: Clock | None = None) -> None:
        self._spotters_are_behind = False
        with ExitStack() as stack:
            self.context = context = _open_context(configuration, setup, clock or Clock(), stack)
            self.journal, self.clock = context.journal, context.clock
            self.health = Health(self.journal)
            self.keeper = DeskKeeper(context)
            self.alerts = Dispatch(context, self.keeper.maydays.record)
            self.journal.commit_with_each_event(self.alerts.plan)
            stack.enter_context(self.journal.listening(self.alerts.release))
            self.kept_audio = KeptAudio(context, lambda channel: channel in self.keeper.alarmed)
            self.recognition = Recognition(context, self.keeper, lambda: self._spotters_are_behind)
            self.calls = Calls(context, self.keeper, self._keep, lambda: self.recognition.needs_processor)
            self.channels = Channels(context, self._deliver, lambda: self.keeper.alarmed)
            uploads = UPLOADS.model_copy(update={"quiet_limit_s": configuration.uploads.quiet_limit_s})
            self.uploads = Intake(context, self.channels, self.calls, uploads)
            """The sink for calls that come through the API."""
            self.rosters = Rosters(context, self.keeper.use_roster)
            self.self_test = SelfTest(context)
            self.site = self._membership(stack)
            self._sources = RunningSources(configuration.sources, self._supervisor, self.channels)
            stack.enter_context(
                self.journal.listening(lambda event, _: context.metrics.events.labels(event.type).inc())
            )
            self._resources = stack.pop_all()
        self._heartbeat, self._systemd = Heartbeat(configuration.health, lambda: self.health.is_well), Systemd()
        self._monitor = Worker("the health checks", self._watch, configuration.health.hang_s)
        self._drill: Supervisor | None = None
        self._drill_lock, self._applying = threading.Lock(), threading.Lock()
        self._is_closing = False
        self.started_at: float | None = None
        self.closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    @property
    def configuration(self) -> Configuration:
        return self.context.configuration

    @property
    def supervisors(self) -> list[Supervisor]:
        return self._sources.supervisors

    def start(self) -> None:
        """Raises WatchdeskError if a source that is new to this data folder cannot be opened."""
        known = json.loads(self.context.archive.state("sources") or "[]")
        for supervisor in self.supervisors:
            supervisor.open(has_worked=supervisor.identity in known)
        self._remember_sources()
        self.started_at = self.clock.now()
        self._announce_start()
        self.rosters.restore()
        self.keeper.restore()
        self.alerts.start()
        if self.site:
            self.site.connect()
        for worker in self._workers():
            worker.start()
        for supervisor in self.supervisors:
            supervisor.start()
        self._monitor.start()

    def apply(self, wanted: Configuration, setup: Setup | None = None, keep: Callable[[], None] = lambda: None) -> None:
        """Go on with the `LIVE_SETTINGS` of `wanted`, and with `setup` if the models or the procedure are new.

        `keep` is called once all is known to work. If it or anything before it raises, what was running goes on.
        Do not call this from the event loop.
        """
        with self._applying:
            if self._is_closing:
                raise RefusedError("Watchdesk is stopping. Make the change when it runs again.")
            old = self.configuration
            new = old.model_copy(update={key: getattr(wanted, key) for key in LIVE_SETTINGS})
            for route in new.alerts.routes:
                if route not in old.alerts.routes:
                    Destination(route, new.alerts.timeout_s)  # raises if it cannot be used, and opens nothing
            supervisors = self._sources.planned(new.sources)
            self._refuse_to_go_deaf(new, supervisors)
            with self._sources.swapping(supervisors):
                keep()
                self.context.configuration = new
            self._remember_sources()
            if setup:
                self.rosters.carry_into(setup)
                self.self_test.hurry()
            if setup or new.incidents != old.incidents:
                self.keeper.follow_configuration()
            if (new.incidents, new.talkgroups) != (old.incidents, old.talkgroups):
                self.channels.follow_configuration()
            if (new.incidents, new.alerts) != (old.incidents, old.alerts):
                self.alerts.apply(new.alerts, new.incidents)

    def ready(self) -> None:
        """Call once the API answers."""
        self._systemd.tell("READY=1")

    def close(self) -> None:
        """Gives what has been heard a few seconds to reach the log."""
        if self.closed:
            return
        self._systemd.tell("STOPPING=1")
        with self._applying:
            self._is_closing = True
        deadline = time.monotonic() + _DRAIN_S
        _stop([self._monitor, *self.supervisors, *filter(None, [self._drill])], deadline)
        _wait(lambda: not any(feed.delay_s for feed in self.channels.feeds()), deadline)
        _stop([feed.worker for feed in self.channels.feeds()], deadline)
        self._spotters_are_behind = False
        _wait(lambda: not (self.recognition.waiting or self.calls.waiting) and self.kept_audio.is_idle, deadline)
        _stop(list(self._workers()), time.monotonic() + _DRAIN_S)
        if self.site:
            self.site.leave()
        self.closed = True
        for intake in (self.uploads, *(supervisor.intake for supervisor in self.supervisors)):
            intake.save()
        if self.started_at is not None:
            self.context.writer.write([put_state("running", False)])
            self.journal.announce(
                "service.stopped", "Watchdesk has been stopped, and hears nothing.", to=list(EVERYONE)
            )
        self.alerts.close(_LAST_ALERTS_S)
        self._resources.close()

    @property
    def has_stragglers(self) -> bool:
        """After `close`: some worker is still inside a model."""
        return any(worker.is_running for worker in (*self._workers(), *(f.worker for f in self.channels.feeds())))

    def default_channel(self) -> str:
        """For an emergency that is reported without one. It is never refused for that."""
        names = [state.name for state in self.channels.all() if state.name != DRILL_CHANNEL]
        return names[0] if len(names) == 1 else "console"

    def play_drill(self, channel: str = DRILL_CHANNEL, speed: float = 1.0) -> None:
        if not any(plain(word) == plain(_DRILL_WORD) for word in self.context.setup.profile.words.drill):
            raise RefusedError(f'The recorded drill says "{_DRILL_WORD}". Add that to the procedure\'s words.drill.')
        with self._drill_lock:
            if self._drill and self._drill.state not in ("ended", "down"):
                raise RefusedError("A drill is playing. Wait for its end.")
            if channel in self.keeper.alarmed and any(not view.drill for view in self.keeper.maydays.open()):
                raise RefusedError(f"A real Mayday is open, so no drill is played on {channel}. Wait for its end.")
            drill = self._supervisor(SourceSettings(name=channel, url=f"{DRILL.as_uri()}?speed={speed:g}"), "drill")
            drill.open()
            drill.start()
            self._drill = drill

    def _membership(self, stack: ExitStack) -> Membership | None:
        if not (settings := self.configuration.site):
            return None

        def channels() -> list[str]:
            return [state.name for state in self.channels.all() if state.name != DRILL_CHANNEL]

        site = Membership(self.context, settings, self.keeper, self.alerts, self.health, channels)
        self.journal.labels = site.labels
        stack.enter_context(self.journal.listening(site.on_event))
        return site

    def _supervisor(self, settings: SourceSettings, known_as: str | None = None) -> Supervisor:
        source = create_source(Address(settings, self.configuration.uploads))
        continuous = source.continuous if settings.continuous is None else settings.continuous
        settings = settings.model_copy(update={"name": known_as or settings.name})
        intake = Intake(self.context, self.channels, self.calls, settings, continuous)
        return Supervisor(self.context, source, intake)

    def _remember_sources(self) -> None:
        self.context.writer.write([put_state("sources", json.dumps([each.identity for each in self.supervisors]))])

    def _refuse_to_go_deaf(self, new: Configuration, supervisors: list[Supervisor]) -> None:
        """To a channel on which an open Mayday may be answered."""

        def heard(configuration: Configuration, supervisors: list[Supervisor]) -> set[str | None]:
            sources, name = {UPLOADS.name, *(each.name for each in supervisors)}, configuration.talkgroups.channel_for
            talkgroups = (each for each in self.channels.talkgroups() if each.source in sources)
            own = (channel for each in supervisors for channel in each.source.channels)
            return {*own, *(name(each.id, each.system, each.source) for each in talkgroups)}

        if lost := self.keeper.alarmed & (heard(self.configuration, self.supervisors) - heard(new, supervisors)):
            raise RefusedError(f"A Mayday is open on {min(lost)}, which would no longer be heard. Wait for its end.")

    def _workers(self) -> Iterator[Worker]:
        yield from (self.keeper.worker, self.kept_audio.worker, *self.recognition.workers, *self.calls.workers)
        yield from (*self.calls.spotters, self.rosters.worker, self.self_test.worker, self._heartbeat.worker)
        yield from [self.site.worker] if self.site else []

    def _announce_start(self) -> None:
        state, now = self.context.archive.state, self.clock.now()
        last, unclean = state("clock"), bool(state("running"))
        down_s = None if last is None else round(now - last, 1)
        message = "Watchdesk is listening."
        if unclean:
            message += f" Its last run ended without warning, and it was deaf for about {spoken_duration(down_s or 0)}."
        self.context.writer.write([put_state("running", True)])
        self.journal.announce("service.started", message, down_s=down_s, unclean=unclean)

    def _deliver(self, heard: list[Heard]) -> None:
        if observations := [item for item in heard if not isinstance(item, Transmission)]:
            self.keeper.observe(observations)
        for transmission in (item for item in heard if isinstance(item, Transmission)):
            self._keep(transmission)
            self.recognition.put(transmission)

    def _keep(self, transmission: Transmission, precious: bool = False) -> None:
        self.channels.count(transmission)
        self.kept_audio.keep(transmission, precious)

    def _problems(self) -> Iterator[Problem]:
        parts: list[_Checked] = [*self.supervisors, self.channels, self.recognition, self.calls, self.keeper.worker]
        parts += [self.kept_audio, self.rosters, self.self_test, self._heartbeat, self._monitor, self.alerts]
        parts += [self.site] if self.site else []
        for part in parts:
            yield from part.check()
        yield from self.uploads.problems() + self.uploads.unusual_silences()
        if self.started_at and (self.uploads.last_audio or self.uploads.source.quiet_limit_s):
            yield from self.uploads.quiet((), self.started_at)

    def _watch(self, shift: Shift) -> None:
        mishaps, noted_at, noted_lead = 0, self.clock.now(), self.clock.lead
        while shift.goes_on(after_s=_CHECK_S):
            self.health.update(self._problems())
            feeds = self.channels.feeds()
            self._spotters_are_behind = any(feed.needs_processor for feed in feeds)
            hearing = (*self.recognition.workers, *self.calls.workers, *self.calls.spotters)
            hearing += tuple(feed.worker for feed in feeds)
            before, mishaps = mishaps, sum(worker.mishaps for worker in hearing)
            if mishaps > before:
                self.self_test.hurry()
            if self.clock.now() - noted_at > _ALIVE_S or abs(self.clock.lead - noted_lead) > 1:
                noted_at, noted_lead = self.clock.now(), self.clock.lead
                self.journal.publish([])  # stores the clock, for the next start to carry on from
            # What can mend itself is left to do so. Only what a restart would mend keeps systemd waiting.
            if not any(worker.is_beyond_help for worker in (*self._workers(), *hearing)):
                self._systemd.pat_watchdog()


def _open_context(configuration: Configuration, setup: Setup, clock: Clock, stack: ExitStack) -> Context:
    folder = DataFolder(configuration.data)
    stack.callback(folder.release)
    folder.claim()
    writer = Writer(open_database(folder.path))
    stack.callback(writer.close)
    folder.reserve_space()
    archive = Archive(folder.path)
    if (last := archive.state("clock")) is not None:
        clock.resume(last, archive.state("clock lead"))
    return Context(
        configuration,
        replace(setup, meter=Unmetered()),
        clock,
        archive,
        writer,
        Journal(archive, writer, clock),
        Metrics(),
    )


def _stop(parts: list[Worker | Supervisor], deadline: float) -> None:
    for part in parts:
        part.stop()
    for part in parts:
        part.join(deadline)


def _wait(done: Callable[[], bool], deadline: float) -> None:
    while not done() and time.monotonic() < deadline:
        time.sleep(0.02)
