"""Whether anybody could be told of a Mayday."""

import pytest

from listener.alerts.audience import GRACE_S, START_GRACE_S, Audience
from listener.config.alert_settings import AlertSettings
from tests.alerts.support import Broker, Hooks, settled
from tests.service.support import Clocks, wait_until


class Room:
    def __init__(self):
        self.now, self.screens = 1000.0, 0
        self.audience = Audience(lambda: self.now, lambda: self.screens)

    def after(self, seconds, has_routes=True, **urgent):
        self.now += seconds
        return self.audience.check(has_routes, urgent)


def lack_with_no_screen(site):
    room = Room()
    site.service.alerts.lack(room.audience)
    room.now += START_GRACE_S
    return site.service.alerts.lack(room.audience)


def test_it_is_a_fault_only_after_the_start_and_after_time_to_reconnect():
    room = Room()
    assert [room.after(0, cad=False), room.after(START_GRACE_S - 1, cad=False)] == [None, None]
    assert room.after(1, cad=False).is_fault
    room.screens = 1
    assert room.after(0, cad=False) is None
    room.screens = 0
    assert room.after(GRACE_S - 1, cad=False) is None
    assert room.after(1, cad=False).is_fault
    assert room.after(60, cad=False, pager=True) is None


@pytest.mark.parametrize(("screens", "words"), [(0, "nobody would be told"), (1, "only an open screen")])
def test_a_site_with_no_route_has_a_warning_and_never_a_fault(screens, words):
    room = Room()
    room.screens = screens
    assert room.after(0, has_routes=False) is None
    lack = room.after(3600, has_routes=False)
    assert not lack.is_fault and words in lack.message


def test_a_mute_service_is_unwell_and_one_with_no_route_is_warned(serve):
    down, clocks = Hooks(), Clocks()
    site = serve(down.route("pager"), clock=clocks.clock())

    def after_a_while(kind, problem):
        clocks.passed_s += START_GRACE_S
        return site.events(kind, problem=problem)

    wait_until(lambda: after_a_while("health.fault", "mute"))
    assert site.client.get("/healthz").json() == {"status": "fault", "faults": ["mute"]}
    assert not site.service.health.is_well  # which stops the heartbeat
    with down.up():
        wait_until(lambda: after_a_while("health.recovered", "mute"))
    site.service.alerts.apply(AlertSettings(), [])
    site.wait_for("health.warning", problem="no_route")
    assert site.healthz() == 200


def test_only_a_route_that_would_carry_a_mayday_counts(serve, hooks):
    site = serve(hooks.route("words", events=["transcript", "health.*"]))
    assert "no route takes Maydays" in lack_with_no_screen(site).message


def test_a_standby_counts_until_it_fails_too(serve):
    pager, chief = Hooks(), Hooks()
    with chief.up():
        site = serve(pager.route("pager", next="chief"), chief.route("chief", standby=True))
        site.wait_for("alert.failed", route="pager")
        assert lack_with_no_screen(site) is None
    site.post("maydays", channel="fire")
    site.wait_for("alert.failed", route="chief")
    assert lack_with_no_screen(site).is_fault
    with pager.up():
        site.wait_for("alert.recovered", route="pager")
        assert lack_with_no_screen(site) is None


def test_a_route_with_one_bad_recipient_works_and_one_with_only_bad_ones_does_not(serve, pagers):
    pagers.answer = lambda _, body: 400 if body["topic"] == "wrong" else 200
    site = serve(pagers.topics("crew", "anna", "wrong"))
    site.wait_for("alert.failed")
    assert lack_with_no_screen(site) is None
    pagers.answer = lambda *_: 401
    site.post("maydays", channel="fire")
    wait_until(lambda: lack_with_no_screen(site))


def test_routine_news_that_a_broker_takes_does_not_hide_that_maydays_reach_nobody(tmp_path, serve):
    with Broker(tmp_path).up("fire/desk/events/transcript") as broker:
        site = serve(broker.route("station", events=["mayday.declared", "transcript"]))
        site.post("maydays", channel="fire")
        site.wait_for("alert.failed")
        site.hear("Engine 4 is on scene.", "tac")
        wait_until(lambda: site.get("deliveries")["deliveries"][0]["state"] == "delivered")
        assert lack_with_no_screen(site).is_fault
        broker.subscribe("#")
        settled(site)
        wait_until(lambda: lack_with_no_screen(site) is None)
