"""A call that the ears were not sure of."""

from dataclasses import replace

import pytest

from listener.incident.observations import Speech
from listener.incident.plans import IncidentPlan
from tests.incident.support import CHANNEL, new_desk, only, replay, types


def doubtful(text, start=0, radio_id=None):
    return start + 3, Speech(CHANNEL, start, start + 2, text, new_desk().roster.identify(text), radio_id, doubtful=True)


@pytest.mark.parametrize("text", ["Maybe, maybe, on the corner.", "Mayday, Mayday, on the corner.", ""])
def test_by_itself_it_is_possible_whatever_the_recognizer_wrote(text):
    events = replay(doubtful(text), (5, 7, "Truck 7, pull up to the hydrant."), until=30)
    assert types(events) == ["mayday.possible"]
    assert only(events, "mayday.possible").details["reason"] == "doubtful_call"


@pytest.mark.parametrize("text", ["Maybe, maybe, Lieutenant Vasquez, Engine 23.", "Lady, lady, I can't get out!"])
def test_a_name_or_a_plea_in_it_makes_it_a_mayday(text):
    assert only(replay(doubtful(text), until=14), "mayday.unacknowledged").at == 12


def test_so_does_a_plea_after_it_and_the_deadline_runs_from_the_call():
    events = replay(doubtful("Maybe, maybe."), (5, 7, "We're trapped, get us out!"), until=14)
    assert only(events, "mayday.unacknowledged").at == 12


@pytest.mark.parametrize("order", ["All companies, abandon the structure.", "Emergency traffic, the roof is sagging."])
def test_so_does_an_emergency_order_which_is_no_answer(order):
    assert only(replay(doubtful("Maybe, maybe."), (5, 7, order), until=14), "mayday.unacknowledged").at == 12


def test_so_does_commands_answer():
    events = replay(doubtful("Maybe, maybe."), (5, 7, "Command copies the Mayday, go ahead."), until=30)
    assert types(events) == ["mayday.possible", "mayday.declared", "mayday.identified", "mayday.acknowledged"]
    assert only(events, "mayday.identified").details["words"] == "Maybe, maybe."


@pytest.mark.parametrize(("start", "radio_id", "is_declared"), [(8, 900, True), (8, 901, False), (60, 900, False)])
def test_so_does_the_same_radio_doing_it_again_soon(start, radio_id, is_declared):
    events = replay(doubtful("Maybe, maybe.", 0, 900), doubtful("Maybe, maybe.", start, radio_id), until=70)
    assert ("mayday.declared" in types(events)) is is_declared


@pytest.mark.parametrize("opening", ["Mayday, Mayday", "Maybe, maybe"])
def test_a_second_callers_doubtful_call_is_not_lost_in_an_open_mayday(opening):
    first = [(0, 3, "Mayday, Mayday, Firefighter Smith, Engine 41."), (4, 6, "Smith, Command copies your Mayday.")]
    events = replay(*first, doubtful(f"{opening}, Lieutenant Nguyen, Ladder 15.", 20), until=24)
    assert {"mayday.possible", "mayday.declared"} & set(types(event for event in events if event.at > 20))


PLACES = {
    "an idle channel": ((), ()),
    "a standing incident": ((IncidentPlan("north", (CHANNEL,)),), ()),
    "an open incident": ((IncidentPlan("F-1", (CHANNEL,), is_fire=True),), ()),
    "Command established": ((), ((0, 3, "Battalion 2 on scene, establishing Main Street Command."),)),
}


def faint_at(place, text, *after):
    plans, before = PLACES[place]
    at, speech = doubtful(text, start=10)
    faint = at, replace(speech, doubtful=False, faint=True)
    return replay(*before, faint, *after, until=40, desk=new_desk(plans=plans))


@pytest.mark.parametrize("text", ["Ready, ready, on the corner.", ""])
def test_a_faint_one_sounds_only_at_a_fire(text):
    reasons = [only(faint_at(place, text), "mayday.possible").details["reason"] for place in PLACES]
    assert reasons == ["word", "word", "doubtful_call", "doubtful_call"]


@pytest.mark.parametrize(
    "after",
    ["Truck 7, pull up.", "We're trapped, get us out!", "Command copies the Mayday, go ahead.", "Mayday, Mayday!"],
)
def test_what_is_declared_does_not_depend_on_where_a_faint_one_is_heard(after):
    declared = {
        tuple(event.at for event in events if event.type == "mayday.declared")
        for events in (faint_at(place, "Ready, ready.", (15, 17, after)) for place in PLACES)
    }
    assert len(declared) == 1


@pytest.mark.parametrize(
    ("text", "elsewhere"), [("The ceiling came down on us, we need help.", "word"), ("I'm trapped!", "plea")]
)
def test_a_disputed_plea_is_only_listed_away_from_a_fire_unless_it_is_plain(text, elsewhere):
    at, speech = doubtful(text, start=10)
    disputed = at, replace(speech, doubtful=False, disputed=True)
    answer = (15, 17, "Command copies the Mayday, go ahead.")
    runs = [
        replay(*before, disputed, answer, until=40, desk=new_desk(plans=plans)) for plans, before in PLACES.values()
    ]
    assert [only(events, "mayday.possible").details["reason"] for events in runs] == [elsewhere] * 2 + ["plea"] * 2
    assert not any("missed_call" in only(events, "mayday.declared").details for events in runs)
