"""Real Mosquitto, a real SMTP server and a real webhook receiver."""

import base64
import csv
import hashlib
import hmac
import io
import json
import logging
import resource
from contextlib import closing

import pytest
from standardwebhooks import Webhook, WebhookVerificationError
from typer.testing import CliRunner

from api.cli import build
from listener.alerts.alert import Alert
from listener.alerts.destination import Destination
from listener.alerts.notification import text_of
from listener.config.alert_settings import Route
from listener.config.configuration import load_configuration
from listener.store.database import MIGRATIONS, open_database, stored_version
from models import WatchdeskError
from tests.alerts.support import SECRET, Broker, Hooks, Mailbox, settled, written
from tests.service.support import CALL, listening, wait_until
from tests.service.test_listen import quick

ALARM = "Watchdesk: NOT ANSWERED"
EVENT = {"id": 1, "time": "2026-01-01T00:00:00.000Z", "type": "mayday.declared", "channel": "fire", "message": "Help."}


def test_all_three_get_the_alert_after_a_kill_and_with_a_full_disk(tmp_path, setup):
    hooks, mailbox, broker = Hooks(), Mailbox(), Broker(tmp_path)
    routes = [hooks.route("cad"), mailbox.route("mail"), broker.route("station")]
    options = quick(tmp_path, 0.2)
    options = [*options[:-1], written(tmp_path, routes, options[-1].read_text() + "\n[alerts]\nretry_s = 0.1\n")]
    with broker.up():
        with listening(tmp_path, *options) as site:
            site.post("maydays", channel="fire")
            alert = site.wait_for("mayday.unacknowledged")
            published = broker.wait_for("mayday.unacknowledged")
            assert published == alert | {"alert_id": published["alert_id"]}
            site.wait_for("alert.failed", route="cad")
            site.wait_for("alert.failed", route="mail")
            assert broker.on("status") == [b"online"]
            site.process.kill()
            assert "hunter22" not in site.process.stdout.read()
        wait_until(lambda: broker.on("status") == [b"online", b"offline"])  # the last will

        with hooks.up(), mailbox.up(), listening(tmp_path, *options) as site:
            assert hooks.wait_for("cad", "mayday.unacknowledged") == published
            assert published["alert_id"][:8] in mailbox.wait_for(ALARM).get_body().get_content()
            site.wait_for("alert.recovered", route="cad")

            # From here on, the kernel refuses this process every write to a file.
            resource.prlimit(site.process.pid, resource.RLIMIT_FSIZE, (0, resource.RLIM_INFINITY))
            site.wait_for("health.fault", problem="disk")
            site.post("maydays", channel="tac")
            wait_until(lambda: [body for body in hooks.got("cad", "mayday.unack") if body["channel"] == "tac"])
            wait_until(lambda: any(b'"tac"' in payload for payload in broker.on("events/mayday.unacknowledged")))
            wait_until(lambda: any("on channel tac. Command must" in mail.get_content() for mail in mailbox.mails))


def test_a_broker_that_goes_is_noticed_with_nothing_to_send(tmp_path, serve):
    broker = Broker(tmp_path)
    with broker.up():
        site = serve(broker.route("station", events=["mayday.*"]))
        wait_until(lambda: broker.on("status"))
    site.wait_for("alert.failed", route="station")
    with broker.up():
        site.wait_for("alert.recovered", route="station")
        site.service.close()
        wait_until(lambda: broker.on("status")[-1] == b"offline")


@pytest.mark.parametrize("secret", [SECRET, f"whsec_{base64.b64encode(SECRET.encode()).decode()}"])
def test_a_webhook_is_signed_and_keeps_its_id_when_it_is_sent_again(hooks, secret):
    destination = Destination(Route(**hooks.route("cad", secret=secret)), 60)
    assert [destination.attempt(Alert(json.dumps(EVENT))) for _ in range(2)] == [None, None]
    for headers, body in hooks.requests:
        signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.{body.decode()}"
        wanted = base64.b64encode(hmac.new(SECRET.encode(), signed.encode(), hashlib.sha256).digest()).decode()
        assert headers["webhook-signature"] == f"v1,{wanted}"
        assert headers["webhook-id"] == hooks.got("cad")[0]["alert_id"]
    assert Alert(json.dumps(EVENT | {"time": "2027-01-01T00:00:00.000Z"})).id != headers["webhook-id"]


@pytest.mark.parametrize("length", [24, 31, 32])
@pytest.mark.parametrize("padding", ["", "="], ids=["padded", "unpadded"])
def test_the_standard_library_verifies_a_webhook_with_or_without_padding(hooks, length, padding):
    secret = "whsec_" + base64.b64encode(bytes(range(255, 255 - length, -1))).decode().rstrip(padding)
    alert = Alert(json.dumps(EVENT | {"message": "“Émile”"}))
    assert Destination(Route(**hooks.route("cad", secret=secret)), 60).attempt(alert) is None
    [(headers, body)] = hooks.requests
    assert Webhook(secret).verify(body, dict(headers))["message"] == "“Émile”"
    with pytest.raises(WebhookVerificationError):
        Webhook(secret).verify(body.replace(b"fire", b"tac1"), dict(headers))


def test_the_secret_that_is_suggested_is_new_each_time_and_works_with_the_standard_library(hooks):
    with pytest.raises(ValueError, match="a secret of at least 16"):
        Route(**hooks.route("cad", secret="short"))
    secret, other = (CliRunner().invoke(build(), ["alerts", "secret"]).stdout.strip() for _ in range(2))
    assert secret.startswith("whsec_") and secret != other
    for ours, theirs in ((secret, secret), (SECRET, SECRET.encode())):
        Destination(Route(**hooks.route("cad", secret=ours)), 60).attempt(Alert(json.dumps(EVENT)))
        headers, body = hooks.requests.pop()
        assert Webhook(theirs).verify(body, dict(headers))["type"] == "mayday.declared"


def test_a_mayday_that_nobody_subscribes_to_is_passed_on_and_sent_again(tmp_path, serve, hooks):
    with Broker(tmp_path).up("fire/desk/status") as broker:
        routes = broker.route("station", next="chief"), hooks.route("chief", standby=True)
        result = CliRunner().invoke(build(), ["alerts", "test", "station", "--config", str(written(tmp_path, routes))])
        assert result.exit_code == 0 and result.stdout.startswith("unsure") and "nobody is subscribed" in result.stdout

        site = serve(*routes)
        settled(site)
        assert not site.events("alert.failed")  # `service.started` needs no subscriber
        site.post("maydays", channel="fire")
        assert site.wait_for("alert.failed")["error"] == "nobody is subscribed to it"
        passed = hooks.wait_for("chief", "mayday.declared")
        broker.subscribe("fire/desk/events/#")
        assert broker.wait_for("mayday.declared") == passed
        site.wait_for("alert.recovered", route="station")


def test_a_name_and_a_transcript_stay_text_in_notifications_and_reports(serve, hooks):
    rank, words = "=1+1 <img src=x>\r\nBcc: x@example.org", "<script>alert(1)</script>\nSubject: calm @everyone"
    roster = io.StringIO()
    csv.writer(roster).writerows([("rank", "last_name", "unit"), (rank, "Sullivan", "E26")])
    with Mailbox().up() as mailbox:
        as_html = mailbox.route("mail")
        site = serve(hooks.route("cad"), as_html | {"url": f"{as_html['url']}&format=html"}, answer_s=0.1)
        site.client.put("/api/v1/roster?name=roster.csv", content=roster.getvalue()).raise_for_status()
        site.hear(f"{CALL} {words}")
        site.hear(f"=SUM(A1) {words}")
        mails = [mailbox.wait_for("Watchdesk: mayday identified"), mailbox.wait_for(ALARM)]
    page = "".join(mail.get_body(("html",)).get_content() for mail in mails)
    assert "&lt;img" in page and "&lt;script&gt;" in page
    assert not any(text in page for text in ("<img", "<script", "@everyone"))
    assert all(mail["Bcc"] is None and len(mail.get_all("Subject")) == 1 for mail in mails)
    assert hooks.wait_for("cad", "mayday.identified")["words"].endswith(words)

    page = site.client.get("/api/v1/maydays/1/report?format=html").text
    assert "&lt;img" in page and "&lt;script&gt;" in page and "<img" not in page and "<script" not in page
    table = site.client.get("/api/v1/maydays/1/report?format=csv").content.decode("utf-8-sig")
    cells = [cell for row in csv.reader(io.StringIO(table)) for cell in row]
    assert {cell[:5] for cell in cells} >= {"'=1+1", "'=SUM"}
    assert not any(cell.startswith(("=", "+", "@")) or "\n" in cell for cell in cells)


def test_a_late_notification_says_so_first():
    alert, raised = Alert(json.dumps(EVENT)), 1767225600
    assert text_of(alert, raised + 1).startswith("Help. [")
    assert text_of(alert, raised + 600).startswith("(Delayed 10 minutes.) Help.")


def test_no_secret_reaches_a_log_an_event_or_the_data_folder(tmp_path, serve, hooks, caplog):
    caplog.set_level(logging.DEBUG)
    hooks.answer, down = lambda *_: 403, Hooks()
    through_apprise = {"name": "json", "url": hooks.route("json")["url"].replace("http", "json")}
    site = serve(hooks.route("refusing"), down.route("down"), through_apprise, Broker(tmp_path).route("broker"))
    causes = [site.wait_for("alert.failed", route=name)["error"] for name in ("refusing", "json", "down", "broker")]
    assert causes == ["HTTP 403", "HTTP 403", "no connection", "no connection"]
    told = json.dumps([site.events(), site.get("deliveries"), site.get("health")]) + repr(site.service.configuration)
    site.service.close()
    stored = b"".join(path.read_bytes() for path in (tmp_path / "data").glob("*.sqlite*")).decode(errors="replace")
    assert not any(secret in text for secret in ("hunter22", SECRET) for text in (told, stored, caplog.text))


def test_the_command_tries_every_route_and_leaves_the_status_alone(tmp_path, hooks):
    with Mailbox().up() as mailbox, Broker(tmp_path).up() as broker:
        routes = [hooks.route("cad", next="mail"), mailbox.route("mail", standby=True), broker.route("station")]
        routes += [Hooks().route("down"), {"name": "odd", "url": "nosuch://hunter22"}]
        arguments = ["alerts", "test", "--config", str(written(tmp_path, routes))]
        result = CliRunner().invoke(build(), arguments)
        assert [line.split()[0] for line in result.stdout.splitlines()] == ["ok"] * 3 + ["FAILED"] * 2
        assert "2 of 5" in str(result.exception) and "hunter22" not in result.output
        assert hooks.wait_for("cad", "alert.test") == broker.wait_for("alert.test") and len(mailbox.mails) == 1
        assert broker.on("status") == []
    assert CliRunner().invoke(build(), [*arguments, "cad"]).exit_code == 0


@pytest.mark.parametrize(
    ("route", "complaint"),
    [
        ({"url": "https://x/hunter22"}, "give it a secret"),
        ({"url": "https:///hunter22", "secret": SECRET}, "https://HOST/PATH"),
        ({"url": "https://x", "secret": "whsec_hunter22!!!!!!"}, "base64"),
        ({"url": "https://x", "secret": "whsec_hunter22hunte"}, "base64"),
        ({"url": "https://x", "secret": "whsec_============"}, "base64"),
        ({"url": ["ntfy://hunter22"]}, "one text in quotes"),
        ({"url": "hunter22@x"}, "must start with"),
        ({"url": "mqtt://me:hunter22@x:port"}, "mqtt://USER"),
        ({"url": "mqtt://me:hunter22@x/a/#"}, "no wildcard"),
        ({"url": "nosuch://hunter22"}, "Apprise does not understand"),
        ({"events": ["mayday.unacknowleged"]}, 'Did you mean "mayday.unacknowledged"'),
        ({"events": ["timer"]}, r'Did you mean "timer.\*"'),
        ({"roles": ["IC"]}, 'Did you mean "ic"'),
        ({"next": "chief"}, "no other route"),
        ({"standby": True}, "would get nothing"),
    ],
)
def test_a_mistake_in_a_route_is_one_line_with_no_secret(tmp_path, route, complaint):
    path = written(tmp_path, [{"name": "a", "url": "mqtt://me:hunter22@x"} | route])
    with pytest.raises(WatchdeskError, match=complaint) as refusal:
        Destination(load_configuration(path).alerts.routes[0], 1)
    assert "\n" not in str(refusal.value) and "hunter22" not in str(refusal.value)


@pytest.mark.parametrize("text", ['alerts = ["x://hunter22"]', '[[alerts]]\nurl = "x://hunter22"', "[alerts.routes]"])
def test_a_route_in_the_wrong_place_is_shown_the_right_one(tmp_path, text):
    with pytest.raises(WatchdeskError, match=r"under the line \[\[alerts.routes\]\]\.$"):
        load_configuration(written(tmp_path, [], text))


def test_a_log_from_before_the_outbox_is_migrated_and_keeps_its_events(tmp_path, serve, hooks):
    (tmp_path / "data").mkdir()
    with closing(open_database(tmp_path / "data", MIGRATIONS[:1])) as database, database:
        row = (1, "mayday.declared", "fire", 1.0, 1, False, json.dumps(EVENT))
        database.execute("INSERT INTO events VALUES (?, ?, ?, ?, ?, ?, ?)", row)
    site = serve(hooks.route("cad"))
    assert hooks.wait_for("cad", "")["type"] == "service.started"
    assert site.events()[0] == EVENT and stored_version(tmp_path / "data") == len(MIGRATIONS)
