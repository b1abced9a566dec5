"""Vosk writes "[unk]" for a word that it does not have."""

import pytest

from listener.config.procedures import DEFAULT_PROCEDURE, load_procedure
from listener.language.identity import Member
from listener.language.roster import Roster
from tests.incident.support import replay, types

MEMBERS = Member("Ng", "L19", "Firefighter"), Member("Funk", "E4", "Firefighter"), Member("Vance", "E9", "Captain")
ROSTER = Roster(MEMBERS, load_procedure(DEFAULT_PROCEDURE).words)


@pytest.mark.parametrize(
    "words",
    [
        "firefighter [unk]",
        "captain [unk] engine nine",
        "engine nine captain [unk]",
        "this is [unk] ladder nineteen",
        "[unk] engine four",
        "firefighter [unk] [unk] on engine four",
    ],
)
def test_it_is_never_a_name_or_among_the_words_heard_and_favours_no_candidate(words):
    identity = ROSTER.identify(f"mayday mayday {words}")
    assert (identity.member, identity.name) == (None, "") and "unk" not in identity.heard
    assert all(ROSTER.unit_of(member) == identity.unit for member in identity.candidates)


def test_a_surname_beside_it_is_still_found():
    identity = ROSTER.identify("mayday mayday engine four [unk] funk")
    assert (identity.member, identity.heard) == (MEMBERS[1], "engine four … funk")


@pytest.mark.parametrize("call", ["firefighter [unk] engine nine", "[unk] [unk]"])
@pytest.mark.parametrize(
    ("reply", "is_an_answer"),
    [
        ("[unk]", False),
        ("[unk] [unk] [unk] [unk]", False),
        ("[unk] the [unk] on [unk]", False),
        ("firefighter [unk]", False),
        ("[unk] command copies your mayday go ahead", True),
    ],
)
def test_it_is_no_answer(call, reply, is_an_answer):
    events = replay((0, 3.5, f"mayday mayday mayday {call}"), (5, 8, reply), until=15)
    assert ("mayday.unacknowledged" not in types(events)) == is_an_answer
