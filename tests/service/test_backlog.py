from dataclasses import replace

from listener.audio.spotting import Hit
from listener.hearing.channel import Transmission
from listener.service.ingest.backlog import BATCH, Backlog, Job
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


def stirred(name, words=2):
    hits = tuple(Hit(0.5 * (word + 1), 0.2) for word in range(words))
    return replace(found := job(name), transmission=replace(found.transmission, hits=hits))


def test_one_faint_word_is_routine_but_two_or_a_likely_one_are_not():
    jobs = stirred("pd1", words=1), stirred("pd1", words=2), stirred("pd1!", words=1)
    assert [each.is_routine for each in jobs] == [True, False, False]


def test_a_batch_holds_only_routine_traffic_and_overtakes_nothing_on_a_channel():
    backlog = Backlog(64)
    for each in (job("ems1"), stirred("pd1"), job("pd2"), job("tac1"), job("fire1"), job("fire2!"), job("ems2")):
        backlog.add(each, ())
    backlog.add(job("held1"), ())
    assert [named(each) for each in backlog.take_routine({"tac"}, {"held"})] == ["ems1", "ems2"]


def test_a_batch_is_bounded_and_does_not_starve_what_must_go_alone():
    backlog = Backlog(64)
    for each in (stirred("pd1"), *(job(f"{letter}1") for letter in "abcdefghij")):
        backlog.add(each, ())
    assert backlog.take_routine((), ()) == []
    assert named(backlog.take((), (), routine_too=True)) == "pd1"
    assert len(backlog.take_routine((), ())) == BATCH
