"""Transmissions that wait for the recognizer: which goes next, and which is given up when there are too many."""

from bisect import insort
from collections.abc import Collection
from dataclasses import dataclass

from listener.hearing.channel import Transmission

BATCH = 8
BATCH_S = 20.0
"""Of speech."""


@dataclass(frozen=True, eq=False)
class Job:
    transmission: Transmission
    queued: float
    stirring: float | None = None
    """If it is only to be checked for a call: the sum of the spotter's scores."""
    was_routine: bool = False
    """So later words of its channel may have overtaken it."""
    is_late: bool = False
    """It is from before a Mayday, and follows that Mayday's live words."""
    guaranteed_at: float = 0.0
    """When the guaranteed lane took it, which may be long after it was queued as routine."""

    @property
    def channel(self) -> str:
        return self.transmission.channel

    @property
    def length_s(self) -> float:
        return self.transmission.end - self.transmission.start

    @property
    def is_a_call(self) -> bool:
        return self.transmission.urgent and self.stirring is None and not self.was_routine

    @property
    def is_routine(self) -> bool:
        """Fit for a batch: the spotter heard one faint word at most, and no streaming recognizer has the words."""
        heard = self.transmission
        return not (heard.urgent or heard.called) and len(heard.hits) < 2 and heard.text is None


class Backlog:
    """`alarmed` is the channels of every incident with an open Mayday. Not thread-safe."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self.jobs: list[Job] = []

    def add(self, job: Job, alarmed: Collection[str]) -> Job | None:
        """Returns what had to go: the faintest first, then the oldest around a Mayday, and a call for help last."""
        insort(self.jobs, job, key=lambda job: job.queued)
        if len(self.jobs) <= self._limit:
            return None
        pressing = self._pressing(alarmed)
        dropped = min(self.jobs, key=lambda job: (job.is_a_call, job.channel in pressing, job.stirring or 0))
        self.jobs.remove(dropped)
        return dropped

    def take(self, alarmed: Collection[str], busy: Collection[str], routine_too: bool) -> Job | None:
        """Always a channel's oldest, and none of a `busy` channel, so that its words reach the desk in order."""
        pressing = self._pressing(alarmed)
        free = (job for job in self.jobs if job.channel not in busy and (routine_too or job.channel in pressing))
        checks = sorted(
            (job.stirring, job.channel) for job in self.jobs if job.stirring and job.channel not in pressing
        )
        strongest = {channel: stirring for stirring, channel in checks}
        job = min(free, key=lambda job: (job.channel not in pressing, -strongest.get(job.channel, 0)), default=None)
        if job:
            self.jobs.remove(job)
        return job

    def take_routine(self, alarmed: Collection[str], busy: Collection[str]) -> list[Job]:
        """A batch: the oldest that are routine, and that follow nothing on their channel but others of the batch."""
        closed, batch, room_s = {*busy, *self._pressing(alarmed)}, list[Job](), BATCH_S
        oldest = next((job for job in self.jobs if job.channel not in closed), None)
        for job in self.jobs:
            if job.channel not in closed and job.is_routine and job.length_s <= room_s and len(batch) < BATCH:
                batch.append(job)
                room_s -= job.length_s
            else:
                closed.add(job.channel)
        if len(batch) < 2 or batch[0] is not oldest:  # what cannot be batched must get its turn too
            return []
        self.jobs = [job for job in self.jobs if job not in batch]
        return batch

    def _pressing(self, alarmed: Collection[str]) -> set[str]:
        return {*alarmed, *(job.channel for job in self.jobs if job.is_a_call)}
