"""The command as a user runs it, outside the clone. `INSTALLED_WATCHDESK` names another installation's to test."""

import json
import os
import subprocess
import time

import pytest

from api.http.client import ADDRESS_FILE
from audio_fixtures import ANSWERED, MISSED, ROSTER
from tests.api.console.support import card, press, shows, sounds
from tests.service.support import TOKEN, WATCHDESK, Site, client_for, environment, wait_until
from tests.sources.recorders import trunk_recorder_form
from tests.sources.servers import read_request, tcp_server
from tests.sources.support import cut, ffmpeg, started

pytestmark = pytest.mark.alone

INSTALLED = os.environ.get("INSTALLED_WATCHDESK")
COMMAND = [INSTALLED] if INSTALLED else WATCHDESK
VARIABLES = environment(PYTHONPATH="") if INSTALLED else environment()
TITLE = "-metadata", "title=Mu\udcf1oz"  # in Windows-1252, as recorders write it


def is_clean(printed):
    """A computer may be too slow for the careful ear, but nothing else may keep it out."""
    return not any(words in printed for words in ("Traceback", "Warning:", "The careful ear"))


def run(folder, *arguments):
    done = subprocess.run([*COMMAND, *map(str, arguments)], cwd=folder, env=VARIABLES, capture_output=True, text=True)
    assert done.returncode == 0 and is_clean(done.stderr), done.stderr
    return done.stdout


def test_the_demo_escalates_its_unanswered_mayday(tmp_path):
    printed = run(tmp_path, "demo")
    assert "#2 NOT ANSWERED" in printed and "2 declared, 1 escalated" in printed


def test_scan_names_the_caller_and_hears_the_answer(tmp_path):
    events = map(json.loads, run(tmp_path, "scan", ANSWERED, "--roster", ROSTER, "--json").splitlines())
    heard = [event["type"] for event in events if event["type"].startswith("mayday.")]
    assert heard == ["mayday.declared", "mayday.identified", "mayday.acknowledged"]


def scanner_feed():
    """The Mayday, and then minutes of silence, in real time."""
    mp3 = ffmpeg("-i", MISSED, "-af", "apad=pad_dur=300", "-ar", 16000, "-b:a", "32k", *TITLE, "-f", "mp3", "-")

    def answer(reader, writer):
        read_request(reader)
        writer.write(b"HTTP/1.0 200 OK\r\nContent-Type: audio/mpeg\r\n\r\n")
        began = time.monotonic()
        for tenths, piece in enumerate(cut(mp3, 400)):
            time.sleep(max(0, began + tenths / 10 - time.monotonic()))
            writer.write(piece)

    return tcp_server(answer)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    address, printed = folder / "data" / ADDRESS_FILE, folder / "printed.txt"
    with scanner_feed() as port, printed.open("w") as output:
        options = "--data", "data", "--port", 0, "--roster", ROSTER, "--source", f"fire=http://127.0.0.1:{port}/fire"
        with started(*COMMAND, "listen", *options, cwd=folder, env=VARIABLES, stdout=output, stderr=output) as process:
            wait_until(lambda: process.poll() is not None or (address.exists() and address.read_text()))
            assert process.poll() is None, printed.read_text()
            with client_for(address.read_text().strip(), TOKEN) as client:
                yield Site(client, process=process)
    assert is_clean(printed.read_text()), printed.read_text()


def test_a_mayday_on_a_stream_is_named_and_escalated_and_then_answered_on_the_console(site, screens):
    desk = screens.desk(site)
    site.wait_for("mayday.unacknowledged", channel="fire")
    shows(card(desk), "Firefighter Sullivan", "NOT ANSWERED")
    sounds(desk, "unanswered")
    press(desk, "Command has it")
    site.wait_for("mayday.acknowledged", channel="fire")


def test_the_self_test_passes(site):
    wait_until(lambda: site.get("health")["self_test_passed_at"])
    assert site.events("health.fault", problem="self_test") == []


def test_an_uploaded_mayday_is_named_and_escalated(site, tmp_path):
    ffmpeg("-i", MISSED, "-ar", 8000, *TITLE, call := tmp_path / "call.wav")
    form = trunk_recorder_form(TOKEN, call.read_bytes(), time.time() - 30)
    site.client.post("/api/call-upload", **form).raise_for_status()
    assert "Sullivan" in site.wait_for("mayday.identified", channel="county-101")["message"]
    site.wait_for("mayday.unacknowledged", channel="county-101")
