"""Each marked call is saved and scored once, and what is marked false counts against Watchdesk."""

from dataclasses import replace

import pytest

from listener.evaluation import aside, trials
from listener.evaluation.labels import load, save
from listener.evaluation.runs import Run
from listener.hearing.channel import Transmission
from listener.incident.announcements import possible
from listener.incident.observations import Speech
from listener.service.monitor.marked_fixtures import MarkedFixtures
from tests.api.support import PLEA
from tests.evaluation.support import event
from tests.service.support import CALL, running, silence, wait_until, with_timers


@pytest.fixture
def site(tmp_path, setup, monkeypatch):
    """It saves fixtures, and does not hear them."""
    monkeypatch.setattr(MarkedFixtures, "_score", lambda self, waiting: waiting.clear())
    with running(with_timers(setup, answer_s=120), tmp_path) as site:
        yield site


def transmit(site, text, ago):
    end = site.service.clock.now() - ago
    site.service.kept_audio.keep(Transmission("fire", end - 2, end, silence(2)))
    site.hear(text, ago=ago, length=2)
    wait_until(lambda: site.service.kept_audio.is_idle)


def saved(site, **verdicts):
    """The label files, after marks such as maydays_1="real"."""
    for name, verdict in verdicts.items():
        site.client.put(f"/api/v1/review/{name.replace('_', '/')}", json={"verdict": verdict}).raise_for_status()
    site.post("review/fixtures")
    wait_until(lambda: site.get("review/fixtures")["state"] == "done")
    return sorted((site.service.configuration.data / "fixtures").glob("*.json"))


def call_and_merged_repeat(site):
    transmit(site, CALL, ago=20)
    transmit(site, "Mayday, Mayday, Mayday. Captain Brooks, Engine 62.", ago=5)
    site.post("maydays/2/identify", last_name="Sullivan", unit="E26")
    assert site.get("maydays/2")["merged_into"] == 1
    site.post("maydays/1/clear")


@pytest.mark.parametrize("marked", [["maydays_1"], ["maydays_2"], ["maydays_1", "maydays_2"]])
def test_a_merged_repeat_is_saved_as_part_of_its_mayday(site, marked):
    call_and_merged_repeat(site)
    (file,) = saved(site, **dict.fromkeys(marked, "real"))
    assert file.stem.endswith("-mayday-1") and len(load(file).maydays) == 1


def test_labels_that_were_saved_with_the_repeat_are_repaired_and_keep_their_corrections(site):
    call_and_merged_repeat(site)
    (file,) = saved(site, maydays_1="real")
    labels = load(file)
    own = labels.maydays[0].model_copy(update={"phrase_end": 2.5, "repeated_at": None})
    repeat, missed = (own.model_copy(update={"start": at, "end": at + 2, "phrase_end": None}) for at in (16.05, 8))
    save(labels.model_copy(update={"maydays": (own, missed, repeat)}), file)
    twin = file.with_name(file.name.replace("mayday-1", "mayday-2"))
    for suffix in (".json", ".wav"):
        twin.with_suffix(suffix).write_bytes(file.with_suffix(suffix).read_bytes())
    assert saved(site, maydays_2="real") == [file]
    assert load(file).maydays == (own, missed)


def judged(file, setup, monkeypatch, *events):
    monkeypatch.setattr(trials, "play", lambda *_: Run(events, 10, {}, {}))
    return aside._judged(file.with_suffix(".wav"), setup)


def test_a_plea_that_is_marked_false_is_a_false_alarm_while_it_sounds(site, setup, monkeypatch):
    transmit(site, PLEA, ago=5)
    (file,) = saved(site, **{f"possible_{site.wait_for('mayday.possible')['id']}": "false"})
    plea = possible(Speech("", 1, 3, PLEA), "plea")
    score = judged(file, setup, monkeypatch, plea)
    assert (score["false_alarms"], len(score["failures"])) == (1, 1)
    mention = replace(plea, details=possible(Speech("", 1, 3, "Mayday training is at two."), "word").details)
    assert judged(file, setup, monkeypatch, mention)["false_alarms"] == 0


def test_a_repeat_that_is_merged_when_it_is_heard_again_is_no_false_alarm(site, setup, monkeypatch):
    call_and_merged_repeat(site)
    (file,) = saved(site, maydays_1="real")
    events = event("declared", 2), event("declared", 17, 2), event("merged", 19, 2)
    score = judged(file, setup, monkeypatch, *events)
    assert (score["caught"], score["maydays"], score["false_alarms"]) == (1, 1, 0)
