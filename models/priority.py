"""Give a model's threads a smaller share of a busy processor. An idle processor is still all theirs."""

import os
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import TypeVar

Model = TypeVar("Model")


def loaded_nicely(load: Callable[[], Model], steps: int) -> Model:
    """On Linux each thread has its own niceness, and passes it to those it starts. Elsewhere this only loads."""
    if not steps:
        return load()

    def lower_and_load() -> Model:
        if sys.platform == "linux":
            with suppress(OSError):
                os.nice(steps)
        return load()

    # Without privilege a thread cannot regain its priority, so this one is thrown away.
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(lower_and_load).result()
