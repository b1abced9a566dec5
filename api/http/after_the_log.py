"""An event is in the log before anyone is told of it, and a reply is one way of telling."""

import asyncio
import time

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from listener.runtime.journal import SETTLE_S, Journal

_LOOK_S = 0.003


class AfterTheLog:
    """Holds each reply until the events that came before it are logged and told, which takes a bounded time.

    So a reply shows nothing that the log lacks, and whoever asks next finds its events.
    """

    def __init__(self, app: ASGIApp, journal: Journal) -> None:
        self._app, self._journal = app, journal

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_later(message: Message) -> None:
            if message["type"] == "http.response.start":
                await self._settled()
            await send(message)

        if scope.get("method") == "GET":
            await self._settled()
        await self._app(scope, receive, send_later)

    async def _settled(self) -> None:
        wanted, deadline = self._journal.last_published, time.monotonic() + SETTLE_S
        while self._journal.last_told < wanted and time.monotonic() < deadline:
            await asyncio.sleep(_LOOK_S)
