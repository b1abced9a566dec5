"""Starts the service's parts, keeps watch over them, and stops them."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Self

from audio_fixtures import DRILL
from listener.alerts.alert import DRILL_CHANNEL as DRILL_CHANNEL
from listener.config.configuration import Configuration, SourceSettings
from listener.hearing.setup import Setup
from listener.incident.events import EVERYONE
from listener.incident.observations import RefusedError
from listener.language.words import plain
from listener.runtime.clock import Clock, spoken_duration
from listener.runtime.health import Trouble
from listener.runtime.last_good import LastGood
from listener.runtime.worker import Shift, Worker
from listener.service.applying import LIVE_SETTINGS as LIVE_SETTINGS
from listener.service.applying import Applier
from listener.service.ingest.supervisor import Supervisor
from listener.service.monitor.heartbeat import Heartbeat, Systemd
from listener.service.opening import do_without_saved_state, open_context, open_store, unreadable
from listener.service.parts import Parts
from listener.service.problems import Checked, Problems
from listener.store.statements import put_state

_DRILL_WORD = "practice emergency"
_CHECK_S = 0.2
_ALIVE_S = 10.0
_DRAIN_S = 3.0
_LAST_ALERTS_S = 2.0
_FILES_S = 1.0
_FILES_HANG_S = 60.0

log = logging.getLogger(__name__)


class Service(Parts):
    """Making one claims the data folder, and `start` opens the sources. Always `close` it, or use `with`."""

    def __init__(
        self, configuration: Configuration, setup: Setup, clock: Clock | None = None, files: LastGood | None = None
    ) -> None:
        """`files` has those that were chosen for this start."""
        self.files, clock = files or LastGood(configuration.data), clock or Clock()
        with ExitStack() as stack:
            writer = open_store(self.files, stack)
            try:
                super().__init__(open_context(configuration, setup, clock, writer, self.files), stack)
            except (ValueError, TypeError, LookupError) as error:
                if not self.files.has_worked:
                    raise
                do_without_saved_state(writer, error)
                super().__init__(open_context(configuration, setup, clock, writer, self.files), stack)
            self._resources = stack.pop_all()
        self._heartbeat, self._systemd = Heartbeat(configuration.health, lambda: self.health.is_well), Systemd()
        self._monitor = Worker("the health checks", self._watch, configuration.health.hang_s)
        self._file_watch = Worker("the files", self._watch_files, _FILES_HANG_S)
        self._problems, self._applier = Problems(self), Applier(self)
        self._problems.further = (self._heartbeat, self._file_watch)
        self.apply = self._applier.apply
        self._savers: tuple[Callable[[], None], ...] = ()
        self._drill: Supervisor | None = None
        self._drill_lock = threading.Lock()
        self._is_closing = False
        self.closed = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def start(self) -> None:
        """Raises WatchdeskError if a source cannot be opened, unless the site has worked before."""
        for supervisor in self.supervisors:
            supervisor.open(has_worked=self.files.has_worked)
        self.started_at = self.clock.now()
        self._announce_start()
        self._applier.expect()
        for what, restore in (("roster changes", self.rosters.restore), ("incidents", self.keeper.restore)):
            try:
                restore()
            except Exception as error:
                log.exception("The %s could not be restored", what)
                self.context.writer.note_loss(unreadable(self.configuration.data, what, error))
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

    def also_check(self, part: Checked) -> None:
        self._problems.further += (part,)

    def also_save(self, save: Callable[[], None]) -> None:
        """It is called about once a second, in a thread that may wait for the disk."""
        self._savers += (save,)

    def accept(self, kind: Trouble, subject: str, by: str) -> None:
        """Ends a problem that nothing but a person's word can end, and waits for the health to show that."""
        self._problems.accept(kind, subject, by)
        _wait(lambda: not self.health.found(kind, subject), time.monotonic() + _DRAIN_S)

    def ready(self) -> None:
        """Call once the API answers."""
        self._systemd.tell("READY=1")

    def close(self) -> None:
        """Gives what has been heard a few seconds to reach the log."""
        if self._is_closing:
            return
        self._systemd.tell("STOPPING=1")
        self._is_closing = True
        self._applier.close()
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
            drill = self.supervisor_for(SourceSettings(name=channel, url=f"{DRILL.as_uri()}?speed={speed:g}"), "drill")
            drill.open()
            drill.start()
            self._drill = drill

    def _workers(self) -> Iterator[Worker]:
        yield from (self.keeper.worker, self.kept_audio.worker, *self.pool.workers, *self.spotters.workers)
        yield from (self.network.worker, self.rosters.worker, self.self_test.worker, self._heartbeat.worker)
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

    def _watch_files(self, shift: Shift) -> None:
        """It also watches the health checks, which watch everything else."""
        while shift.goes_on(after_s=_FILES_S):
            self._problems.of_the_monitor = self._monitor.check()
            self.files.review()
            self.note_talkgroups()
            for save in self._savers:
                save()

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
