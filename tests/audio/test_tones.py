import numpy as np
import pytest

from audio_fixtures.generator import noise
from audio_fixtures.generator.radio import Radio, random_radio, transmit
from audio_fixtures.generator.signalling import alert_tone, mdc_burst, warble
from listener.audio.tones import find_sounds
from models import RATE

VOWELS = [(300, 2300), (400, 2000), (700, 1200), (450, 850), (330, 800)]
TONES = {
    "warble": ("warble", warble(3)),
    "fast warble": ("warble", warble(3, (700, 1000), 0.1)),
    "steady": ("alert_tone", alert_tone(3)),
    "pulsed": ("alert_tone", alert_tone(2.75, pulse_s=0.25)),
    "page": ("alert_tone", np.r_[alert_tone(1, 688), alert_tone(3, 1251)]),
}


def vowel(seconds, pitch, formants, glide=0.0):
    """Synthetic. With no glide it is as steady as a machine, which is the hard case."""
    count = int(seconds * RATE)
    phase = 2 * np.pi * np.cumsum(pitch * np.linspace(1, 1 + glide, count)) / RATE
    multiples = np.arange(1, 3500 // pitch)
    gains = sum(1 / np.hypot(1, (multiples * pitch - formant) / 60) for formant in formants) / multiples**0.5
    wave = gains @ np.sin(np.outer(multiples, phase).astype(np.float32))
    return (0.28 * wave / wave.std()).astype(np.float32)


def babble(random, seconds):
    pitch, syllables = random.uniform(100, 330), []
    while sum(map(len, syllables)) < seconds * RATE:
        sound = vowel(random.uniform(0.15, 0.4), pitch, random.choice(VOWELS), random.uniform(-0.2, 0.2))
        syllables.append(sound * np.hanning(len(sound)) ** 0.5)
    return np.concatenate(syllables)[: int(seconds * RATE)].astype(np.float32)


def summary(samples):
    return [(span.kind, span.alone) for span in find_sounds(samples.astype(np.float32))]


@pytest.fixture
def random():
    return np.random.default_rng(7)


@pytest.mark.parametrize("radio", [Radio(30), Radio(15, drive=2, squelch_tail=True)], ids=["clear", "analog"])
@pytest.mark.parametrize("name", TONES)
def test_a_tone_between_words_is_found_alone_and_takes_none_of_them(name, radio, random):
    kind, tone = TONES[name]
    pause = np.zeros(RATE // 10, np.float32)
    sent = np.concatenate((babble(random, 0.9), pause, tone, pause, babble(random, 1)))
    (span,) = find_sounds(transmit(sent, radio, random))
    assert (span.kind, span.alone) == (kind, True)
    assert (span.start, span.end) == pytest.approx((1, 1 + len(tone) / RATE), abs=0.05)


@pytest.mark.parametrize("decibels", [0, -10, -18])
@pytest.mark.parametrize("name", TONES)
def test_one_word_under_a_tone_is_never_blanked(name, decibels, random):
    for start in (0.3, 1.1, 2.2):
        sent = TONES[name][1].copy()
        word = babble(random, 0.4)
        sent[int(start * RATE) :][: len(word)] += word * 10 ** (decibels / 20)
        spans = find_sounds(transmit(sent, Radio(30), random))
        assert not [span for span in spans if span.alone and span.start < start + 0.2 < span.end]


@pytest.mark.parametrize("vocoder", [False, True])
@pytest.mark.parametrize("pitch", [110, 220, 300, 400, 520])
def test_a_long_vowel_is_never_alone(pitch, vocoder, random):
    for formants in VOWELS:
        held = transmit(vowel(1.2, pitch, formants), Radio(35, vocoder=vocoder), random)
        assert not any(alone for _, alone in summary(held))


def test_speech_through_any_radio_is_never_alone(random):
    for _ in range(40):
        assert not any(alone for _, alone in summary(transmit(babble(random, 2), random_radio(random), random)))


@pytest.mark.parametrize("name", ["siren", "saw", "hiss", "hum"])
def test_fireground_noise_is_no_signal(name, random):
    for _ in range(8):
        sound = getattr(noise, name)(random, 4 * RATE).astype(np.float32)
        assert summary(transmit(sound, Radio(30), random)) == []


def test_a_pass_alarm_by_itself_and_under_speech(random):
    for _ in range(5):
        alarm = transmit(noise.pass_alarm(random, 3 * RATE).astype(np.float32), Radio(30), random)
        assert {kind for kind, _ in summary(alarm)} == {"pass_alarm"}
        assert summary(transmit(babble(random, 3), Radio(6, "pass_alarm", mask=True), random)) == [
            ("pass_alarm", False)
        ]


def test_the_warning_before_a_pass_alarm_is_no_warble():
    assert [kind for kind, _ in summary(warble(2, (3000, 3350), 0.125))] == ["pass_alarm"]


def test_a_warble_and_then_an_alert_tone():
    assert summary(np.r_[warble(2), alert_tone(2)]) == [("warble", True), ("alert_tone", True)]


@pytest.mark.parametrize(
    "samples",
    [np.zeros(0), np.zeros(100), np.zeros(RATE), np.full(RATE, np.nan), np.ones(RATE), alert_tone(0.3), mdc_burst(1)],
    ids=["empty", "short", "silent", "not numbers", "DC", "a beep", "a data burst"],
)
def test_nothing_in(samples):
    assert summary(samples) == []
