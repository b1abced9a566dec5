"""Every recorded call ends as heard, a repeat, filtered or given up, and no Mayday ends without a word."""

import json
import random
import threading
import time
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from api.doctor_checks import check_calls
from audio_fixtures import MISSED
from listener.service.ingest.call_accounts import MAX_WARNINGS, STRANGERS_A_MINUTE
from listener.store import call_outcomes
from listener.store.clips import wav_samples
from models import RATE
from tests.service.lanes import be_impatient
from tests.service.support import Clocks, audio_of, configured, running, silence, wait_until
from tests.service.test_recorded_calls import stop_hearing
from tests.sources.recorders import _form, trunk_recorder_form, wav

MAYDAY = audio_of(MISSED)[RATE : 3 * RATE]


class Wordless:
    """A recognizer that costs nothing, and does `trouble` whatever it is asked."""

    name = "wordless"

    def __init__(self, trouble=lambda: None):
        self.trouble = trouble

    def stream(self, hints):
        return self.trouble()

    def score(self, samples, texts, hints):
        return self.trouble()

    def transcribe(self, samples, hints):
        return self.trouble() or ""


def key_of(site):
    return site.client.headers["Authorization"].split()[1]


def upload(site, audio, started=None, **changes):
    form = trunk_recorder_form(**{"key": key_of(site), "audio": audio, "started": started or time.time() - 3} | changes)
    return site.client.post("/api/call-upload", **form).status_code


def settled_counts(site):
    wait_until(lambda: not site.service.calls.waiting)
    return site.get("history/calls")["sources"]["upload"]


@pytest.mark.parametrize("seed", [1, 2])
def test_the_counts_add_up_and_each_mayday_alarms_or_is_named_in_a_warning(tmp_path, setup, seed):
    chance, now, whole = random.Random(seed), time.time(), wav(np.concatenate([silence(1), MAYDAY]))
    mishaps = {
        "none": [{}],
        "late": [{"started": now - 900}],
        "too late": [{"started": now - 5000}],
        "twice": [{}, {}],
        "cut short, and whole": [{"audio": whole[: len(whole) // 3]}, {}],
        "cut to nothing": [{"audio": whole[:30]}],
        "too long": [{"audio": wav(np.tile(MAYDAY, 3))}],
        "no time": [{"dateTime": "noon"}],
        "garbage time": [{"dateTime": "-1"}],
        "garbage speakers": [{"sources": '[{"pos": 1e9, "src": "x"', "patches": "[[]]"}],
        "patched": [{"talkgroup": 9, "patches": "[{}]"}],
    }
    sendings = [{"talkgroup": 9, "audio": whole}] * 2
    for number, mishap in enumerate(chance.sample(list(mishaps), len(mishaps)), 100):
        for changes in mishaps[mishap]:
            fields = {"audio": whole, "started": now - 3, "talkgroup": number} | changes
            sendings.append(fields | {"patches": fields.get("patches", "[]").format(number)})
    chance.shuffle(sendings)
    settings = {"talkgroups": {"ignore": [9]}, "uploads": {"max_s": 5}}
    with running(replace(setup, recognizer=Wordless()), tmp_path, **settings) as site:
        refused = sum(upload(site, **fields) != 200 for fields in sendings)
        counts, events = settled_counts(site), site.events()
        metrics = site.client.get("/metrics").text
    told = Counter(event["type"] for event in events)
    assert (counts["arrived"], counts["filtered"], counts["waiting"]) == (len(sendings), 2, 0)
    assert counts["given_up"] == refused == told["notice.call_given_up"] == 3 and counts["repeat"] in (1, 2)
    assert (told["mayday.declared"], told["notice.old_mayday"]) == (7, 1)
    for number in range(100, 100 + len(mishaps)):
        kinds = ("mayday.declared", "notice.old_mayday", "notice.call_given_up")
        assert any(
            f"-{number}" in e["message"] or f"talkgroup {number}" in e["message"] for e in events if e["type"] in kinds
        )
    assert f'watchdesk_call_outcomes_total{{outcome="heard",source="upload"}} {counts["heard"]}.0' in metrics
    (finding,) = check_calls(configured(tmp_path))
    assert finding.message.startswith(f"{len(sendings)} arrived: {counts['heard']} heard")


def test_with_a_failing_recognizer_a_mayday_escalates_and_its_call_is_kept_and_may_be_sent_again(tmp_path, setup):
    def fail():
        raise MemoryError

    recognizer, started = Wordless(fail), time.time() - 60
    with running(replace(setup, recognizer=recognizer), tmp_path) as site:
        upload(site, wav(MAYDAY), started)
        site.wait_for("mayday.unacknowledged", channel="county-101")
        notice = site.wait_for("notice.call_given_up", channel="county-101", reason="failed")
        assert "may hold a Mayday" in site.wait_for("health.warning", problem="unheard")["message"]
        assert np.allclose(wav_samples(site.client.get(notice["audio"]).content), MAYDAY, atol=1e-3)
        assert settled_counts(site)["given_up"] == 1
        recognizer.trouble = lambda: None
        upload(site, wav(MAYDAY), started)
        assert settled_counts(site) == {
            "arrived": 2,
            "heard": 1,
            "repeat": 0,
            "filtered": 0,
            "given_up": 1,
            "waiting": 0,
        }


def test_with_a_hanging_recognizer_each_mayday_and_flag_escalates_and_the_call_is_given_up(
    tmp_path, setup, monkeypatch
):
    monkeypatch.setattr("listener.service.ingest.pool.LOOK_WAITS_S", 0.1)
    release, clocks = threading.Event(), Clocks()
    flagged = json.dumps([{"pos": 0, "src": 11}, {"pos": 0.5, "src": 12, "emergency": 1}])
    with running(
        replace(setup, recognizer=Wordless(lambda: release.wait() and None)), tmp_path, clocks.clock()
    ) as site:
        try:
            upload(site, wav(MAYDAY), time.time() - 60)
            site.wait_for("mayday.declared")
            upload(site, wav(MAYDAY), time.time() - 30, sources="[]")
            upload(site, wav(silence(1)), talkgroup=102, sources=flagged)
            assert site.events("emergency.button")[0]["radio_id"] == 12
            wait_until(lambda: all(call.replay for call in site.service.calls._all()))
            clocks.passed_s = 20
            wait_until(lambda: len(site.events("mayday.unacknowledged")) == 2)
            site.wait_for("emergency.unacknowledged")
            be_impatient(site, monkeypatch)
            assert "hung twice" in site.wait_for("notice.call_given_up")["message"]
        finally:
            release.set()


def test_every_loss_is_logged_and_what_is_kept_of_them_is_bounded(tmp_path, setup, monkeypatch):
    monkeypatch.setattr(call_outcomes, "MAX_GIVEN_UP", 3)
    monkeypatch.setattr("listener.service.service._DRAIN_S", 0.2)
    with running(setup, tmp_path, limits={"call_queue_s": 1}) as site:
        stop_hearing(site)
        assert [upload(site, wav(silence(1)), talkgroup=number) for number in range(1, 9)] == [200] + [503] * 7
        assert [event["talkgroup"] for event in site.events("notice.call_given_up")] == list(range(2, 9))
        site.wait_for("health.fault", problem="overload", subject="uploads")
        wait_until(lambda: len(site.events("health.warning", problem="unheard")) == MAX_WARNINGS + 1)
        assert {upload(site, b"junk", key="wrong") for _ in range(STRANGERS_A_MINUTE + 2)} == {401}
        assert len(site.events("notice.call_given_up", reason="key")) == STRANGERS_A_MINUTE
    with running(setup, tmp_path) as site:
        assert settled_counts(site)["given_up"] == 7 + STRANGERS_A_MINUTE + 2
        assert [call["talkgroup"] for call in site.get("history/calls")["given_up"]] == [8, 7, 6]
        assert site.client.get("/api/v1/history/calls/1/audio").status_code == 404
    assert sorted(file.name for file in (tmp_path / "data" / "given-up").iterdir()) == ["5.wav", "6.wav", "7.wav"]


def test_the_second_route_takes_a_long_call_with_its_json_as_a_file_and_its_audio_as_a_field(tmp_path, setup):
    meta = {"talkgroup": 5, "start_time": time.time() - 9000, "stop_time": time.time(), "short_name": "vhf"}
    with running(replace(setup, recognizer=Wordless()), tmp_path) as site:
        parts = [
            ('name="key"', key_of(site).encode()),
            ('name="audio"', wav(np.concatenate([silence(6), MAYDAY]))),
            ('name="meta"; filename="call.json"', json.dumps(meta).encode()),
        ]
        assert site.client.post("/api/trunk-recorder-call-upload", **_form("b", parts)).status_code == 200
        assert site.wait_for("mayday.declared", channel="vhf-5")["age_s"] < 100


def test_sites_are_warned_of_until_the_configuration_joins_or_parts_them(tmp_path, setup):
    systems = {"metro": ["hill", "lake"], "state": []}
    with running(setup, tmp_path, talkgroups={"systems": systems}) as site:
        started = time.time()
        for name, talkgroup in [("hill", 500), ("lake", 500), ("state", 500), ("east", 600), ("west", 600)]:
            upload(site, wav(silence(0.1)), started, systemLabel=name, talkgroup=talkgroup)
        assert "talkgroups.systems" in site.wait_for("health.warning", subject="east and west")["message"]
        assert sum(" and " in event["subject"] for event in site.events("health.warning")) == 1
        assert settled_counts(site)["repeat"] == 1
        assert [view["name"] for view in site.get("channels")["channels"]][:2] == ["metro-500", "state-500"]
