"""Packets with a header, sent to a source of raw audio."""

import struct

import numpy as np
import pytest

from audio_fixtures import MISSED
from listener.sources import udp
from listener.sources.base import Talkgroup
from listener.sources.datagrams import PacketError
from tests.service.support import wait_until
from tests.sources.support import Notes, cut, delivering, free_port, raw, rtp, send

VOICE = cut(raw(MISSED)[16_000:80_000], 320)


def usrp(payload=b"", keyed=1, talkgroup=0, kind=0):
    return b"USRP" + struct.pack("!7I", 0, 0, keyed, talkgroup, kind, 0, 0) + payload


def heard(packets, **options):
    receiver = udp.RawReceiver(sink := Notes(), "fire", udp.Options(**{"rate": 8000} | options))
    for number, packet in enumerate(packets):
        receiver.receive(packet, "bridge", number / 50)
    receiver.tick(1000)
    return sink


@pytest.mark.parametrize("options", [{}, {"rate": 48_000, "format": "f32le"}])
def test_usrp_is_heard_as_its_bare_samples_whatever_the_source_is_set_to(options):
    text = usrp(b"\x08\x14about the call", kind=2 << 24)
    sink, bare = heard([text, *map(usrp, VOICE), usrp(keyed=0)], **options), heard(VOICE)
    assert np.array_equal(sink.samples, bare.samples) and sink.chunks[-1].last
    assert (sink.warnings, bare.warnings, sink.signs) == ([], [], 2)


def test_a_second_talkgroup_is_heard_apart():
    sink = heard([usrp(pcm, talkgroup=number) for number in (31, 32, 31, 0) for pcm in VOICE[:20]])
    apart = sum(len(chunk.samples) for chunk in sink.chunks if chunk.channel == Talkgroup(32))
    assert (sink.seconds, apart, len(sink.warnings)) == (1.6, 20 * 320, 1)


@pytest.mark.parametrize("packet", [usrp()[:20], usrp(bytes(321)), usrp(bytes(80), kind=5)])
def test_usrp_that_cannot_be_heard_is_refused(packet):
    with pytest.raises(PacketError, match="USRP"):
        heard([packet])


def test_another_header_is_warned_of():
    assert "use rtp://" in heard([rtp(number, pcm) for number, pcm in enumerate(VOICE)]).warnings[0]


def test_the_preset_over_a_socket():
    with delivering(f"udp://127.0.0.1:{(port := free_port())}?preset=usrp") as sink:
        send(port, [*map(usrp, VOICE[:50]), usrp(keyed=0)])
        wait_until(lambda: sink.seconds == 1)
