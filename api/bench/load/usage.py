"""The memory and processor time of a process and all that it has started."""

import time
from contextlib import suppress

import psutil

_LOOK_FOR_CHILDREN_S = 2.0  # that reads every process of the computer


class Usage:
    def __init__(self, root: psutil.Process) -> None:
        self._root, self._tree, self._looked = root, [root], -_LOOK_FOR_CHILDREN_S
        self._spent_s: dict[psutil.Process, float] = {}
        self.memory_mb = 0.0
        """The peak of the sum, in which shared libraries count once for each process."""
        self.sample()
        self._before_s = sum(self._spent_s.values())

    @property
    def core_s(self) -> float:
        return sum(self._spent_s.values()) - self._before_s

    def sample(self) -> None:
        if time.monotonic() - self._looked >= _LOOK_FOR_CHILDREN_S:
            self._tree, self._looked = [self._root, *self._root.children(recursive=True)], time.monotonic()
        resident = 0
        for process in self._tree:
            with suppress(psutil.NoSuchProcess):
                self._spent_s[process] = sum(process.cpu_times()[:2])
                resident += process.memory_info().rss
        self.memory_mb = max(self.memory_mb, resident / 1e6)
