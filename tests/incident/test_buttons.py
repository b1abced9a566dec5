import pytest

from listener.incident.observations import RadioSignal
from tests.incident.support import CHANNEL, new_desk, only, replay, types

SMITH, NGUYEN, CHIEF = 101, 106, 107
CALL = "Mayday, Mayday, Mayday, Firefighter Smith, Engine 41."
DRILL = "Practice emergency, practice emergency, Firefighter Smith, Engine 41."


def press(at, radio_id=SMITH):
    return at, RadioSignal(CHANNEL, at, radio_id, emergency=True)


def open_maydays(desk):
    return [mayday for mayday in desk.maydays() if mayday.is_open]


def test_a_press_alerts_both_at_once_and_stays_open():
    events = replay(press(1), press(1.5), press(3), until=22)
    assert types(events) == ["emergency.button", "emergency.unacknowledged", "emergency.reminder"]
    button = only(events, "emergency.button")
    assert (button.at, button.details["to"], button.details["radio_id"]) == (1, ["ic", "dispatcher"], SMITH)
    assert button.details["member"]["last_name"] == "Smith"


def test_a_radio_off_the_roster_still_alerts():
    assert only(replay(press(1, 9999), until=2), "emergency.button").details["member"] is None


@pytest.mark.parametrize(
    "log", [[(0, 3, CALL), press(5)], [press(0), (2, 5, CALL)], [(0, 2, "Mayday, Mayday"), press(3)]]
)
def test_a_press_joins_its_spoken_mayday(log):
    desk = new_desk()
    replay(*log, until=8, desk=desk)
    (mayday,) = open_maydays(desk)
    assert (mayday.spoken, mayday.button, mayday.identity.member.last_name) == (True, True, "Smith")


def test_a_press_long_after_the_answer_sets_the_alarm_off_again():
    answered = [(0, 3, CALL), (4, 6, "Command copies the Mayday.")]
    assert types(replay(*answered, press(8), until=30))[-1] == "emergency.button"
    assert types(replay(*answered, press(60), until=61))[-1] == "mayday.unacknowledged"


def test_someone_elses_press_is_its_own_emergency():
    desk = new_desk()
    events = replay((0, 3, CALL), press(4, NGUYEN), (5, 7, "Command copies the Mayday."), until=15, desk=desk)
    assert only(events, "mayday.acknowledged").mayday == 1
    assert only(events, "emergency.unacknowledged").mayday == 2


def test_command_deals_with_a_press():
    events = replay(press(1), (3, 5, "Firefighter Smith from Command, are you okay?"), until=30)
    assert types(events) == ["emergency.button", "emergency.acknowledged"]


def test_only_command_calls_a_press_accidental():
    def cleared(text):
        return "emergency.cleared" in types(replay(press(1), (3, 5, text), until=8))

    assert cleared("Dispatch from Command, the button from Engine 41 was accidental.")
    assert not cleared("Command from Engine 41, that was accidental.")
    assert not cleared("Dispatch from Command, the fire looks accidental.")
    assert not cleared("Command to Dispatch, find out whether that was accidental.")
    assert not cleared("Command to Engine 41, was that accidental?")
    assert not cleared("Command to Dispatch, that was not accidental.")


def test_accidental_does_not_clear_a_spoken_mayday():
    events = replay((0, 3, CALL), press(4), (5, 7, "Command to Dispatch, the button was accidental."), until=8)
    assert not types(events, "mayday.cleared", "emergency.cleared")


def test_a_radios_id_names_a_caller_who_gave_no_name():
    events = replay((0, RadioSignal(CHANNEL, 0, NGUYEN)), (0.2, 2, "Mayday, Mayday, Mayday"), until=4)
    assert only(events, "radio.identified").details["radio_id"] == NGUYEN
    assert only(events, "mayday.identified").details["member"]["last_name"] == "Nguyen"


def test_the_spoken_name_wins_over_a_borrowed_radio():
    events = replay((0, 3, CALL, CHANNEL, NGUYEN), until=4)
    assert only(events, "mayday.identified").details["member"]["last_name"] == "Smith"


@pytest.mark.parametrize(("radio_id", "counts"), [(CHIEF, True), (NGUYEN, False), (SMITH, False)])
def test_a_radios_id_shows_who_answered(radio_id, counts):
    events = replay((0, 3, CALL), (5, 7, "Unit calling Mayday, go ahead.", CHANNEL, radio_id), until=8)
    assert ("mayday.acknowledged" in types(events)) is counts


def test_a_radios_id_tells_a_bare_repeat_from_a_new_caller():
    first = (0, 2, "Mayday, Mayday", CHANNEL, 555)
    assert "mayday.repeated" in types(replay(first, (7, 9, "Mayday, Mayday", CHANNEL, 555), until=10))
    assert types(replay(first, (3, 5, "Mayday, Mayday", CHANNEL, 556), until=10)).count("mayday.declared") == 2


def test_a_drill_runs_the_whole_procedure_marked_as_one():
    log = [(0, 3, DRILL), (15, 17, "Command copies the practice emergency."), (20, 22, "Command is ending the drill.")]
    events = [event for event in replay(*log, until=30) if event.type.startswith("mayday.")]
    assert [event.type.partition(".")[2] for event in events] == [
        *("declared", "identified", "unacknowledged", "acknowledged", "cleared")
    ]
    assert all(event.details["drill"] and event.message.startswith("DRILL") for event in events)


@pytest.mark.parametrize("real", [(8, 11, CALL), (8, 11, "Practice emergency. Mayday, Mayday, Smith."), press(8)])
def test_the_real_word_or_button_during_a_drill_is_real(real):
    desk = new_desk()
    ending = (13, 15, "Command is ending the drill.")
    events = replay((0, 3, DRILL), (4, 6, "Command copies the practice emergency."), real, ending, until=22, desk=desk)
    (mayday,) = open_maydays(desk)
    assert not mayday.drill
    assert [event.details["drill"] for event in events if event.type.endswith(".unacknowledged")] == [False]
