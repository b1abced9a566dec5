"""Saves what is marked as regression fixtures, and scores the present settings on them while no Mayday is open."""

import hashlib
import logging
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Literal

import psutil
from pydantic import ValidationError

from listener.incident.observations import RefusedError
from listener.runtime.context import Context
from listener.runtime.views import View
from listener.service.state.after_incident import stored_record
from listener.service.state.fixture_export import (
    build_fixture,
    build_possible_fixture,
    marks_to_save,
    remove_merged_repeats,
)
from listener.service.state.fixture_files import keep_as_marked, remove_fixtures, write_fixture
from listener.service.state.marks import read_marks
from listener.store.folder import free_mb
from listener.store.statements import put_state
from models import WatchdeskError

MAX_FIXTURES = 500
NEEDED_MEMORY_MB = 1000
_STATE = "fixture scores"
_RULES = 2  # raised when the rules of scoring change, so that an earlier score shows as outdated

log = logging.getLogger(__name__)


class FixtureScore(View):
    name: str
    maydays: int = 0
    caught: int = 0
    false_alarms: int = 0
    failures: tuple[str, ...] = ()
    error: str | None = None
    """Why it could not be saved or scored."""


class Scoring(View):
    state: Literal["none", "running", "paused", "done", "failed"] = "none"
    """It is `paused` while a Mayday is open."""
    time: str | None = None
    total: int = 0
    scores: tuple[FixtureScore, ...] = ()
    error: str | None = None
    basis: str = ""
    """A digest of the settings and the marks."""


class MarkedFixtures:
    def __init__(self, context: Context, is_alarmed: Callable[[], bool], is_closed: Callable[[], bool]) -> None:
        self._context, self._is_alarmed, self._is_closed = context, is_alarmed, is_closed
        self.folder = context.archive.folder / "fixtures"
        self._starting = threading.Lock()

        self.scoring = Scoring()
        with suppress(ValidationError):
            self.scoring = Scoring.model_validate_json(context.archive.state(_STATE) or "")

    def basis(self) -> str:
        setup = self._context.setup
        marks = sorted((key, mark.verdict) for key, mark in read_marks(self._context.archive).items())
        parts = setup.tuning.model_dump_json(), setup.profile.model_dump_json(), setup.recognizer.name, marks
        return hashlib.sha256(repr((_RULES, parts)).encode()).hexdigest()[:16]

    def start(self, by: str) -> None:
        with self._starting:
            if self.scoring.state in ("running", "paused"):
                raise RefusedError("The fixtures are being scored. Wait for the end of that.")
            if not read_marks(self._context.archive):
                raise RefusedError("Nothing is marked. Mark a Mayday or a possible one first.")
            if psutil.virtual_memory().available < NEEDED_MEMORY_MB * 1024**2:
                raise RefusedError(f"Scoring loads the models again, and needs {NEEDED_MEMORY_MB} MB of free memory.")
            clock = self._context.clock
            self.scoring = Scoring(state="running", time=clock.stamp(clock.now()), basis=self.basis())
            self._context.journal.announce("review.scoring", f"{by} had the marked calls saved and scored.", by=by)
            threading.Thread(target=self._work, name="fixture scores", daemon=True).start()

    def forget(self, mayday: int) -> None:
        """For one that was deleted."""
        remove_fixtures(self.folder, [("mayday", mayday)])

    def _work(self) -> None:
        try:
            waiting = self._save()
            self._update(total=len(waiting) + len(self.scoring.scores))
            while waiting and self._wait_for_calm():
                self._score(waiting)
            if waiting or self._is_closed():
                return
            self._update(state="done")
        except Exception as error:
            if not isinstance(error, WatchdeskError):
                log.exception("The fixtures could not be scored")
            self._update(state="failed", error=str(error))
        self._context.writer.write([put_state(_STATE, self.scoring.model_dump_json())])

    def _update(self, **changes: object) -> None:
        self.scoring = self.scoring.model_copy(update=changes)

    def _add(self, score: FixtureScore) -> None:
        self._update(scores=(*self.scoring.scores, score))

    def _wait_for_calm(self) -> bool:
        while self._is_alarmed() and not self._is_closed():
            self._update(state="paused")
            time.sleep(0.2)
        self._update(state="running")
        return not self._is_closed()

    def _save(self) -> list[Path]:
        archive = self._context.archive
        marks = marks_to_save(archive)
        remove_fixtures(self.folder, read_marks(archive).keys() - marks.keys())
        saved = keep_as_marked(self.folder, marks)
        for (kind, number), audio in saved.items():
            with suppress(WatchdeskError):  # scoring it will say what is wrong with its labels
                if kind == "mayday":
                    remove_merged_repeats(archive, number, audio.with_suffix(".json"))
        for kind, number in sorted(marks.keys() - saved.keys()):
            if not self._wait_for_calm():
                break
            try:
                if len(saved) >= MAX_FIXTURES:
                    raise WatchdeskError(f"The limit is {MAX_FIXTURES} fixtures. Take some marks off.")
                if free_mb(archive.folder) < self._context.configuration.health.min_free_mb:
                    raise WatchdeskError("The disk is short of space. Free some.")
                if kind == "mayday":
                    fixture = build_fixture(archive, stored_record(archive, number))
                else:
                    fixture = build_possible_fixture(archive, number, marks[kind, number].verdict != "false")
                saved[kind, number], _ = write_fixture(fixture, self.folder)
            except WatchdeskError as error:
                self._add(FixtureScore(name=f"{kind}-{number}", error=str(error)))
        return sorted(saved.values())

    def _score(self, waiting: list[Path]) -> None:
        """Takes each from `waiting` as it is done. A Mayday ends the process, which gives back its memory too."""
        from listener.evaluation import aside

        is_over, gave_way = threading.Event(), threading.Event()
        with aside.start(self._context.setup, waiting) as process:

            def guard() -> None:
                while not is_over.wait(0.05):
                    if self._is_alarmed() or self._is_closed():
                        gave_way.set()
                        break
                process.kill()

            threading.Thread(target=guard, name="fixture guard", daemon=True).start()
            try:
                for line in process.stdout or ():
                    if line.startswith(b"{") and line.endswith(b"\n"):
                        self._add(FixtureScore.model_validate_json(line))
                        del waiting[0]
            finally:
                is_over.set()
        if waiting and not gave_way.is_set():
            raise WatchdeskError(
                f"Scoring stopped at {waiting[0].name}. Your technician can see why, by measuring the folder."
            )
