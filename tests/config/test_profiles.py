import json
import re
from pathlib import Path

import pytest
from typer.testing import CliRunner

from api.cli.procedures import procedures
from listener.config.procedures import load_procedure, procedure_names
from models import WatchdeskError
from tests.incident.follow_up.support import spaced, steps
from tests.incident.support import new_desk, only, replay, types

MANUAL = (Path(__file__).parents[2] / "docs" / "procedures.md").read_text(encoding="utf-8")
EXAMPLE = re.search(r"```toml\n(.*?)```", MANUAL, re.DOTALL)[1]


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "ours.toml").write_text(text, encoding=encoding)
        return str(tmp_path / "ours.toml")

    return save


def test_the_five_profiles_differ_as_their_departments_do():
    profiles = {name: load_procedure(name) for name in procedure_names()}
    assert {
        name: (p.words.repeats, p.clock.par_min, p.ending.needs_par, bool(p.checklists.survival))
        for name, p in profiles.items()
    } == {
        "who-what-where-air": (2, 0, False, True),
        "who-what-where": (2, 0, True, False),
        "lunar": (2, 20, False, False),
        "rescue-sector": (1, 0, False, False),
        "can": (2, 0, False, False),
    }
    assert all("ric" in profile.checklists.ic for profile in profiles.values())


def test_the_manual_names_every_step_field_notice_cue_and_list():
    profile = load_procedure("can")
    keys = [*(place.partition(".")[2] for place in profile.all_cues()), *profile.phrases]
    assert [key for key in keys if f"`{key}`" not in MANUAL] == []


def test_the_manuals_sixth_profile_works(saved):
    desk = new_desk(saved(EXAMPLE))
    events = replay(
        (0.0, 4.0, "Mayday, Mayday, Mayday. Firefighter Smith, Engine 41, berth twelve, I need a rope."),
        *spaced(
            "Command from Harbor Control, did you copy the Mayday?",
            "Smith, Command has your Mayday.",
            "Command to Marine 1, bring the boat alongside.",
            "Command from Marine 1, we have a person in the water, and hoarder conditions.",
            start=11.0,
        ),
        until=28.0,
        desk=desk,
    )
    assert only(events, "mayday.unacknowledged").at == 10.0
    assert steps(events) == ["hail_command", "acknowledge", "boat"]
    assert types(events, "notice.") == ["notice.overboard"]
    assert desk.worksheet(1).values() == {
        "location": None,
        "unit": "Engine 41",
        "name": "Firefighter Smith",
        "resources": "rope",
        "berth": "berth twelve",
    }


def test_a_profile_that_extends_nothing_has_its_own_words(saved):
    desk = new_desk(
        saved("""
        [words]
        triggers = ["code red"]
        repeats = 2
        command = ["sector boss"]
        dispatch = ["watch room"]
        command_units = []
        ranks = { Firefighter = [] }
        units = { Engine = ["E", "appliance"] }
        [timers]
        answer_s = 5
        reminder_s = 5
        same_call_s = 3
        words_wait_s = 1.5
        longest_call_s = 15
        [worksheet]
        fields = ["who", "air"]
        [checklists]
        ic = ["acknowledge", "ric"]
        [phrases]
        rescue_team = ["emergency crew"]
        """)
    )
    call = (0.0, 4.0, "Code red, code red. Firefighter Smith, appliance 41, 120 bar.")
    answer = (5.0, 8.0, "Smith, sector boss copies your code red. Committing the emergency crew.")
    assert steps(replay(call, answer, until=20.0, desk=desk)) == ["acknowledge", "ric"]
    assert desk.worksheet(1).values() == {"who": "Firefighter Smith, E41", "air": "120 bar"}


def test_tables_merge_and_the_built_in_profile_is_untouched(saved):
    ours = load_procedure(
        saved('extends = "can"\n[steps.ric]\ndue_s = false\nheard = ["...", "go get them"]', "utf-16")
    )
    theirs = load_procedure("can").steps["ric"]
    assert ours.steps["ric"] == theirs.model_copy(update={"due_s": None, "heard": (*theirs.heard, "go get them")})
    assert (ours.name, theirs.due_s) == ("ours", 60)


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("[timers]\nanswer_secs = 5", 'timers.answer_secs is not a known key. Did you mean "answer_s"?'),
        ('[timers]\nanswer_s = "soon"', 'timers.answer_s must be a number, with no unit, not "soon".'),
        ("[timers]\nanswer_s = 0", "timers.answer_s should be greater than 0, not 0."),
        ('[words]\ntriggers = "help"', "words.triggers must be a list"),
        ('[words]\ntriggers = ["!"]', "holds no word"),
        ('[words]\ndrill = ["practice Mayday"]', "the real word always calls a real Mayday"),
        ('[words]\ncommand_units = ["Batalion"]', 'Did you mean "Battalion"?'),
        ('[checklists]\nic = ["rick"]', 'there is no [steps.rick]. Did you mean "ric"?'),
        ('[checklists]\nic = ["-alarms"]', 'has no "alarms" to remove. Did you mean "alarm"?'),
        ("[steps]\nalarm = false", 'Write "-alarm" in that list instead.'),
        ('[steps.foam]\ntext = "Foam"', "steps.foam is never used."),
        ('[steps.Foam]\ntext = "Foam"', "Use lower-case letters"),
        ('[steps.ric]\nherd = ["go"]', 'steps.ric.herd is not a known key. Did you mean "heard"?'),
        ('[steps.ric]\non = ["warbel"]', 'steps.ric.on[1] cannot be "warbel". Did you mean "warble"?'),
        ('[steps.ric]\nheard = ["(go, run"]', 'steps.ric.heard has the pattern "(go, run", but a ")" is missing.'),
        ('[steps.ric]\nheard = ["<rescue_teem>"]', 'Did you mean "rescue_team"?'),
        ('[phrases]\npar = ["a <par>"]', "a list includes itself"),
        ("[notices]\nhorder = false", 'Did you mean "hoarder"?'),
        ('"\\u001b[2J\\n" = 1', "?[2J? is not a known key."),
        ("[timers", "is not valid TOML"),
    ],
)
def test_a_mistake_is_one_line_with_its_key_and_a_suggestion(saved, lines, message):
    with pytest.raises(WatchdeskError) as raised:
        load_procedure(saved(f'extends = "lunar"\n{lines}'))
    assert message in str(raised.value)
    assert str(raised.value).isprintable()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('extends = "lunnar"', '"lunar"'),
        ('extend = "lunar"', '"extends"'),
        ('[words]\nextends = "can"', "top of the file"),
    ],
)
def test_a_mistake_in_extends_is_explained(saved, text, message):
    with pytest.raises(WatchdeskError, match=message):
        load_procedure(saved(text))


def test_an_unknown_name_gets_the_nearest():
    with pytest.raises(WatchdeskError, match='Did you mean "rescue-sector"'):
        load_procedure("rescue_sector")


def test_the_commands_list_show_and_check(saved):
    def run(*arguments):
        return CliRunner().invoke(procedures, arguments, catch_exceptions=False).output

    assert [line.split()[0] for line in run("list").splitlines()] == procedure_names()
    assert "Bring the fireboat alongside (due in 40 s)" in run("show", saved(EXAMPLE))
    assert json.loads(run("show", "lunar", "--json"))["clock"]["par_min"] == 20
    assert "steps.boat: “Move the boat alongside”" in run("check", saved(EXAMPLE), "--say", "Move the boat alongside")
