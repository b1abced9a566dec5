"""Senders, and a sink that only takes notes, for tests that need no models."""

import json
import socket
import struct
import subprocess
import threading
import time
from collections import Counter
from contextlib import contextmanager
from functools import cache

import numpy as np

from listener.config.configuration import SourceSettings, UploadSettings
from listener.sources import create_source
from listener.sources.address import Address
from listener.sources.base import Receipt
from models import RATE
from tests.service.support import PATIENCE_S, running

FFMPEG = ["ffmpeg", "-nostdin", "-loglevel", "error", "-y"]
G711_PACKET = 160
SILENCE = b"\xff" * G711_PACKET


class Notes:
    def __init__(self, ignored=()):
        self.chunks, self.calls, self.warnings, self.drops = [], [], [], Counter()
        self.signs, self.ignored, self.busy, self.refused = 0, ignored, False, 0

    def audio(self, chunk):
        self.chunks.append(chunk)

    def call(self, call):
        if self.busy:
            self.refused += 1
            return Receipt.BUSY
        self.calls.append(call)
        return Receipt.TAKEN

    def wants(self, talkgroup, key=None):
        return talkgroup.id not in self.ignored and all(call.key != key for call in self.calls)

    def alive(self):
        self.signs += 1

    def dropped(self, reason, count=1):
        self.drops[reason] += count

    def warn(self, message):
        self.warnings.append(message)

    @property
    def samples(self):
        return np.concatenate([np.zeros(0, np.float32), *(chunk.samples for chunk in self.chunks)])

    @property
    def seconds(self):
        return len(self.samples) / RATE


def source_for(url, **uploads):
    return create_source(Address(SourceSettings(name="fire", url=str(url)), UploadSettings(**uploads)))


@contextmanager
def delivering(url, sink=None, **uploads):
    """The source at work in a thread."""
    source, sink, stop = source_for(url, **uploads), sink or Notes(), threading.Event()
    source.open()
    thread = threading.Thread(target=source.run, args=(sink, stop), daemon=True)
    thread.start()
    try:
        yield sink
        assert thread.is_alive()
    finally:
        stop.set()
        thread.join(PATIENCE_S)
        source.close()


def site_with(setup, folder, url, **settings):
    return running(setup, folder, sources=[{"name": "fire", "url": str(url)}], **settings)


def free_port(kind=socket.SOCK_DGRAM):
    with socket.socket(type=kind) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def send(port, datagrams, every_s=0.001, origin="127.0.0.1"):
    """None takes a datagram's time, and sends nothing."""
    with socket.socket(type=socket.SOCK_DGRAM) as sender:
        sender.bind((origin, 0))
        start = time.monotonic()
        for number, datagram in enumerate(datagrams):
            time.sleep(max(0, start + number * every_s - time.monotonic()))
            if datagram is not None:
                sender.sendto(datagram, ("127.0.0.1", port))


def ffmpeg(*arguments, given=None):
    command = [*FFMPEG, *map(str, arguments)]
    return subprocess.run(command, input=given, stdout=subprocess.PIPE, check=True, timeout=PATIENCE_S).stdout


@contextmanager
def started(*command, **options):
    with subprocess.Popen([*map(str, command)], **options) as process:
        try:
            yield process
        finally:
            process.kill()


@cache
def raw(path, encoding="s16le", rate=8000):
    return ffmpeg("-i", path, "-ac", 1, "-ar", rate, "-f", encoding, "-")


def tone(seconds, rate=8000, hz=440):
    return (0.25 * np.sin(2 * np.pi * hz * np.arange(round(seconds * rate)) / rate)).astype(np.float32)


def s16(samples):
    return (samples * 32767).astype("<i2").tobytes()


def strength(samples, hz):
    """The amplitude of one frequency."""
    return 2 * abs(np.mean(samples * np.exp(-2j * np.pi * hz * np.arange(len(samples)) / RATE)))


def cut(data, size):
    return [data[start : start + size] for start in range(0, len(data), size)]


def rtp(sequence, payload=SILENCE, ssrc=1, kind=0, timestamp=None, flags=0):
    timestamp = sequence * G711_PACKET if timestamp is None else timestamp
    return struct.pack("!BBHII", 0x80 | flags, kind, sequence % 2**16, timestamp % 2**32, ssrc) + payload


def simplestream(pcm=b"", stated=None, **fields):
    header = {"event": "audio", "talkgroup": 101, "short_name": "county", "src": 7001, "audio_sample_rate": 8000}
    header = {name: value for name, value in (header | fields).items() if value is not None}
    text = json.dumps(header, ensure_ascii=False).encode()
    return struct.pack("<I", len(text) if stated is None else stated) + text + pcm
