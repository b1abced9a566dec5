import json
import re
from datetime import datetime, timedelta
from itertools import islice

import httpx

from listener.runtime import journal
from listener.runtime.screens import ABSENT_S
from tests.service.support import CALL, Clocks, running, wait_until


def streamed(response, count):
    lines = (line for line in response.iter_lines() if line.startswith(("id:", "data:")))
    for number, data in islice(zip(lines, lines, strict=True), count):
        event = json.loads(data.removeprefix("data:"))
        assert number == f"id: {event['id']}"
        yield event


def test_every_route_but_the_open_ones_needs_the_token(site):
    with httpx.Client(base_url=site.client.base_url, trust_env=False) as stranger:
        assert stranger.get("/healthz").json() == {"status": "ok", "faults": []}
        paths = stranger.get("/openapi.json").json()["paths"]
        guarded = [
            (method, path)
            for path in paths.keys() - {"/healthz", "/api/call-upload", "/login"}
            for method in paths[path]
        ]
        assert len(guarded) > 30
        for method, path in guarded:
            for headers in ({}, {"Authorization": "Bearer wröng".encode()}):
                assert stranger.request(method, re.sub(r"{\w+}", "1", path), headers=headers).status_code == 401, path


def test_every_reply_has_a_typed_schema(site):
    for path, methods in site.client.get("/openapi.json").json()["paths"].items():
        for operation in methods.values():
            status, reply = min(operation["responses"].items())
            assert status == "204" or reply["content"], path
            if "application/json" in reply.get("content", {}):
                assert "$ref" in reply["content"]["application/json"]["schema"], path


def test_the_first_run_makes_a_private_token_and_binds_to_loopback(tmp_path, setup, monkeypatch):
    monkeypatch.delenv("WATCHDESK_TOKEN", raising=False)
    tokens = []
    for _ in range(2):
        with running(setup, tmp_path) as site:
            tokens.append(site.client.headers["Authorization"])
            assert site.service.configuration.server.host == site.client.base_url.host == "127.0.0.1"
    assert tokens == [f"Bearer {(tmp_path / 'data/token').read_text().strip()}"] * 2
    assert (tmp_path / "data/token").stat().st_mode & 0o077 == 0


def test_events_come_oldest_first_in_pages_from_the_log_and_from_memory(tmp_path, setup, monkeypatch):
    monkeypatch.setattr(journal, "REMEMBERED", 3)
    with running(setup, tmp_path) as site:
        for number in range(8):
            site.hear(f"Engine {number} is on scene.")
        events = site.events()
        assert [event["id"] for event in events] == list(range(1, len(events) + 1)) and len(events) > 8
        assert all(datetime.fromisoformat(event["time"]).utcoffset() == timedelta(0) for event in events)
        for after in range(len(events) + 1):
            assert site.get("events", after=after, limit=4) == {"events": events[after : after + 4]}
        assert site.get("events", after=len(events) + 1, limit=4) == {"events": events[:4]}
        with site.client.stream("GET", "/api/v1/events/stream") as response:
            assert list(streamed(response, len(events))) == events


def test_the_stream_resumes_and_then_pushes(site):
    site.hear("Radio check.")
    with site.client.stream("GET", "/api/v1/events/stream", headers={"Last-Event-ID": "1"}) as response:
        assert response.headers["content-type"].startswith("text/event-stream")
        events = streamed(response, 3)
        assert next(events)["id"] == 2
        site.hear(CALL)
        assert [event["type"] for event in events] == ["transcript", "mayday.declared"]


def test_a_program_that_never_answers_is_no_screen_and_keeps_its_stream(tmp_path, setup):
    clocks = Clocks()
    with running(setup, tmp_path, clocks.clock()) as site:
        screens = site.service.context.screens
        with site.client.stream("GET", "/api/v1/events/stream") as response:
            events = streamed(response, 100)
            assert next(events) and (screens.present, screens.readers) == (0, 1)
            site.client.put("/api/v1/screens/wall", json={"audible": False}).raise_for_status()
            assert [(screen.name, screen.audible) for screen in screens.listed()] == [("administrator", False)]
            clocks.passed_s += ABSENT_S
            assert screens.present == 0 and any(event["type"] == "screen.absent" for event in events)
        wait_until(lambda: screens.readers == 0)


def test_a_client_of_an_earlier_log_is_not_left_waiting_for_its_id(site):
    with site.client.stream("GET", "/api/v1/events/stream", headers={"Last-Event-ID": "9000"}) as response:
        assert next(streamed(response, 1))["type"] == "service.started"


def test_bad_requests_are_refused_in_one_line(site):
    refusals = {
        422: site.client.get("/api/v1/events", params={"after": 10**30}),
        404: site.client.post("/api/v1/maydays/7/acknowledge"),
        413: site.client.post(
            "/api/v1/maydays", content=iter([b" " * 50_000] * 2), headers={"content-type": "application/json"}
        ),
    }
    assert [(reply.status_code, type(reply.json()["detail"])) for reply in refusals.values()] == [
        (s, str) for s in refusals
    ]
    for body in ('{"channel": "a\\u001b[2J"}', '{"channel": "\\ud800"}', '{"chanel": "a"}', '{"radio_id": NaN}', "{"):
        reply = site.client.post(
            "/api/v1/signals/emergency", content=body, headers={"content-type": "application/json"}
        )
        assert reply.status_code == 422, body


def test_metrics_count_events_and_open_maydays(site):
    site.hear(CALL)
    lines = site.client.get("/metrics").text.splitlines()
    assert {
        'watchdesk_events_total{type="mayday.declared"} 1.0',
        "watchdesk_open_maydays 1.0",
        "watchdesk_healthy 1.0",
    } <= set(lines)


def test_a_program_that_polls_from_an_id_of_a_replaced_log_misses_no_mayday(site):
    site.post("maydays", channel="fire")
    assert "mayday.declared" in [event["type"] for event in site.get("events", after=5000)["events"]]
