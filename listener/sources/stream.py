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
from listener.sources.base import Sink
from listener.sources.overlap import Overlap
from listener.sources.pcm import StereoOutlet
from models import Samples

SCHEMES = ("http", "https", "icecast", "rtsp", "rtsps")
OPEN_TIMEOUT_S = 10.0
READ_TIMEOUT_S = 5.0

_BAD_PACKETS_IN_A_ROW = 100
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
        self._overlap: Overlap[list[_Block]] = Overlap()
        self._splitter = Splitter(named=len(self.channels) == 2)

    def open(self) -> None:
        pass

    def run(self, sink: Sink, stop: Event) -> None:
        outlet = StereoOutlet(sink, self.channels, self._splitter)

        def play(packets: list[list[_Block]]) -> None:
            for blocks in packets:
                for samples, rate in blocks:
                    outlet.push(samples, rate)

        try:
            with self._connect() as container:
                self._overlap.connected(time.monotonic())
                for packet, blocks in self._decoded(container, sink):
                    if stop.is_set():
                        return
                    play(self._overlap.new(packet, blocks, time.monotonic()))
        except av.error.ExitError:
            raise self._address.error("the server has gone silent. Check it, and the network.") from None
        except av.FFmpegError as error:  # its own text quotes the URL
            advice = _ADVICE.get(type(error), _OTHER_ADVICE)
            raise self._address.error(f"{error.strerror}. {advice}") from None
        finally:
            play(self._overlap.rest())
            outlet.rest()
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


def create(address: Address) -> StreamSource:
    return StreamSource(address)
