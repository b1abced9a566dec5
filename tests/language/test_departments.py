"""Towns that are spoken, units that are typed, and who is on the fire."""

from dataclasses import replace

import pytest

from listener.config.procedures import DEFAULT_PROCEDURE, load_procedure
from listener.incident.same_caller import Likeness, compare, merged, with_radio
from listener.language.identity import Member
from listener.language.roster import Roster

VOCABULARY = load_procedure(DEFAULT_PROCEDURE).words
MEMBERS = [
    Member(name, unit, rank, radio_id=radio, department=department)
    for department, rank, name, unit, radio in (
        ("Dover", "Captain", "Smith", "E1", 1),
        ("Dover", "Firefighter", "Lee", "E1", 2),
        ("Dover", "Firefighter", "Bauer", "E14", 3),
        ("Dover", "Chief", "Okafor", "Battalion 1", 4),
        ("Madbury Fire Department", "Captain", "Smith", "Engine 1", 5),
        ("Madbury Fire Department", "Firefighter", "Ibarra", "Madbury Engine 1", 2),
        ("Madbury Fire Department", "Lieutenant", "Whitfield", "T7", 7),
        ("Lee", "Captain", "Moreau", "E1", 8),
        ("Hampton", "Captain", "Tanaka", "E2", 9),
        ("N. Hampton", "Captain", "Tanaka", "E2", 10),
        ("N. Hampton", "Firefighter", "Bauer", "E4", 11),
        ("RFD", "Captain", "Quinn", "L3", 12),
    )
]
COUNTY = Roster(MEMBERS, VOCABULARY)
DOVER, MADBURY = COUNTY.on_fire("Dover"), COUNTY.on_fire("Madbury")


def who(identity):
    return identity.member and identity.member.radio_id


@pytest.mark.parametrize(
    ("text", "radio"),
    [
        ("Mayday, Mayday, Captain Smith, Dover Engine 1", 1),
        ("mayday mayday captain smith dover engine one", 1),
        ("Mayday, Dover Engine 1, Captain Smith", 1),
        ("Captain Smith on Dover's Engine 1", 1),
        ("Captain Smith, Dover Fire, Engine 1", 1),
        ("Captain Smith, Engine 1 out of Dover", 1),
        ("Captain Smith, Engine 1, Dover, I'm trapped", 1),
        ("This is Captain Smith from Dover", 1),
        ("Dover Engine 1 captain, I'm trapped", 1),
        ("Captain Smith, Dova Engine 1", 1),
        ("Captain Smith, Mad Berry Engine 1", 5),
        ("Dover Command, Captain Smith, Madbury Engine 1", 5),
        ("Firefighter Ibarra, Engine 1", 2),
        ("Firefighter Lee, Engine 1", 2),
        ("Captain Moreau, Lee Engine 1", 8),
        ("Captain Tanaka, Hampton Engine 2", 9),
        ("Captain Tanaka, North Hampton Engine 2", 10),
        ("Captain Quinn, Rollinsford Ladder 3", 12),
        ("Lieutenant Whitfield, Reserve Truck 7", 7),
    ],
)
@pytest.mark.parametrize("roster", [COUNTY, DOVER, MADBURY])
def test_the_words_name_a_member_whoever_is_on_the_fire(roster, text, radio):
    assert who(roster.identify(text)) == radio


@pytest.mark.parametrize(
    "text",
    [
        "Lieutenant Whitfield, Dover Truck 7",
        "Lieutenant Whitfield from Dover",
        "Captain Smith, Lee Engine 1",
        "Mayday, Lee Engine 1",
        "Captain Smith, Barrington Engine 1",
        "Barrington Engine 1, Captain Smith",
        "Captain Quinn, Barrington Ladder 3",
        "Barrington Truck 7 lieutenant, I'm trapped",
        "Captain Tanaka, South Hampton Engine 2",
        "Captain Tanaka, Hampton Falls Engine 2",
    ],
)
@pytest.mark.parametrize("roster", [COUNTY, DOVER, MADBURY, COUNTY.on_fire("Hampton")])
def test_a_town_that_contradicts_a_member_keeps_them_from_being_named(roster, text):
    identity = roster.identify(text)
    assert identity.member is None
    assert identity.candidates


def test_a_roster_of_one_department_knows_a_stranger_by_their_town():
    dover = Roster(MEMBERS[:4], VOCABULARY)
    stranger = dover.identify("Mayday, Captain Smith, Madbury Engine 1")
    assert (stranger.member, stranger.heard) == (None, "Captain Smith, Madbury Engine 1")
    assert who(dover.identify("Mayday, Captain Smith, Dover Engine 1")) == 1


@pytest.mark.parametrize(
    "text", ["Captain Smith, Engine 1", "Engine 1 captain, I'm trapped", "Dover Street, Captain Smith, Engine 1"]
)
def test_the_fire_chooses_between_those_whom_the_words_fit_alike(text):
    assert [who(roster.identify(text)) for roster in (COUNTY, DOVER, MADBURY)] == [None, 1, 5]
    assert who(COUNTY.on_fire("Dover", ["E1", "Madbury E1"]).identify(text)) is None
    assert who(COUNTY.on_fire("", ["Madbury E1"]).identify(text)) == 5


def test_it_takes_more_to_name_someone_from_elsewhere():
    for text in ("Lieutenant Whitford, Truck 7", "Truck 7 lieutenant, I'm trapped", "Firefighter Bauer, Engine 4"):
        identity = DOVER.identify(text)
        assert (identity.member, bool(identity.candidates)) == (None, True), text
        assert COUNTY.identify(text).member in identity.candidates
    assert who(COUNTY.on_fire("Dover", ["T7"]).identify("Truck 7 lieutenant, I'm trapped")) == 7
    assert DOVER.identify("Mayday, Engine 1").candidates[:2] == tuple(MEMBERS[:2])


def test_a_fire_is_worked_out_once_and_leaves_the_roster_as_it_was():
    assert COUNTY.on_fire("Dover", ["E1"]) is MADBURY.on_fire("Dover", ("E1",))
    assert COUNTY.on_fire("Nowhere", ["Tanker 99"]).identify("Captain Moreau").member == MEMBERS[7]
    assert (COUNTY.by_radio(2), DOVER.by_radio(2), DOVER.by_radio(7)) == (None, MEMBERS[1], MEMBERS[6])


@pytest.mark.parametrize(
    ("typed", "fire", "unit", "crew"),
    [
        ("B1", "", "Battalion 1", ["Okafor"]),
        ("e-1", "DOVER FD", "Dover Engine 1", ["Smith", "Lee"]),
        ("E1", "", "Engine 1", ["Smith", "Lee", "Smith", "Ibarra", "Moreau"]),
        ("Madbury Engine 1", "Dover", "Madbury Fire Department Engine 1", ["Smith", "Ibarra"]),
        ("E1 (Lee)", "Dover", "Lee Engine 1", ["Moreau"]),
        ("North Hampton E2", "", "N. Hampton Engine 2", ["Tanaka"]),
        ("RFD-L3", "", "RFD Ladder 3", ["Quinn"]),
        ("Barrington Engine 1", "Dover", "Barrington Engine 1", []),
        ("B1", "Lee", "Lee Battalion 1", []),
        ("Tower Ladder 2", "Dover", "Dover Tower 2", []),
    ],
)
def test_a_typed_unit(typed, fire, unit, crew):
    found = COUNTY.unit_named(typed, fire)
    assert (found.in_full, [member.last_name for member in COUNTY.crew_of(found)]) == (unit, crew)


@pytest.mark.parametrize(
    ("first", "second", "likeness"),
    [
        ("Dover Engine 1", "Madbury Engine 1", Likeness.DIFFERENT),
        ("Captain Smith, Dover Engine 1", "Captain Smith, Madbury Engine 1", Likeness.DIFFERENT),
        ("Captain Smith, Engine 1", "Dover Engine 1", Likeness.DIFFERENT),
        ("Dover Engine 1", "Firefighter Ibarra, Engine 1", Likeness.DIFFERENT),
        ("Captain Smith, Dover Engine 1", "Captain Smith, Barrington Engine 1", Likeness.DIFFERENT),
        ("Dover Engine 1", "Engine 1", Likeness.SAME),
        ("Dover Engine 1", "Captain Smith, Engine 1", Likeness.SAME),
        ("Captain Smith, Dover Engine 1", "Captain Smith, Engine 1", Likeness.SAME),
        ("Captain Smith, Barrington Engine 1", "Captain Smith, Engine 1", Likeness.SAME),
    ],
)
def test_two_callers_on_madburys_fire(first, second, likeness):
    assert compare(MADBURY.identify(first), MADBURY.identify(second)) is likeness


def test_a_town_that_was_given_once_still_counts_when_the_name_comes():
    def both(first, second):
        return who(merged(MADBURY.identify(first), MADBURY.identify(second), MADBURY))

    assert both("Dover Engine 1", "Captain Smith, Engine 1") == 1
    assert both("Dover Engine 1", "This is Captain Smith") == 1
    assert both("Captain Smith, Barrington Engine 1", "Captain Smith, Engine 1") is None


def test_a_radio_outweighs_the_fire_and_not_a_spoken_town():
    def on_radio(text, radio):
        return who(with_radio(MADBURY.identify(text), radio, MADBURY))

    assert on_radio("Captain Smith, Engine 1", 1) == 1
    assert on_radio("Captain Smith, Barrington Engine 1", 1) == 1
    assert on_radio("Mayday, Madbury Engine 1", 1) is None


def test_a_caller_is_still_themselves_when_the_roster_gains_departments():
    before = Roster([replace(MEMBERS[0], department="")], VOCABULARY).identify("Captain Smith, Engine 1")
    assert compare(before, COUNTY.identify("Captain Smith, Dover Engine 1")) is Likeness.SAME
    assert compare(before, COUNTY.identify("Captain Smith, Madbury Engine 1")) is Likeness.DIFFERENT
