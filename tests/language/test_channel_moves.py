import pytest

from listener.language.channel_moves import channels_moved_to, may_be_a_move, name_of_fire

NAMES = ("tac3", "tac5", "tac15", "EMS 5", "Dover Ops-02", "fireground", "county-4711")
CHANNELS = {name: [name] for name in NAMES} | {"county-4711": ["county-4711", "FD Blue"]}


@pytest.mark.parametrize(
    ("text", "channel"),
    [
        ("Command to all units, switch to TAC 5.", "tac5"),
        ("all companies not involved in the mayday move to tack five", "tac5"),
        ("Fireground operations will be on Tac-15. The rescue stays on TAC 3.", "tac15"),
        ("RIT and Engine 26 stay on TAC 3, everyone else go to channel 5.", "tac5"),
        ("We're moving operations over to attack 5.", "tac5"),
        ("All other units to tactical five.", "tac5"),
        ("All units, emergency traffic. Switch to ops 2.", "Dover Ops-02"),
        ("All crews change to the fireground channel.", "fireground"),
        ("Move all traffic to FD Blue.", "county-4711"),
        ("All units, do not switch to TAC 5.", None),
        ("Do you want all units to move to TAC 5?", None),
        ("All units stay on TAC 3.", None),
        ("Engine 5, switch to TAC 5 for the hydrant.", None),
        ("All crews move to division 5.", None),
        ("We are going to 5 Elm Street.", None),
        ("All units switch to TAC 7.", None),
    ],
)
def test_a_move_names_the_channel(text, channel):
    assert channels_moved_to(text, "tac3", CHANNELS) == ([channel] if channel else [])
    assert may_be_a_move(text) or not channel


def test_a_fire_is_named_as_it_was_said():
    assert name_of_fire("main", "car 2 has main street command") == "Main Street"
    assert name_of_fire("mckay", "Establishing McKay Command.") == "McKay"
