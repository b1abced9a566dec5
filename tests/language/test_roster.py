import pytest

from listener.config.procedures import DEFAULT_PROCEDURE, load_procedure
from listener.language.identity import Member, Unit
from listener.language.roster import Roster
from listener.language.words import plain, spelled_out

VOCABULARY = load_procedure(DEFAULT_PROCEDURE).words
MEMBERS = [
    Member(name, unit, rank)
    for rank, name, unit in (
        ("Firefighter", "Smith", "E41"),
        ("Captain", "Smith", "R2"),
        ("LT", "O'Brien", "Truck 7"),
        ("Captain", "Nguyen", "E102"),
        ("Lieutenant", "Peterson", "L16"),
        ("Lieutenant", "Petersen", "L60"),
        ("Firefighter", "Boudreaux", "SQ-8"),
        ("Firefighter", "Núñez-Hart", "Marine 1"),
        ("Captain", "Ibarra", "E41"),
        ("Firefighter", "Long", "E41"),
    )
]
ROSTER = Roster(MEMBERS, VOCABULARY)


@pytest.mark.parametrize(
    ("spoken", "written"),
    [
        ("forty-one", "41"),
        ("four one", "41"),
        ("one oh two", "102"),
        ("one hundred and two", "102"),
        ("one twenty three", "123"),
        ("fifteen hundred", "1500"),
        ("forty, one", "40 1"),
        ("twenty three one firefighter", "23 1 firefighter"),
    ],
)
def test_numbers_as_they_are_said(spoken, written):
    assert " ".join(plain(spoken)) == written


def test_every_unit_number_reads_back_as_itself():
    assert all(plain(spelled_out(str(number))) == (str(number),) for number in range(1, 1000))


@pytest.mark.parametrize(
    ("text", "name", "unit"),
    [
        ("mayday mayday firefighter smith engine forty-one", "Smith", "E41"),
        ("Mayday! Smith on E-41", "Smith", "E41"),
        ("engine four one smith", "Smith", "E41"),
        ("E41, FF Smith", "Smith", "E41"),
        ("Captain Smith, I'm lost", "Smith", "R2"),
        ("Mayday, Mayday, Ibarra, I fell", "Ibarra", "E41"),
        ("Lieu O'Brien", "O'Brien", "Truck 7"),
        ("lieutenant oh brian truck seven", "O'Brien", "Truck 7"),
        ("captain win on engine one oh two", "Nguyen", "E102"),
        ("Captain New Yen, Engine 102", "Nguyen", "E102"),
        ("lieutenant peterson latter sixteen", "Peterson", "L16"),
        ("Lieutenant Petersen on Ladder 60", "Petersen", "L60"),
        ("fire fighter boo dro squad eight", "Boudreaux", "SQ-8"),
        ("Firefighter Nunez, Marine 1", "Núñez-Hart", "Marine 1"),
        ("Engine 41 captain, we're trapped", "Ibarra", "E41"),
        ("Firefighter Long is down! This is Captain Ibarra, Engine 41.", "Ibarra", "E41"),
    ],
)
def test_the_member_is_singled_out(text, name, unit):
    member = ROSTER.identify(text).member
    assert (member.last_name, member.unit) == (name, unit)


@pytest.mark.parametrize(
    ("text", "candidates"),
    [
        ("Mayday, this is Smith", {"Smith"}),
        ("Lieutenant Peterson", {"Peterson", "Petersen"}),
        ("Mayday, Engine 41", {"Smith", "Ibarra", "Long"}),
        ("Firefighter Smith on Engine 77", {"Smith"}),
        ("Captain Delacroix on Engine 41", {"Smith", "Ibarra", "Long"}),
        ("Mayday, Smith Street Command, Engine 41, we're trapped", {"Smith", "Ibarra", "Long"}),
        ("Mayday, Engine 41, I got separated from Captain Ibarra", {"Smith", "Ibarra", "Long"}),
        ("Mayday, Engine 41, captain down", {"Smith", "Ibarra", "Long"}),
        ("Captain Smith, Engine 41", {"Smith", "Ibarra", "Long"}),
        ("Firefighter Whitlow on Tanker 3", set()),
        ("Mayday, we've been in here too long", set()),
    ],
)
def test_otherwise_there_are_only_candidates(text, candidates):
    identity = ROSTER.identify(text)
    assert identity.member is None
    assert {member.last_name for member in identity.candidates} == candidates


def test_a_stranger_keeps_the_words_heard():
    identity = Roster([], VOCABULARY).identify("Mayday, Mayday, Captain Delacroix on Engine seventy-seven, trapped")
    assert (identity.rank, identity.name, identity.unit) == ("Captain", "Delacroix", Unit("Engine", "77"))
    assert identity.heard == "Captain Delacroix on Engine seventy-seven"


def test_a_shared_radio_names_nobody():
    roster = Roster([Member("Ames", "E1", radio_id=7), Member("Bly", "E1", radio_id=7)], VOCABULARY)
    assert roster.by_radio(7) is None


def test_a_name_is_unsure_when_the_unit_heard_is_another_on_the_roster():
    brandt = Member("Brandt", "L16", "Captain")
    assert Roster([brandt], VOCABULARY).identify("Captain Brandt, Ladder 60").member == brandt
    assert Roster([brandt, Member("Ames", "L60")], VOCABULARY).identify("Captain Brandt, Ladder 60").member is None


def test_a_lone_word_near_a_surname_is_left_for_the_audio_to_judge():
    text = "Mayday, Mayday. Ibarro here, I fell."
    found, matches = ROSTER.lone_name(text)
    assert (ROSTER.identify(text).member, found.name, matches[0].member.last_name) == (None, "Ibarro", "Ibarra")
    assert ROSTER.lone_name("Mayday, Mayday. Interior here, I fell.") == (None, [])
