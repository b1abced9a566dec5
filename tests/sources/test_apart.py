"""One radio channel is one channel: what must be kept apart, and what must be joined. No models."""

import numpy as np
import pytest

from audio_fixtures import ANSWERED, MISSED
from listener.audio.decoding import read_sides
from listener.audio.sides import parted
from listener.config.configuration import Configuration, SourceSettings
from listener.sources import create_source, udp
from listener.sources.address import Address
from listener.sources.base import Talkgroup
from listener.sources.patches import JOINED_S, Patches
from listener.sources.rtp import RtpReceiver
from listener.sources.simplestream import Options, SimplestreamReceiver
from models import RATE, WatchdeskError
from tests.service.support import audio_of, silence
from tests.sources.recorders import wav
from tests.sources.support import G711_PACKET, Notes, cut, ffmpeg, rtp, s16, simplestream, strength, tone

ONE, OTHER = audio_of(MISSED)[RATE : 5 * RATE], audio_of(ANSWERED)[6 * RATE : 9 * RATE]
HISS = np.random.default_rng(1).normal(0, 0.01, 8 * RATE).astype(np.float32)
LOW, HIGH = (cut(s16(tone(1.8, hz=hz)), 2880) for hz in (400, 1000))


def stereo(left, right):
    return np.stack([np.pad(side, (0, 8 * RATE - len(side))) for side in (left, right)])


def later(samples, seconds):
    return np.concatenate([silence(seconds), samples])


def streams(sink, key):
    names = dict.fromkeys(map(key, sink.chunks))
    return {name: np.concatenate([chunk.samples for chunk in sink.chunks if key(chunk) == name]) for name in names}


@pytest.mark.parametrize(
    ("left", "right", "sides"),
    [
        (ONE, OTHER, ["", "right"]),
        (ONE, later(OTHER, 5), ["", "right"]),
        (ONE, OTHER / 20, ["", "right"]),
        (ONE, ONE, [""]),
        (ONE, -ONE / 2, [""]),
        (ONE, later(ONE, 0.02), [""]),
        (ONE, ONE / 30, [""]),
        (ONE, HISS, [""]),
        (ONE, HISS + np.pad(ONE, (0, 4 * RATE)) / 8, [""]),
        (ONE, HISS * 8 + np.pad(OTHER, (5 * RATE, 0)), ["", "right"]),
        (HISS, ONE, ["right"]),
    ],
    ids=["at once", "in turn", "faint", "same", "inverse", "late", "crosstalk", "hiss", "both", "noisy", "only right"],
)
def test_the_sides_of_a_recording_are_parted_only_when_they_differ(left, right, sides):
    assert list(parted(stereo(left, right))) == sides


@pytest.mark.parametrize(("sides", "first", "second"), [((), "fire", "fire-left"), (("west", "east"), "east", "west")])
def test_a_live_stereo_feed_gives_each_side_a_channel_and_loses_no_word(sides, first, second):
    sink, channels = Notes(), stereo(later(OTHER, 4.5), ONE)
    receiver = udp.RawReceiver(sink, "fire", udp.Options(rate=RATE, channels=2), sides)
    for packet in cut(s16(channels.T), 2560):
        receiver.receive(packet, "receiver", 0)
    receiver.tick(1)
    heard = streams(sink, lambda chunk: chunk.channel)
    assert set(heard) == {first, second} and len(sink.warnings) == (not sides)
    assert np.corrcoef(heard[first][: len(ONE)], ONE)[0, 1] > 0.99 and not heard[first][6 * RATE :].any()
    assert np.allclose(heard[second][-round(3.5 * RATE) :][: len(OTHER)], OTHER, atol=1e-3)


@pytest.mark.parametrize(("delay_s", "most_s"), [(2, 0), (5, 0), (0.3, 0.5)])
@pytest.mark.parametrize("order", [1, -1])
def test_the_first_words_in_one_time_slot_are_not_heard_on_the_others_channel(delay_s, most_s, order):
    talk, call = stereo(np.tile(OTHER, 2), later(ONE[: 3 * RATE], delay_s))
    receiver = udp.RawReceiver(sink := Notes(), "fire", udp.Options(rate=RATE, channels=2))
    for packet in cut(s16(np.c_[talk, call][:, ::order]), 1280):
        receiver.receive(packet, "decoder", 0)
    receiver.tick(1)
    first, second = streams(sink, lambda chunk: chunk.channel).values()
    frames = [each[: 8 * RATE].reshape(-1, 320) for each in (first, talk, call)]
    is_not_the_talk = np.minimum(*((frames[0] - frames[1] * gain).std(axis=1) for gain in (1, 0.5))) > 0.01
    assert is_not_the_talk.sum() / 50 <= most_s
    assert np.sum(second**2) == pytest.approx(np.sum(call**2), rel=0.01)


@pytest.mark.parametrize(
    ("name", "options", "heard"),
    [
        ("four.wav", "-filter_complex amerge=4", ["", "track2", "track4"]),
        ("tracks.m4a", "-map 0 -map 1 -map 2 -map 3", ["", "track2", "track4"]),
        ("stereo tracks.mkv", "-map 0 -map 2 -map 1 -map 3 -ac 2 -ar:1 8000 -c:a flac", ["", "track5", "track7"]),
    ],
)
def test_every_track_and_channel_of_a_file_is_heard(tmp_path, name, options, heard):
    radios = [*stereo(ONE, later(OTHER, 1)), HISS, stereo(ONE[::-1], ONE)[0]]
    if "-map" in options:
        radios[0] = ONE  # a track may end before the others
    for number, samples in enumerate(radios):
        (tmp_path / f"{number}.wav").write_bytes(wav(samples))
    ffmpeg(*(part for n in range(4) for part in ("-i", tmp_path / f"{n}.wav")), *options.split(), tmp_path / name)
    sides = parted(np.concatenate(list(read_sides(tmp_path / name)), axis=1))
    assert list(sides) == heard
    for samples, radio in zip(sides.values(), (radios[0], radios[1], radios[3]), strict=True):
        assert np.corrcoef(samples[: len(radio)], radio)[0, 1] > 0.9
    assert sum(block.shape[1] for block in read_sides(tmp_path / name, 6)) / RATE == pytest.approx(2, abs=0.2)


def test_sides_are_refused_for_a_source_that_has_none():
    with pytest.raises(WatchdeskError, match="`sides` is for a stream"):
        create_source(Address(SourceSettings(name="a", url="rtp://:5004", sides=("west", "east"))))


def streamed(*rounds, ignored=()):
    """Each round is the (sender, message) pairs of 0.18 s."""
    receiver = SimplestreamReceiver(sink := Notes(ignored), Options())
    for number, messages in enumerate(rounds):
        for sender, message in messages:
            receiver.receive(message, sender, 0.18 * number)
        receiver.tick(0.18 * number + 0.1)
    receiver.tick(100)
    return sink


@pytest.mark.parametrize(
    ("sender", "fields"), [("a", {"freq": 852}), ("b", {}), ("a", {"src": 7002})], ids=["site", "recorder", "slot"]
)
def test_two_streams_of_one_talkgroup_are_not_shuffled_together(sender, fields):
    rounds = (
        [("a", simplestream(low)), (sender, simplestream(high, **fields))] for low, high in zip(LOW, HIGH, strict=True)
    )
    lanes = streams(streamed(*rounds), lambda chunk: chunk.lane)
    assert len(lanes[1]) == 1.8 * RATE
    assert min(strength(lanes[0][-RATE:], 400), strength(lanes[1], 1000)) > 0.24


def test_two_streams_that_nothing_tells_apart_are_warned_of():
    assert "faster than it can be spoken" in streamed(*[[("a", simplestream(LOW[0]))] * 2] * 40).warnings[0]


def test_neither_a_wavering_radio_id_nor_a_late_call_end_breaks_a_stream():
    rounds = [[("a", simplestream(pcm, src=(7001, 7002, -1)[n % 3]))] for n, pcm in enumerate(LOW)]
    rounds[4].append(("a", simplestream(event="call_end")))
    sink = streamed(*rounds)
    assert (sink.seconds, {(chunk.lane, chunk.last) for chunk in sink.chunks}) == (1.8, {(0, False)})


def test_a_patched_stream_is_heard_once():
    copies = ([("a", simplestream(pcm, talkgroup=n, patched_talkgroups=[5, 6])) for n in (5, 6)] for pcm in LOW)
    sink = streamed(*copies)
    assert (sink.seconds, sink.chunks[0].channel.patches) == (1.8, (5, 6))


@pytest.mark.parametrize("lead", [0, 1, 5000])
def test_two_rtp_senders_with_one_ssrc_are_heard_apart(lead):
    raw = ("-f", "s16le", "-ar", 8000, "-i", "-", "-f", "mulaw", "-")
    low, high = (cut(ffmpeg(*raw, given=b"".join(pcm)), G711_PACKET) for pcm in (LOW, HIGH))
    receiver = RtpReceiver(sink := Notes(), "fire")
    for number in range(90):
        receiver.receive(rtp(number, low[number]), "one", number / 50)
        receiver.receive(rtp(number + lead, high[number]), "other", number / 50)
        receiver.tick(number / 50)
    receiver.tick(100)
    lanes = streams(sink, lambda chunk: chunk.lane).values()
    tones = sorted([round(strength(lane[-RATE:], hz), 2) for hz in (400, 1000)] for lane in lanes)
    assert (tones, sink.seconds, sink.drops) == ([[0, 0.25], [0.25, 0]], pytest.approx(3.6), {})


def test_an_rtp_sender_that_changes_its_port_is_still_one():
    receiver = RtpReceiver(sink := Notes(), "fire")
    for number in range(50):
        receiver.receive(rtp(number), number // 10, number / 50)
        receiver.tick(number / 50)
    receiver.tick(100)
    assert (sink.seconds, {chunk.lane for chunk in sink.chunks}) == (1, {0})


def test_a_patch_joins_its_members_channel_for_as_long_as_it_lasts():
    patches, patched = Patches(Configuration()), Talkgroup(64001, "metro", patches=(32, 31))

    def channel(talkgroup, now, *alarmed):
        return patches.channel(talkgroup, "a", now, alarmed)

    assert (
        channel(patched, 0) == channel(Talkgroup(32, "metro"), 5) == channel(Talkgroup(64001, "metro"), 9) == "metro-31"
    )
    assert channel(Talkgroup(32, "metro"), 10, "metro-32") == "metro-32"
    assert channel(Talkgroup(64001, "metro"), JOINED_S + 1) == "metro-64001"
    assert channel(Talkgroup(32, "metro"), 900) == channel(patched, 905) == "metro-32"
    assert channel(patched, 910, "metro-31") == "metro-31"


def test_a_patch_is_filtered_by_its_members_and_heard_where_command_listens():
    incidents = [{"name": "Elm", "channels": ["metro-31", "metro-32"], "command_channels": ["metro-32"]}]
    patches = Patches(Configuration.model_validate({"talkgroups": {"only": [31, 32]}, "incidents": incidents}))
    members = (31, 32), (31, 40), (40, 41)
    heard = [patches.channel(Talkgroup(9, "metro", patches=each), "a", 999 * n) for n, each in enumerate(members)]
    assert heard == ["metro-32", "metro-31", None]
