"""What became of every recorded call. Each one that is given up is logged, warned of, and keeps its audio."""

import threading
from collections import Counter, deque
from collections.abc import Mapping, Sequence
from dataclasses import replace

from listener.incident.events import DISPATCHER, Event
from listener.runtime.clock import rfc3339
from listener.runtime.context import Context
from listener.runtime.health import Lingering, Problem, Trouble
from listener.sources.accounts import Loss
from listener.sources.base import EARLIEST_TIME
from listener.store.call_outcomes import GivenUpCall, GivenUpCalls, Outcome, count_call, load_counts
from listener.store.writer import Write

MAX_WARNINGS = 5
"""Calls that each have a warning of their own at one time."""
STRANGERS_A_MINUTE = 10
"""Uploads with no valid key that are logged. Anyone can send those, so the rest are only counted."""
_WARNING_STAYS_S = 300.0
_REFUSAL_STAYS_S = 60.0


def audio_url(call: GivenUpCall) -> str | None:
    return f"/api/v1/history/calls/{call.id}/audio" if call.file else None


class CallAccounts:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._lock = threading.Lock()
        self._counts = load_counts(context.archive)
        self.given_up = GivenUpCalls(context.archive)
        self._warnings: list[tuple[float, Problem]] = []
        self._more, self._refusal = Lingering(_WARNING_STAYS_S), Lingering(_REFUSAL_STAYS_S)
        self._strangers: deque[float] = deque(maxlen=STRANGERS_A_MINUTE)

    @property
    def counts(self) -> dict[str, Counter[Outcome]]:
        """By source, since the data folder was made."""
        with self._lock:
            return {source: counts.copy() for source, counts in self._counts.items()}

    def counted(self, source: str, outcome: Outcome) -> Write:
        """To be committed with whatever ends the call."""
        with self._lock:
            self._counts.setdefault(source, Counter())[outcome] += 1
        return count_call(source, outcome)

    def count(self, source: str, outcome: Outcome) -> None:
        self._context.writer.write([self.counted(source, outcome)])

    def give_up(self, source: str, loss: Loss, channel: str = "", along_with: Sequence[Write] = ()) -> None:
        now, talkgroup = self._context.clock.now(), loss.talkgroup.id if loss.talkgroup else None
        message = loss.message
        if loss.started and EARLIEST_TIME < loss.started < 2**33:
            message += f" It began at {rfc3339(loss.started)}."
        call = GivenUpCall(0, now, source, channel, talkgroup, loss.reason, message, loss.is_partial)
        call = self.given_up.add(call, loss.audio, self._context.writer)
        details = {"call": call.id, "talkgroup": talkgroup, "audio": audio_url(call), "partial": loss.is_partial}
        self._log(source, replace(loss, message=message), channel, details, along_with)
        if loss.reason != "encrypted":  # which has a warning for the whole channel
            self._warn(Problem(Trouble.UNHEARD, f"{source} (call {call.id})", message, (channel,) * bool(channel)), now)

    def turn_away(self, source: str, loss: Loss) -> None:
        """An upload that was refused before a valid key was seen. Its audio is not kept."""
        now = self._context.clock.now()
        with self._lock:
            if is_logged := len(self._strangers) < STRANGERS_A_MINUTE or now - self._strangers[0] > 60:
                self._strangers.append(now)
        if is_logged:
            self._log(source, loss, "", {"call": None, "talkgroup": None, "audio": None, "partial": False}, ())
        else:
            self.count(source, "given_up")

    def check(self) -> list[Problem]:
        now = self._context.clock.now()
        with self._lock:
            self._warnings = [(at, problem) for at, problem in self._warnings if now - at < _WARNING_STAYS_S]
            return [problem for _, problem in self._warnings] + self._more.problems() + self._refusal.problems()

    def _log(self, source: str, loss: Loss, channel: str, more: Mapping[str, object], writes: Sequence[Write]) -> None:
        if loss.reason == "busy":
            message = (
                "Uploads are being refused for load, and not every recorder sends a call again. "
                "Filter the talkgroups, or use a faster computer."
            )
            self._refusal.note(Problem(Trouble.OVERLOAD, "uploads", message))
        details = {**more, "source": source, "reason": loss.reason, "to": list(DISPATCHER)}
        event = Event("notice.call_given_up", self._context.clock.now(), channel, loss.message, details)
        self._context.journal.publish(
            [event], [*writes, *([] if loss.is_partial else [self.counted(source, "given_up")])]
        )

    def _warn(self, problem: Problem, now: float) -> None:
        with self._lock:
            if len(self._warnings) < MAX_WARNINGS:
                self._warnings.append((now, problem))
            else:
                message = f"More calls are being given up, and each is in the log. The latest: {problem.message}"
                self._more.note(Problem(Trouble.UNHEARD, "recorded calls", message))
