"""The report, the review, History and their CSV files tell one story, by the times on the air."""

import csv
import io
import sqlite3
from collections import Counter
from contextlib import closing
from datetime import datetime

import pytest

from listener.runtime.health import Trouble
from listener.store.database import DATABASE
from tests.api.record_support import BEGINS, scene
from tests.api.support import PLEA, post_as
from tests.service.support import ANSWER, CALL, ROOT


def unix(time):
    return datetime.fromisoformat(time).timestamp()


def rows_of(site, path):
    text = site.client.get(f"/api/v1/{path}format=csv").raise_for_status().content.decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text)))


@pytest.fixture(scope="module")
def slow(setup, tmp_path_factory):
    """A Mayday whose words all came 20 s late. Gives the site, and when each was spoken."""
    with scene(setup, tmp_path_factory.mktemp("slow"), incidents=[{"name": "Elm", "channels": ["fire", "tac"]}]) as it:
        it.have((Trouble.SOURCE_DOWN, "tac"), (Trouble.SOURCE_STALLED, "south"))  # long before the call
        it.wait(600)
        spoken = {"call": it.say(CALL)}
        it.wait(2.2)
        spoken["answer"] = it.say(ANSWER, late=20)
        it.have()
        spoken["ric"] = it.say("Command to RIC, deploy the RIC for Firefighter Sullivan.", late=20)
        spoken["ending"] = it.say("Command to all units, the Mayday is over.", late=20)
        it.wait(100)
        it.have((Trouble.SOURCE_GONE, "fire"))
        it.wait(100)
        yield it.site, spoken


def test_an_unsure_speaker_is_in_the_record_until_an_operator_ticks_the_step_even_after_the_end(setup, tmp_path):
    def shown():
        report = it.site.get("maydays/1/report")
        ric = next(step for step in report["checklist"]["steps"] if step["key"] == "ric")
        assert unix(ric["done_at"]) == pytest.approx(spoken, abs=0.01) and report["seconds"]["to_send_ric"] > 0
        row = next(row for row in rows_of(it.site, "maydays/1/report?") if row["item"] == ric["text"])
        page = it.site.client.get("/api/v1/maydays/1/report?format=html").text
        return ric["speaker_assumed"], row["value"], row["by"], page.count("(speaker unsure)")

    with scene(setup, tmp_path) as it:
        it.say(CALL)
        it.say(ANSWER)
        spoken = it.say("Rescue 2, deploy as the RIC.")
        it.site.post("maydays/1/clear")
        assert shown() == (True, "done", "speaker unsure", 2)
        it.site.client.put("/api/v1/maydays/1/checklist/ric").raise_for_status()
        assert shown() == (False, "done", "administrator", 0)
        assert [event["speaker_assumed"] for event in it.site.events("checklist.ticked", step="ric")] == [True]


def test_every_time_in_the_report_is_the_one_on_the_air(slow):
    site, spoken = slow
    report = site.get("maydays/1/report")
    assert report["seconds"] == {"to_acknowledge": 2.2, "to_send_ric": 24.2, "to_clear": 48.2}
    assert [unix(line["time"]) for line in report["transcript"]] == pytest.approx(list(spoken.values()), abs=0.01)
    done = {step["key"]: unix(step["done_at"]) for step in report["checklist"]["steps"] if step["done_at"]}
    wanted = {"acknowledge": spoken["answer"], "ric": spoken["ric"], "end": spoken["ending"] + 2}
    assert {key: done[key] for key in wanted} == pytest.approx(wanted, abs=0.01)
    answer = next(line for line in report["timeline"] if line["type"] == "mayday.acknowledged")
    assert (answer["after_s"], unix(answer["logged_at"]) - unix(answer["time"])) == (4.2, pytest.approx(22, abs=0.01))
    assert unix(report["quietings"][0]["time"]) == pytest.approx(spoken["answer"], abs=0.01)
    ticks = [unix(line["time"]) for line in report["timeline"] if line["type"] == "checklist.ticked"]
    assert sorted(ticks) == pytest.approx(sorted(done.values()), abs=0.01)
    rows = [row for row in rows_of(site, "maydays/1/report?") if row["section"] == "transcript"]
    assert [unix(row["time"]) for row in rows] == pytest.approx(list(spoken.values()), abs=0.01)


def test_so_is_every_time_in_history_the_feed_and_the_review(slow):
    site, spoken = slow
    for events in (site.get("history/events")["events"][::-1], site.events()):
        times = [unix(event["spoken_at"]) for event in events if event["type"] == "transcript"]
        assert times == pytest.approx(list(spoken.values()), abs=0.01)
    (answered,) = site.get("history/events", q="command has answered")["events"]
    assert unix(answered["spoken_at"]) == pytest.approx(spoken["answer"], abs=0.01)
    before_its_words = datetime.fromtimestamp(spoken["answer"] + 1).astimezone().isoformat()
    assert site.get("history/events", q="go ahead", until=before_its_words)["events"]
    assert site.get("review")["totals"]["slowest_answer_s"] == 2.2


def test_the_report_lists_the_faults_of_its_own_channels_and_time(slow):
    site, _ = slow
    (fault,) = site.get("maydays/1/report")["faults"]
    assert (fault["what"], fault["channels"], fault["deaf"]) == ("Source down", ["tac"], True)
    assert (unix(fault["since"]), unix(fault["until"])) == pytest.approx((BEGINS, BEGINS + 626.2), abs=0.01)
    rows = rows_of(site, "maydays/1/report?")
    assert [row["item"] for row in rows if row["section"] == "fault"] == ["source_down"]


def test_the_report_says_what_it_did_not_hear_and_who_wrote_its_words(slow):
    site, _ = slow
    rows = rows_of(site, "maydays/1/report?")
    assert {row["value"] for row in rows if row["section"] == "checklist"} == {"done", "not heard", "not needed"}
    assert "speech recognizer" in next(row["value"] for row in rows if row["item"] == "words_by")


def test_a_restart_during_a_mayday_is_a_fault_in_its_report(tmp_path, setup):
    with scene(setup, tmp_path) as it:
        it.say(CALL)
    with scene(setup, tmp_path, BEGINS + 62) as it:
        (fault,) = it.site.get("maydays/1/report")["faults"]
    assert (fault["what"], unix(fault["until"]) - unix(fault["since"])) == ("Not running", 60)


def test_a_mayday_that_command_declared_has_no_time_to_answer_and_is_not_unanswered(tmp_path, setup):
    with scene(setup, tmp_path) as it:
        site = it.site
        post_as(site, "commander", "maydays", channel="fire")
        it.say("Command to all units, Mayday, Mayday, Mayday, we have a firefighter missing from Engine 9.", "tac")
        it.say(CALL, "south")
        it.wait(6)
        it.say(ANSWER, "south")
        maydays = site.get("history/maydays")["maydays"][::-1]
        assert [(each["seconds_to_answer"], bool(each["acknowledged_at"])) for each in maydays] == [
            (None, True),
            (None, True),
            (6, True),
        ]
        assert site.get("maydays/1")["seconds_to_answer"] is None
        totals = site.get("review")["totals"]
        assert (totals["maydays"], totals["never_answered"], totals["median_answer_s"]) == (3, 0, 6)
        assert "no time to answer" in site.client.get("/api/v1/maydays/1/report?format=html").text


def test_marks_give_the_same_counts_everywhere(tmp_path, setup):
    kinds = [  # what was pressed, its mark, and what it then counts as
        (["clear"], None, "unanswered"),
        (["clear"], "false", "false_alarm"),
        (["clear"], "training", "training"),
        (["false-alarm"], None, "false_alarm"),
        (["false-alarm"], "real", "unanswered"),
        (["acknowledge", "false-alarm"], "real", "answered"),
        (["acknowledge", "clear"], "false", "false_alarm"),
    ]
    with scene(setup, tmp_path) as it:
        site = it.site
        for number, (actions, mark, _) in enumerate(kinds, 1):
            site.post("maydays", channel="fire")
            for action in actions:
                it.wait(1)
                site.post(f"maydays/{number}/{action}")
            it.put(f"review/maydays/{number}", verdict=mark)
        site.post("signals/emergency", channel="tac", radio_id=7)
        it.say(PLEA, "south")
        it.put(f"review/possible/{site.wait_for('mayday.possible')['id']}", verdict="false")
        results = [*(result for *_, result in kinds), "button"]
        counts, totals = Counter(results), site.get("review")["totals"]

        figures = {"unanswered": "never_answered", "false_alarm": "false_alarms", "training": "training"}
        for result, figure in (figures | {"button": "buttons"}).items():
            assert len(site.get("history/maydays", outcome=result)["maydays"]) == totals[figure] == counts[result]
        assert (totals["maydays"], totals["false_possibles"]) == (3, 1)
        assert [row["result"] for row in rows_of(site, "review?") if row["result"]] == results
        for number, (_, mark, result) in enumerate(kinds, 1):
            summary = {row["item"]: row["value"] for row in rows_of(site, f"maydays/{number}/report?")}
            assert (summary["result"], summary["mark"]) == (result, mark or "")
            assert (summary["outcome"] == "false_alarm") == (result == "false_alarm")
        assert site.get("history/events", q="may be in trouble")["events"][0]["verdict"] == "false"
        assert site.get("maydays/2")["outcome"] == "unanswered"  # a mark changes nothing of the alarm


SPELLINGS = [
    ["O’Brien", "O'Brien", "OBrien", "O Brien", "o`brien"],
    ["Lt Garcia", "Lieutenant García", "LT. GARCIA", "Lieut.Garcia"],
    ["Muñoz", "Munoz", "MUÑOZ", "Mun\u0303oz"],
    ["Smith-Jones", "Smith Jones", "SmithJones", "smith–jones"],
    ["Sørensen", "Sorensen"],
    ["Capt Weiß", "Captain Weiss"],
    ["Engine 26", "E26", "Eng 26", "E-26"],
    ["FF De La Cruz", "Firefighter DeLaCruz"],
]


def test_a_name_is_found_however_it_was_typed_or_heard(tmp_path, setup):
    with scene(setup, tmp_path) as it:
        for text in (*(text for same in SPELLINGS for text in same), "Firefighter Garcia has a fault", "Engine 261"):
            it.site.service.journal.announce("notice.urgent", text, "x")
        for same in SPELLINGS:
            for typed in same:
                found = it.site.get("history/events", q=typed, channel="x")["events"]
                assert [event["message"] for event in found[::-1]] == same, typed
        it.say("Mayday, Mayday, Mayday. Lieutenant O'Brien, Engine 62.")
        assert [each["id"] for each in it.site.get("history/maydays", q="lt obrien, e62")["maydays"]] == [1]


@pytest.mark.parametrize(
    ("dump", "begins", "typed", "seconds"),
    [
        ("schema-2", 1_700_000_010, "FF Súllivan", {1: 4.1}),
        ("schema-3", 1_800_000_005, "FF Súllivan", {1: None}),
        ("schema-3-incidents", 1_800_001_527, "Lt. Harrison", {1: 0.5, 3: 0.5}),
    ],
)
def test_what_earlier_releases_stored_is_searched_and_timed_in_the_same_way(
    tmp_path, setup, dump, begins, typed, seconds
):
    (tmp_path / "data").mkdir()
    with closing(sqlite3.connect(tmp_path / "data" / DATABASE)) as old:
        old.executescript((ROOT / "tests" / "data" / f"{dump}.sql").read_text("utf-8"))
    with scene(setup, tmp_path, begins) as it:
        site = it.site
        assert [each["id"] for each in site.get("history/maydays", q=typed)["maydays"]] == [1]
        said = [event for event in site.get("history/events", q=typed)["events"] if event["type"] == "transcript"]
        assert said and all(unix(each["spoken_at"]) == pytest.approx(each["start"], abs=0.01) for each in said)
        listed = {each["id"]: each["seconds_to_answer"] for each in site.get("history/maydays")["maydays"]}
        reviewed = {item["id"]: item["seconds_to_answer"] for item in site.get("review")["items"]}
        reported = {number: site.get(f"maydays/{number}/report")["seconds"]["to_acknowledge"] for number in seconds}
        assert reported == seconds and seconds.items() <= listed.items() & reviewed.items()

        channel, still_open = site.get("maydays/1")["channel"], site.get("maydays", open=True)["maydays"]
        times = {"since": site.service.clock.stamp(begins - 3600), "until": site.service.clock.stamp(begins)}
        site.post("records/holds", incident=channel, **times)
        assert site.get("records/contents", incident=channel, **times)["maydays"] == [1]
        assert site.client.get("/api/v1/records/export", params={"incident": channel, **times}).content[:2] == b"PK"
        assert still_open and len(site.get("maydays", open=True)["maydays"]) >= len(still_open)
