"""Let many trials share one run of the models, while each is still charged what the models cost."""

import hashlib
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

T = TypeVar("T")


class Memory:
    def __init__(self) -> None:
        self._spared_s = 0.0

    def cpu_time(self) -> float:
        """As it would be if nothing were remembered."""
        return time.process_time() + self._spared_s

    def remembering(self, model: T, *methods: str) -> T:
        """`model`, with these methods computing each answer once. They must depend on their arguments alone."""
        return cast(T, _Proxy(model, {name: self._memoised(getattr(model, name)) for name in methods}))

    def _memoised(self, method: Callable[..., Any]) -> Callable[..., Any]:
        known: dict[bytes, tuple[Any, float]] = {}

        def recall(*arguments: Any, **named: Any) -> Any:
            key = b"".join(map(_digest, (*arguments, *named, *named.values())))
            if key in known:
                self._spared_s += known[key][1]
            else:
                began = time.process_time()
                answer = method(*arguments, **named)
                known[key] = answer, time.process_time() - began
            return known[key][0]

        return recall


class _Proxy:
    def __init__(self, model: object, methods: dict[str, Callable[..., Any]]) -> None:
        self._model = model
        vars(self).update(methods)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._model, name)


def _digest(argument: Any) -> bytes:
    return hashlib.sha256(argument.tobytes() if isinstance(argument, np.ndarray) else repr(argument).encode()).digest()
