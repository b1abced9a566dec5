import numpy as np
import pytest
import soxr

from audio_fixtures.generator.noise import NOISES
from audio_fixtures.generator.radio import Radio, transmit
from audio_fixtures.generator.signalling import (
    EMERGENCY,
    alert_tone,
    mdc_bits,
    mdc_burst,
    mdc_modulate,
    mdc_packet,
    warble,
)
from listener.audio.mdc import MdcDecoder
from models import RATE

VECTOR = bytes.fromhex("01 80 12 34 2E 3E 00 65 80 A8 62 DD 88 08")
SYNC_START, DATA_START = 56, 96


def heard(samples):
    padded = np.pad(samples, 200).astype(np.float32)
    return [(burst.radio_id, burst.kind) for burst in MdcDecoder().push(padded)]


def with_errors(packet, places):
    bits = mdc_bits(packet)
    bits[places] ^= 1
    return mdc_modulate(bits)


def test_the_published_vector():
    assert mdc_packet(0x1234) == VECTOR
    assert heard(mdc_modulate(mdc_bits(VECTOR))) == [(0x1234, "ptt_start")]


@pytest.mark.parametrize(
    ("opcode", "argument", "kind"),
    [
        (0x01, 0x80, "ptt_start"),
        (0x01, 0x00, "ptt_end"),
        (0x00, 0x80, "emergency"),
        (0x00, 0x17, "emergency"),
        (0x20, 0x00, "acknowledgement"),
        (0x63, 0x85, "other"),
    ],
)
def test_each_kind(opcode, argument, kind):
    assert heard(mdc_burst(0xBEEF, opcode, argument)) == [(0xBEEF, kind)]


@pytest.mark.parametrize(
    "change",
    [
        pytest.param(lambda burst: -burst, id="inverted"),
        pytest.param(lambda burst: burst[SYNC_START * RATE // 1200 :], id="no preamble"),
        pytest.param(lambda burst: burst / 1000, id="60 dB down"),
        pytest.param(np.sign, id="clipped"),
        pytest.param(lambda burst: burst + 0.3, id="DC offset"),
        pytest.param(np.diff, id="pre-emphasis"),
        pytest.param(lambda burst: np.convolve(burst, 0.9 ** np.arange(50)), id="de-emphasis"),
        pytest.param(lambda burst: soxr.resample(burst, RATE, RATE * 1.003), id="slow clock"),
        pytest.param(lambda burst: soxr.resample(burst, RATE, RATE * 0.997), id="fast clock"),
        pytest.param(lambda burst: soxr.resample(soxr.resample(burst, RATE, 8000), 8000, RATE), id="8 kHz"),
        pytest.param(lambda burst: np.r_[np.full(500, np.nan), np.zeros(100), burst], id="after NaN"),
    ],
)
def test_what_a_radio_path_does_to_it(change):
    assert heard(change(mdc_burst(4101, EMERGENCY))) == [(4101, "emergency")]


@pytest.mark.parametrize("noise", sorted(NOISES))
def test_through_an_analog_radio(noise):
    random = np.random.default_rng(1)
    for radio_id in random.integers(1, 0xFFFF, 4).tolist():
        sent = np.pad(mdc_burst(radio_id), 200)
        assert heard(transmit(sent, Radio(6, noise, squelch_tail=True, drive=2), random)) == [(radio_id, "ptt_start")]


@pytest.mark.parametrize("size", [7, 160, 1280, 4001, 10 * RATE])
def test_each_burst_is_reported_once_with_its_time_whatever_the_chunks(size):
    press = mdc_burst(2, EMERGENCY)
    parts = [np.zeros(1234), mdc_burst(1), np.zeros(3003), press, press, np.zeros(500)]
    ends = np.cumsum([len(part) for part in parts])[[1, 3, 4]] / RATE
    audio = np.concatenate(parts) + np.random.default_rng(2).normal(0, 0.05, sum(map(len, parts)))
    decoder, found = MdcDecoder(), []
    for start in range(0, len(audio), size):
        now = min(start + size, len(audio)) / RATE
        found += [(burst, now - burst.ago_s) for burst in decoder.push(audio[start : start + size].astype(np.float32))]
    assert [burst.radio_id for burst, _ in found] == [1, 2, 2]
    assert [end for _, end in found] == pytest.approx(ends, abs=0.005)
    assert found[0][0].length_s == pytest.approx(len(press) / RATE, abs=0.005)


def test_five_wrong_bits_in_the_sync_are_allowed():
    assert heard(with_errors(VECTOR, SYNC_START + np.arange(0, 40, 8))) == [(0x1234, "ptt_start")]


def test_the_parity_mends_a_run_of_wrong_bits():
    for start in range(DATA_START, DATA_START + 32, 16):
        assert heard(with_errors(VECTOR, start + np.arange(4))) == [(0x1234, "ptt_start")]


def test_a_wrong_crc_is_refused_even_with_good_parity():
    first, second = (np.frombuffer(mdc_packet(radio_id, EMERGENCY), np.uint8) for radio_id in (1, 2))
    assert heard(mdc_modulate(mdc_bits((first ^ second).tobytes()))) == []  # the parity is linear, and the CRC is not


def test_fuzz_damage_loses_a_burst_but_never_changes_it():
    random, mended = np.random.default_rng(3), 0
    for _ in range(200):
        radio_id = int(random.integers(0x10000))
        places = DATA_START + random.choice(112, random.integers(1, 16), replace=False)
        found = heard(with_errors(mdc_packet(radio_id), places))
        assert found in ([], [(radio_id, "ptt_start")])
        mended += len(found)
    assert 40 < mended < 200


def test_fuzz_random_packets_and_other_sounds_are_no_bursts():
    random = np.random.default_rng(4)
    sounds = [mdc_modulate(mdc_bits(random.bytes(14))) for _ in range(100)]
    sounds += [noise(random, 3 * RATE) for noise in NOISES.values()]
    sounds += [warble(1, (1200, 1800), 1 / 300), alert_tone(1, 1200), alert_tone(1, 1800), np.zeros(RATE), np.zeros(0)]
    sounds += [np.r_[mdc_burst(1, EMERGENCY)[:cut], np.zeros(RATE // 4)] for cut in range(1200, 1800, 50)]
    assert [found for sound in sounds for found in heard(sound)] == []
