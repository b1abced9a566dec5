"""Whatever words follow a call, only Command's answer keeps it quiet."""

import random
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from listener.incident import moves
from listener.incident.board import Board
from listener.incident.entries import Said
from listener.incident.evidence import SHOWN_COMMAND, Evidence
from listener.incident.finding import Move
from listener.incident.quieting import RULES
from tests.incident.support import new_desk, replay, sounds, types, unpunctuated
from tests.install.test_docs import ROOT

PHRASES = (
    *("Mayday", "Mayday, Mayday", "Command", "Dispatch", "County", "Battalion 2", "Engine 41", "Smith", "Truck 7"),
    *("Ibarra", "to", "from", "this is", "go ahead", "copies", "your", "the", "is over", "cancel", "all units", "RIT"),
    *("unit calling", "stand by", "say again", "I'm trapped", "send", "where are you?", "not", "will be", "has", ","),
    *("received", "clear the air", "we have", "accidental", "hold traffic", "negative", "did you copy", "."),
)
words = st.lists(st.sampled_from(PHRASES) | st.text(max_size=6), max_size=9).map(" ".join)
traffic = st.lists(st.tuples(st.sampled_from((0.7, 2, 5, 12)), words, st.sampled_from((None, 101, 107))), max_size=5)
CALL = (0.0, 3.0, "Mayday, Mayday, Mayday, Firefighter Smith, Engine 41")


def timed(lines, start):
    log = []
    for gap, text, radio_id in lines:
        log.append((start + gap, start + gap + 2, text, "tac1", radio_id))
        start += gap + 2
    return log, start


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(traffic)
def test_a_declared_mayday_that_nobody_confirms_sounds_by_its_deadline_whatever_is_said(lines):
    desk, (log, end) = new_desk(), timed(lines, CALL[1])
    events = replay(CALL, *log, until=end + 15, desk=desk)
    assert desk.maydays()
    for mayday in desk.maydays():
        own = {mayday.id, mayday.merged_into}
        settling = [
            event.at
            for event in events
            if event.mayday in own
            and (
                event.type in ("mayday.unacknowledged", "mayday.unconfirmed")
                or (event.type.startswith("mayday.") and event.details.get("evidence") in SHOWN_COMMAND)
            )
        ]
        assert min(settling) <= max(mayday.first_call_end + 10, mayday.declared_at)


CALLS = (
    "Mayday, Mayday, Mayday, Firefighter {}, Engine 23, I'm lost.",
    "Ladder 15 calling Mayday, {}, stuck in the attic.",
    "Command, I have a Mayday, Firefighter {} went off the roof.",
    "No, no, Mayday, Lieutenant {}, the stairs are gone.",
    "{}, Mayday.",
    "This is {}, Mayday, I can't find my way out.",
    "Get a ladder to the rear for {}, he's burning, Mayday!",
    "Mayday, Captain {} is missing on the second floor.",
    "If anybody can hear me, Mayday, it's {}, I'm in the cellar.",
    "Rescue 2 with a Mayday, {}, out of air.",
)
SURNAMES = (
    *("Goodwin", "Gordon", "Godfrey", "Overton", "Cleary", "Noonan", "Knott", "Channell", "Drill", "Copley"),
    *("Stanby", "Ahern", "Endicott", "Cancel", "Traylor", "Commander", "Okay", "Safer", "Zhou", "Abdelrahman"),
)
SITUATIONS = (
    (),
    (CALL,),
    (CALL, (5, 7, "Smith, Command has your Mayday, go ahead.")),
    (CALL, (5, 7, "Smith, Command has your Mayday."), (20, 23, "Command to all units, the Mayday is over.")),
)


@pytest.mark.parametrize("call", CALLS)
def test_neither_another_surname_nor_lost_punctuation_turns_a_sounding_call_into_silence(call):
    chance, silent = random.Random(call), []
    for before in SITUATIONS:
        for text in (call.format(name) for name in ("Vasquez", *chance.sample(SURNAMES, 4))):
            for written in (text, unpunctuated(text)):
                events = [event for event in replay(*before, (60, 64, written), until=65) if event.at > 60]
                if not any(sounds(event) or event.type == "mayday.repeated" for event in events):
                    silent.append((len(before), written))
    assert silent == []


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(traffic, words, words, st.sampled_from((0.7, 4, 20)), st.booleans())
def test_the_word_twice_from_a_new_speaker_always_raises_an_event(lines, before, after, gap, has_a_radio_id):
    log, end = timed(lines, CALL[1])
    text = f"{before}. Mayday, Mayday. {after}" if has_a_radio_id else f"Nguyen, Ladder 15, Mayday, Mayday. {after}"
    call = (end + gap, end + gap + 3, text, "tac1", 106 if has_a_radio_id else None)
    events = replay(CALL, *log, call, until=call[1] + 3)
    after = [event for event in events if event.at > call[0]]
    # Straight after a call that gave no name, it is that call going on, and names it.
    is_named = any(event.type == "mayday.identified" and "Nguyen" in event.message for event in after)
    assert is_named or {"mayday.declared", "mayday.possible", "mayday.repeated"} & set(types(after))


@pytest.mark.parametrize("move", [Move.ANSWER, Move.ASSUME, Move.ENDING, Move.CLEAR])
def test_no_move_makes_a_mayday_quieter_on_evidence_that_the_table_lacks(move):
    board, said = Board(), Said(id="call", channel="tac1", at=0)
    found = moves.open_mayday(board, said, 3)
    for evidence in (None, *(set(Evidence) - RULES[move].evidence)):
        with pytest.raises(ValueError, match="cannot rest on"):
            moves.move(board, found, move, said, evidence)
    assert found.needs_answer


def test_the_manual_names_every_kind_of_evidence():
    manual = (ROOT / "docs" / "how-it-works.md").read_text(encoding="utf-8")
    assert set(Evidence) <= set(re.findall(r"`(\w+)`", manual))
    louder = {Move.CALL, Move.PRESS, Move.REPEAT, Move.CONTRADICT, Move.DENY, Move.UNDO_ANSWER, Move.REOPEN}
    assert set(RULES) == set(Move) - louder - {Move.IDENTIFY, Move.NOTE}


@pytest.mark.parametrize(
    ("words", "ends"),
    [
        ("Command is the Mayday over.", False),
        ("Command has that Mayday been cleared", False),
        ("Command, can we cancel the Mayday.", False),
        ("This is Command, the Mayday is over.", True),
    ],
)
def test_a_question_that_lost_its_mark_ends_nothing(words, ends):
    events = replay(CALL, (5, 7, "Smith, this is Command, go ahead with your Mayday"), (20, 23, words), until=40)
    assert ("mayday.cleared" in types(events)) == ends
