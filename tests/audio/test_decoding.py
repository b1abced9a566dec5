import tracemalloc

import numpy as np
import pytest

from listener.audio.decoding import MonoConverter, duration, read_all, read_blocks
from models import RATE, WatchdeskError
from tests.audio import support

SECONDS = 3


def voice_like(seconds):
    """Harmonics of a wandering pitch, in syllables, so that speech codecs keep it."""
    times = np.arange(seconds * RATE) / RATE
    phase = 2 * np.pi * np.cumsum(150 + 30 * np.sin(2.3 * times) + 10 * times % 40) / RATE
    return (sum(np.sin(k * phase) / k for k in range(2, 12)) * (0.15 + 0.1 * np.sin(17 * times))).astype(np.float32)


CLEAN = voice_like(SECONDS)


def write_wav(path, samples=CLEAN):
    return support.write_wav(path, samples)


def encode(path, options=""):
    return support.encode(path, CLEAN, options)


def likeness(decoded, clean=CLEAN):
    """The correlation, with no allowance for delay: event times depend on there being none."""
    count = min(len(decoded), len(clean))
    return np.corrcoef(decoded[:count], clean[:count])[0, 1]


def assert_same_audio(decoded, least=0.99):
    assert decoded.dtype == np.float32
    assert len(decoded) / RATE == pytest.approx(SECONDS, abs=0.2)  # codecs pad their last block
    assert likeness(decoded) > least


def read_until_refused(path):
    blocks = []
    with pytest.raises(WatchdeskError) as refusal:
        for block in read_blocks(path):
            blocks.append(block)
    assert "\n" not in str(refusal.value)
    return np.concatenate([np.zeros(0), *blocks]), str(refusal.value)


@pytest.mark.parametrize(
    ("name", "options", "least"),
    [
        ("mu-law.wav", "-ar 8000 -c:a pcm_mulaw", 0.99),
        ("a-law.wav", "-ar 8000 -c:a pcm_alaw", 0.99),
        ("gsm.wav", "-ar 8000 -c:a libgsm_ms", 0.9),
        ("ima.wav", "-ar 8000 -c:a adpcm_ima_wav", 0.98),
        ("ms.wav", "-ar 11025 -c:a adpcm_ms", 0.98),
        ("float.wav", "-ar 48000 -c:a pcm_f32le", 0.99),
        ("8-bit.wav", "-ar 22050 -c:a pcm_u8", 0.99),
        ("24-bit.wav", "-ar 44100 -ac 2 -c:a pcm_s24le", 0.99),
        ("surround.flac", "-ar 32000 -ac 6", 0.99),
        ("long-frames.flac", "-ar 8000 -frame_size 16384", 0.99),
        ("scanner.mp3", "-ar 22050 -b:a 32k", 0.98),
        ("call.m4a", "-ar 8000 -b:a 32k", 0.98),
        ("call.opus", "-b:a 32k", 0.95),
        ("mp3-in-disguise.wav", "-ar 44100 -ac 2 -f mp3", 0.98),
    ],
)
def test_each_format_gives_the_same_audio_in_short_blocks(tmp_path, name, options, least):
    blocks = list(read_blocks(encode(tmp_path / name, options)))
    assert_same_audio(np.concatenate(blocks), least)
    assert max(map(len, blocks)) <= RATE


HISS = np.random.default_rng(0).normal(0, 0.002, len(CLEAN))


@pytest.mark.parametrize(
    ("samples", "least"),
    [
        pytest.param(CLEAN * 10 ** (-30 / 20), 0.99, id="30 dB too quiet"),
        pytest.param(CLEAN * 6, 0.9, id="clipped"),
        pytest.param(CLEAN + 0.3, 0.99, id="DC offset"),
        pytest.param(np.c_[CLEAN, 0 * CLEAN], 0.99, id="right silent"),
        pytest.param(np.c_[0 * CLEAN, CLEAN], 0.99, id="left silent"),
        pytest.param(np.c_[HISS, CLEAN], 0.99, id="left only hiss"),
        pytest.param(np.c_[CLEAN, -CLEAN], 0.99, id="out of phase"),
        pytest.param(np.c_[CLEAN + 0.3, 0.3 - CLEAN], 0.99, id="out of phase with DC offset"),
    ],
)
def test_faulty_wiring_gives_the_same_audio(tmp_path, samples, least):
    assert_same_audio(read_all(write_wav(tmp_path / "call.wav", samples)), least)


@pytest.mark.parametrize("stated", [0, 2 * RATE, 0x7FFF_FFFF - 36, 0xFFFF_FFFF])
def test_a_wav_whose_header_was_never_finished_is_read_whole(tmp_path, stated):
    assert_same_audio(read_all(support.unfinish(write_wav(tmp_path / "call.wav"), stated)))


def test_a_tag_after_a_wav_is_not_audio(tmp_path):
    path = write_wav(tmp_path / "call.wav")
    path.write_bytes(path.read_bytes() + b"TAG" + b"x" * 125)
    assert len(read_all(path)) == len(CLEAN)


@pytest.mark.parametrize(
    "name", ["Tac 2: 50% #1?.wav", "-i é中.wav", "concat:a|b.wav", "%03d.wav", "caf\udce9.wav", "x"]
)
def test_odd_names(tmp_path, name):
    assert_same_audio(read_all(write_wav(tmp_path / name)))


def test_a_stream_that_changes_its_rate(tmp_path):
    bare = "-write_xing 0 -id3v2_version 0"
    parts = encode(tmp_path / "a.mp3", f"-ar 22050 {bare}"), encode(tmp_path / "b.mp3", f"-ar 44100 -ac 2 {bare}")
    (tmp_path / "both.mp3").write_bytes(b"".join(part.read_bytes() for part in parts))
    assert len(read_all(tmp_path / "both.mp3")) / RATE == pytest.approx(2 * SECONDS, abs=0.25)


def test_memory_does_not_grow_with_the_recording(tmp_path):
    path = write_wav(tmp_path / "long.wav", np.tile(CLEAN, 40))
    assert duration(path) == pytest.approx(120)
    tracemalloc.start()
    try:
        count = sum(map(len, read_blocks(path)))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert count == 120 * RATE
    assert peak < 1_500_000  # the whole is 7.7 MB


def test_samples_that_are_not_numbers_do_not_spread():
    converted = MonoConverter(8000).convert(np.tile(np.array([np.nan, np.inf, 0.1], np.float32), (2, 2000)))
    assert len(converted) and np.isfinite(converted).all()


@pytest.mark.parametrize("name", ["call.wav", "call.flac", "call.mp3", "call.opus", "call.m4a"])
def test_a_truncated_file_yields_what_it_holds_and_then_says_so(tmp_path, name):
    path = encode(tmp_path / name, "-movflags +faststart" if name.endswith("m4a") else "")
    data = path.read_bytes()
    path.write_bytes(data[: len(data) * 3 // 4])
    decoded, message = read_until_refused(path)
    assert "truncated" in message and name in message
    assert 0.9 < len(decoded) / RATE < SECONDS
    assert likeness(decoded) > 0.9


@pytest.mark.parametrize(
    ("name", "contents", "cause"),
    [
        ("empty.wav", b"", "is empty"),
        ("header.wav", b"RIFF\x24\x10\0\0WAVEfmt ", "not audio"),
        ("notes.wav", b"Engine 41 on scene\n" * 50, "not audio"),
        ("notes.txt", b"Engine 41 on scene\n" * 50, "audio"),
        ("page.mp3", b"<html>Not found</html>" * 50, "audio"),
        ("random.flac", np.random.default_rng(1).bytes(20_000), "audio"),
        ("two\nlines.wav", b"", "is empty"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_audio_is_refused_in_one_line(tmp_path, name, contents, cause):
    (tmp_path / name).write_bytes(contents)
    decoded, message = read_until_refused(tmp_path / name)
    assert cause in message and name.split("\n")[-1] in message
    assert not len(decoded)


def test_a_missing_file_a_folder_and_a_wav_with_no_samples(tmp_path):
    assert "No such file" in read_until_refused(tmp_path / "missing.wav")[1]
    assert "Is a directory" in read_until_refused(tmp_path)[1]
    assert "no audio" in read_until_refused(write_wav(tmp_path / "header.wav", CLEAN[:0]))[1]


def test_a_playlist_opens_no_other_file(tmp_path):
    write_wav(tmp_path / "call.wav")
    (tmp_path / "list.wav").write_text("ffconcat version 1.0\nfile call.wav\n")
    assert not len(read_until_refused(tmp_path / "list.wav")[0])


def test_a_title_that_is_not_utf8_does_not_matter(tmp_path):
    path = encode(tmp_path / "titled.wav", "-metadata title=Munoz")
    path.write_bytes(path.read_bytes().replace(b"Munoz", "Muñoz".encode("cp1252")))
    assert_same_audio(read_all(path))
