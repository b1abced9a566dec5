import json
import re
import socket
import subprocess
import time

import httpx
import pytest

from api.routes import call_upload
from audio_fixtures import ANSWERED, MISSED
from listener.sources.upload import describe
from models import RATE
from tests.service.support import PATIENCE_S, ROOT, audio_of, running, silence, wait_until
from tests.sources.recorders import sdrtrunk_form, sdrtrunk_test_form, trunk_recorder_form, wav
from tests.sources.support import ffmpeg

QUIET = wav(silence(0.5))


@pytest.fixture(scope="module")
def site(setup, tmp_path_factory):
    settings = {"uploads": {"max_mb": 1, "max_s": 25}, "talkgroups": {"ignore": [9]}}
    with running(setup, tmp_path_factory.mktemp("uploads"), **settings) as site:
        yield site


@pytest.fixture(scope="module")
def key(site):
    return site.client.headers["Authorization"].removeprefix("Bearer ")


def post(site, form):
    reply = httpx.post(site.client.base_url.join("/api/call-upload"), **form, timeout=PATIENCE_S, trust_env=False)
    return reply.status_code, reply.text.strip()


@pytest.mark.parametrize(
    ("form", "suffix", "channel", "radio"),
    [(trunk_recorder_form, "m4a", "county-101", 7001), (sdrtrunk_form, "mp3", "county-202", 7002)],
)
def test_a_mayday_is_declared_once_however_often_it_is_sent(site, key, tmp_path, form, suffix, channel, radio):
    ffmpeg("-i", MISSED, "-ar", 8000, path := tmp_path / f"call.{suffix}")
    upload = form(key, path.read_bytes(), time.time() - 120)
    assert [post(site, upload) for _ in range(2)] == [(200, "Call imported successfully.")] * 2
    assert site.wait_for("mayday.declared", channel=channel)["age_s"] > 90
    site.wait_for("mayday.unacknowledged", channel=channel)
    wait_until(lambda: not site.service.calls.waiting)
    assert [event["radio_id"] for event in site.events("transcript", channel=channel)] == [radio]


@pytest.mark.parametrize(
    ("talkgroup", "second", "seconds"), [(301, 30, 25.9), (302, None, None)], ids=["timed", "untimed"]
)
def test_an_answer_is_not_taken_for_prompt_because_the_pause_before_it_was_cut(site, key, talkgroup, second, seconds):
    started, channel = int(time.time()) - 60, f"county-{talkgroup}"
    audio = wav(audio_of(ANSWERED)[: 10 * RATE])  # the call ends at 4.5 s, and the answer starts at 6.1 s
    sources = json.dumps([{"pos": 0, "src": 7001}, {"pos": 5.7, "src": 7002}])
    times = [{"pos": 0, "time": started, "len": 5.7}, {"pos": 5.7, "time": started + second}] if second else []
    fields = {"talkgroup": talkgroup, "sources": sources, "frequencies": json.dumps(times)}
    post(site, trunk_recorder_form(key, audio, started, **fields))
    event = site.wait_for("mayday.acknowledged", channel=channel)
    report = f"/api/v1/maydays/{event['mayday']}/report"
    mayday = site.client.get(report).json()["mayday"]
    assert mayday["seconds_to_answer"] == (seconds and pytest.approx(seconds, abs=0.5))
    said = mayday["answer_untimed"], "answer_untimed" in event, "may have come late" in event["message"]
    assert said == (second is None,) * 3
    assert ("perhaps late" in site.client.get(f"{report}?format=html").text) == (second is None)


def test_the_manuals_script_uploads_and_never_fails_a_call(site, key, tmp_path):
    script = re.search(r"(?s)```sh\n(#!/bin/sh\n.*?)```", (ROOT / "docs" / "sources.md").read_text())[1]
    audio, meta = tmp_path / "north, east; 1.wav", tmp_path / "north, east; 1.json"
    audio.write_bytes(QUIET)
    meta.write_text(json.dumps({"talkgroup": 77, "start_time": int(time.time()), "short_name": "county"}))

    def run(port, token, *files):
        text = script.replace("8720", str(port)).replace("TOKEN", token)
        command = ["sh", "-c", f"export no_proxy=127.0.0.1\n{text}", "upload", *files]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout

    port = site.client.base_url.port
    assert "imported" in run(port, key, audio, meta) and "Invalid API key" in run(port, "wrong", audio, meta)
    assert run(port, key, tmp_path / "gone.wav", meta) == ""
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        assert run(closed.getsockname()[1], key, audio, meta) == ""


def test_sdrtrunks_test_post_gets_the_reply_that_it_waits_for(site, key):
    assert post(site, sdrtrunk_test_form(key)) == (417, "Incomplete call data: no talkgroup")


@pytest.mark.parametrize("wrong", ["guess", "", "clé", None])
def test_a_wrong_key_is_refused(site, wrong):
    for form in (trunk_recorder_form(wrong, QUIET, time.time(), talkgroup=55), sdrtrunk_test_form(wrong)):
        status, reply = post(site, form)
        assert (status, reply.startswith("Invalid API key")) == (401, True)
    assert not site.service.channels.get("county-55")


@pytest.mark.parametrize(
    ("audio", "changes", "status", "reply"),
    [
        (b"", {}, 417, "Incomplete call data: no audio"),
        (b"not audio", {}, 417, "Incomplete call data: no audio"),
        (f"ffconcat version 1.0\nfile '{MISSED}'\n".encode(), {}, 417, "Incomplete call data: no audio"),
        (QUIET, {"talkgroup": "fire"}, 417, "Incomplete call data: no talkgroup"),
        (QUIET, {"dateTime": "nan"}, 417, "Incomplete call data: no datetime"),
        (QUIET, {"dateTime": None}, 417, "Incomplete call data: no datetime"),
        (wav(silence(26)), {}, 413, "limit of 25 s"),
        (wav(silence(40)), {}, 413, "limit of 1 MB"),
        (QUIET, {"sources": "x" * 200_000}, 400, "cannot be read"),
        (b"never decoded", {"talkgroup": 9}, 200, "Call imported successfully."),
    ],
    ids=range(10),
)
def test_each_refusal_says_why(site, key, audio, changes, status, reply):
    found = post(site, trunk_recorder_form(key, audio, time.time(), **{"talkgroup": 66} | changes))
    assert (found[0], reply in found[1]) == (status, True)
    assert not site.service.channels.get("county-66")


def test_a_call_that_goes_unheard_is_told_to_the_dispatcher(setup, tmp_path):
    with running(setup, tmp_path) as site:
        post(site, sdrtrunk_form(site.client.headers["Authorization"].split()[1], b"junk", time.time()))
        wait_until(lambda: "talkgroup 202 went unheard" in json.dumps(site.events()))


def test_what_is_no_form_is_refused(site, key):
    form = sdrtrunk_form(key, QUIET, time.time(), talkgroup=66)
    assert post(site, {"json": {"key": key}})[0] == post(site, form | {"content": b"junk"})[0] == 400


@pytest.mark.parametrize(("length", "status"), [(10**10, b"413"), (5000, b"408")])
def test_a_body_that_is_huge_or_never_comes_is_not_waited_for(site, monkeypatch, length, status):
    monkeypatch.setattr(call_upload, "TIMEOUT_S", 0.2)
    head = f"Host: a\r\nContent-Type: multipart/form-data; boundary=b\r\nContent-Length: {length}"
    with socket.create_connection(("127.0.0.1", site.client.base_url.port), PATIENCE_S) as connection:
        connection.sendall(f"POST /api/call-upload HTTP/1.1\r\n{head}\r\n\r\n".encode())
        assert connection.recv(100).split()[1] == status


def test_a_quote_in_a_tag_does_not_lose_the_radios():
    sources = '[{ "pos": 0.00, "src": 7001, "tag": "E26 "A"" }, { "pos": 1.50, "src": -1 }, { "pos": 2, "src": 5 }]'
    call = describe({"talkgroup": "101", "dateTime": "1900000000", "sources": sources}).with_audio(silence(3))
    turns = [(piece.offset_s, piece.radio_id, len(piece.samples) / RATE) for piece in call.pieces]
    assert turns == [(0, 7001, 1.5), (1.5, None, 0.5), (2, 5, 1)]


@pytest.mark.parametrize("text", ["1900000000", "1900000000000", "2030-03-17T17:46:40Z", "2030-03-17T12:46:40-05:00"])
def test_each_way_to_write_the_time(text):
    assert describe({"talkgroup": "101", "dateTime": text}).started == 1_900_000_000
