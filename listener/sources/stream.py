"""Icecast, HTTP and RTSP streams. The URL goes to the server as it is, so it takes no options."""

import ssl
import time
from collections.abc import Iterator
from threading import Event
from urllib.parse import urlsplit

import av
import certifi
import numpy as np
from av.container import InputContainer

from listener.audio.decoding import open_container, past_limits
from listener.audio.sides import Splitter
from listener.sources.address import Address
from listener.sources.base import Remembering, Sink
from listener.sources.overlap import Overlap
from listener.sources.pcm import StereoOutlet
from models import Samples

SCHEMES = ("http", "https", "icecast", "rtsp", "rtsps")
OPEN_TIMEOUT_S = 10.0
READ_TIMEOUT_S = 5.0

_BAD_PACKETS_IN_A_ROW = 100
_PLACE_KEPT_EVERY_S = 2.0
_UNDECIDED_S = 3.0
"""Audio that came this shortly before a crash may not have been heard, so the next run must not skip it."""
_LOGIN = "Check the user and password in the URL."
_ADVICE: dict[type, str] = {
    av.error.HTTPUnauthorizedError: _LOGIN,
    av.error.HTTPForbiddenError: _LOGIN,
    av.error.HTTPNotFoundError: "Check the path, and that the feed is connected to the server.",
    av.error.ConnectionRefusedError: "Check the port, and that the server is running.",
}
_OTHER_ADVICE = "Check the server and any certificate, and that the URL is of audio, not of a page or a playlist."

_Block = tuple[Samples, int]
"""Channel by time, and the rate."""


class StreamSource:
    continuous = True

    def __init__(self, address: Address) -> None:
        self.channels = address.sides
        self._address = address
        scheme = "http" if address.scheme == "icecast" else address.scheme
        self._url = scheme + address.url[len(address.scheme) :]
        try:
            parts = urlsplit(self._url)
            well_formed = bool(parts.hostname) and parts.port != 0 and self._url.isprintable()
        except ValueError:
            well_formed = False
        if not well_formed:
            example = f"{address.scheme}://HOST:PORT/PATH"
            raise address.error(f"write it like {example}, and in a password write / ? # as %2F %3F %23.")
        self._is_rtsp = scheme.startswith("rtsp")
        self._overlap: Overlap[list[_Block]] | None = None
        self._splitter = Splitter(named=len(self.channels) == 2)

    def open(self) -> None:
        pass

    def run(self, sink: Sink, stop: Event) -> None:
        outlet = StereoOutlet(sink, self.channels, self._splitter)
        memory = sink if isinstance(sink, Remembering) else None
        overlap = self._overlap = self._overlap or Overlap(memory.place() if memory else b"")
        arrived = kept_at = time.monotonic()
        try:
            with self._connect() as container:
                overlap.connected(time.monotonic())
                for packet, blocks in self._decoded(container, sink):
                    if stop.is_set():
                        return
                    arrived = time.monotonic()
                    _play(outlet, overlap.new(packet, blocks, arrived), arrived)
                    if memory and arrived - kept_at >= _PLACE_KEPT_EVERY_S:
                        memory.keep_place(overlap.place(arrived - _UNDECIDED_S))
                        kept_at = arrived
        except av.error.ExitError:
            raise self._address.error("the server has gone silent. Check it, and the network.") from None
        except av.FFmpegError as error:  # its own text quotes the URL
            advice = _ADVICE.get(type(error), _OTHER_ADVICE)
            raise self._address.error(f"{error.strerror}. {advice}") from None
        finally:
            _play(outlet, overlap.rest(arrived), arrived)
            outlet.rest()
            if memory:  # a service that is told to stop first hears what it has been given
                memory.keep_place(overlap.place(arrived if stop.is_set() else time.monotonic() - _UNDECIDED_S))
        raise self._address.error("the server ended the stream. Check that its feed is connected.")

    def close(self) -> None:
        pass

    def _connect(self) -> InputContainer:
        options = {
            # Whatever a server redirects to or lists, it cannot open a file here.
            "protocol_whitelist": "http,https,httpproxy,tcp,tls,crypto" + (",rtp,udp" if self._is_rtsp else ""),
            # FFmpeg would otherwise listen for 5 s before it gave out anything.
            "probesize": "8192",
            "analyzeduration": "200000",
            "tls_verify": "1",
            "ca_file": ssl.get_default_verify_paths().cafile or certifi.where(),
            "user_agent": "Watchdesk",
            "rtsp_flags": "prefer_tcp",
            "allowed_media_types": "audio",
        }
        timeout = OPEN_TIMEOUT_S, READ_TIMEOUT_S
        return open_container(self._url, options, timeout)

    def _decoded(self, container: InputContainer, sink: Sink) -> Iterator[tuple[bytes, list[_Block]]]:
        """Packet by packet: `decode_sides` gathers blocks, which would use up most of the latency budget."""
        if not container.streams.audio:
            raise self._address.error("the stream has no audio. Check the URL.")
        if len(container.streams.audio) > 1:
            sink.warn(f"Only the first audio track of {self._address.name} is heard. Give each a stream of its own.")
        shape, to_floats, bad = None, av.AudioResampler(), 0
        for packet in container.demux(container.streams.audio[0]):
            try:
                frames, bad = packet.decode(), 0
            except av.FFmpegError:
                sink.dropped("malformed")
                if (bad := bad + 1) >= _BAD_PACKETS_IN_A_ROW:  # the format has changed, which a fresh start mends
                    raise
                continue
            blocks: list[_Block] = []
            for frame in frames:
                if fault := past_limits(frame.sample_rate, frame.layout.nb_channels):
                    raise self._address.error(f"the stream states {fault}. Check its encoder.")
                if shape != (shape := (frame.sample_rate, frame.layout.name, frame.format.name)):
                    to_floats = av.AudioResampler(format="flt")
                for floats in to_floats.resample(frame):
                    samples = np.asarray(floats.to_ndarray(), np.float32).reshape(floats.samples, -1).T
                    blocks.append((samples, frame.sample_rate))
            yield bytes(packet), blocks


def _play(outlet: StereoOutlet, packets: list[list[_Block]], arrived: float) -> None:
    """Several at once are a burst, in which each was on the air before all that follow it."""
    blocks = [block for packet in packets for block in packet]
    left_s = sum(samples.shape[1] / rate for samples, rate in blocks)
    for samples, rate in blocks:
        left_s -= samples.shape[1] / rate
        outlet.push(samples, rate, arrived=arrived - left_s if len(packets) > 1 else None)


def create(address: Address) -> StreamSource:
    return StreamSource(address)
