"""One fire's record: held from retention, exported, and with a log of who had it."""

import csv
import hashlib
import io
import json
from contextlib import contextmanager
from datetime import datetime
from zipfile import ZipFile

import numpy as np
import pytest

from api.access.roles import Role
from api.access.tokens import Tokens, new_token
from listener.hearing.channel import Transmission
from listener.incident.events import Event
from listener.runtime.health import Trouble
from listener.runtime.views import audio_url
from listener.store.clips import wav_samples
from models import RATE
from tests.api.record_support import BEGINS, scene
from tests.service.support import ANSWER, CALL, Site, client_for, silence, wait_until

NAME = '26/0417 "Elm"'
LONG_AFTER_S = 40 * 86400


def exported(site, **choice):
    reply = site.client.get("/api/v1/records/export", params=choice).raise_for_status()
    assert "content-length" not in reply.headers
    return ZipFile(io.BytesIO(reply.content))


def transcript_of(export):
    return list(csv.DictReader(io.StringIO(export.read("transcript.csv").decode("utf-8-sig"))))


def words_in(site, **choice):
    return [row["words_machine_made"] for row in transcript_of(exported(site, **choice))]


@contextmanager
def signed_in(site, name, role, **limit):
    token, secret = new_token(name, Role(role), **limit)
    Tokens(site.service.configuration.data).add(token)
    with client_for(site.client.base_url, secret) as client:
        yield Site(client)


def stamp(it, ago=0):
    return it.clock.stamp(it.clock.now() - ago)


@pytest.fixture(scope="module")
def night(setup, tmp_path_factory):
    """Dover's fire, between two of Kent's on the same channel. Gives the scene, and Dover's traffic by its level."""
    with scene(setup, tmp_path_factory.mktemp("night")) as it:
        it.put("incidents/before", channels=["fire"], department="Kent")
        it.say("Kent's first fire.")
        it.site.post("incidents/before/close")
        it.wait(10.4)
        it.put(f"incidents/{NAME}", channels=["fire"], department="Dover", address="14 Elm Street")
        it.wait(3)
        spoken = {0.1: ("fire", it.say("=Engine 26 is on scene.", level=0.1, late=15))}
        it.say("Not yet a channel of the fire.", "tac")
        it.wait(1)
        it.put(f"incidents/{NAME}", channels=["fire", "tac"], department="Dover", address="14 Elm Street")
        it.have((Trouble.SOURCE_DOWN, "tac"))
        it.wait(5)
        it.have()
        spoken[0.2] = "tac", it.say("", "tac", level=0.2)
        spoken[0.3] = "fire", it.say(CALL, level=0.3)
        it.say("Another incident altogether.", "south")
        it.site.post(f"incidents/{NAME}/close")
        it.wait(1)
        spoken[0.4] = "fire", it.say(ANSWER, level=0.4)  # the Mayday outlasts its fire
        it.site.post("maydays/1/clear")
        it.wait(1)
        it.put("incidents/after", channels=["fire"], department="Kent")
        it.say("Kent's second fire.")
        yield it, spoken


def test_an_export_has_each_channel_at_its_true_times_and_nothing_of_another_fire(night):
    it, spoken = night
    export = exported(it.site, incident=NAME)
    manifest = json.loads(export.read("manifest.json"))
    origin = datetime.fromisoformat(manifest["tracks_begin"]).timestamp()
    tracks = {channel: wav_samples(export.read(name)) for channel, name in manifest["tracks"].items()}
    wanted = {channel: np.zeros(len(tracks["fire"])) for channel in ("fire", "tac")}
    for level, (channel, start) in spoken.items():
        wanted[channel][round((start - origin) * RATE) :][: 2 * RATE] = level
    assert tracks.keys() == wanted.keys() and all(np.allclose(tracks[key], wanted[key], atol=1e-3) for key in wanted)

    rows = transcript_of(export)
    assert [row["words_machine_made"] for row in rows] == ["'=Engine 26 is on scene.", "", CALL, ANSWER]
    for row, (level, (channel, start)) in zip(rows, spoken.items(), strict=True):
        assert (row["channel"], datetime.fromisoformat(row["time"]).timestamp()) == (
            channel,
            pytest.approx(start, abs=0.01),
        )
        assert wav_samples(export.read(row["audio"])).mean() == pytest.approx(level, abs=1e-3)
    assert json.loads(export.read("maydays/mayday-1.json"))["mayday"]["member"]["last_name"] == "Sullivan"
    assert all(text in export.read("README.txt").decode() for text in (NAME, "Source down: tac radio", "administrator"))
    sums = dict(line.split("  ")[::-1] for line in export.read("SHA256SUMS").decode().splitlines())
    others = set(export.namelist()) - {"SHA256SUMS"}
    assert sums == {name: hashlib.sha256(export.read(name)).hexdigest() for name in others}


def test_a_part_of_a_fire_or_a_stretch_of_a_channel_is_exported_by_its_times(night):
    it, spoken = night
    early, late = it.clock.stamp(BEGINS), it.clock.stamp(spoken[0.3][1] + 1)
    assert words_in(it.site, incident=NAME, since=late) == [CALL, ANSWER]
    assert words_in(it.site, incident=NAME, since=early, until=late)[::3] == ["Kent's first fire.", CALL]
    assert words_in(it.site, incident="south", since=early, until=stamp(it)) == ["Another incident altogether."]


@pytest.mark.parametrize(
    ("choice", "status", "complaint"),
    [
        ({"incident": "nowhere"}, 404, "no incident or channel"),
        ({"incident": NAME, "fire": 1}, 404, "no incident or channel"),
        ({"incident": "south"}, 422, "give a start and an end"),
        ({"incident": NAME, "since": "2031-02-28T00:00:30Z", "until": "2031-02-28T00:00:20Z"}, 422, "before the end"),
        ({"incident": NAME, "since": "0001-01-01T00:00:00Z"}, 422, "The start must be"),
        ({"incident": NAME, "until": "9999-12-31T23:59:59Z"}, 422, "limit of 31 days"),
        ({"incident": NAME, "since": "2031-02-26T00:00:00Z"}, 409, "One export holds 24 hours"),
    ],
)
def test_a_choice_that_cannot_be_exported_is_refused_and_not_logged(night, choice, status, complaint):
    site = night[0].site
    logged = len(site.events("log.exported"))
    for route in ("contents", "export"):
        reply = site.client.get(f"/api/v1/records/{route}", params=choice)
        assert reply.status_code == status and complaint in reply.json()["detail"]
    assert len(site.events("log.exported")) == logged


def test_a_departments_viewer_has_its_own_fire_and_no_more(night):
    it, _ = night
    with signed_in(it.site, "Dover wall", "viewer", department="Dover") as dover:
        assert [fire["incident"] for fire in dover.get("records")["fires"]] == [NAME]
        everything = {"since": it.clock.stamp(BEGINS), "until": stamp(it)}
        assert words_in(dover, incident=NAME, **everything) == words_in(it.site, incident=NAME)
        for name in ("before", "after", "fire", "south"):
            assert (
                dover.client.get("/api/v1/records/export", params={"incident": name, **everything}).status_code == 404
            )
        assert dover.client.post("/api/v1/records/holds", json={"incident": NAME}).status_code == 403
        assert dover.client.get("/api/v1/history/access").status_code == 403


def test_each_export_and_each_listening_is_logged_with_who_did_it(night):
    it, spoken = night
    start = spoken[0.1][1]
    with signed_in(it.site, "Chief Muñoz", "viewer") as chief:
        for path in ("/api/v1/maydays/1/audio", audio_url("fire", start, start + 2), audio_url("fire", 5, 6)):
            chief.client.get(path)
        for kind in ("html", "json", "csv"):
            chief.client.get(f"/api/v1/maydays/1/report?format={kind}")
        exported(chief, incident=NAME)
        logged = chief.get("history/access", q="munoz")["events"][::-1]
    assert [event["type"] for event in logged] == ["log.listened"] * 3 + ["log.exported"]
    assert {event["by"] for event in logged} == {"Chief Muñoz"}
    assert "traffic on channel fire, 2 s from 2031-02-28 00:00:15 UTC" in logged[1]["message"]
    assert "listened" not in json.dumps(it.site.get("maydays/1/report"))


def kept(it, **choice):
    it.prune()
    contents = it.site.get("records/contents", **choice)
    return contents["transmissions"], contents["without_audio"]


def test_a_held_fire_outlives_retention_as_it_grows_and_over_a_restart_until_it_is_released(tmp_path, setup):
    with scene(setup, tmp_path) as it:
        it.put("incidents/Elm", channels=["fire"])
        it.say("Before the hold.")
        hold = it.site.post("records/holds", incident="Elm", reason="Injury")
        assert it.site.post("records/holds", incident="Elm") == hold
    with scene(setup, tmp_path, BEGINS + 60) as it:
        site = it.site

        def held():
            return site.get("records")["holds"][0]["record"]

        it.put("incidents/Elm", channels=["fire", "tac"])
        wait_until(lambda: held()["channels"] == ["fire", "tac"])
        it.say("On the new channel.", "tac")
        site.post("incidents/Elm/close")
        wait_until(lambda: held()["until"])
        it.wait(100)
        it.put("incidents/Elm", channels=["fire"])  # another fire, under the same name
        it.say("Not held.")
        site.post("incidents/Elm/close")
        it.wait(LONG_AFTER_S)
        first = {"incident": "Elm", "fire": hold["record"]["fire"]}
        assert (kept(it, **first), kept(it, incident="Elm")) == ((2, 0), (0, 0))
        with signed_in(site, "Desk", "dispatcher") as desk:
            assert desk.client.delete(f"/api/v1/records/holds/{hold['id']}").status_code == 403
        assert [site.client.delete(f"/api/v1/records/holds/{hold['id']}").status_code for _ in range(2)] == [204, 404]
        assert kept(it, **first) == (0, 0) and not list((tmp_path / "data" / "audio").rglob("*.wav"))
        assert [event["type"] for event in site.get("history/access")["events"]] == ["log.released", "log.held"]


def test_a_held_mayday_is_not_deleted_and_a_release_takes_nothing_that_is_kept_for_another_reason(tmp_path, setup):
    with scene(setup, tmp_path) as it:
        site, service = it.site, it.site.service
        it.wait(4000)
        service.kept_audio.keep(Transmission("fire", BEGINS, BEGINS + 1, silence(1)), precious=True)
        old = {"audio": audio_url("fire", BEGINS, BEGINS + 1)}
        service.journal.publish([Event("notice.old_mayday", it.clock.now(), "fire", "It came too late.", old)])
        it.say("Routine.")
        it.wait(100)
        it.say(CALL)
        site.post("maydays/1/clear")
        choice = {"incident": "fire", "since": it.clock.stamp(BEGINS), "until": stamp(it)}
        hold = site.post("records/holds", **choice)
        it.wait(LONG_AFTER_S)
        assert kept(it, **choice) == (3, 0)
        refusal = site.client.delete("/api/v1/maydays/1")
        assert refusal.status_code == 409 and "held" in refusal.json()["detail"]
        site.client.delete(f"/api/v1/records/holds/{hold['id']}").raise_for_status()
        assert kept(it, **choice) == (2, 0) and site.client.get(old["audio"]).is_success
        assert site.client.delete("/api/v1/maydays/1").status_code == 204


def test_an_export_says_what_the_disk_has_lost(tmp_path, setup):
    with scene(setup, tmp_path) as it:
        it.put("incidents/Elm", channels=["fire"])
        for text in ("Deleted.", "Cut short on the disk.", "Whole."):
            it.say(text)
        first, second, _ = sorted((tmp_path / "data" / "audio").rglob("*.wav"))
        first.unlink()
        second.write_bytes(b"RIFF")
        export = exported(it.site, incident="Elm")
    assert [bool(row["audio"]) for row in transcript_of(export)] == [False, False, True]
    assert "Whose audio is no longer kept: 2" in export.read("README.txt").decode()
