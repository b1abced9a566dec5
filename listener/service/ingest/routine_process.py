"""A process that transcribes routine traffic at the lowest priority, as the service sees it. Nothing here blocks."""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress

import psutil

from listener.hearing.channel import Transmission
from listener.hearing.interpreter import Draft
from listener.hearing.setup import Setup
from models.recognizer import Hints
from models.store import ModelStore
from models.whisper_recognizer import WhisperRecognizer

_PROGRAM = "listener.service.ingest.routine_child"
_SPINNING = 4  # times `hang_s`, of processor time for one batch
_STARVED_AFTER_S = 1.5
_STARVED_SHARE = 0.25  # of a core

Models = tuple[str, str, str]
"""The store's folder, the usual recognizer and the rough one."""


class ProcessLostError(Exception):
    pass


def models_of(setup: Setup) -> Models | None:
    """None if another process could not load the same, as with a recognizer that was made in code."""
    store, usual, rough = ModelStore(), setup.recognizer, setup.rough
    if type(usual) is not WhisperRecognizer or type(rough) is not WhisperRecognizer:
        return None
    is_stored = store.installed(usual.name) and store.installed(rough.name)
    return (str(store.folder), usual.name, rough.name) if is_stored else None


class RoutineProcess:
    def __init__(self, models: Models, hang_s: float) -> None:
        self.models, self._hang_s = models, hang_s
        self._child = subprocess.Popen(
            [sys.executable, "-P", "-m", _PROGRAM, *models],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        )
        self._process = psutil.Process(self._child.pid)
        self.has_loaded = False
        self.drafts: list[Draft] = []
        """The latest reply."""
        self._replied = threading.Event()
        self._spent_s = 0.0
        self._exchange(None)

    def ask(self, transmissions: Sequence[Transmission], hints: Hints, *, is_rough: bool, together: bool) -> None:
        """Only once it `is_free`."""
        self._exchange((transmissions, hints, is_rough, together))

    def is_free(self, wait_s: float = 0.0) -> bool:
        """It has loaded, and has replied to all that it was asked. Raises ProcessLostError if it is dead or hung."""
        is_free = self._replied.wait(wait_s)
        if (code := self._child.poll()) is not None:
            raise ProcessLostError(f"its process ended with status {code}")
        if not is_free:
            self._watch()
        return is_free

    @property
    def is_starved(self) -> bool:
        waited_s = time.monotonic() - self._asked_at
        return waited_s > _STARVED_AFTER_S and self._spent_s - self._spent_before_s < waited_s * _STARVED_SHARE

    def close(self) -> None:
        self._child.kill()
        threading.Thread(target=self._reap, name="routine process", daemon=True).start()  # even dying needs a core

    def _exchange(self, request: object) -> None:
        self._replied.clear()
        self._asked_at = self._alive_at = time.monotonic()
        self._spent_before_s = self._spent_s = self._processor_s()
        threading.Thread(target=self._talk, args=(request,), name="routine process", daemon=True).start()

    def _talk(self, request: object) -> None:
        assert self._child.stdin and self._child.stdout
        with suppress(OSError, EOFError, ValueError, pickle.UnpicklingError):  # `is_free` finds it dead or hung
            if request:
                pickle.dump(request, self._child.stdin)
                self._child.stdin.flush()
            self.drafts, self.has_loaded = pickle.load(self._child.stdout) or [], True
            self._replied.set()

    def _watch(self) -> None:
        """By its processor time and not the clock, since one that waits for a core is not hung."""
        before_s, self._spent_s = self._spent_s, self._processor_s()
        if self._spent_s > before_s or self._wants_a_core():
            self._alive_at = time.monotonic()
        is_spinning = self._spent_s - self._spent_before_s > _SPINNING * self._hang_s
        if is_spinning or time.monotonic() - self._alive_at > self._hang_s:
            raise ProcessLostError("its process hung")

    def _processor_s(self) -> float:
        with suppress(psutil.Error):
            return float(sum(self._process.cpu_times()[:2]))
        return self._spent_s

    def _wants_a_core(self) -> bool:
        with suppress(psutil.Error):
            threads = [each.id for each in self._process.threads()] if sys.platform == "linux" else []
            states = {psutil.Process(number).status() for number in threads}
            return bool(states & {psutil.STATUS_RUNNING, psutil.STATUS_DISK_SLEEP})
        return False

    def _reap(self) -> None:
        self._child.wait()
        for pipe in filter(None, (self._child.stdin, self._child.stdout)):
            with suppress(OSError):
                pipe.close()
