"""Raw UDP and standard input, and what all the UDP sources share."""

import os
import sys
from contextlib import closing
from threading import Event

import numpy as np
import pytest

from listener.sources.pcm import RateWatch
from listener.sources.udp import Options, RawReceiver
from models import WatchdeskError
from tests.service.support import wait_until
from tests.sources.support import Notes, cut, delivering, free_port, s16, send, source_for, strength, tone


@pytest.mark.parametrize(
    ("options", "datagrams"),
    [
        ("preset=rtlsdr-airband", cut(tone(0.5, 16_000).tobytes(), 8000)),
        ("preset=rtlsdr-airband&rate=8000", cut(tone(0.5).tobytes(), 4000)),
        ("preset=op25", cut(s16(tone(0.5)), 320)),
        ("preset=sdrpp", cut(s16(tone(0.5, 48_000)), 1024)),
        ("preset=gqrx&channels=2", cut(s16(np.repeat(tone(0.5, 48_000), 2)), 4096)),
        ("rate=22050&format=s16be", cut((tone(0.5, 22_050) * 32767).astype(">i2").tobytes(), 1472)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_each_preset_gives_the_same_sound(options, datagrams):
    port = free_port()
    with delivering(f"udp://127.0.0.1:{port}?{options}") as sink:
        send(port, datagrams)
        wait_until(lambda: sink.seconds >= 0.499)
    assert (sink.seconds, strength(sink.samples, 440)) == pytest.approx((0.5, 0.25), abs=0.01)


def test_op25s_flag_ends_the_transmission_and_is_not_audio():
    sink = Notes()
    receiver = RawReceiver(sink, "fire", Options(preset="op25"))
    for datagram in [*cut(s16(tone(0.2)), 320), b"\0\0"]:
        receiver.receive(datagram, "op25", 0)
    assert (sink.seconds, sink.chunks[-1].last) == (0.2, True)


def test_a_sender_with_a_new_port_for_every_packet_is_one_stream():
    sink = Notes()
    receiver = RawReceiver(sink, "fire", Options(rate=8000))
    for port, datagram in enumerate(cut(s16(tone(1)), 320)):
        receiver.receive(datagram, port, port * 0.02)
    receiver.tick(2)
    assert (sink.seconds, strength(sink.samples, 440)) == pytest.approx((1, 0.25), abs=0.01)


def test_malformed_datagrams_are_counted_and_the_stream_goes_on():
    port, bad = free_port(), [b"odd", np.full(8, np.nan, np.float32).tobytes(), s16(tone(0.02))]
    with delivering(f"udp://127.0.0.1:{port}?preset=rtlsdr-airband") as sink:
        send(port, [*bad, tone(0.1, 16_000).tobytes()])
        wait_until(lambda: sink.chunks)
    assert (sink.seconds, sink.drops, sink.warnings) == (0.1, {"malformed": 3}, [])


def test_only_listed_senders_are_heard_and_a_run_of_refusals_is_told():
    port = free_port()
    with delivering(f"udp://127.0.0.1:{port}?rate=16000&from=localhost,127.0.9.0/24") as sink:
        send(port, [bytes(320)] * 25, origin="127.0.0.2")
        send(port, [bytes(320)], origin="127.0.9.9")
        send(port, [bytes(320)])
        wait_until(lambda: sink.seconds == 0.02)
    assert sink.drops == {"sender": 25}
    assert "what 127.0.0.2 sends" in sink.warnings[0]


@pytest.mark.parametrize(("sent_rate", "warned"), [(16_000, False), (8000, True), (48_000, True)])
def test_a_wrong_rate_is_noticed(sent_rate, warned):
    sink = Notes()
    watch = RateWatch(sink, "fire", 16_000)
    for start in (0, 60, 120):
        for packet in range(32):
            watch.count(sent_rate // 8, start + packet / 8)
    assert [f"about {sent_rate} samples" in warning for warning in sink.warnings[:1]] == [True] * warned


@pytest.mark.parametrize(
    ("url", "complaint"),
    [
        ("udp://127.0.0.1:5000", "does not state its rate"),
        ("udp://127.0.0.1:5000?preset=op52", "op25"),
        ("udp://127.0.0.1?rate=8000", "needs a port"),
        ("rtp://127.0.0.1:5004?form=127.0.0.1", "from"),
        ("stdin:?rate=8", "rate"),
    ],
)
def test_a_mistake_in_the_url_is_explained(url, complaint):
    with pytest.raises(WatchdeskError, match=complaint):
        source_for(url)


def test_a_port_in_use_is_refused():
    url = f"rtp://127.0.0.1:{free_port()}"
    with delivering(url), closing(source_for(url)) as second, pytest.raises(WatchdeskError, match="a free port"):
        second.open()


def test_a_sample_split_between_two_reads_is_kept_whole(monkeypatch):
    reading, writing = os.pipe()
    data = s16(tone(0.5, 16_000))
    with os.fdopen(reading) as pipe, os.fdopen(writing, "wb", buffering=0) as sender:
        monkeypatch.setattr(sys, "stdin", pipe)
        with delivering("-") as sink:
            sender.write(data[:101])
            wait_until(lambda: sink.chunks)
            sender.write(data[101:])
            wait_until(lambda: sink.seconds == 0.5)
    assert strength(sink.samples, 440) == pytest.approx(0.25, abs=0.01)


def test_the_end_of_a_redirected_file_is_no_fault(tmp_path, monkeypatch):
    (tmp_path / "call.raw").write_bytes(s16(tone(0.2)))
    with (tmp_path / "call.raw").open() as file:
        monkeypatch.setattr(sys, "stdin", file)
        source_for("stdin:?rate=8000").run(sink := Notes(), Event())
    assert (sink.seconds, sink.chunks[-1].last) == (0.2, True)
