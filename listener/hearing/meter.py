"""Counts the CPU time of each stage, for the benchmark."""

import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext


class Meter:
    """The models compute on threads of their own, so this reads the whole process's time: exact for one channel."""

    def __init__(self) -> None:
        self.seconds: defaultdict[str, float] = defaultdict(float)
        self.speech_s = 0.0

    def stage(self, name: str) -> AbstractContextManager[None]:
        return self._counting(name)

    def beat(self) -> None:
        """A sign of life from inside a long stage. Only a `Pulse` passes it on."""

    @contextmanager
    def _counting(self, name: str) -> Iterator[None]:
        start = time.process_time()
        try:
            yield
        finally:
            self.seconds[name] += time.process_time() - start


class Unmetered(Meter):
    """For the service, where the process's time tells nothing, and takes longer to read with every thread."""

    def stage(self, name: str) -> AbstractContextManager[None]:
        return nullcontext()


class Pulse(Meter):
    """Gives a sign of life as each stage begins."""

    def __init__(self, beat: Callable[[], None]) -> None:
        super().__init__()
        self._beat = beat

    def stage(self, name: str) -> AbstractContextManager[None]:
        self._beat()
        return nullcontext()

    def beat(self) -> None:
        self._beat()
