"""trunk-recorder's simplestream plugin, with a channel for each talkgroup: `simplestream://HOST:PORT`."""

import json
import math
from collections.abc import Hashable
from dataclasses import replace
from typing import Literal

from cachetools import LRUCache
from pydantic import BaseModel, Field

from listener.sources.address import Address
from listener.sources.base import Sink, Talkgroup
from listener.sources.datagrams import DatagramSource, NetworkOptions, PacketError
from listener.sources.lanes import Lanes, Packet
from listener.sources.pcm import HIGHEST_RATE, LOWEST_RATE, PAUSE_S, decode_samples
from listener.sources.recorded import RadioId, TalkgroupId, Text, on_frequency, patches_in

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
    freq: object = None
    patched_talkgroups: object = None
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
        self._lanes: dict[tuple[str, int], Lanes] = {}
        self._talking: set[Lanes] = set()
        self._carriers: LRUCache[Hashable, tuple[int, float]] = LRUCache(MAX_TALKGROUPS)
        """For each patch: the talkgroup whose copy is heard, and when it last came."""

    def receive(self, data: bytes, sender: Hashable, now: float) -> None:
        header, pcm = parse_message(data, self._options.header)
        self._sink.alive()
        patches = patches_in(header.patched_talkgroups)
        talkgroup = Talkgroup(header.talkgroup, header.short_name, header.talkgroup_tag, patches)
        talkgroup, frequency = on_frequency(talkgroup, header.freq), str(header.freq)[:20]
        if not self._sink.wants(talkgroup):
            return
        lanes = self._lanes_of(talkgroup)
        if header.event == "call_end":
            lanes.end()
        elif header.event == "audio" and pcm and not self._is_a_copy(talkgroup, frequency, now):
            rate = header.audio_sample_rate or self._options.rate
            lanes.push(Packet(frequency, sender, header.src, decode_samples(pcm, "s16le"), rate), now)
            self._talking.add(lanes)

    def tick(self, now: float) -> None:
        for lanes in self._talking:
            lanes.tick(now)
        self._talking = {lanes for lanes in self._talking if lanes.is_busy}

    def _is_a_copy(self, talkgroup: Talkgroup, frequency: str, now: float) -> bool:
        """Each packet of a patched call comes once for every talkgroup."""
        if len(members := frozenset((talkgroup.id, *talkgroup.patches))) == 1:
            return False
        patch = talkgroup.system, frequency, members
        carrier, heard = self._carriers.get(patch, (talkgroup.id, now))
        if carrier != talkgroup.id and now - heard < 2 * PAUSE_S:
            return True
        self._carriers[patch] = talkgroup.id, now
        return False

    def _lanes_of(self, talkgroup: Talkgroup) -> Lanes:
        key = talkgroup.system, talkgroup.id
        lanes = self._lanes.pop(key, None) or Lanes(self._sink, talkgroup)
        self._lanes[key] = lanes  # so the first is the one used longest ago
        # Only the start of a call carries the label.
        lanes.talkgroup = replace(talkgroup, label=talkgroup.label or lanes.talkgroup.label)
        if len(self._lanes) > MAX_TALKGROUPS:
            idlest = self._lanes.pop(next(iter(self._lanes)))
            idlest.tick(math.inf)
            self._talking.discard(idlest)
        return lanes


def create(address: Address) -> DatagramSource:
    options = address.options(Options)
    return DatagramSource(address, options, (), lambda sink: SimplestreamReceiver(sink, options))
