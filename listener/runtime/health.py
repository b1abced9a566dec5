"""What is wrong right now. Each part says so when asked, and a change of the answer becomes an event."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import TYPE_CHECKING

from listener.incident.events import DISPATCHER, EVERYONE

if TYPE_CHECKING:  # the journal has a worker, whose troubles are named here
    from listener.runtime.journal import Journal

LINGER_S = 5.0
"""A passing trouble shows for this long, so that whoever polls the health sees it."""


class Trouble(StrEnum):
    SOURCE_DOWN = "source_down"
    RECORDER_CLOCK = "recorder_clock"
    SOURCE_STALLED = "source_stalled"
    WORKER_HUNG = "worker_hung"
    WORKER_FAILED = "worker_failed"
    DISK = "disk"
    DELAY = "delay"
    OVERLOAD = "overload"
    CHANNEL_LIMIT = "channel_limit"
    SELF_TEST = "self_test"
    MUTE = "mute"
    UNWATCHED = "unwatched"
    FILE_DAMAGED = "file_damaged"
    LOG_LOST = "log_lost"
    PORT = "port"
    SOURCE_GONE = "source_gone"
    ALL_SILENT = "all_silent"

    FLAT_LINE = "flat_line"
    CLIPPING = "clipping"
    STUCK_MICROPHONE = "stuck_microphone"
    ENCRYPTED = "encrypted"
    SPLIT_SYSTEM = "split_system"
    QUIET = "quiet"
    OLD_CALLS = "old_calls"
    UNHEARD = "unheard"
    DISK_LOW = "disk_low"
    ROSTER = "roster"
    HEARTBEAT = "heartbeat"
    NO_ROUTE = "no_route"
    ROUTE_SETTING = "route_setting"
    CERTIFICATE = "certificate"
    SITE_BROKER = "site_broker"
    LISTENER_LOST = "listener_lost"
    SITE_SETUP = "site_setup"
    HURRIED = "hurried"
    NO_CAREFUL_EAR = "no_careful_ear"
    FILE_REFUSED = "file_refused"
    ROUTE_GONE = "route_gone"
    CUT_OFF = "cut_off"
    SETTING_GONE = "setting_gone"
    NEVER_HEARD = "never_heard"
    UNKNOWN_UNIT = "unknown_unit"


# What each means once it is over. A fault says that Watchdesk may be deaf; a warning, that someone should look.
FAULTS = {
    Trouble.SOURCE_DOWN: "The source {} works again.",
    Trouble.RECORDER_CLOCK: "Nothing more shows that {} is slow.",
    Trouble.SOURCE_STALLED: "The source {} is sending again.",
    Trouble.WORKER_HUNG: "The worker for {} runs again.",
    Trouble.WORKER_FAILED: "The worker for {} runs again.",
    Trouble.DISK: "The disk can be written again.",
    Trouble.DELAY: "The channel {} is within the latency budget again.",
    Trouble.OVERLOAD: "The overload of {} is over.",
    Trouble.CHANNEL_LIMIT: "No more talkgroups are being turned away.",
    Trouble.SELF_TEST: "The self-test passes again.",
    Trouble.MUTE: "Somebody would be told of a Mayday again.",
    Trouble.UNWATCHED: "The channels of {} are watched again.",
    Trouble.FILE_DAMAGED: "Watchdesk no longer lacks its {}.",
    Trouble.LOG_LOST: "The loss of the log is accepted.",
    Trouble.PORT: "The {} is served again.",
    Trouble.SOURCE_GONE: "The source {} is no longer missed.",
    Trouble.ALL_SILENT: "There is traffic again.",
}
WARNINGS = {
    Trouble.NO_CAREFUL_EAR: "The careful ear is no longer missed.",
    Trouble.FLAT_LINE: "The channel {} has a signal again.",
    Trouble.CLIPPING: "The channel {} has stopped clipping.",
    Trouble.STUCK_MICROPHONE: "The channel {} is free again.",
    Trouble.ENCRYPTED: "The channel {} has had no encrypted call of late.",
    Trouble.SPLIT_SYSTEM: "{} have shared no talkgroup of late.",
    Trouble.QUIET: "There is traffic on {} again.",
    Trouble.OLD_CALLS: "The source {} has sent no old call of late.",
    Trouble.UNHEARD: "The source {} has lost no more audio.",
    Trouble.DISK_LOW: "The disk has room again.",
    Trouble.ROSTER: "The roster is good again.",
    Trouble.HEARTBEAT: "The heartbeat gets through again.",
    Trouble.NO_ROUTE: "An alert route is configured.",
    Trouble.ROUTE_SETTING: "The settings of the route {} are right again.",
    Trouble.CERTIFICATE: "The warning about {} is over.",
    Trouble.SITE_BROKER: "The site's broker can be reached again.",
    Trouble.LISTENER_LOST: "The listener {} is back.",
    Trouble.SITE_SETUP: "Nothing more shows a mistake in {}.",
    Trouble.HURRIED: "Routine traffic is transcribed with the usual care again.",
    Trouble.FILE_REFUSED: "Nothing more is wrong with the {}.",
    Trouble.ROUTE_GONE: "The alert route {} is no longer missed.",
    Trouble.CUT_OFF: "The tie to the lost channel {} is mended.",
    Trouble.SETTING_GONE: "The setting {} is no longer missed.",
    Trouble.NEVER_HEARD: "The source {} is no longer waited for.",
    Trouble.UNKNOWN_UNIT: "The unit {} is no longer in doubt.",
}


@dataclass(frozen=True)
class Problem:
    kind: Trouble
    subject: str
    """The source, channel or worker."""
    message: str
    channels: tuple[str, ...] = ()
    can_accept: bool = False
    """It lasts until a person accepts it."""
    is_news: bool = True
    """Until it is, it is shown but makes no event."""

    @property
    def is_fault(self) -> bool:
        return self.kind in FAULTS


class Lingering:
    """A problem that happens in an instant, and stays for a while after it last did."""

    def __init__(self, stay_s: float = LINGER_S) -> None:
        self._stay_s = stay_s
        self._last: tuple[float, Problem] | None = None

    def note(self, problem: Problem) -> None:
        self._last = time.monotonic(), problem

    def problems(self) -> list[Problem]:
        last = self._last
        return [last[1]] if last and time.monotonic() - last[0] < self._stay_s else []


class Health:
    def __init__(self, journal: "Journal") -> None:
        self._journal = journal
        self._problems: dict[tuple[Trouble, str], Problem] = {}
        self._updated = time.monotonic()
        self._chores: tuple[Callable[[], None], ...] = ()

    def after_each_update(self, chore: Callable[[], None]) -> None:
        """It runs in the thread of the health checks, several times a second."""
        self._chores += (chore,)

    def found(self, kind: str, subject: str) -> Problem | None:
        """As of the last update."""
        return next((problem for key, problem in self._problems.items() if key == (kind, subject)), None)

    def update(self, problems: Iterable[Problem]) -> None:
        before, now = self._problems, {(problem.kind, problem.subject): problem for problem in problems}
        self._problems, self._updated = now, time.monotonic()
        before = {key: problem for key, problem in before.items() if problem.is_news}
        for key, problem in now.items():
            if problem.is_news and key not in before:
                self._announce("health.fault" if problem.is_fault else "health.warning", problem, problem.message)
        for key, problem in before.items():
            if key not in now:
                self._announce("health.recovered", problem, (FAULTS | WARNINGS)[problem.kind].format(problem.subject))
        for chore in self._chores:
            chore()

    def problems(self) -> list[Problem]:
        problems = list(self._problems.values())
        if time.monotonic() - self._updated > LINGER_S:
            message = "The health checks have stopped, so nothing is known. Restart Watchdesk."
            problems.append(Problem(Trouble.WORKER_HUNG, "the health checks", message))
        return problems

    @property
    def is_well(self) -> bool:
        return not any(problem.is_fault for problem in self.problems())

    def _announce(self, kind: str, problem: Problem, message: str) -> None:
        self._journal.announce(
            kind,
            message,
            problem.channels[0] if problem.channels else "",
            problem=problem.kind.value,
            subject=problem.subject,
            channels=list(problem.channels),
            to=list(EVERYONE if problem.is_fault else DISPATCHER),
        )
