"""Wires the parts together, starts them and stops them.

source ─▶ Intake ─┬─▶ Feed, heard by the Spotters ─▶ Recognition ─┬─▶ Pool ─▶ DeskKeeper ─▶ Journal ─▶ listeners
(Supervisor)      └─▶ Calls, for finished ones ───────────────────┘
"""

import logging
import threading
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack
from typing import Protocol, Self

from audio_fixtures import DRILL
from listener.alerts.alert import DRILL_CHANNEL as DRILL_CHANNEL
from listener.alerts.destination import Destination
from listener.alerts.dispatch import Dispatch
from listener.config.configuration import Configuration, SourceSettings
from listener.hearing.channel import Heard, Transmission
from listener.hearing.setup import Setup
from listener.incident.events import EVERYONE, Event
from listener.incident.observations import RefusedError
from listener.language.words import plain
from listener.runtime.clock import Clock, spoken_duration
from listener.runtime.context import Context
from listener.runtime.health import Health, Problem, Trouble
from listener.runtime.last_good import LastGood
from listener.runtime.worker import Shift, Worker
from listener.service.ingest.channels import Channels
from listener.service.ingest.intake import UPLOADS, Intake
from listener.service.ingest.network import Network
from listener.service.ingest.pool import Pool
from listener.service.ingest.recognition import Recognition
from listener.service.ingest.recorded_calls import Calls
from listener.service.ingest.source_swap import RunningSources
from listener.service.ingest.spotters import Spotters
from listener.service.ingest.supervisor import Supervisor
from listener.service.monitor.expected import Expected, Part, parts_of
from listener.service.monitor.heartbeat import Heartbeat, Systemd
from listener.service.monitor.reach import Attendance, silence_everywhere
from listener.service.monitor.self_test import SelfTest
from listener.service.opening import do_without_saved_state, open_context, open_store, unreadable
from listener.service.start import CONFIGURATION, PROCEDURE, ROSTER, procedure_file
from listener.service.state.channel_layout import KnownTalkgroup
from listener.service.state.channel_names import ChannelNames
from listener.service.state.kept_audio import KeptAudio
from listener.service.state.labels import Labels
from listener.service.state.live_desk import DeskKeeper
from listener.service.state.rosters import Rosters
from listener.site.membership import Membership
from listener.sources import create_source
from listener.sources.address import Address
from listener.store.archive import put_state

LIVE_SETTINGS = (
    *("sources", "talkgroups", "incidents", "alerts", "procedure", "tuning"),
    *("roster", "shifts", "department_shifts", "time_zone", "retention", "setup"),
)
"""The others are read at the start."""

_DRILL_WORD = "practice emergency"
_CHECK_S = 0.2
_ALIVE_S = 10.0
_DRAIN_S = 3.0
_LAST_ALERTS_S = 2.0
_FILES_S = 1.0
_FILES_HANG_S = 60.0

log = logging.getLogger(__name__)


class _Checked(Protocol):
    def check(self) -> list[Problem]: ...


class Service:
    """Making one claims the data folder, and `start` opens the sources. Always `close` it, or use `with`."""

    def __init__(
        self, configuration: Configuration, setup: Setup, clock: Clock | None = None, files: LastGood | None = None
    ) -> None:
        """`files` has those that were chosen for this start."""
        self.files, clock = files or LastGood(configuration.data), clock or Clock()
        with ExitStack() as stack:
            writer = open_store(self.files, stack)
            try:
                self._wire(open_context(configuration, setup, clock, writer, self.files), stack)
            except (ValueError, TypeError, LookupError) as error:
                if not self.files.has_worked:
                    raise
                do_without_saved_state(writer, error)
                self._wire(open_context(configuration, setup, clock, writer, self.files), stack)
            self._resources = stack.pop_all()
        self._heartbeat, self._systemd = Heartbeat(configuration.health, lambda: self.health.is_well), Systemd()
        self._monitor = Worker("the health checks", self._watch, configuration.health.hang_s)
        self._file_watch = Worker("the files", self._watch_files, _FILES_HANG_S)
        self._attendance = Attendance(self.context, self._is_shown_elsewhere)
        self._of_the_monitor: list[Problem] = []
        self._more_checks: tuple[_Checked, ...] = ()
        self._drill: Supervisor | None = None
        self._drill_lock, self._applying = threading.Lock(), threading.Lock()
        self._is_closing = False
        self.started_at: float | None = None
        self.closed = False

    def _wire(self, context: Context, outer: ExitStack) -> None:
        with ExitStack() as stack:
            stack.callback(context.journal.close)
            self.names = ChannelNames(context)
            self.names.follow(context.configuration)
            configuration = context.configuration = self.names.now.in_force(context.configuration)
            self.context = context
            self.journal, self.clock = context.journal, context.clock
            self.health = Health(self.journal)
            self.keeper = DeskKeeper(context)
            self.alerts = Dispatch(context, self.keeper.maydays.record)
            self.journal.commit_with_each_event(self.alerts.plan)
            stack.enter_context(self.journal.listening(self.alerts.release))
            self.kept_audio = KeptAudio(context, lambda channel: channel in self.keeper.alarmed)
            self.pool, self._network = Pool(context), Network(configuration.health.hang_s)
            self.spotters = Spotters(context, self.pool)
            self.recognition = Recognition(context, self.keeper, self.pool)
            self.calls = Calls(context, self.keeper, self.pool, self._keep)
            self.channels = Channels(context, self.spotters, self._deliver, lambda: self.keeper.alarmed)
            self.keeper.incidents.channel_names = self.channel_names
            self.journal.labellers.append(Labels(context, self.keeper.maydays, self.channels.talkgroup_of))
            uploads = UPLOADS.model_copy(update={"quiet_limit_s": configuration.uploads.quiet_limit_s})
            self.uploads = Intake(context, self.channels, self.calls, uploads)
            """The sink for calls that come through the API."""
            self.rosters = Rosters(context, self.keeper.use_roster)
            self.self_test = SelfTest(context)
            self._expected = Expected(context)
            self.site = self._membership(stack)
            self._sources = RunningSources(configuration.sources, self._supervisor, self.channels)
            stack.enter_context(
                self.journal.listening(lambda event, _: context.metrics.events.labels(event.type).inc())
            )
            outer.enter_context(stack.pop_all())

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
        """Raises WatchdeskError if a source cannot be opened, unless the site has worked before."""
        for supervisor in self.supervisors:
            supervisor.open(has_worked=self.files.has_worked)
        self.started_at = self.clock.now()
        self._announce_start()
        self._expect()
        for what, restore in (("roster changes", self.rosters.restore), ("incidents", self.keeper.restore)):
            try:
                restore()
            except Exception as error:
                log.exception("The %s could not be restored", what)
                self.context.writer.note_loss(unreadable(self.configuration.data, what, error))
        self._rename_channels()
        self.alerts.start()
        if self.site:
            self.site.connect()
        for worker in self._workers():
            worker.start()
        for supervisor in self.supervisors:
            supervisor.start()
        self.files.review()
        self.health.update(self._problems())  # so that the first answer of the API is already true
        self._monitor.start()

    def also_check(self, part: _Checked) -> None:
        self._more_checks += (part,)

    def accept(self, kind: Trouble, subject: str, by: str) -> None:
        """Ends a problem that nothing but a person's word can end."""
        problem = self.health.found(kind, subject)
        if not (problem and problem.can_accept):
            raise RefusedError("There is no such problem now. Give one that has `can_accept` in /api/v1/health.")
        if kind is Trouble.LOG_LOST:
            self.context.writer.forget_loss()
        elif kind in (Trouble.SOURCE_GONE, Trouble.ROUTE_GONE, Trouble.SETTING_GONE):
            self._expected.accept(kind, subject)
        else:
            self.files.put_back(subject)
        about = {"problem": kind.value, "subject": subject, "channels": list(problem.channels), "by": by}
        self.journal.publish(
            [Event("health.accepted", self.clock.now(), "", f"Accepted by {by}: {problem.message}", about)]
        )
        _wait(lambda: not self.health.found(kind, subject), time.monotonic() + _DRAIN_S)

    def apply(
        self,
        wanted: Configuration,
        setup: Setup | None = None,
        keep: Callable[[], None] = lambda: None,
        written: Configuration | None = None,
        check: Callable[[], None] = lambda: None,
    ) -> None:
        """Go on with the `LIVE_SETTINGS` of `wanted`, and with `setup` if the models or the procedure are new.

        `keep` is called once all is known to work. If it or anything before it raises, what was running goes on.
        `written` is the file before this change: what it already lacked was not taken out by whoever makes it.
        `check` may refuse the change before any source is touched. Do not call this from the event loop.
        """
        with self._applying:
            if self._is_closing:
                raise RefusedError("Watchdesk is stopping. Make the change when it runs again.")
            old = self.configuration
            new = old.model_copy(update={key: getattr(wanted, key) for key in LIVE_SETTINGS})
            new = self.names.now.under(new).in_force(new)
            for route in new.alerts.routes:
                if route not in old.alerts.routes:
                    Destination(route, new.alerts.timeout_s)  # raises if it cannot be used, and opens nothing
            supervisors = self._sources.planned(new.sources)
            self._refuse_to_go_deaf(new, supervisors)
            check()
            with self._sources.swapping(supervisors):
                keep()
                self.names.follow(new)
                self.context.configuration = new
            self._expect(removed=parts_of(written or old) - parts_of(new))
            self.files.settle(CONFIGURATION)
            self.files.follow(PROCEDURE.role, procedure_file(new))
            if new.roster != old.roster:
                self.files.follow(ROSTER.role, new.roster)
            if setup and setup.recognizer is not self.context.setup.recognizer:
                self.files.lacking_models = None
            if setup:
                self.rosters.carry_into(setup)
                self.self_test.hurry()
            if setup or new.incidents != old.incidents:
                self.keeper.follow_configuration()
            self._rename_channels()
            if (new.incidents, new.talkgroups) != (old.incidents, old.talkgroups):
                self.channels.follow_configuration()
            if (new.incidents, new.alerts) != (old.incidents, old.alerts):
                self.alerts.apply(new.alerts, new.incidents)

    def ready(self) -> None:
        """Call once the API answers."""
        self._systemd.tell("READY=1")

    def close(self) -> None:
        """Gives what has been heard a few seconds to reach the log."""
        if self._is_closing:
            return
        self._systemd.tell("STOPPING=1")
        with self._applying:
            self._is_closing = True
        deadline = time.monotonic() + _DRAIN_S
        _stop([self._monitor, *self.supervisors, *filter(None, [self._drill])], deadline)
        _wait(lambda: not any(feed.delay_s for feed in self.channels.feeds()), deadline)
        self.spotters.finish(deadline)
        _wait(lambda: not (self.recognition.waiting or self.calls.waiting) and self.kept_audio.is_idle, deadline)
        _stop(list(self._workers()), time.monotonic() + _DRAIN_S)
        self.recognition.put_off_the_rest()
        self.note_talkgroups()
        if self.site:
            self.site.leave()
        for intake in (self.uploads, *(supervisor.intake for supervisor in self.supervisors)):
            intake.save()
        if self.started_at is not None:
            self.context.writer.write([put_state("running", False)])
            self.journal.announce(
                "service.stopped", "Watchdesk has been stopped, and hears nothing.", to=list(EVERYONE)
            )
        self.journal.settle()
        self.closed = True
        self.alerts.close(_LAST_ALERTS_S)
        self._resources.close()

    @property
    def has_stragglers(self) -> bool:
        """After `close`: some worker is still inside a model."""
        return any(worker.is_running for worker in self._workers())

    def channel_names(self) -> dict[str, list[str]]:
        """Every channel that is configured, heard or held, with the names that it goes by."""
        directory, labels = self.context.directory, {state.name: state.label for state in self.channels.all()}
        names = [*labels, *self.configuration.talkgroups.names.values(), *sorted(directory.held)]
        names += [channel for plan in directory.standing for channel in plan.channels]
        return {name: [name, labels.get(name) or name] for name in names if name != DRILL_CHANNEL}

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
        self.journal.labellers.append(site.labels)
        stack.enter_context(self.journal.listening(site.on_event))
        return site

    def _supervisor(self, settings: SourceSettings, known_as: str | None = None) -> Supervisor:
        source = create_source(Address(settings, self.configuration.uploads))
        continuous = source.continuous if settings.continuous is None else settings.continuous
        settings = settings.model_copy(update={"name": known_as or settings.name})
        intake = Intake(self.context, self.channels, self.calls, settings, continuous)
        return Supervisor(self.context, source, intake, self._network)

    def _expect(self, removed: Collection[Part] = ()) -> None:
        sources = (each for each in self.supervisors if each.intake.source.is_from_a_file)
        written: dict[Part, tuple[str, ...]] = {(Trouble.SOURCE_GONE, it.name): it.source.channels for it in sources}
        if self.files.has(CONFIGURATION):
            written |= {part: () for part in parts_of(self.configuration) if part[0] is not Trouble.SOURCE_GONE}
        self._expected.follow(written, {*removed, *((Trouble.SOURCE_GONE, it) for it in self.names.renamed_sources)})

    def _rename_channels(self) -> None:
        incidents = self.keeper.incidents
        if renames := self.names.renames(name for fire in incidents.fires.current() for name in fire.details.channels):
            self.keeper.change(lambda desk, now: incidents.rename_channels(desk, renames, now))

    def note_talkgroups(self) -> None:
        sources = {UPLOADS.name, *self.names.now.layout.sources}
        heard = (each for each in self.channels.talkgroups() if each.source in sources)
        self.names.note(KnownTalkgroup(each.id, each.system, each.source) for each in heard)

    def _is_shown_elsewhere(self) -> bool:
        """The other listeners of a site show our Maydays, and have their own health to answer for."""
        return bool(self.site and any(listener.status != "silent" for listener in self.site.view().listeners))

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
        yield from (self.keeper.worker, self.kept_audio.worker, *self.pool.workers, *self.spotters.workers)
        yield from (self._network.worker, self.rosters.worker, self.self_test.worker, self._heartbeat.worker)
        yield self._file_watch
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
        parts += [self.pool, self.spotters, self._network.worker]
        parts += [self.kept_audio, self.rosters, self.self_test, self._heartbeat, self.alerts, self.journal.worker]
        parts += [self._file_watch, self._expected, self.names, self._attendance, *self._more_checks]
        parts += [self.site] if self.site else []
        for check in (*(part.check for part in parts), self.files.problems, self._own_problems):
            try:
                yield from check()
            except Exception as error:  # one check that fails must not hide what the others find
                message = f"The health check {check.__qualname__} fails with {error!r}. Restart Watchdesk."
                yield Problem(Trouble.WORKER_FAILED, check.__qualname__, message)

    def _own_problems(self) -> list[Problem]:
        problems = self._of_the_monitor + self.uploads.problems() + self.uploads.unusual_silences()
        if self.started_at and (self.uploads.last_audio or self.uploads.source.quiet_limit_s):
            problems += self.uploads.quiet((), self.started_at)
        if loss := self.context.writer.loss:
            message = f"{loss} Check the disk and the open Maydays, then accept this."
            problems.append(Problem(Trouble.LOG_LOST, "the log", message, can_accept=True))
        intakes = [self.uploads, *(each.intake for each in self.supervisors if each.state != "ended")]
        return problems + silence_everywhere(intakes, self.clock.now())

    def _watch_files(self, shift: Shift) -> None:
        """It also watches the health checks, which watch everything else."""
        while shift.goes_on(after_s=_FILES_S):
            self._of_the_monitor = self._monitor.check()
            self.files.review()
            self.note_talkgroups()

    def _watch(self, shift: Shift) -> None:
        mishaps, noted_at, noted_lead = 0, self.clock.now(), self.clock.lead
        while shift.goes_on(after_s=_CHECK_S):
            self.health.update(self._problems())
            hearing = (*self.pool.workers, *self.spotters.workers)
            before, mishaps = mishaps, sum(worker.mishaps for worker in hearing)
            if mishaps > before:
                self.self_test.hurry()
            if self.clock.now() - noted_at > _ALIVE_S or abs(self.clock.lead - noted_lead) > 1:
                noted_at, noted_lead = self.clock.now(), self.clock.lead
                self.journal.publish([])  # stores the clock, for the next start to carry on from
            # What can mend itself is left to do so. Only what a restart would mend keeps systemd waiting.
            if not any(worker.is_beyond_help for worker in (*self._workers(), self.journal.worker)):
                self._systemd.pat_watchdog()


def _stop(parts: list[Worker | Supervisor], deadline: float) -> None:
    for part in parts:
        part.stop()
    for part in parts:
        part.join(deadline)


def _wait(done: Callable[[], bool], deadline: float) -> None:
    while not done() and time.monotonic() < deadline:
        time.sleep(0.02)
