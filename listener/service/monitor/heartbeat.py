"""Tell something outside that Watchdesk lives, so that its death is noticed: systemd, and a heartbeat URL."""

import os
import socket
import time
from collections.abc import Callable
from contextlib import suppress

import httpx

from listener.config.configuration import HealthSettings
from listener.runtime.health import Problem, Trouble
from listener.runtime.worker import Shift, Worker

_TIMEOUT_S = 5.0


class Systemd:
    """The sd_notify protocol. It does nothing unless systemd started us with `Type=notify`."""

    def __init__(self) -> None:
        address = os.environ.get("NOTIFY_SOCKET", "")
        self._address = f"\0{address[1:]}" if address.startswith("@") else address
        period = os.environ.get("WATCHDOG_USEC", "")
        self._pat_s = int(period) / 3e6 if period.isdecimal() else None
        self._next_pat = 0.0

    def tell(self, state: str) -> None:
        if self._address:
            with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sender:
                sender.setblocking(False)
                sender.sendto(state.encode(errors="replace"), self._address)

    def pat_watchdog(self) -> None:
        if self._pat_s and time.monotonic() >= self._next_pat:
            self._next_pat = time.monotonic() + self._pat_s
            self.tell("WATCHDOG=1")


class Heartbeat:
    """It stops during a fault, so the other end raises the alarm for a deaf Watchdesk as for a dead one."""

    def __init__(self, settings: HealthSettings, is_well: Callable[[], bool]) -> None:
        self._settings, self._is_well = settings, is_well
        self._failure: str | None = None
        self.worker = Worker("the heartbeat", self._work, hang_s=12 * _TIMEOUT_S)

    def check(self) -> list[Problem]:
        message = f"The heartbeat does not get through ({self._failure}). Check health.heartbeat_url and the network."
        return self.worker.check() + ([Problem(Trouble.HEARTBEAT, "heartbeat", message)] if self._failure else [])

    def _work(self, shift: Shift) -> None:
        due = 0.0
        while shift.goes_on(after_s=min(0.5, self._settings.heartbeat_s)):
            if self._settings.heartbeat_url and time.monotonic() >= due and self._is_well():
                due = time.monotonic() + self._settings.heartbeat_s
                self._failure = _fetch(self._settings.heartbeat_url)


def _fetch(url: str) -> str | None:
    """What went wrong, without the URL: the whole of it is usually the secret."""
    try:
        with httpx.stream("GET", url, timeout=_TIMEOUT_S) as response:
            return None if response.is_success else f"HTTP {response.status_code}"
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        return type(error).__name__
