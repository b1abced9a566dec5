"""Passes a known Mayday through the service's own models at intervals. Nobody is alarmed, unless it is not heard."""

import math
from collections.abc import Callable
from dataclasses import replace

from audio_fixtures import MISSED
from listener.audio.decoding import read_all
from listener.config.procedures import DEFAULT_PROCEDURE, load_procedure
from listener.hearing.setup import Setup
from listener.incident.observations import CallHeard, Speech
from listener.runtime.context import Context
from listener.runtime.health import Problem, Trouble
from listener.runtime.worker import Shift, Worker
from listener.service.ingest.finished_audio import Replay
from listener.sources.base import Piece, RecordedCall, Talkgroup

_RETRY_S = 5.0
_NAME = "self-test"


def run_self_test(setup: Setup, beat: Callable[[], None] = lambda: None) -> str | None:
    """What failed, or None. Each ear must do its part, though either alone could have declared the Mayday."""
    if "mayday" not in map(str.lower, setup.profile.words.triggers):  # the recording says that word
        setup = replace(setup, profile=load_procedure(DEFAULT_PROCEDURE))
    replay = Replay(setup, _NAME, beat)
    try:
        replay.hear(RecordedCall(_NAME, Talkgroup(0), 0.0, (Piece(0.0, read_all(MISSED)),)), 0.0)
    except Exception as error:
        return f"it stopped with {error!r}"
    if setup.spots and not any(isinstance(item, CallHeard) for item in replay.observations):
        return "the spotter did not hear the word"
    if not any(isinstance(item, Speech) and item.text for item in replay.observations):
        return "the recognizer wrote no words"
    events = replay.events + replay.desk.advance(3600)
    missing = {"mayday.declared", "mayday.unacknowledged"} - {event.type for event in events}
    return f"there was no {min(missing)}" if missing else None


class SelfTest:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._every_s = context.configuration.health.self_test_s
        self._due = 0.0 if self._every_s else math.inf
        self._failure: str | None = None
        self.passed_at: float | None = None
        # The first run also pays for whatever the models put off until they are used.
        self.worker = Worker("the self-test", self._work, 4 * context.configuration.health.hang_s, computes=True)

    def hurry(self) -> None:
        """Another worker has had a mishap, and the models may be why."""
        if self._every_s:
            self._due = min(self._due, self._context.clock.now() + _RETRY_S)

    def check(self) -> list[Problem]:
        message = f"The self-test failed: {self._failure}. Maydays may go unheard. Tell your technician."
        note = self._context.setup.careful_note
        missing = [Problem(Trouble.NO_CAREFUL_EAR, "the careful ear", note)] * bool(note)
        return self.worker.check() + missing + ([Problem(Trouble.SELF_TEST, _NAME, message)] if self._failure else [])

    def _work(self, shift: Shift) -> None:
        clock = self._context.clock
        while shift.goes_on(after_s=0.25):
            if clock.now() >= self._due:
                self._failure = run_self_test(self._context.setup, shift.beat)
                self.passed_at = self.passed_at if self._failure else clock.now()
                self._due = clock.now() + (min(self._every_s, _RETRY_S) if self._failure else self._every_s)
