"""Raw PCM on standard input, as from rtl_fm: `stdin:?rate=16000&format=s16le`, or `-`."""

import os
import select
import stat
import sys
import time
from threading import Event

from listener.sources.address import Address
from listener.sources.base import Pacer, Sink
from listener.sources.pcm import PAUSE_S, PcmOptions, RateWatch, StereoOutlet
from models import RATE

SCHEMES = ("stdin",)
_READS_A_SECOND = 25


class StdinSource:
    continuous = True

    def __init__(self, address: Address) -> None:
        self._address, self._options = address, address.options(PcmOptions)
        self.channels = self._options.channels_of(address)
        self._part_of_a_frame = b""

    def open(self) -> None:
        if sys.stdin is None or sys.stdin.isatty():
            raise self._address.error("nothing is piped in. Start it like: rtl_fm ... | watchdesk listen ...")

    def run(self, sink: Sink, stop: Event) -> None:
        options, descriptor = self._options, sys.stdin.fileno()
        is_file = stat.S_ISREG(os.fstat(descriptor).st_mode)
        outlet, watch = StereoOutlet(sink, self.channels), RateWatch(sink, self._address.name, options.rate)
        pacer = Pacer(stop, options.rate / RATE)
        while not stop.is_set():
            # Windows cannot wait on a pipe with a time-out.
            if sys.platform != "win32" and not select.select([descriptor], [], [], PAUSE_S)[0]:
                outlet.rest()
                continue
            if not (data := os.read(descriptor, options.rate // _READS_A_SECOND * options.frame_bytes)):
                outlet.end()
                if is_file:
                    return
                raise self._address.error("the program that feeds it has ended. Start the two again.")
            data = self._part_of_a_frame + data
            whole = len(data) - len(data) % options.frame_bytes
            samples, self._part_of_a_frame = options.decode(data[:whole]), data[whole:]
            if is_file:
                pacer.wait_for(samples[0])
            watch.count(samples.shape[1], time.monotonic())
            outlet.push(samples, options.rate)

    def close(self) -> None:
        pass


def create(address: Address) -> StdinSource:
    return StdinSource(address)
