"""Transmissions that wait for the recognizer: which goes next, and which is given up when there are too many."""

from collections.abc import Collection
from dataclasses import dataclass

from listener.channel import Transmission


@dataclass(frozen=True, eq=False)
class Job:
    transmission: Transmission
    queued: float

    @property
    def channel(self) -> str:
        return self.transmission.channel


class Backlog:
    """`alarmed` is the channels of every incident with an open Mayday. Not thread-safe."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self.jobs: list[Job] = []

    def add(self, job: Job, alarmed: Collection[str]) -> Job | None:
        """Returns what had to go: routine traffic first, then the oldest around a Mayday, and a call for help last."""
        self.jobs.append(job)
        if len(self.jobs) <= self._limit:
            return None
        pressing = self._pressing(alarmed)
        dropped = min(self.jobs, key=lambda job: (job.transmission.urgent, job.channel in pressing))
        self.jobs.remove(dropped)
        return dropped

    def take(self, alarmed: Collection[str], busy: Collection[str], routine_too: bool) -> Job | None:
        """Always a channel's oldest, and none of a `busy` channel, so that its words reach the desk in order."""
        pressing = self._pressing(alarmed)
        free = (job for job in self.jobs if job.channel not in busy and (routine_too or job.channel in pressing))
        job = min(free, key=lambda job: job.channel not in pressing, default=None)
        if job:
            self.jobs.remove(job)
        return job

    def _pressing(self, alarmed: Collection[str]) -> set[str]:
        return {*alarmed, *(job.channel for job in self.jobs if job.transmission.urgent)}
