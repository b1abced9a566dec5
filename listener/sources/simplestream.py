"""trunk-recorder's simplestream plugin, with a channel for each talkgroup: `simplestream://HOST:PORT`."""

import json
from collections.abc import Hashable
from typing import Literal

from pydantic import BaseModel, Field

from listener.sources.address import Address
from listener.sources.base import Sink, Talkgroup
from listener.sources.datagrams import DatagramSource, NetworkOptions, PacketError
from listener.sources.pcm import HIGHEST_RATE, LOWEST_RATE, PAUSE_S, Outlet, decode_samples
from listener.sources.recorded import RadioId, TalkgroupId, Text

SCHEMES = ("simplestream",)
MAX_TALKGROUPS = 2048
"""Remembered at once. The service has its own, lower limit on channels."""

_PREFIX_BYTES = 4
_LONGEST_JSON = 8192


class Options(NetworkOptions):
    header: Literal["json", "tgid"] = "json"
    """As the sender is set: `sendJSON` or `sendTGID`."""
    rate: int = Field(default=8000, ge=LOWEST_RATE, le=HIGHEST_RATE)
    """Where the packets do not state it."""


class Header(BaseModel):
    event: str = "audio"
    talkgroup: TalkgroupId
    talkgroup_tag: Text = ""
    short_name: Text = ""
    src: RadioId = None
    audio_sample_rate: int | None = Field(default=None, ge=LOWEST_RATE, le=HIGHEST_RATE)


def parse_message(data: bytes, kind: str) -> tuple[Header, bytes]:
    """The header, and the PCM after it."""
    prefix, rest = int.from_bytes(data[:_PREFIX_BYTES], "little", signed=True), data[_PREFIX_BYTES:]
    try:
        header, pcm = _after_json(rest, prefix) if kind == "json" else (Header(talkgroup=prefix), rest)
    except (ValueError, RecursionError):
        raise PacketError("it has no header that can be read. Set sendJSON to true in trunk-recorder.") from None
    if kind != "json" and pcm.startswith(b'{"') and b'"talkgroup"' in pcm:
        raise PacketError("it has a JSON header. Take header=tgid out of the source's URL.")
    if len(pcm) % 2 or len(data) < _PREFIX_BYTES:
        raise PacketError("its audio is cut short. Check the sender.")
    return header, pcm


def _after_json(data: bytes, stated: int) -> tuple[Header, bytes]:
    """Before version 5.2.1 the stated length can be garbage, so find the end by parsing."""
    _, end = json.JSONDecoder(strict=False).raw_decode(data[:_LONGEST_JSON].decode("latin-1"))
    header = Header.model_validate(json.loads(data[:end].decode(errors="replace"), strict=False))
    is_line_end = end < stated <= end + 2 and data[end:stated].isspace()
    return header, data[stated if is_line_end else end :]


class SimplestreamReceiver:
    def __init__(self, sink: Sink, options: Options) -> None:
        self._sink, self._options = sink, options
        self._outlets: dict[tuple[str, int], Outlet] = {}
        self._talking: dict[Outlet, float] = {}

    def receive(self, data: bytes, sender: Hashable, now: float) -> None:
        header, pcm = parse_message(data, self._options.header)
        self._sink.alive()
        talkgroup = Talkgroup(header.talkgroup, header.short_name, header.talkgroup_tag)
        if not self._sink.wants(talkgroup):
            return
        outlet = self._outlet(talkgroup)
        if header.event == "call_end":
            outlet.end()
        elif header.event == "audio" and pcm:
            outlet.push(decode_samples(pcm, "s16le"), header.audio_sample_rate or self._options.rate, header.src)
            self._talking[outlet] = now

    def tick(self, now: float) -> None:
        for outlet in [outlet for outlet, heard in self._talking.items() if now - heard >= PAUSE_S]:
            outlet.rest()
            del self._talking[outlet]

    def _outlet(self, talkgroup: Talkgroup) -> Outlet:
        key = talkgroup.system, talkgroup.id
        outlet = self._outlets.pop(key, None) or Outlet(self._sink, talkgroup)
        self._outlets[key] = outlet  # so the first is the one used longest ago
        if talkgroup.label:  # only the start of a call carries it
            outlet.channel = talkgroup
        if len(self._outlets) > MAX_TALKGROUPS:
            idlest = self._outlets.pop(next(iter(self._outlets)))
            idlest.rest()
            self._talking.pop(idlest, None)
        return outlet


def create(address: Address) -> DatagramSource:
    options = address.options(Options)
    return DatagramSource(address, options, (), lambda sink: SimplestreamReceiver(sink, options))
