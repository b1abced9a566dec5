"""Exchanges some of the running sources for others. Those that stay are not touched."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from listener.config.configuration import SourceSettings
from listener.service.ingest.channels import Channels
from listener.service.ingest.supervisor import Supervisor
from listener.sources.address import Address

_LET_GO_S = 3.0


class RunningSources:
    def __init__(
        self, settings: Sequence[SourceSettings], make: Callable[[SourceSettings], Supervisor], channels: Channels
    ) -> None:
        self._make, self._channels = make, channels
        self.supervisors = list(map(make, settings))
        """Replaced whole, never changed."""

    def planned(self, settings: Sequence[SourceSettings]) -> list[Supervisor]:
        """The running ones where their settings stay, and otherwise new ones, which have opened nothing."""
        running = {each.intake.source: each for each in self.supervisors}
        return [running.get(source) or self._make(source) for source in settings]

    @contextmanager
    def swapping(self, wanted: list[Supervisor]) -> Iterator[None]:
        """Opens the new ones, and starts them after the block. If either raises, the old ones go on."""
        coming = [each for each in wanted if each not in self.supervisors]
        going = [each for each in self.supervisors if each not in wanted]
        in_the_way = [each for each in going if _claim(each) in map(_claim, coming)]
        self._retire(in_the_way)
        try:
            for supervisor in coming:
                supervisor.open()
            yield
        except BaseException:
            for supervisor in coming:
                supervisor.source.close()
            self.supervisors = [self._revived(each) if each in in_the_way else each for each in self.supervisors]
            raise
        self.supervisors = wanted
        self._retire([each for each in going if each not in in_the_way])
        for supervisor in coming:
            supervisor.start()

    def _retire(self, supervisors: Sequence[Supervisor]) -> None:
        deadline = time.monotonic() + _LET_GO_S
        for supervisor in supervisors:
            supervisor.stop()
        for supervisor in supervisors:
            supervisor.join(deadline)
            supervisor.intake.retire()
            self._channels.release(supervisor.name, deadline)

    def _revived(self, old: Supervisor) -> Supervisor:
        supervisor = self._make(old.intake.source)
        supervisor.open(has_worked=True)
        supervisor.start()
        return supervisor


def _claim(supervisor: Supervisor) -> str:
    """The port or the device, which two sources cannot hold at once."""
    address = Address(supervisor.intake.source)
    holds_one = address.scheme in ("device", "rtp", "udp", "simplestream")
    return address.target.rpartition(":")[2] if holds_one else f"nothing {id(supervisor)}"
