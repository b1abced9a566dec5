"""Keep requests from crowding out the alerts: by their size, or by their number."""

import asyncio
from collections.abc import Mapping

from starlette.datastructures import Headers
from starlette.exceptions import HTTPException
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MAX_BODY_BYTES = 64 * 1024


class BodyLimit:
    def __init__(self, app: ASGIApp, larger: Mapping[str, int]) -> None:
        """`larger` gives the limits of the paths that take files."""
        self._app, self._larger = app, larger

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        limit = self._larger.get(scope["path"], MAX_BODY_BYTES)
        stated, received = int(Headers(scope=scope).get("content-length", 0)), 0

        async def counted() -> Message:
            nonlocal received
            if stated <= limit:
                message = await receive()
                received += len(message.get("body", b""))
                if received <= limit:
                    return message
            raise HTTPException(413, f"The request is over the limit of {limit // 1024:,} kB.")

        return await self._app(scope, counted, send)


class Turnstile:
    """Lets reads in one at a time, with a turn of the event loop between them, and holds nothing while they run.

    An event makes every screen ask for the details at once. The screens that have yet to get it, and an operator's
    action, go ahead of that crowd.
    """

    def __init__(self, app: ASGIApp) -> None:
        self._app, self._turn = app, asyncio.Lock()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") == "GET":
            async with self._turn:
                await asyncio.sleep(0)
        await self._app(scope, receive, send)
