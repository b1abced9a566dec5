import random
from contextlib import suppress

import numpy as np
import pytest

from listener.sources.datagrams import PacketError
from listener.sources.pcm import decode_samples
from listener.sources.rtp import RtpReceiver
from listener.sources.rtp_stream import parse_packet
from tests.sources.support import G711_PACKET, Notes, cut, ffmpeg, rtp, s16, strength, tone

RAW = ("-ar", 8000, "-ac", 1, "-i", "-")


def mulaw(samples):
    return cut(ffmpeg("-f", "s16le", *RAW, "-f", "mulaw", "-", given=s16(samples)), G711_PACKET)


@pytest.fixture(scope="module")
def payloads():
    return mulaw(tone(1))


def heard(packets, every_s=0.02):
    sink = Notes()
    receiver = RtpReceiver(sink, "fire")
    for number, packet in enumerate(packets):
        if packet:
            with suppress(PacketError):
                receiver.receive(packet, "gateway", number * every_s)
        receiver.tick(number * every_s)
    for later in (1000, 1001):
        receiver.tick(later)
    return sink


def numbered(payloads, first=0, **fields):
    return [rtp(first + number, payload, **fields) for number, payload in enumerate(payloads)]


@pytest.mark.parametrize("law", ["mulaw", "alaw"])
def test_every_g711_code_is_decoded_as_ffmpeg_does(law):
    codes = bytes(range(256))
    expected = np.frombuffer(ffmpeg("-f", law, *RAW, "-f", "s16le", "-", given=codes), "<i2")
    assert (decode_samples(codes, law)[0] * 32768 == expected).all()


def test_contributors_extension_and_padding_are_not_audio():
    extension = b"\xbe\xde\x00\x02" + bytes(8)
    packet = parse_packet(rtp(9, bytes(8) + extension + b"voice" + b"\0\0\3", kind=0x88, flags=0x32))
    assert (packet.payload, packet.payload_type, packet.sequence) == (b"voice", 8, 9)


@pytest.mark.parametrize(
    "data", [b"", rtp(1)[:11], bytes(172), rtp(1, b"", flags=3), rtp(1, b"\0\0\1\0", flags=0x10), rtp(1, flags=0x20)]
)
def test_a_malformed_packet_is_refused(data):
    with pytest.raises(PacketError):
        parse_packet(data)


def test_reordering_duplicates_and_wrapping_counters_change_nothing(payloads):
    packets = [rtp(65_520 + n, payload, timestamp=2**32 - 800 + n * G711_PACKET) for n, payload in enumerate(payloads)]
    order = [*range(14), 16, 17, 14, 15, 15, *range(18, 30), 31, 31, 30, *range(32, 50), 40]
    sink = heard([packets[number] for number in order])
    assert np.array_equal(sink.samples, heard(numbered(payloads)).samples)
    assert sink.drops == {"late": 2}


def test_a_lost_packet_is_filled_with_the_voice_before_it(payloads):
    packets = numbered(payloads)
    packets[20] = packets[48] = None
    sink = heard(packets)
    assert (sink.seconds, sink.drops) == (1.0, {"lost": 2})
    assert strength(sink.samples[20 * 320 : 21 * 320], 440) > 0.15


@pytest.mark.parametrize(
    "afresh", [{"first": 30_000, "ssrc": 2}, {"first": 30_000}, {"first": 0}], ids=["ssrc", "jump", "from zero"]
)
def test_a_sender_that_starts_afresh_loses_nothing(payloads, afresh):
    sink = heard(numbered(payloads) + numbered(payloads, **afresh))
    assert (sink.seconds, sink.drops) == (pytest.approx(2.0, abs=0.021), {})


def test_one_stray_number_does_not_derail_the_stream(payloads):
    for stray in (150, 9000):
        packets = numbered(payloads)
        assert heard([*packets[:10], rtp(stray), *packets[10:]]).seconds >= 1.0


def test_two_senders_at_once_are_both_heard(payloads):
    pairs = zip(numbered(payloads), numbered(mulaw(tone(1, hz=1000)), ssrc=2), strict=True)
    sink = heard([packet for pair in pairs for packet in pair], every_s=0.01)
    assert sink.seconds == pytest.approx(1.0, abs=0.05)
    assert min(strength(sink.samples[3200:12_800], hz) for hz in (440, 1000)) > 0.2


def test_comfort_noise_is_a_sign_of_life_and_its_pause_keeps_its_length(payloads):
    after = [rtp(11 + n, payload, timestamp=(15 + n) * G711_PACKET) for n, payload in enumerate(payloads[:10])]
    sink = heard([*numbered(payloads[:10]), rtp(10, b"\x40", kind=13), *[None] * 4, *after])
    assert (sink.seconds, sink.signs, sink.drops) == (0.5, 1, {})


TIMESTAMPS = {
    "double": lambda n: 320 * n,
    "48 kHz": lambda n: 960 * n,
    "milliseconds": lambda n: 20 * n,
    "still": lambda n: 7,
    "backward": lambda n: -160 * n,
    "wavering": lambda n: 160 * n + n * 37 % 90,
    "jumping": lambda n: 160 * n + 1500 * (n // 7),
}


@pytest.mark.parametrize("timestamp", TIMESTAMPS.values(), ids=TIMESTAMPS)
@pytest.mark.parametrize("burst", [1, 3, 9])
def test_audio_that_comes_whole_and_on_time_is_heard_whole_whatever_its_timestamps(payloads, timestamp, burst):
    receiver = RtpReceiver(sink := Notes(), "fire")
    for number, payload in enumerate(payloads):
        now = number // burst * burst * 0.02
        receiver.receive(rtp(number, payload, timestamp=timestamp(number)), "gateway", now)
        receiver.tick(now)
    receiver.tick(1000)
    assert np.array_equal(sink.samples, heard(numbered(payloads)).samples)


@pytest.mark.parametrize("name", ["double", "still"])
def test_a_loss_keeps_its_length_whatever_the_timestamps(payloads, name):
    packets = [rtp(number, payload, timestamp=TIMESTAMPS[name](number)) for number, payload in enumerate(payloads)]
    packets[20] = None
    assert heard(packets).seconds == 1


def test_audio_that_comes_faster_than_g711_is_warned_of_but_pauses_are_not():
    assert "samples a second" in heard(numbered([bytes(320)] * 350)).warnings[0]
    spurts = [rtp(number // 40 * 20 + number % 40) if number % 40 < 20 else None for number in range(400)]
    assert heard(spurts).warnings == []


def test_another_codec_is_refused_with_the_fix():
    with pytest.raises(PacketError, match=r"type is 18\. Set the sender to G\.711"):
        RtpReceiver(Notes(), "fire").receive(rtp(1, bytes(20), kind=18), "gateway", 0)


@pytest.mark.parametrize("seed", range(3))
def test_no_garbage_stops_the_stream(payloads, seed):
    chance, garbage = random.Random(seed), []
    for packet in map(bytearray, numbered(payloads * 30)):
        for _ in range(chance.randrange(4)):
            packet[chance.randrange(16)] = chance.randrange(256)
        garbage.append(chance.choice([bytes(packet), bytes(packet[: chance.randrange(40)]), chance.randbytes(60)]))
    sink = heard([*garbage, *[None] * 50, *numbered(payloads)])
    assert np.abs(sink.samples).max() <= 1
    assert np.array_equal(sink.samples[-16_000:], heard(numbered(payloads)).samples)
