"""A recording, played as if it were on the air: `file://PATH?speed=1`, or a plain path."""

from threading import Event

from pydantic import Field

from listener.audio.decoding import duration, read_sides
from listener.config.configuration import Section
from listener.sources.address import Address
from listener.sources.base import Pacer, Sink
from listener.sources.pcm import StereoOutlet
from models import RATE, WatchdeskError

SCHEMES = ("file",)
_STEP = RATE // 25


class Options(Section):
    speed: float = Field(default=1, ge=0.1, le=1000)


class FileSource:
    continuous = True

    def __init__(self, address: Address) -> None:
        self.channels = address.sides
        self._path = address.path
        self._speed = address.options(Options).speed

    def open(self) -> None:
        duration(self._path)  # raises if it is not audio

    def run(self, sink: Sink, stop: Event) -> None:
        pacer, outlet = Pacer(stop, self._speed), StereoOutlet(sink, self.channels)
        try:
            for block in read_sides(self._path):
                for start in range(0, block.shape[1], _STEP):
                    samples = block[:, start : start + _STEP]
                    if not pacer.wait_for(samples[0]):
                        return
                    outlet.push(samples, RATE)
        except WatchdeskError as error:  # playing it again would raise its Maydays again
            sink.warn(str(error))
        outlet.end()

    def close(self) -> None:
        pass


def create(address: Address) -> FileSource:
    return FileSource(address)
