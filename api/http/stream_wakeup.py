"""Wakes every event stream with one call from the journal's thread, however many there are."""

import asyncio
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from api.access.gate import Access
from listener.runtime.journal import Journal

RECHECK_S = 1
"""It rings this often anyway, so that a quiet stream ends with its token."""


class Bell:
    """Use it only in the server's event loop."""

    def __init__(self, journal: Journal, access: Access) -> None:
        self._journal, self._access = journal, access
        self._waiters: set[asyncio.Event] = set()
        self._while_needed = ExitStack()
        self._timer: asyncio.TimerHandle | None = None
        self._is_asked = False

    @contextmanager
    def ringing(self) -> Iterator[asyncio.Event]:
        loop, news = asyncio.get_running_loop(), asyncio.Event()

        def ask(*_: object) -> None:
            if not self._is_asked:
                self._is_asked = True
                loop.call_soon_threadsafe(self._ring)

        if not self._waiters:
            self._while_needed.enter_context(self._journal.listening(ask))
            loop.call_soon(self._ring)
        self._waiters.add(news)
        try:
            yield news
        finally:
            self._waiters.remove(news)
            if not self._waiters:
                self._while_needed.close()

    def _ring(self) -> None:
        self._is_asked = False
        if self._timer:
            self._timer.cancel()
        self._timer = asyncio.get_running_loop().call_later(RECHECK_S, self._ring) if self._waiters else None
        self._access.refresh()
        for news in self._waiters:
            news.set()
