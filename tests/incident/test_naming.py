"""Evidence about a caller's name adds up over transmissions. The odds stand for what the audio gave."""

from dataclasses import replace

import pytest
from pydantic import TypeAdapter

from listener.incident.observations import CallHeard, Speech
from listener.language.identity import Identity
from listener.language.odds import decided
from tests.incident.support import CHANNEL, MEMBERS, new_desk, replay, types

SMITH, VASQUEZ, IBARRA, *_ = MEMBERS
ROSTER = new_desk().roster
GARBLED = "Mayday, Mayday, Mayday."


def call(start, odds, text=GARBLED, radio_id=None):
    identity = decided(replace(ROSTER.identify(text), member=None), odds, ROSTER)
    speech = Speech(CHANNEL, start, start + 3, text, identity, radio_id)
    return (start + 1, CallHeard(CHANNEL, start)), (start + 3.5, speech)


def named(*log):
    events = replay(*log, until=40)
    return [event.details["member"]["last_name"] for event in events if event.details.get("member")][:1]


@pytest.mark.parametrize(
    ("first", "second", "names"),
    [({VASQUEZ: 2.2}, {VASQUEZ: 1.8}, ["Vasquez"]), ({VASQUEZ: 1}, {VASQUEZ: 1}, []), ({VASQUEZ: 2}, {SMITH: 2}, [])],
)
def test_two_calls_name_a_member_whom_neither_does_alone(first, second, names):
    assert named(*call(0, first)) == []
    assert named(*call(0, first), *call(8, second)) == names


def test_commands_answer_names_a_caller_of_whom_nothing_was_made_out():
    assert named(*call(0, {SMITH: -4}), (5, 8, "Lieutenant Vasquez, Command copies your Mayday")) == ["Vasquez"]


def test_a_near_miss_from_command_does_not_name_a_member_whom_the_audio_spoke_against():
    stranger = call(0, {IBARRA: -6}, "Mayday, Mayday, Mayday. Captain Navarra, Engine 41.")
    answer = (5, 8, "Captain Ibarro, Engine 41, Command copies your Mayday")
    assert ROSTER.identify(answer[2]).member == IBARRA
    assert named(*stranger, answer) == []


@pytest.mark.parametrize(("odds", "names"), [({VASQUEZ: 1.5}, ["Vasquez"]), ({SMITH: 1.5, VASQUEZ: -2}, [])])
def test_a_read_back_names_only_the_member_whom_the_call_favoured(odds, names):
    answer = (5, 7, "Unit calling Mayday, this is Command, go ahead")
    read_back = (12, 16, "Command to all units, we have a Mayday from Lieutenant Vasquez on the second floor")
    assert named(*call(0, odds), answer, read_back) == names


def test_a_radio_id_names_its_holder_through_a_garbled_name_that_the_audio_fits():
    text = "Mayday, Mayday, Mayday. Lieutenant Bottle."
    assert named(*call(0, {VASQUEZ: 0}, text, VASQUEZ.radio_id)) == ["Vasquez"]
    assert named(*call(0, {VASQUEZ: -8}, text, VASQUEZ.radio_id)) == []


def test_a_radio_id_does_not_name_its_holder_when_the_voice_all_but_named_another():
    assert named(*call(0, {SMITH: 2.5}, radio_id=VASQUEZ.radio_id)) == []


def test_the_odds_are_stored_and_a_snapshot_without_them_loads():
    stored, identity = TypeAdapter(Identity), decided(Identity(), {SMITH: 1.0}, ROSTER)
    assert stored.validate_json(stored.dump_json(identity)).odds == ((SMITH, 1.0),)
    assert stored.validate_json(stored.dump_json(identity, exclude={"odds"})).likeliest == SMITH


@pytest.mark.parametrize(("odds", "maydays"), [(-9, 2), (-2, 1)])
def test_a_named_call_is_not_a_garbled_callers_report_if_the_audio_ruled_that_member_out(odds, maydays):
    answer = (5, 7, "Unit calling Mayday, this is Command, go ahead")
    second = (9, 13, "Mayday, Mayday, Mayday. Lieutenant Vasquez, Engine 23.")
    events = replay(*call(0, {SMITH: -1.5, VASQUEZ: odds}), answer, second, until=20)
    assert types(events).count("mayday.declared") == maydays


def test_whoever_fits_noise_best_is_no_candidate_though_two_namesakes_are():
    assert decided(Identity(), {SMITH: -0.5, IBARRA: -4}, ROSTER).candidates == ()
    assert decided(Identity(), {SMITH: 0.1, IBARRA: -0.2}, ROSTER).candidates == (SMITH, IBARRA)


@pytest.mark.parametrize(
    ("answer", "member", "unit"),
    [
        ("Engine 23 officer, this is Command, go ahead with your Mayday.", "Vasquez", "E23"),
        ("Command to Ladder 15 officer, copy, trapped in the attic.", "Nguyen", "L15"),
        ("Engine 41, Command copies your Mayday.", None, "E41"),
    ],
)
def test_commands_answer_gives_a_nameless_caller_a_post_or_a_unit(answer, member, unit):
    events = replay((0, 3, GARBLED), (5, 8, answer), until=9)
    said = [event.details for event in events if event.type == "mayday.identified"][-1]
    assert (said["member"] or {}).get("last_name") == member
    assert unit in str(said)


def test_a_garbled_unit_does_not_part_a_name_from_its_rank_and_so_hide_a_second_caller():
    first, second = f"{GARBLED} Captain Ibara on rescue's breach.", f"{GARBLED} Lieutenant Noyen and Ladder 15."
    answer = (6, 8, "Firefighter with the Mayday, this is Command, go ahead.")
    assert types(replay((0, 4, first), answer, (14, 18, second), until=19)).count("mayday.declared") == 2
