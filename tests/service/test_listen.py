"""The real command, in a process of its own."""

import resource
import signal
import socket
import wave

import pytest
from typer.testing import CliRunner

from api.cli import build
from api.http.client import follow_events
from audio_fixtures import MISSED
from listener.store.archive import Archive
from models import WatchdeskError
from tests.service.support import listening, running, wait_until


def quick(folder, answer_s):
    (folder / "quick.toml").write_text(
        f'extends = "who-what-where-air"\nname = "quick"\n[timers]\nanswer_s = {answer_s}\nreminder_s = 1\n'
    )
    (folder / "site.toml").write_text('procedure = "quick.toml"\n[health]\nself_test_s = 0\nhang_s = 60\n')
    return "--config", folder / "site.toml"


def test_a_recording_is_declared_then_escalated_over_http_and_sigterm_stops_cleanly(tmp_path, setup):
    with listening(tmp_path, *quick(tmp_path, 1), "--source", f"fire={MISSED}") as site:
        streamed = []
        for _, event in zip(range(100), follow_events(site.client, after=0), strict=False):
            streamed += [event["type"]] if event else []
            if {"mayday.unacknowledged", "mayday.identified"} <= set(streamed):
                break
        assert streamed.index("mayday.declared") < streamed.index("mayday.unacknowledged")
        alert = site.wait_for("mayday.unacknowledged")
        assert (alert["channel"], alert["mayday"], alert["to"]) == ("fire", 1, ["ic", "dispatcher"])
        site.process.send_signal(signal.SIGTERM)
        printed = site.process.communicate(timeout=60)[0]
    assert site.process.returncode == 0
    assert "NOT ANSWERED" in printed and "Traceback" not in printed
    logged = [entry.type for entry in Archive(tmp_path / "data").events(0, 1000, 1000)]
    assert "transcript" in logged and logged[-1] == "service.stopped"
    with wave.open(str(next((tmp_path / "data" / "audio").rglob("*.wav")))) as clip:
        assert clip.getnframes() / clip.getframerate() > 3


def test_after_sigkill_the_events_are_there_and_the_mayday_escalates(tmp_path, setup):
    options = quick(tmp_path, 3)
    with listening(tmp_path, *options, "--source", f"fire={MISSED.as_uri()}?speed=4") as site:
        site.wait_for("source.ended")
        site.wait_for("mayday.identified")
        before = site.events()
    assert site.process.returncode == -signal.SIGKILL

    with listening(tmp_path, *options) as site:
        restart = site.wait_for("service.started", unclean=True)
        assert site.events()[: len(before)] == before
        # On a slow computer the first alert may have gone out before the kill. Then its reminder follows.
        wait_until(lambda: [e for e in site.events("mayday.", mayday=1) if e["id"] > restart["id"]])
        assert site.get("maydays/1")["state"] == "unacknowledged"
        assert site.post("maydays")["id"] == 2


def test_with_a_full_disk_alerts_go_out_and_are_logged_later(tmp_path, setup):
    with listening(tmp_path, *quick(tmp_path, 0.2)) as site:
        # From here on, the kernel refuses this process every write to a file.
        unlimited = resource.prlimit(site.process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(site.process.pid, resource.RLIMIT_FSIZE, (0, unlimited[1]))
        site.wait_for("health.fault", problem="disk")
        assert site.healthz() == 503
        site.post("maydays", channel="fire")
        alert = site.wait_for("mayday.unacknowledged")
        assert site.get("maydays")["maydays"][0]["state"] == "unacknowledged"
        archive = Archive(tmp_path / "data")
        assert archive.last_event_id() < alert["id"]

        resource.prlimit(site.process.pid, resource.RLIMIT_FSIZE, unlimited)
        site.wait_for("health.recovered", problem="disk")
        assert site.healthz() == 200
        assert archive.events(alert["id"] - 1, 1000, 1)[0].fields() == alert


def test_a_port_in_use_is_named_with_its_fix(tmp_path, setup):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        server = {"port": taken.getsockname()[1]}
        with pytest.raises(WatchdeskError, match=r"already in use.*--port"), running(setup, tmp_path, server=server):
            pass


@pytest.mark.parametrize(
    ("url", "complaint"),
    [
        ("gopher://me:hunter22@host", "gopher:// is no kind of source"),
        ("no-such.wav", "Cannot read no-such.wav"),
        (f"{MISSED.as_uri()}?sped=2", 'Did you mean "speed"'),
        ("device://x?channels=a,a", "different names"),
    ],
)
def test_a_bad_source_stops_the_start_and_frees_the_folder(tmp_path, setup, url, complaint):
    with (
        pytest.raises(WatchdeskError, match=complaint) as refusal,
        running(setup, tmp_path, sources=[{"name": "a", "url": url}]),
    ):
        pass
    assert "hunter22" not in str(refusal.value)
    with running(setup, tmp_path) as site:
        assert site.types("") == ["service.started"]


def test_a_source_without_a_name_is_refused_without_showing_its_password():
    result = CliRunner().invoke(build(), ["doctor", "--source", "http://me:hunter22@host/feed?a=b"])
    assert "NAME=URL" in str(result.exception) and "hunter22" not in str(result.exception)


def test_two_services_cannot_share_a_data_folder(tmp_path, setup):
    with running(setup, tmp_path) as first:
        with pytest.raises(WatchdeskError, match="Another Watchdesk"), running(setup, tmp_path):
            pass
        assert first.healthz() == 200 and (tmp_path / "data" / "address").exists()
