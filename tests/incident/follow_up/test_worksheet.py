import pytest

from listener.incident.observations import RadioSignal, RefusedError
from tests.incident.follow_up.support import ANSWER, CALL, after_the_answer, spaced
from tests.incident.support import CHANNEL, new_desk, only, replay


def test_it_fills_in_and_shows_what_to_ask_next():
    desk, events = after_the_answer("I'm trapped on division two, Charlie side.")
    sheet = desk.worksheet(1)
    assert sheet.values() == {
        "who": "Firefighter Smith, E41",
        "what": "trapped",
        "where": "floor 2, side C",
        "air": None,
    }
    assert (sheet.next_field, sheet.next_question) == ("air", "How much air do you have?")
    assert only(events, "worksheet.updated").details["fields"] == {"what": "trapped", "where": "floor 2, side C"}


def test_each_value_links_to_its_words_and_transmission():
    desk, _ = after_the_answer("I'm trapped on division two.")
    who, _, where, _ = desk.worksheet(1).fields
    assert [(s.words, s.channel, s.start, s.end) for s in (*who.sources, *where.sources)] == [
        ("Firefighter Smith, Engine 41", CHANNEL, 0.0, 3.5),
        ("division two", CHANNEL, 7.0, 10.0),
    ]


def test_later_words_replace_a_figure_and_add_to_the_trouble():
    desk, _ = after_the_answer(
        "I'm lost and stuck, 1500 psi.", "Command from Smith, I'm not stuck now, but I'm hurt. 900 psi."
    )
    assert desk.worksheet(1).values().items() >= {"what": "lost, injured", "air": "900 psi"}.items()


def test_a_read_back_fills_only_what_is_empty():
    desk, _ = after_the_answer(
        "I'm trapped on the second floor.", "Command copies, Smith, you are trapped, third floor, with 900 psi."
    )
    sheet = desk.worksheet(1)
    assert sheet.values().items() >= {"where": "floor 2", "air": "900 psi"}.items()
    assert sheet.fields[3].sources[0].speaker == "command"


@pytest.mark.parametrize(
    "traffic",
    [
        "Command from Truck 7, we're on the roof with 3000 psi.",
        "Command to Rescue 2, go in on the Alpha side.",
        "Smith, Command copies your Mayday. Are you in the basement?",
        "smith command copies your mayday are you in the basement",
        "Smith, Command has your Mayday, the RIC is coming in on the Alpha side.",
    ],
)
def test_other_traffic_stays_off_it(traffic):
    desk, _ = after_the_answer(traffic)
    assert [key for key, value in desk.worksheet(1).values().items() if value] == ["who"]


def test_an_operators_correction_wins_until_it_is_withdrawn():
    desk, _ = after_the_answer("I'm trapped on the second floor.")
    assert desk.correct(1, "where", "attic", "kim", 12.0)[0].details["fields"] == {"where": "attic"}
    replay((13.0, 15.0, "Command from Smith, I'm trapped on the third floor."), until=16.0, desk=desk)
    assert (desk.worksheet(1).fields[2].value, desk.worksheet(1).fields[2].corrected_by) == ("attic", "kim")
    desk.correct(1, "where", None, "kim", 17.0)
    assert desk.worksheet(1).values()["where"] == "floor 3"


@pytest.mark.parametrize(("mayday", "field", "value"), [(2, "air", "x"), (1, "colour", "x"), (1, "air", "x" * 301)])
def test_a_bad_correction_is_refused(mayday, field, value):
    desk, _ = after_the_answer()
    with pytest.raises(RefusedError):
        desk.correct(mayday, field, value, "kim", 9.0)


@pytest.mark.parametrize(
    ("report", "who", "sure", "next_field"),
    [
        ("Captain Ibarra is unconscious, first floor.", "Captain Ibarra, E41", True, None),
        ("Firefighter Zielinski is unconscious, first floor.", "Firefighter Zielinski", False, "who"),
        ("My partner is unconscious, first floor.", None, True, "who"),
    ],
)
def test_a_call_for_someone_else_is_about_them_and_asks_no_air(report, who, sure, next_field):
    desk = new_desk()
    replay((0.0, 6.0, f"Mayday, Mayday, this is Firefighter Smith, Engine 41. {report}"), until=8.0, desk=desk)
    sheet = desk.worksheet(1)
    assert (sheet.for_other, sheet.fields[0].value, sheet.fields[0].sure, sheet.next_field) == (
        True,
        who,
        sure,
        next_field,
    )


def test_two_maydays_keep_their_own_worksheets():
    desk = new_desk()
    later = spaced(
        "Mayday, Mayday, Lieutenant Vasquez, Engine 23, lost in the basement.",
        "Command from Smith, I'm pinned in the attic.",
    )
    replay(CALL, ANSWER, *later, until=16.0, desk=desk)
    assert [desk.worksheet(mayday).values()["where"] for mayday in (1, 2)] == ["attic", "basement"]


def test_a_button_press_names_who():
    desk = new_desk()
    replay((1.0, RadioSignal(CHANNEL, 1.0, 102, emergency=True)), until=2.0, desk=desk)
    assert (desk.worksheet(1).values()["who"], desk.worksheet(1).next_field) == ("Lieutenant Vasquez, E23", "what")
