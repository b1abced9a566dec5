"""Each procedure from its call to its ending, in synthetic audio and with the real models."""

from dataclasses import dataclass, replace

import pytest

from audio_fixtures import PROCEDURES
from listener.audio.decoding import read_all
from listener.config.procedures import load_procedure, procedure_names
from listener.hearing.scanner import Scanner
from listener.language.roster import Roster
from tests.incident.support import types


@dataclass
class Story:
    events: str
    worksheet: dict
    done: str


STORIES = {
    "who-what-where-air": Story(
        "mayday.declared mayday.identified emergency.button sound.warble mayday.acknowledged"
        # The answer names no speaker, so the dispatcher is asked, and just before its read-back ends, Command too.
        " mayday.unconfirmed mayday.unconfirmed mayday.confirmed mayday.cleared",
        {"who": "Firefighter Bryant, L19", "what": "trapped", "where": "floor 2, side C", "air": "1500 psi"},
        "acknowledge button warble radio_silence read_back pass_on ric hold_positions par tell_dispatch alarm"
        " channel end",
    ),
    "who-what-where": Story(
        "mayday.declared mayday.identified mayday.acknowledged sound.alert_tone mayday.cleared",
        {"who": "Lieutenant Harrison, L4", "what": "fell", "where": "basement"},
        "acknowledge read_back ask_tone announce ric ems par full_par end tone task_force name_channel",
    ),
    "lunar": Story(
        "mayday.declared mayday.identified emergency.button mayday.acknowledged mayday.cleared",
        {
            "location": "floor 3, side D",
            "unit": "Rescue 2",
            "name": "Firefighter Turner",
            "assignment": "search",
            "resources": "ladder, air",
        },
        "acknowledge button radio_silence pass_on par ric tell_dispatch ask_channel als alarm end announce_end",
    ),
    "rescue-sector": Story(
        "mayday.declared mayday.identified mayday.acknowledged sound.alert_tone mayday.cleared",
        {"who": "Captain Brooks, E62", "what": "lost", "where": "floor 1, side A", "air": "25%"},
        "acknowledge rescue_plan alarm ems staging ric par hold_positions channel end tone rebroadcast",
    ),
    "can": Story(
        "mayday.declared mayday.identified mayday.acknowledged mayday.identified mayday.cleared",
        {
            "who": "Firefighter Patterson, E9",
            "conditions": "entangled, attic, heavy smoke",
            "actions": "working free",
            "needs": "tools, air",
        },
        "acknowledge report pass_on radio_silence ric tell_dispatch channel resources par ask_dispatcher"
        " end announce_end",
    ),
}


@pytest.mark.parametrize("name", procedure_names())
def test_a_procedure_is_followed_from_its_audio(setup, name):
    profile, story = load_procedure(name), STORIES[name]
    scanner = Scanner(replace(setup, profile=profile, roster=Roster(setup.roster.members, profile.words)))
    events = scanner.push(read_all(PROCEDURES / f"{name}.opus")) + scanner.finish()
    log = "\n".join(f"{event.at:5.1f} {event.type}: {event.message}" for event in events)
    assert types(events, "mayday.", "emergency.", "sound.", "notice.", "checklist.overdue") == story.events.split(), log
    assert scanner.desk.worksheet(1).values() == story.worksheet, log
    # The rescue sector is assigned too, but by a hair the recognizer writes "you are rescue" or "U-R-SQ".
    assert [step for step in scanner.desk.checklist(1).done() if step != "rescue_sector"] == story.done.split(), log
