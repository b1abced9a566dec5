import random
import struct
from collections import Counter
from contextlib import suppress

import numpy as np
import pytest

from listener.sources.base import Talkgroup
from listener.sources.datagrams import PacketError
from listener.sources.simplestream import Options, SimplestreamReceiver, parse_message
from tests.sources.support import Notes, s16, simplestream, strength, tone

PCM = s16(tone(0.5))


def heard(*messages, ignored=(), **options):
    sink = Notes(ignored)
    receiver = SimplestreamReceiver(sink, Options(**options))
    for message in messages:
        with suppress(PacketError):
            receiver.receive(message, "recorder", 0)
    receiver.tick(1)
    return sink


def seconds_by(sink, key):
    lengths = Counter()
    for chunk in sink.chunks:
        lengths[key(chunk)] += len(chunk.samples)
    return {name: length / 16_000 for name, length in lengths.items()}


@pytest.mark.parametrize("stated", [None, 0, 17, 2**32 - 1])
def test_the_audio_is_found_whatever_length_is_stated(stated):
    pcm = b'} {"' + PCM
    header, found = parse_message(simplestream(pcm, stated, src_tag='Équipe "7" }', event=None), "json")
    assert (header.event, header.talkgroup, header.src, found) == ("audio", 101, 7001, pcm)


def test_each_talkgroup_has_its_channel_label_and_rate():
    analog = simplestream(s16(tone(0.25, 16_000)), talkgroup=5, audio_sample_rate=16_000)
    start = simplestream(event="call_start", talkgroup_tag="Tac 1")
    sink = heard(start, simplestream(PCM), analog, simplestream(PCM, talkgroup=9), simplestream(PCM), ignored=[9])
    expected = {Talkgroup(101, "county", "Tac 1"): 1.0, Talkgroup(5, "county"): 0.25}
    assert seconds_by(sink, lambda chunk: chunk.channel) == expected


def test_each_speaker_keeps_their_own_audio_and_the_end_is_marked_once():
    end = simplestream(event="call_end")
    sink = heard(end, *(simplestream(PCM, src=radio) for radio in (7001, 7002, -1, 0)), end, end)
    assert seconds_by(sink, lambda chunk: chunk.radio_id) == {7001: 0.5, 7002: 0.5, None: 1.0}
    assert [chunk for chunk in sink.chunks if chunk.last] == sink.chunks[-1:]


def test_a_bare_talkgroup_header():
    sink = heard(struct.pack("<i", 58_914) + PCM, header="tgid")
    assert seconds_by(sink, lambda chunk: chunk.channel) == {Talkgroup(58_914): 0.5}
    assert strength(sink.samples, 440) == pytest.approx(0.25, abs=0.01)


@pytest.mark.parametrize(
    ("data", "kind"),
    [
        (b"", "json"),
        (b"\1\0", "tgid"),
        (PCM, "json"),
        (simplestream(PCM), "tgid"),
        (simplestream(PCM)[:30], "json"),
        (simplestream(PCM + b"\0"), "json"),
        (simplestream(PCM, talkgroup=None), "json"),
        (simplestream(PCM, audio_sample_rate=1), "json"),
        (bytes(4) + b"[" * 8000, "json"),
    ],
    ids=range(9),
)
def test_a_malformed_message_is_refused(data, kind):
    with pytest.raises(PacketError):
        parse_message(data, kind)


@pytest.mark.parametrize("seed", range(3))
def test_no_garbage_stops_the_stream(seed):
    chance, garbage = random.Random(seed), []
    oddities = [-1, 10**40, 1.5, float("nan"), float("inf"), "", "x\n\x1b", "7", [], {}, True]
    for _ in range(500):
        field = chance.choice(["event", "talkgroup", "talkgroup_tag", "short_name", "src", "audio_sample_rate"])
        message = bytearray(simplestream(PCM[:320], **{field: chance.choice(oddities)}))
        message[chance.randrange(200)] = chance.randrange(256)
        garbage += [bytes(message), bytes(message[: chance.randrange(150)]), chance.randbytes(chance.randrange(50))]
    sink = heard(*garbage, simplestream(PCM, talkgroup=424_242))
    assert np.abs(sink.samples).max() <= 1
    assert all(f"{chunk.channel.system}{chunk.channel.label}".isprintable() for chunk in sink.chunks)
    assert seconds_by(sink, lambda chunk: chunk.channel.id)[424_242] == 0.5
