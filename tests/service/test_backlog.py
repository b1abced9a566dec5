from listener.channel import Transmission
from listener.service.backlog import Backlog, Job
from tests.service.support import silence


def job(name):
    """As in "fire2!": the second on the channel `fire`, in which the spotter heard the word."""
    number = float(name.rstrip("!")[-1])
    return Job(Transmission(name.rstrip("!")[:-1], number, number, silence(0), urgent=name.endswith("!")), 0.0)


def named(found):
    return found and f"{found.channel}{found.transmission.start:.0f}"


def filled(*names):
    backlog = Backlog(len(names))
    for name in names:
        backlog.add(job(name), ())
    return backlog


def test_channels_with_a_mayday_go_first_and_each_keeps_its_order():
    backlog = filled("ems1", "fire1", "tac1", "fire2!", "ems2", "tac2")
    order = [named(backlog.take({"tac"}, (), routine_too=True)) for _ in range(7)]
    assert order == ["fire1", "tac1", "fire2", "tac2", "ems1", "ems2", None]


def test_a_channel_in_hand_waits_and_so_does_routine_traffic_while_the_spotters_need_the_processor():
    backlog = filled("ems1", "fire1!")
    assert backlog.take((), {"fire"}, routine_too=False) is None
    assert named(backlog.take((), {"fire"}, routine_too=True)) == "ems1"


def test_overload_drops_routine_traffic_then_the_oldest_near_a_mayday_and_a_call_last():
    backlog = filled("fire1!", "tac1", "ems1", "tac2")
    dropped = [
        named(backlog.add(job(name), {"tac"})) for name in ("tac3", "ems2", "fire2!", "fire3!", "fire4!", "fire5!")
    ]
    assert dropped == ["ems1", "ems2", "tac1", "tac2", "tac3", "fire1"]
