"""A sound card, by name: `device://NAME`. With `?inputs=2` or `?channels=Left,Right`, each input is a channel."""

import json
import queue
import subprocess
import sys
import time
from contextlib import closing, suppress
from threading import Event, Thread
from typing import Any

import numpy as np
from pydantic import Field

from listener.audio.decoding import MonoConverter
from listener.config.configuration import Section
from listener.sources import capture
from listener.sources.address import Address
from listener.sources.base import AudioChunk, Sink
from models import WatchdeskError

SCHEMES = ("device",)
MAX_INPUTS = 64
_START_S = 20.0
_GONE_S = 4.0  # nothing signals an unplug: the frames just stop
_QUEUED_PACKETS = 250


class Options(Section):
    inputs: int | None = Field(default=None, ge=1, le=MAX_INPUTS)
    """Their channels are named SOURCE-1, SOURCE-2 and so on."""
    channels: str = ""
    """A name for each input in turn, with commas between. An input with an empty name is left out."""


class _Capture:
    """The process in `capture.py`, and the thread that reads it."""

    def __init__(self, *arguments: str) -> None:
        # Run by its path, it imports nothing of ours and starts at once. ALSA's chatter on stderr helps nobody.
        self._process = subprocess.Popen(
            [sys.executable, "-P", capture.__file__, *arguments],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C is for the service, which then ends this
        )
        self.packets: queue.Queue[tuple[bytes, bool] | None] = queue.Queue(_QUEUED_PACKETS)
        self._first_line: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        Thread(target=self._read, name="sound card", daemon=True).start()

    def greeting(self) -> dict[str, Any]:
        try:
            fields: dict[str, Any] = json.loads(self._first_line.get(timeout=_START_S))
        except (queue.Empty, ValueError):
            return {"error": "the sound system does not answer. Check the card and its driver."}
        return fields

    def close(self) -> None:
        self._process.kill()
        with suppress(subprocess.TimeoutExpired):
            self._process.wait(2)

    def _read(self) -> None:
        assert self._process.stdout
        with self._process.stdout as pipe:
            self._first_line.put(pipe.readline())
            lost = False
            while len(header := pipe.read(capture.HEADER.size)) == capture.HEADER.size:
                size, overflowed = capture.HEADER.unpack(header)
                if size > 1 << 24 or len(data := pipe.read(size)) < size:
                    break
                lost = not self._offer((data, overflowed or lost))
        self._offer(None)

    def _offer(self, packet: tuple[bytes, bool] | None) -> bool:
        with suppress(queue.Full):
            self.packets.put_nowait(packet)
            return True
        return False


def input_devices() -> list[dict[str, Any]]:
    with closing(_Capture()) as process:
        greeting = process.greeting()
    if "error" in greeting:
        raise WatchdeskError(f"Cannot list the sound inputs: {greeting['error']}")
    return list(greeting["devices"])


class DeviceSource:
    continuous = True

    def __init__(self, address: Address) -> None:
        self._address = address
        options = address.options(Options)
        self._names = [address.name]
        if options.channels:
            self._names = [name.strip() for name in options.channels.split(",")]
        elif options.inputs and options.inputs > 1:
            self._names = [f"{address.name}-{number + 1}" for number in range(options.inputs)]
        self.channels = tuple(filter(None, self._names))
        self._inputs = max(options.inputs or 1, len(self._names))
        if not self.channels or len(set(self.channels)) < len(self.channels) or self._inputs > MAX_INPUTS:
            raise address.error(f"`channels` needs from 1 to {MAX_INPUTS} different names, as in channels=Fire1,Fire2.")
        self._capture: _Capture | None = None
        self._rate = 0
        self._renumbered: str | None = None

    def open(self) -> None:
        self._capture = _Capture(self._address.target, str(self._inputs))
        greeting = self._capture.greeting()
        if "error" in greeting:
            raise self._address.error(greeting["error"])
        self._rate, self._renumbered = greeting["rate"], greeting.get("renumbered")

    def run(self, sink: Sink, stop: Event) -> None:
        assert self._capture
        if self._renumbered:  # it may be the same card, or its twin while that one is unplugged
            sink.warn(
                f"The source {self._address.name} names a card by a number that has changed, and now hears "
                f"{self._renumbered!r}. Do a radio check, and choose it again from the list of sound inputs."
            )
        converters = {index: MonoConverter(self._rate) for index, name in enumerate(self._names) if name}
        last_audio = time.monotonic()
        while not stop.is_set():
            try:
                packet = self._capture.packets.get(timeout=0.25)
            except queue.Empty:
                packet = b"", False
            if packet is None or (not packet[0] and time.monotonic() - last_audio > _GONE_S):
                raise self._address.error("the sound input has stopped. Check that the card is plugged in.")
            data, overflowed = packet
            if overflowed:
                sink.dropped("overflow")
            if data:
                last_audio = time.monotonic()
                inputs = np.frombuffer(data, np.float32).reshape(-1, self._inputs).T
                for index, converter in converters.items():
                    sink.audio(AudioChunk(self._names[index], converter.convert(inputs[index : index + 1])))

    def close(self) -> None:
        if self._capture:
            self._capture.close()
        self._capture = None


def create(address: Address) -> DeviceSource:
    return DeviceSource(address)
