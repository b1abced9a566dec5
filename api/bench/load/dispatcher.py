"""The benchmark's client of the event stream. It times each event, and clears each Mayday after a while."""

import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import httpx

from api.http.client import follow_events
from models import WatchdeskError


@dataclass(frozen=True)
class Arrival:
    at: float
    event: dict[str, Any]


class Dispatcher:
    def __init__(self, client: httpx.Client, clock: Callable[[], float]) -> None:
        self._client, self._clock = client, clock
        self._arrivals: list[Arrival] = []
        self._cleared: set[int] = set()
        threading.Thread(target=self._follow, name="events", daemon=True).start()

    def arrived(self, *types: str) -> list[Arrival]:
        return [arrival for arrival in list(self._arrivals) if arrival.event["type"] in types]

    def faults(self) -> set[tuple[str, str]]:
        """The kind and subject of each that stands."""
        latest = {
            (arrival.event["problem"], arrival.event["subject"]): arrival.event["type"]
            for arrival in self.arrived("health.fault", "health.recovered")
        }
        return {fault for fault, kind in latest.items() if kind == "health.fault"}

    def clear_maydays(self, after_s: Callable[[Arrival], float]) -> None:
        for arrival in self.arrived("mayday.declared"):
            mayday = arrival.event["mayday"]
            if mayday not in self._cleared and self._clock() - arrival.at >= after_s(arrival):
                self._cleared.add(mayday)
                with suppress(WatchdeskError):  # something said on the channel may have ended it already
                    self._client.post(f"/api/v1/maydays/{mayday}/clear")

    def _follow(self) -> None:
        with suppress(httpx.HTTPError, RuntimeError):  # it ends when the service is stopped
            for event in follow_events(self._client, 0):
                if event and event["type"] != "transcript":
                    self._arrivals.append(Arrival(self._clock(), event))
