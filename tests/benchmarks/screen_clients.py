"""Stand-ins for many screens, for the benchmark. They speak bare HTTP, to cost less than what they measure."""

import asyncio
import json
import time
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from multiprocessing.connection import Connection
from typing import Any

LAST_TYPE = "bench.finished"

_POLL_S = 0.9
_POLLED = ("health", "channels")
_OF_A_MAYDAY = ("", "/worksheet", "/checklist")


class _Screen:
    def __init__(self, port: int, cookie: str, after: int) -> None:
        self._port, self._cookie, self._read_to = port, cookie, after
        self._latest: dict[str, Any] = {"id": after}
        self._news = asyncio.Event()
        self.delays_s: list[float] = []
        self.requests = 0

    async def follow(self, connected: asyncio.Barrier) -> None:
        reader, writer = await asyncio.open_connection("127.0.0.1", self._port)
        await self._ask(reader, writer, f"events/stream?after={self._read_to}")
        await connected.wait()
        while line := await reader.readline():
            if line.startswith(b"data:"):
                arrived, event = time.time(), json.loads(line[5:])
                if event["type"] == LAST_TYPE:
                    break
                self.delays_s.append(arrived - datetime.fromisoformat(event["time"]).timestamp())
                self._latest = event
                self._news.set()
        writer.close()

    async def refresh(self, share: float) -> None:
        """What the console reads: its health about every second, and the details after each event."""
        await asyncio.sleep(share * _POLL_S)
        reader, writer = await asyncio.open_connection("127.0.0.1", self._port)
        while True:
            self._news.clear()
            paths, began = list(_POLLED), time.monotonic()
            if self._latest["id"] > self._read_to:
                paths += ["incidents", f"events?after={self._read_to}", "deliveries?limit=50"]
                paths += [f"maydays/{mayday}{part}" for part in _OF_A_MAYDAY if (mayday := self._latest.get("mayday"))]
                self._read_to = self._latest["id"]
            for path in paths:
                headers = await self._ask(reader, writer, path)
                await reader.readexactly(int(headers.partition(b"content-length:")[2].split()[0]))
                self.requests += 1
            with suppress(TimeoutError):
                await asyncio.wait_for(self._news.wait(), max(0.0, began + _POLL_S - time.monotonic()))

    async def _ask(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, path: str) -> bytes:
        writer.write(f"GET /api/v1/{path} HTTP/1.1\r\nHost: localhost\r\nCookie: {self._cookie}\r\n\r\n".encode())
        if not (headers := await reader.readuntil(b"\r\n\r\n")).startswith(b"HTTP/1.1 200"):
            raise ConnectionError(f"{path}: {headers.splitlines()[0]!r}")
        return headers


def run_screens(port: int, cookies: Sequence[str], after: int, refresh: bool, pipe: Connection) -> None:
    """In a process of its own. Sends None once all are connected, and in the end the delays and the requests made."""

    async def run() -> None:
        screens = [_Screen(port, cookie, after) for cookie in cookies]
        connected = asyncio.Barrier(len(screens) + 1)
        async with asyncio.TaskGroup() as tasks:
            streams = [tasks.create_task(screen.follow(connected)) for screen in screens]
            await connected.wait()
            polls = [tasks.create_task(it.refresh(n / len(screens))) for n, it in enumerate(screens) if refresh]
            pipe.send(None)
            await asyncio.wait(streams)
            for poll in polls:
                poll.cancel()
        pipe.send(([delay for it in screens for delay in it.delays_s], sum(it.requests for it in screens)))

    asyncio.run(run())
