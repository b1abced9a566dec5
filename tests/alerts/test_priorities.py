"""The priority that is really sent. Every request of every service goes to a stand-in on loopback."""

import json
import re
import socket
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import pytest
from apprise.plugins import N_MGR
from requests.adapters import HTTPAdapter
from typer.testing import CliRunner

from api.cli import build
from api.doctor_checks import check_routes
from listener.alerts.alert import Alert
from listener.alerts.destination import Destination
from listener.alerts.priorities import SCALES, urls_for
from listener.config.alert_settings import Route
from listener.runtime.clock import Clock
from listener.runtime.worker import Shift
from models import WatchdeskError
from tests.alerts.support import settled, written
from tests.api.setup_support import office
from tests.service.support import configured, running, wait_until

KEY, UUID = "a" * 30, "8b799edf-6f98-4d3a-9be7-2862fb4e5752"
NTFY, PUSHOVER, GOTIFY = (
    "ntfy://push.invalid/chief?mode=private",
    f"pover://{KEY}@{KEY}",
    f"gotify://push.invalid/{KEY}",
)


class StandIn:
    def __init__(self):
        self.requests, self.status, self.reply = [], 200, b"{}"

    def sent(self):
        """The title and the priority of each."""
        return [(fields["title"], str(fields.get("priority", "default"))) for fields in self.requests]


@pytest.fixture
def stand_in(monkeypatch):
    """Takes every request that `requests` makes, whatever its host. No other name can be looked up."""
    taken, send, look_up = StandIn(), HTTPAdapter.send, socket.getaddrinfo

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
            fields = json.loads(body) if body.startswith("{") else dict(parse_qsl(body))
            header = {"priority": self.headers["X-Priority"]} if "X-Priority" in self.headers else {}
            taken.requests.append(dict(parse_qsl(urlsplit(self.path).query)) | fields | header)
            self.send_response(taken.status)
            self.send_header("Location", "/sign-in")
            self.end_headers()
            self.wfile.write(taken.reply)

        def do_GET(self):
            self.send_response(200)
            self.end_headers()

        def log_message(self, *_):
            pass

    def to_loopback(adapter, request, **options):
        request.url = f"http://127.0.0.1:{server.server_port}{request.path_url}"
        return send(adapter, request, **options | {"proxies": {}})

    def only_loopback(host, *more, **options):
        assert host == "127.0.0.1", host
        return look_up(host, *more, **options)

    monkeypatch.setattr(HTTPAdapter, "send", to_loopback)
    monkeypatch.setattr(socket, "getaddrinfo", only_loopback)
    monkeypatch.setattr("apprise.url.URLBase.throttle", lambda *_, **__: None)
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield taken
        server.shutdown()


def alert(kind, **fields):
    event = {"id": 1, "time": "2026-01-01T00:00:00.000Z", "type": kind, "channel": "fire", "message": "Help."}
    return Alert(json.dumps(event | fields))


def destination(url):
    return Destination(Route(name="chief", url=url), 60)


def with_option(url, option):
    return f"{url}{'&' if '?' in url else '?'}{option}"


@pytest.mark.parametrize(
    ("url", "top", "ordinary"), [(NTFY, "max", "default"), (PUSHOVER, "2", "0"), (GOTIFY, "10", "5")]
)
def test_with_no_setting_only_an_alarm_has_the_top_priority(serve, stand_in, url, top, ordinary):
    site = serve({"name": "chief", "url": url}, answer_s=0.1)
    settled(site)
    site.post("maydays", channel="fire")
    site.wait_for("mayday.unacknowledged")
    site.post("maydays/1/acknowledge")
    site.wait_for("mayday.acknowledged")
    wait_until(lambda: any("acknowledged" in title for title, _ in stand_in.sent()))
    sent = {title.removeprefix("Watchdesk: "): priority for title, priority in stand_in.sent()}
    assert (sent["MAYDAY"], sent["NOT ANSWERED"]) == (top, top)
    assert (sent["service started"], sent["mayday acknowledged"]) == (ordinary, ordinary)


@pytest.mark.parametrize(
    ("url", "field", "top", "ordinary"),
    [
        (f"opsgenie://{UUID}?action=new", "priority", "P1", "P3"),
        (f"jira://{UUID}?action=new", "priority", "P1", "P3"),
        (f"bark://push.invalid/{KEY}", "level", "critical", "active"),
        (f"prowl://{'a' * 40}", "priority", "2", "0"),
        (f"psafers://{'a' * 20}", "pr", "2", "0"),
        (f"tgram://123456789:{KEY}/42", "disable_notification", "False", "False"),
        (f"{PUSHOVER}/#{KEY}", "priority", "2", "0"),
        (f"{PUSHOVER}?priority=high", "priority", "1", "0"),
        (f"{NTFY}&priority=max", "priority", "max", "None"),
    ],
)
def test_what_other_services_and_a_loud_word_send(stand_in, url, field, top, ordinary):
    route = destination(url)
    for kind in ("mayday.declared", "health.warning"):
        route.attempt(alert(kind))
    assert [str(fields.get(field)) for fields in stand_in.requests] == [top, ordinary]
    assert route.sender.mistake is None


def test_pushover_stops_repeating_an_alarm_within_a_minute_unless_the_url_says_otherwise(stand_in):
    for url in (PUSHOVER, f"{PUSHOVER}?expire=600", f"{PUSHOVER}?interval=1"):
        assert destination(url).attempt(alert("mayday.declared")) is None
    repeats = [(fields["retry"], fields["expire"]) for fields in stand_in.requests]
    assert repeats == [("30", "60"), ("30", "600"), ("30", "60")]


@pytest.mark.parametrize(("reason", "priority"), [("plea", "max"), ("doubtful_call", "max"), ("word", "default")])
def test_a_possible_mayday_sounds_unless_it_is_only_the_word(stand_in, reason, priority):
    destination(NTFY).attempt(alert("mayday.possible", reason=reason))
    assert stand_in.sent()[0][1] == priority


def test_the_table_has_every_service_with_a_priority_and_only_words_that_it_knows():
    options = re.compile("priority|urgency|severity|level|silent|urgent|critical")
    services = {it.__name__.removeprefix("Notify"): it for it in N_MGR.plugins()}
    assert {name for name, it in services.items() if any(map(options.fullmatch, it.template_args))} == set(SCALES)
    for name, scale in SCALES.items():
        option = services[name].template_args[scale.option]
        values = option.get("values", ())
        words = {str(it).lower() for it in (*values, *(values.values() if isinstance(values, dict) else ()))}
        if option["type"] == "choice:string":
            assert {scale.top.lower(), scale.ordinary.lower()} <= words, name
        elif option["type"] == "choice:int" and name not in ("Jira", "Opsgenie", "PushSafer"):  # these are sent above
            assert {scale.top, scale.ordinary} <= words, name


@pytest.mark.parametrize(
    ("url", "option", "advice", "top"),
    [
        (PUSHOVER, "priority=max", "Write priority=emergency", "2"),
        (PUSHOVER, "PRIORITY=Normal", "Write priority=emergency", "2"),
        (PUSHOVER, "sound=none", "no sound", "2"),
        (NTFY, "priority=urgent", "Write priority=max", "max"),
        (NTFY, "priority=min", "Write priority=max", "max"),
        (GOTIFY, "priority=max", "Write priority=emergency", "10"),
        (GOTIFY, "priority=1", "Write priority=emergency", "10"),
        (f"opsgenie://{UUID}?action=new", "priority=emergency", "Write priority=P1", "P1"),
    ],
)
def test_a_quiet_or_unknown_word_is_overruled_and_refused_with_the_right_one(stand_in, url, option, advice, top):
    route = destination(with_option(url, option))
    route.attempt(alert("mayday.declared"))
    assert str(stand_in.requests[0]["priority"]) == top and stand_in.requests[0].get("sound") != "none"
    with pytest.raises(WatchdeskError, match=advice) as refusal:
        route.refuse_mistake()
    assert KEY not in str(refusal.value)
    assert "write" not in advice.lower() or not urls_for(with_option(url, advice.split()[1])).mistake


def test_a_first_run_and_doctor_refuse_what_a_site_in_use_sounds_and_is_told_of(tmp_path, setup, stand_in):
    routes = [{"name": "chief", "url": f"{PUSHOVER}?priority=max"}]
    command = ["alerts", "test", "--config", str(written(tmp_path, routes, 'data = "data"\n'))]
    for _ in range(2):
        with (
            pytest.raises(WatchdeskError, match="priority=emergency"),
            running(setup, tmp_path, alerts={"routes": routes}),
        ):
            pass
    result = CliRunner().invoke(build(), command)
    assert result.exit_code and "priority=emergency" in result.stdout

    with running(setup, tmp_path):
        pass
    with running(setup, tmp_path, alerts={"routes": routes}) as site:
        assert "priority=emergency" in site.wait_for("health.warning", problem="route_setting")["message"]
        site.post("maydays", channel="fire")
        wait_until(lambda: ("Watchdesk: MAYDAY", "2") in stand_in.sent())
    result = CliRunner().invoke(build(), command)
    assert not result.exit_code and "priority=emergency" in result.stdout
    assert stand_in.sent()[-1] == ("Watchdesk: alert test", "2")
    [finding] = check_routes(configured(tmp_path, alerts={"routes": routes}))
    assert finding.grade == "FAULT" and "priority=emergency" in finding.message


def test_set_up_refuses_a_quiet_priority_from_a_page_and_from_the_file(tmp_path, setup, stand_in):
    with office(setup, tmp_path) as site:
        reply = site.attempt("routes", name="chief", new=True, url=f"{PUSHOVER}?priority=max", roles=["ic"])
        assert reply.status_code == 422 and "priority=emergency" in reply.text and "pover" not in site.file.read_text()
        site.file.write_text(f'{site.file.read_text()}\n[[alerts.routes]]\nname = "a"\nurl = "{GOTIFY}?priority=max"\n')
        assert "priority=emergency" in site.attempt("apply", "POST").text


@pytest.mark.parametrize("url", [NTFY, PUSHOVER, f"{GOTIFY}?redirect=yes", "json://push.invalid/"])
@pytest.mark.parametrize("status", [302, 307])
def test_a_redirect_is_no_delivery(stand_in, url, status):
    stand_in.status = status
    assert "a redirect" in str(destination(url).attempt(alert("mayday.declared")))
    assert len(stand_in.requests) == 1


def test_a_five_digit_code_is_told_as_its_status(stand_in):
    stand_in.status, stand_in.reply = 429, b'{"code": 42901, "error": "limit reached"}'
    error = destination(NTFY).attempt(alert("mayday.declared"))
    assert str(error) == "HTTP 429" and error.lasting


@pytest.mark.parametrize("url", [NTFY, PUSHOVER, GOTIFY])
def test_a_bad_key_costs_under_100_requests_in_an_hour_of_maydays(serve, stand_in, url):
    """The courier's own steps are taken by hand, so that the hour passes with every try that falls due."""
    stand_in.status, now = 401, [0.0]
    site = serve({"name": "chief", "url": url, "events": ["mayday.*"]}, clock=Clock(monotonic=lambda: now[0]))
    [courier], outbox = site.service.alerts.couriers, site.service.alerts.outbox
    courier.worker.stop()
    courier.worker.join(time.monotonic() + 60)
    for second in range(0, 3600, 2):
        now[0] = second
        if second % 20 == 0:
            kind = "mayday.reminder" if second % 120 else "mayday.declared"
            site.service.journal.announce(kind, "Help.", "fire", mayday=1 + second // 120, to=["ic"])
        while item := courier._due():
            courier._try(*item, Shift())
    assert 30 < len(stand_in.requests) < 100
    stand_in.status, now[0] = 200, 3600 + 900
    while item := courier._due():
        courier._try(*item, Shift())
    assert not outbox.waiting("chief") and not outbox.failing
