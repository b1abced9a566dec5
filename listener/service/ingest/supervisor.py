"""Runs one source, reconnects it for ever, and notices when it stalls or stays quiet.

A source that blocks has a thread. A `Polled` one has a thread only while it is being opened.
"""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Literal

from listener.runtime.clock import spoken_duration
from listener.runtime.context import Context
from listener.runtime.health import Lingering, Problem, Trouble
from listener.runtime.worker import HELD_UP_S
from listener.service.ingest.intake import Intake
from listener.service.ingest.network import Network
from listener.sources.address import without_secrets
from listener.sources.base import Polled, Source
from models import WatchdeskError

FIRST_WAIT_S = 0.5
LONGEST_WAIT_S = 5.0
FIRST_SOUND_S = 120.0
FIRST_TRAFFIC_S = 600.0
_STEADY_S = 3.0  # a squelched source that runs this long after a failure is well, though it has had nothing to send
_SHOWN_FOR_S = 1.0  # even a failure that mends at once lost audio, so the health checks must see it

SourceState = Literal["starting", "running", "stalled", "down", "ended"]


def cause_of(error: BaseException, url: str) -> str:
    """With no traceback: a library's would quote the URL with its password."""
    return without_secrets(str(error) if isinstance(error, WatchdeskError) else f"{type(error).__name__}: {error}", url)


class Supervisor:
    def __init__(self, context: Context, source: Source, intake: Intake, network: Network) -> None:
        self._context, self.source, self.intake, self._network = context, source, intake, network
        self.name = intake.source.name
        self._stop, self._has_let_go = threading.Event(), threading.Event()
        self._thread: threading.Thread | None = None
        self._read: Callable[[], None] | None = None
        self._wait_s = 0.0
        self._started = context.clock.now()
        self._running_since: float | None = None
        self._failure: tuple[float, str] | None = None
        self._is_open = self._ended = False
        self._checked: float | None = None
        self._held_up = Lingering()

    def open(self, has_worked: bool = False) -> None:
        """A failure raises, since it may be a typing mistake. Where the site `has_worked`, it is only a fault."""
        try:
            self.source.open()
            self._is_open = True
        except Exception as error:
            if not has_worked:
                raise
            self._fail(error)

    def start(self) -> None:
        """Call `open` first."""
        self._started = self._context.clock.now()
        for channel in self.source.channels:
            self.intake.expect(channel)
        self._start_thread()

    def stop(self) -> None:
        self._stop.set()

    def join(self, deadline: float) -> None:
        if self._thread is None:
            self.source.close()
        else:
            self._has_let_go.wait(max(0.0, deadline - time.monotonic()))

    @property
    def state(self) -> SourceState:
        if self._ended:
            return "ended"
        if self._complaint():
            return "down"
        never_pauses = self.intake.continuous or self.intake.is_steady
        if never_pauses and self._silent_s > self._context.configuration.health.stall_s:
            return "stalled"
        return "starting" if self.intake.continuous and self.intake.last_sign is None else "running"

    def check(self) -> list[Problem]:
        state, problems = self.state, self.intake.problems()
        if state == "down":
            message = f"The source {self.name} is down, and is tried again until it works. {self._complaint()}"
            problems.append(Problem(Trouble.SOURCE_DOWN, self.name, message, self.source.channels))
        elif state == "stalled":
            message = (
                f"The source {self.name} has sent nothing for {spoken_duration(self._silent_s)}. Check its sender."
            )
            if not self.intake.continuous:
                message += " It was sending without a pause. If it is meant to pause, say so in its set-up."
            problems.append(Problem(Trouble.SOURCE_STALLED, self.name, message, self.source.channels))
        elif state != "ended":
            problems += self.intake.unusual_silences(self.source.channels) + self._never_heard()
        if state == "ended":
            return problems
        return problems + self._pauses() + self.intake.quiet(self.source.channels, self._started)

    def _never_heard(self) -> list[Problem]:
        """Nothing else shows that a squelched source is wired to anything. One that sends sound is given longer."""
        if self.intake.last_traffic is not None:
            return []
        waited_s, has_sound = self._context.clock.now() - self._started, self.intake.last_audio is not None
        if has_sound and waited_s < FIRST_TRAFFIC_S:
            return []
        message = f"No transmission has ever been heard from the source {self.name}. Do a radio check."
        is_news = waited_s >= FIRST_SOUND_S
        return [Problem(Trouble.NEVER_HEARD, self.name, message, self.source.channels, is_news=is_news)]

    def _pauses(self) -> list[Problem]:
        """A process that was frozen finds audio waiting when it wakes, and would not know that it had been deaf."""
        before, self._checked = self._checked, time.monotonic()
        if before is not None and (gap_s := self._checked - before) > HELD_UP_S:
            message = (
                f"Watchdesk was held up for {spoken_duration(gap_s)}, so audio from {self.name} was heard late or "
                "not at all. Check the computer's load and memory."
            )
            self._held_up.note(Problem(Trouble.SOURCE_STALLED, self.name, message, self.source.channels))
        return self._held_up.problems()

    @property
    def _silent_s(self) -> float:
        return self._context.clock.now() - (self.intake.last_sign or self._started)

    def _complaint(self) -> str | None:
        """Why it failed, until it has shown that it works again."""
        failure, since, now = self._failure, self._running_since, self._context.clock.now()
        if self._network.is_stuck_in(self._poll):
            return "Reading it has hung. Restart Watchdesk."
        # In this order, since a thread gives `_read` before it ends, and is started before that is taken away.
        is_idle = self._thread and not (self._read or self._thread.is_alive() or self._read)
        if is_idle and not (self._stop.is_set() or self._ended):
            return "Its thread has ended. Restart Watchdesk."
        if not failure:
            return None
        failed_at, complaint = failure
        delivered = (self.intake.last_sign or 0.0) > failed_at and now - failed_at > _SHOWN_FOR_S
        steady = since is not None and not self.intake.continuous and now - since > _STEADY_S
        return None if delivered or steady else complaint

    def _start_thread(self) -> None:
        thread = threading.Thread(target=self._run, name=f"source {self.name}", daemon=True)
        thread.start()
        self._thread = thread

    def _run(self) -> None:
        while not self._stop.wait(self._wait_s):
            try:
                if not self._is_open:
                    self.source.open()
                self._running_since = self._context.clock.now()
                if isinstance(self.source, Polled):
                    self._read = self.source.reader(self.intake)
                    self._network.add(self._poll)
                    return
                self.source.run(self.intake, self._stop)
                break
            except BaseException as error:
                self._fail(error)
        self._let_go()

    def _poll(self) -> bool:
        """In the network's loop. False once it is to be read no more."""
        assert self._read
        if self._stop.is_set():
            self._let_go()
            return False
        try:
            self._read()
        except BaseException as error:
            self._fail(error)
            self._start_thread()  # opening may have to look up a name, which the other sources must not wait for
            self._read = None
            return False
        return True

    def _fail(self, error: BaseException) -> None:
        now, since = self._context.clock.now(), self._running_since
        has_run = since is not None and now - since > LONGEST_WAIT_S
        self._wait_s = FIRST_WAIT_S if has_run else min(max(2 * self._wait_s, FIRST_WAIT_S), LONGEST_WAIT_S)
        self._running_since, self._is_open = None, False
        self._failure = now, cause_of(error, self.intake.source.url)
        self._context.metrics.failures.labels(self.name).inc()
        with suppress(Exception):
            self.source.close()

    def _let_go(self) -> None:
        with suppress(Exception):
            self.source.close()
        self._has_let_go.set()
        if not self._stop.is_set():
            self._ended = True
            channel = next(iter(self.source.channels), "")
            self._context.journal.announce(
                "source.ended", f"{self.name} has played to its end.", channel, source=self.name
            )
