"""A thread that is watched. One that fails starts afresh, and one that hangs is left behind and replaced."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from listener.runtime.health import Lingering, Problem, Trouble
from listener.runtime.processor import Pace

MAX_HUNG = 3
"""Threads that one worker may leave behind. Python cannot end them."""
HELD_UP_S = 4.0
"""So long between two health checks means that the process was frozen. A default socket buffer holds about as much."""
_PAUSE_AFTER_FAILURE_S = 0.1

log = logging.getLogger(__name__)


@dataclass(eq=False)
class Shift:
    """One thread's turn at the work."""

    over: threading.Event = field(default_factory=threading.Event)
    last_beat: float = field(default_factory=time.monotonic)
    excused_s: float = 0.0
    """Of its silence since then, in which it may have waited for a core."""
    channels: tuple[str, ...] = ()
    """That it is working for just now."""

    def beat(self) -> None:
        self.last_beat, self.excused_s = time.monotonic(), 0.0

    def goes_on(self, after_s: float = 0.0) -> bool:
        """The condition of a worker's loop. Asking is the sign of life, so wait no more than a second in between."""
        over = self.over.wait(after_s) if after_s else self.over.is_set()
        self.beat()
        return not over


class Worker:
    def __init__(
        self,
        name: str,
        work: Callable[[Shift], None],
        hang_s: float,
        waits_on: threading.Condition | None = None,
        *,
        computes: bool = False,
        on_hang: Callable[[Shift], None] = lambda shift: None,
    ) -> None:
        """`work` loops while `shift.goes_on()`. It is called anew after a failure, so its state starts clean.

        One that `computes` is given longer on a busy computer. The shift that `on_hang` gets is over if it is replaced.
        """
        self._waits_on, self._on_hang, self._pace = waits_on, on_hang, Pace() if computes else None
        self._name, self._work, self._hang_s = name, work, hang_s
        self._shift = Shift()
        self._thread: threading.Thread | None = None
        self._hung: list[threading.Thread] = []
        self._failure, self._hang = Lingering(), Lingering()
        self._checked: float | None = None
        self.mishaps = 0

    def start(self) -> None:
        self._shift = Shift()
        self._thread = threading.Thread(target=self._run, args=(self._shift,), name=self._name, daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._shift.over.set()
        if self._waits_on and self._waits_on.acquire(timeout=0.05):  # a hung thread may hold it
            self._waits_on.notify_all()
            self._waits_on.release()

    def join(self, deadline: float) -> None:
        if self._thread:
            self._thread.join(max(0.0, deadline - time.monotonic()))

    @property
    def silent_s(self) -> float:
        return time.monotonic() - self._shift.last_beat - self._shift.excused_s

    @property
    def is_running(self) -> bool:
        return any(thread and thread.is_alive() for thread in (self._thread, *self._hung))

    @property
    def is_beyond_help(self) -> bool:
        return len(self._hung) >= MAX_HUNG and self.silent_s > self._hang_s

    def check(self) -> list[Problem]:
        """Also replaces the thread if it has hung."""
        before, self._checked, shift = self._checked, time.monotonic(), self._shift
        passed_s = 0.0 if before is None else self._checked - before
        if passed_s > HELD_UP_S:
            shift.beat()  # the whole process stood still, so the silence is not this worker's
        if self._thread and not shift.over.is_set():
            if self._pace and self.silent_s > self._hang_s / 4:
                shift.excused_s += passed_s * (1 - self._pace.of(self._thread))
            if self.silent_s > self._hang_s:
                self._replace(self._thread)
                self._on_hang(shift)
        return self._failure.problems() + self._hang.problems()

    def _replace(self, hung: threading.Thread) -> None:
        self._hung = [thread for thread in self._hung if thread.is_alive()]
        may_replace, silent_s = len(self._hung) < MAX_HUNG, time.monotonic() - self._shift.last_beat
        remedy = "A new one takes its place." if may_replace else "So did those before it. Restart Watchdesk."
        self._hang.note(self._problem(Trouble.WORKER_HUNG, f"has hung for {silent_s:.0f} s. {remedy}"))
        if may_replace:
            self.mishaps += 1
            self._hung.append(hung)
            self.stop()
            self.start()

    def _run(self, shift: Shift) -> None:
        while shift.goes_on():
            try:
                return self._work(shift)
            except BaseException as error:  # a library may even raise SystemExit
                if not self._failure.problems():
                    log.exception("The worker for %s failed", self._name)
                self.mishaps += 1
                self._failure.note(self._problem(Trouble.WORKER_FAILED, f"failed and starts again: {error!r}"))
                shift.over.wait(_PAUSE_AFTER_FAILURE_S)
        return None

    def _problem(self, kind: Trouble, what: str) -> Problem:
        return Problem(kind, self._name, f"The worker for {self._name} {what}", self._shift.channels)
