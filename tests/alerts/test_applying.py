"""New routes for a service that runs."""

import threading

import pytest

from listener.config.alert_settings import AlertSettings
from listener.config.configuration import IncidentSettings
from models import WatchdeskError
from tests.alerts.support import Broker, Hooks, settled
from tests.service.support import CALL, wait_until

DECLARED = ["mayday.declared"]


def apply(site, *routes, incidents=(), **alerts):
    settings = AlertSettings.model_validate({"routes": routes, "retry_s": 0.05, "timeout_s": 60} | alerts)
    site.service.alerts.apply(settings, [IncidentSettings(**incident) for incident in incidents])


def test_a_route_that_stays_keeps_its_queue_and_one_that_goes_is_given_up_aloud(serve, hooks):
    down = Hooks()
    site = serve(*(down.route(name, events=DECLARED) for name in ("same", "mended", "removed")))
    site.post("maydays", channel="fire")
    wait_until(lambda: len(site.events("alert.failed")) == 3)
    same, mended = down.route("same", events=DECLARED, next="chief"), hooks.route("mended", events=DECLARED)
    apply(site, same, mended, hooks.route("chief", standby=True))
    queued = hooks.wait_for("mended", "mayday.declared")
    assert hooks.wait_for("chief", "mayday.declared") == queued
    site.wait_for("alert.recovered", route="mended")
    site.wait_for("alert.failed", route="removed", given_up=1)
    assert [route["name"] for route in site.get("deliveries")["routes"]] == ["same", "mended", "chief"]
    assert 'route="removed"' not in site.client.get("/metrics").text
    with down.up():
        settled(site)
    assert down.taken == [("same", queued)] and not site.events("health.fault")


def test_the_first_route_new_incidents_and_new_times_take_effect(serve, hooks):
    site = serve()
    routes = hooks.route("north", channels=["north"], events=DECLARED, next="chief"), hooks.route("chief", standby=True)
    apply(site, *routes, incidents=[{"name": "north", "channels": ["tac"]}], unseen_s=0.1)
    site.post("maydays", channel="ems")
    site.hear(CALL, "tac")
    hooks.wait_for("chief", "alert.unseen")
    settled(site)
    assert [body["channel"] for body in hooks.got("north")] == ["tac"]


def test_settings_with_one_bad_route_change_nothing(serve, hooks):
    site = serve(hooks.route("cad"))
    with pytest.raises(WatchdeskError, match='"odd" cannot be used'):
        apply(site, hooks.route("new"), {"name": "odd", "url": "mqtt://host:port"})
    site.post("maydays", channel="fire")
    hooks.wait_for("cad", "mayday.declared")
    assert [route["name"] for route in site.get("deliveries")["routes"]] == ["cad"] and not hooks.got("new")


def test_an_attempt_that_hangs_at_the_old_address_is_not_held_against_the_new(serve, hooks):
    released = threading.Event()
    with Hooks().up() as old:
        old.answer = lambda *_: released.wait() and 500
        try:
            site = serve(old.route("cad", events=DECLARED))
            [before] = site.service.alerts.couriers
            site.post("maydays", channel="fire")
            wait_until(lambda: old.requests)
            apply(site, hooks.route("cad", events=DECLARED))
            hooks.wait_for("cad", "mayday.declared")
        finally:
            released.set()
        wait_until(lambda: not before.worker.is_running)
    assert not site.events("alert.failed")


def test_the_retained_status_follows_a_route_that_is_kept_renamed_and_removed(tmp_path, serve):
    with Broker(tmp_path).up() as broker:
        site = serve(broker.route("station"))
        wait_until(lambda: broker.on("status"))
        apply(site, broker.route("station", events=DECLARED))
        apply(site, broker.route("hall"))
        site.post("maydays", channel="fire")
        broker.wait_for("mayday.declared")
        assert broker.on("status") == [b"online", b"offline", b"online"]
        apply(site)
        wait_until(lambda: broker.on("status")[3:] == [b"offline"])
