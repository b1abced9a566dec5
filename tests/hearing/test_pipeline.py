"""From synthetic audio to events, on the real models."""

import json
from dataclasses import replace

import numpy as np
import pytest

from audio_fixtures import ANSWERED, MISSED
from audio_fixtures.generator.noise import NOISES, hum
from audio_fixtures.generator.signalling import alert_tone, mdc_burst, warble
from listener.audio.decoding import read_all
from listener.hearing.channel import Channel, Transmission
from listener.hearing.scanner import scan
from listener.incident.observations import RadioSignal
from listener.language.identity import Member
from listener.language.roster import Roster
from models import RATE
from tests.hearing.support import kinds, scanned, silence

CALL = json.loads(MISSED.with_suffix(".json").read_text())["maydays"][0]
ESCALATED = ["declared", "identified", "unacknowledged"]


@pytest.fixture(scope="module")
def missed():
    return read_all(MISSED)


@pytest.fixture(scope="module")
def call(missed):
    return missed[int(CALL["start"] * RATE) : int(CALL["end"] * RATE)]


def cuts(audio, setup):
    channel = Channel("", replace(setup, spotter=None))
    return [(t.start, t.end) for t in channel.push(audio) + channel.flush() if isinstance(t, Transmission)]


def test_a_call_is_declared_as_it_is_spoken_named_and_escalated_after_the_file_ends(setup, missed):
    declared, identified, alert = scanned(missed, setup)
    assert CALL["start"] < declared.at <= CALL["phrase_end"] + 0.5
    assert identified.details["member"]["last_name"] == CALL["last_name"]
    assert alert.type == "mayday.unacknowledged"
    assert alert.at == pytest.approx(CALL["end"] + 10, abs=0.5)


def test_the_events_do_not_depend_on_how_the_audio_is_cut_into_chunks(setup):
    audio = read_all(ANSWERED)
    whole = list(scan([audio], setup))
    assert "mayday.acknowledged" in [event.type for event in whole]
    ragged = np.sort(np.random.default_rng(1).integers(0, len(audio), 300))
    for edges in (range(160, len(audio), 160), ragged):
        assert list(scan(np.split(audio, list(edges)), setup)) == whole


@pytest.mark.parametrize("fault", ["30 dB too quiet", "clipped", "a DC offset", "hum", "no silence around it"])
def test_a_badly_wired_tap_gives_the_same_verdict(setup, missed, call, fault):
    audio = {
        "30 dB too quiet": missed * 0.03,
        "clipped": np.clip(missed * 8, -1, 1),
        "a DC offset": missed + 0.4,
        "hum": missed + 0.03 * hum(np.random.default_rng(1), len(missed)),
        "no silence around it": call,
    }[fault]
    assert kinds(scanned(audio.astype(np.float32), setup)) == ESCALATED


def test_an_idle_line_is_no_transmission_though_a_call_in_its_first_second_is(setup, call):
    hiss = np.random.default_rng(1).normal(0, 0.0002, 12 * RATE).astype(np.float32)
    assert cuts(hiss, setup) == []
    assert cuts(np.concatenate([silence(3), hiss]), setup) == []
    hiss[: len(call)] += 0.03 * call[: len(hiss)]
    assert kinds(scanned(hiss, setup)) == ESCALATED


def test_a_quick_reply_is_its_own_transmission_and_hum_is_none(setup, call):
    audio = np.concatenate([silence(3), call, silence(0.7), call, silence(3)])
    audio += 0.01 * hum(np.random.default_rng(1), len(audio)).astype(np.float32)
    second = 3.7 + len(call) / RATE
    assert [start for start, _ in cuts(audio, setup) if start > 1.5] == pytest.approx([3, second], abs=0.2)


def test_a_faint_hiss_after_a_squelched_pause_does_not_join_a_call_to_its_answer(setup):
    audio = read_all(ANSWERED)
    after_a_pause = np.array(cuts(np.concatenate([silence(2.56), audio]), setup)) - 2.56
    assert after_a_pause == pytest.approx(np.array(cuts(audio, setup)), abs=0.3)


def test_a_dropout_does_not_make_a_hissing_channel_sound_keyed(setup, call):
    audio = np.concatenate([silence(0.3), call, silence(1.6), call, silence(0.8), call, silence(2)])
    audio += 0.004 * np.random.default_rng(1).standard_normal(len(audio)).astype(np.float32)
    found = cuts(np.concatenate([silence(5), audio]), setup)
    assert len(found) == 3
    assert [end - 5 for _, end in found] == pytest.approx([end for _, end in cuts(audio, setup)], abs=0.2)


def test_a_pause_for_breath_with_the_carrier_up_does_not_cut(setup, call):
    spoken = np.concatenate([call[:RATE], silence(0.9), call[RATE:]])
    carrier = 0.004 * np.random.default_rng(1).standard_normal(len(spoken)).astype(np.float32)
    assert len(cuts(np.concatenate([silence(2), spoken + carrier, silence(2)]), setup)) == 1


def test_a_squelch_tail_alone_is_no_transmission(setup):
    tail = 0.2 * np.random.default_rng(1).standard_normal(RATE // 8).astype(np.float32)
    assert cuts(np.concatenate([silence(2), tail, silence(2)]), setup) == []


def test_a_stuck_microphone_is_cut_up_and_a_call_across_the_cut_is_heard(setup, call):
    audio = 0.02 * NOISES["saw"](np.random.default_rng(1), 22 * RATE).astype(np.float32)
    at = int(14.4 * RATE)
    audio[at : at + len(call)] += call
    assert kinds(scanned(np.concatenate([silence(2), audio]), setup)).count("declared") == 1


def test_tones_and_noise_never_become_a_mayday(setup):
    random = np.random.default_rng(1)
    noises = [0.1 * make(random, 2 * RATE).astype(np.float32) for make in NOISES.values()]
    parts = [part for sound in (warble(2), alert_tone(2), *noises) for part in (silence(1.5), sound)]
    events = list(scan(parts, setup))
    assert not [event for event in events if event.type.startswith(("mayday.", "emergency."))]


def test_a_button_after_the_call_joins_it(setup, call):
    radio_id = next(member.radio_id for member in setup.roster.members if member.last_name == CALL["last_name"])
    audio = np.concatenate([silence(1), call, silence(1), mdc_burst(radio_id, 0x00, 0x80), silence(1)])
    events = scanned(audio, setup)
    assert kinds(events) == ["declared", "identified", "button", "unacknowledged"]
    assert {event.mayday for event in events} == {1}


@pytest.mark.parametrize("size", [0, 2000])
def test_a_caller_off_the_roster_stays_unnamed_even_on_a_known_unit(setup, missed, size):
    members = [member for member in setup.roster.members if member.last_name != CALL["last_name"]]
    members += [Member("Pruitt", CALL["unit"], CALL["rank"]), *many_members(size)]
    _, identified, _ = scanned(missed, replace(setup, roster=Roster(members, setup.profile.words)))
    assert identified.details["member"] is None
    assert CALL["last_name"] in identified.details["heard"]


def many_members(count):
    random = np.random.default_rng(1)
    syllables = ["bar", "ken", "mo", "dru", "lit", "ham", "gor", "wick", "pa", "ster", "nov", "ez"]
    names = ("".join(random.choice(syllables, 3)).title() for _ in range(count))
    return [Member(name, f"E{100 + index // 4}", "Firefighter") for index, name in enumerate(names)]


@pytest.mark.parametrize("after_s", [0.05, 2])
def test_a_button_too_faint_to_open_the_channel_is_still_decoded(setup, after_s):
    burst = mdc_burst(0x1234, 0x00, 0x80)
    audio = np.concatenate([silence(3), burst, silence(after_s)])
    noise = np.random.default_rng(1).normal(0, 1.2 * burst.std(), len(audio)).astype(np.float32)
    channel = Channel("", replace(setup, spotter=None))
    (signal,) = (item for item in channel.push(audio + noise) + channel.flush() if isinstance(item, RadioSignal))
    assert signal.radio_id == 0x1234 and signal.at == pytest.approx(3 + len(burst) / RATE, abs=0.05)
