"""Weighing the roster against a call, on the real Whisper base."""

from dataclasses import replace

import pytest

from audio_fixtures import SCENES
from listener.audio.decoding import read_all
from listener.evaluation.labels import load
from listener.evaluation.recordings import Recording
from listener.hearing import name_thresholds, naming
from listener.hearing.name_odds import Weighing
from listener.language.identity import Member
from listener.language.repair import ranks_with_names, repairs
from listener.language.roster import Roster
from models import RATE
from tests.benchmarks.off_roster import tries

SCENE = SCENES / "01-answered-analog.opus"  # "Firefighter Patterson, Engine 9"
LABELS = load(SCENE.with_suffix(".json"))
OPENING = "Mayday, Mayday, Mayday."
GARBLED = f"{OPENING} Firefighter Bad Sun, Engine 9."


@pytest.fixture(scope="module")
def call():
    return read_all(SCENE)[int(LABELS.maydays[0].start * RATE) : int(LABELS.maydays[0].end * RATE)]


def heard(text, call, setup, members=None):
    roster = setup.roster if members is None else Roster(members, setup.profile.words)
    return naming.name(text, call, replace(setup, roster=roster), (), after=OPENING)


@pytest.mark.parametrize("text", [GARBLED, f"{OPENING} Five pattern in tonight."])
def test_the_audio_names_a_caller_whom_the_transcript_does_not(setup, call, text):
    assert setup.roster.identify(text).member is None
    assert heard(text, call, setup).member.last_name == "Patterson"


def test_a_name_that_took_a_syllable_from_the_rank_is_still_found(setup, call):
    assert heard(f"{OPENING} Firefight Apattern, Engine 9.", call, setup).member.last_name == "Patterson"


def test_one_letter_is_no_surname_and_so_contradicts_none(setup, call, monkeypatch):
    monkeypatch.setattr(name_thresholds, "CLEARLY_WRITTEN", -1000)
    monkeypatch.setattr(name_thresholds, "OTHER_NAME", 0)
    assert heard(f"{OPENING} Firefighter Poe, Engine 9.", call, setup).member is None
    assert heard(f"{OPENING} Firefighter P, Engine 9.", call, setup).member.last_name == "Patterson"


@pytest.mark.parametrize(
    ("rest", "before", "written"),
    [
        ("Firefighters Bad Sun, Engine 9.", "Firefighter", "Bad Sun"),
        ("Cap Bad Sun, Engine 9.", "Cap", "Bad Sun"),
        ("Batterson unstuck second floor.", "", "Batterson"),
    ],
)
def test_where_a_name_is_listened_for_first(setup, call, monkeypatch, rest, before, written):
    places = []
    monkeypatch.setattr(Weighing, "odds", lambda _, place, members: places.append(place) or {members[0]: -9.0})
    heard(f"{OPENING} {rest}", call, setup)
    assert (places[0].before, places[0].written) == (f"{OPENING} {before}".strip(), written)


def test_the_only_member_with_the_callers_rank_and_unit_is_not_named_for_that(setup, call):
    lone = Member("Oakes", "E9", "Firefighter")
    identity = heard(GARBLED, call, setup, [lone])
    assert (identity.member, identity.candidates) == (None, (lone,))


def test_a_name_that_the_spoken_unit_contradicts_is_only_a_candidate(setup, call):
    elsewhere = Member("Pattersen", "L19", "Firefighter")
    identity = heard(f"{OPENING} Firefighter Patterson, Engine 9.", call, setup, [elsewhere, Member("Oakes", "E9")])
    assert identity.member is None
    assert elsewhere in identity.candidates


def test_on_a_large_roster_a_namesake_on_another_unit_does_not_win(setup, call):
    crowd = [Member("Patterson", f"L{number}", "Firefighter") for number in range(20, 80)]
    assert heard(GARBLED, call, setup, [*crowd, Member("Patterson", "E9", "Firefighter")]).member.unit == "E9"


def test_a_recognizer_that_cannot_score_leaves_the_transcripts_verdict(setup, call, monkeypatch):
    monkeypatch.setattr(setup.recognizer, "score", lambda *_: None)
    assert heard(GARBLED, call, setup) == setup.roster.identify(GARBLED)


def test_nobody_is_named_for_a_caller_who_is_taken_off_the_roster(setup):
    assert [is_wrong for *_, is_wrong in tries([Recording(SCENE, LABELS)], setup)] == [False]


def test_the_word_is_never_put_in_place_of_a_surname(setup):
    text, vocabulary = "This is Lieutenant Meady on the stairs", setup.roster.vocabulary
    assert any("Lieutenant Mayday" in option for option in repairs(text, 0.5, vocabulary.triggers))
    kept = ranks_with_names(text, vocabulary)
    assert all("Lieutenant Meady" in option for option in repairs(text, 0.5, vocabulary.triggers, kept))
