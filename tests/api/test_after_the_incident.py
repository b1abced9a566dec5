"""Drills, reports and fixtures."""

import csv
import io
import json
import re
import time
from datetime import datetime
from zipfile import ZipFile

import pytest
from typer.testing import CliRunner

from api.cli import build
from audio_fixtures import ANSWERED
from listener.audio.decoding import read_blocks
from listener.evaluation.labels import load
from listener.hearing.scanner import scan
from listener.store.clips import wav_samples
from models import RATE
from tests.service.support import CALL, Clocks, Tap, audio_of, plug_in, running, wait_until, with_timers

NASTY = '=HYPERLINK("x") <script>alert(1)</script>'


def command(folder, *arguments):
    return CliRunner().invoke(build(), [*map(str, arguments), "--data", str(folder / "data")])


@pytest.fixture(scope="module")
def incident(tmp_path_factory, setup):
    """An answered Mayday, heard from audio, and cleared by an operator."""
    folder, tap = tmp_path_factory.mktemp("incident"), Tap("fire", continuous=False)
    with pytest.MonkeyPatch.context() as monkeypatch:
        sources = plug_in(monkeypatch, tap)
        with running(with_timers(setup, answer_s=120), folder, sources=sources) as site:
            tap.send(audio_of(ANSWERED))
            site.wait_for("mayday.acknowledged")
            site.client.put("/api/v1/maydays/1/worksheet/where", json={"value": NASTY}).raise_for_status()
            site.client.put("/api/v1/maydays/1/checklist/ric").raise_for_status()
            site.post("maydays/1/clear")
            wait_until(lambda: site.service.kept_audio.is_idle)
            yield site, folder


def test_a_maydays_audio_is_its_call_and_a_worksheet_value_leads_to_audio(incident):
    site, _ = incident
    (label,) = load(ANSWERED.with_suffix(".json")).maydays
    reply = site.client.get("/api/v1/maydays/1/audio")
    assert reply.headers["content-type"] == "audio/wav"
    assert len(wav_samples(reply.content)) / RATE == pytest.approx(label.end - label.start + 0.5, abs=1.2)
    who = site.get("maydays/1/worksheet")["fields"][0]
    assert site.client.get(who["sources"][0]["audio"]).content == reply.content


def test_the_report_is_the_same_from_the_route_and_the_command(incident):
    site, folder = incident
    report = site.get("maydays/1/report")
    assert report == json.loads(command(folder, "report", 1, "--format", "json").stdout)
    assert len(report["transcript"]) == 2 and None not in report["seconds"].values()
    assert {"mayday.declared", "mayday.acknowledged", "mayday.cleared"} <= {line["type"] for line in report["timeline"]}
    assert "The latest is 1" in str(command(folder, "report", 7).exception)


def test_users_text_stays_text_in_the_page_and_the_spreadsheet(incident):
    site, folder = incident
    page = site.client.get("/api/v1/maydays/1/report?format=html").text
    assert "<script>" not in page and "&lt;script&gt;" in page and page.count('src="data:audio/wav') == 2
    command(folder, "report", 1, "-o", folder / "report.csv")
    rows = list(csv.DictReader(io.StringIO((folder / "report.csv").read_text("utf-8-sig"))))
    assert f"'{NASTY}" in [row["value"] for row in rows]
    sections = {"summary", "evidence", "worksheet", "checklist", "timeline", "transcript"}
    assert {row["section"] for row in rows} - {"fault"} == sections  # with no screen, being mute may be one


def test_an_export_of_heard_audio_has_the_call_and_the_answer_as_far_apart_as_they_were(incident):
    site, _ = incident
    (truth,), clock = load(ANSWERED.with_suffix(".json")).maydays, site.service.clock
    choice = {"incident": "fire", "since": clock.stamp(clock.now() - 600), "until": clock.stamp(clock.now() + 60)}
    export = ZipFile(io.BytesIO(site.client.get("/api/v1/records/export", params=choice).content))
    call, answer = csv.DictReader(io.StringIO(export.read("transcript.csv").decode("utf-8-sig")))
    places = [float(row["seconds_into_tracks"]) for row in (call, answer)]
    pause_s = places[1] - places[0] - float(call["length_s"])
    assert pause_s == pytest.approx(truth.acknowledged_at - truth.end, abs=0.6)
    track = wav_samples(export.read("audio/01-fire.wav"))
    assert all(track[round(place * RATE) :][: 2 * RATE].std() > 0.01 for place in places)
    assert not track[: round((places[0] - 3) * RATE)].any() and call["audio"] != answer["audio"]


def test_a_mayday_becomes_a_fixture_that_replays_as_labelled_and_a_false_alarm_one_with_none(incident, setup):
    site, folder = incident
    assert command(folder, "fixtures", "add", 1, "--to", folder / "kept").exit_code == 0
    (recording,) = (folder / "kept").glob("*-mayday-1.wav")
    (label,), (truth,) = load(recording.with_suffix(".json")).maydays, load(ANSWERED.with_suffix(".json")).maydays
    assert label.last_name == truth.last_name and label.cleared_at is None
    assert label.acknowledged_at - label.end == pytest.approx(truth.acknowledged_at - truth.end, abs=0.6)
    events = {event.type: event.at for event in scan(read_blocks(recording), setup)}
    assert label.start < events["mayday.declared"] < label.acknowledged_at < events["mayday.acknowledged"]
    assert "may hold your corrections" in str(command(folder, "fixtures", "add", 1, "--to", folder / "kept").exception)

    site.post("maydays/1/reopen")
    site.post("maydays/1/false-alarm")
    command(folder, "fixtures", "add", 1, "--to", folder / "kept")
    assert load(next((folder / "kept").glob("*-false-alarm-1.json"))).maydays == ()


def test_the_seconds_count_from_the_end_of_the_call(tmp_path, setup):
    with running(with_timers(setup, answer_s=120), tmp_path) as site:
        site.hear(CALL, ago=70, length=15)
        site.post("maydays/1/acknowledge")
        seconds = site.get("maydays/1/report")["seconds"]
    assert 70 <= seconds["to_acknowledge"] < 85 and seconds["to_clear"] is seconds["to_send_ric"] is None


def test_a_report_is_in_the_sites_time_zone_even_as_the_clocks_change(tmp_path, setup):
    clocks = Clocks()
    clocks.wall_error_s = datetime.fromisoformat("2031-11-02T06:50:00Z").timestamp() - time.time()
    with running(setup, tmp_path, clocks.clock(), time_zone="America/Chicago") as site:
        site.post("maydays")
        clocks.passed_s += 20 * 60
        site.post("maydays/1/clear")
        page = site.client.get("/api/v1/maydays/1/report?format=html").text
        assert site.get("maydays/1/report")["mayday"]["called_at"].startswith("2031-11-02T06:5")
    assert re.search(r"2031-11-02 at 01:5\d:\d\d CDT\.", page) and "UTC" not in page
    assert re.search(r"Never answered\. Ended at 01:1\d:\d\d CST\.", page)
    assert re.search(r"summary,2031-11-02T01:5[\d:.]+-05:00,", command(tmp_path, "report", 1, "--format", "csv").stdout)


def test_a_drill_runs_from_call_to_ending_marked_as_a_drill(site, tmp_path):
    result = command(tmp_path, "drill", "--speed", 20)
    assert result.exit_code == 0, (result.exception, result.output)
    events = site.events("mayday.")
    assert {"mayday.declared", "mayday.acknowledged", "mayday.cleared"} <= {event["type"] for event in events}
    assert all(event["drill"] and event["channel"] == "drill" for event in events)


def test_no_drill_is_played_over_a_real_mayday_or_without_a_service(site, tmp_path):
    site.hear(CALL)
    assert "A real Mayday is open" in str(command(tmp_path, "drill", "--channel", "tac").exception)
    assert "No service runs" in str(command(tmp_path / "elsewhere", "drill").exception)
