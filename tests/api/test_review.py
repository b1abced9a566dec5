"""The chief's figures, marks and fixtures."""

import csv
import io
from datetime import datetime

import psutil

from audio_fixtures import MISSED
from listener.hearing.channel import Transmission
from listener.runtime.clock import Clock
from listener.runtime.health import Problem, Trouble
from listener.service.state.marks import UNMARKED_KEPT_S, Marks
from tests.api.support import PLEA
from tests.service.support import ANSWER, CALL, Clocks, audio_of, running, silence, wait_until, with_timers


def mark(site, path, verdict):
    site.client.put(f"/api/v1/review/{path}", json={"verdict": verdict}).raise_for_status()


def transmit(site, text, channel, samples):
    """The audio is kept as it is, and the desk is told these words."""
    length, end = len(samples) / 16000, site.service.clock.now()
    site.service.kept_audio.keep(Transmission(channel, end - length, end, samples))
    site.hear(text, channel, length=length)
    wait_until(lambda: site.service.kept_audio.is_idle)


def test_the_figures_follow_the_sites_calendar_the_marks_and_the_time_deaf(tmp_path, setup):
    now = [datetime.fromisoformat("2031-03-09T23:00:00-05:00").timestamp()]  # the Sunday when the clocks went forward
    setup, settings = with_timers(setup, answer_s=120), {"time_zone": "America/Chicago"}

    def service():
        return running(setup, tmp_path, Clock(lambda: now[0], lambda: now[0]), **settings)

    def have(site, *channels):
        problems = [Problem(Trouble.SOURCE_DOWN, name, "It is down.", (name,)) for name in channels]
        site.service._problems = lambda: problems
        wait_until(lambda: len(site.events("health.fault")) - len(site.events("health.recovered")) == len(channels))

    with service() as site:
        have(site)
        site.hear(CALL)
        now[0] += 4
        site.hear(ANSWER)
        for channel in ("tac", "=1+1", "south"):
            site.hear(CALL, channel)
        for path in ("1/clear", "2/clear", "3/false-alarm", "4/clear"):
            site.post(f"maydays/{path}")
        mark(site, "maydays/4", "training")
        assert site.client.put("/api/v1/review/possible/1", json={"verdict": "real"}).status_code == 404
        assert site.client.get("/api/v1/review", params={"day": "2031-02-30"}).status_code == 422
        now[0] += 26 * 60 - 4
        have(site, "fire", "tac")
        now[0] += 6 * 60
        have(site, "tac")
        now[0] += 8 * 60
    now[0] += 30 * 60  # stopped from 23:40 to 00:10
    with service() as site:
        review = site.get("review", day="2031-03-05")
        assert (review["first_day"], review["last_day"], review["today"]) == ("2031-03-03", "2031-03-09", "2031-03-10")
        expected = {"maydays": 2, "never_answered": 1, "median_answer_s": 4, "false_alarms": 1, "training": 1}
        assert review["totals"] == review["days"]["2031-03-09"] == review["totals"] | expected | {"minutes_deaf": 34}
        channels = {name: (own["false_alarms"], own["minutes_deaf"]) for name, own in review["channels"].items()}
        assert channels == {"=1+1": (1, 20), "fire": (0, 26), "south": (0, 20), "tac": (0, 34)}
        present, month = site.get("review")["totals"], site.get("review", period="month")
        assert (present["maydays"], present["minutes_deaf"]) == (0, 10)
        assert (len(month["days"]), month["totals"]["minutes_deaf"]) == (31, 44)
        text = site.client.get("/api/v1/review?period=month&format=csv").content.decode("utf-8-sig")
        rows = [row for row in csv.DictReader(io.StringIO(text)) if row["section"] == "mayday"]
        assert [(row["channel"], row["counts_as"]) for row in rows][2:] == [("'=1+1", "false"), ("south", "training")]
        assert rows[1]["time"] == "2031-03-09T23:00:03-05:00"


def test_a_possible_maydays_audio_waits_for_its_review_and_stays_while_it_is_marked(tmp_path, setup):
    clocks = Clocks()

    def kept_after(seconds):
        clocks.passed_s += seconds
        with running(setup, tmp_path, clocks.clock()) as site:
            Marks(site.service.context).sweep()
            site.service.context.writer.write([], wait_s=60)
            site.service.kept_audio.prune()
            items = site.get("review", day=day)["items"]
            return [
                (item["counts_as"], bool(item["audio"]) and site.client.get(item["audio"]).is_success) for item in items
            ]

    with running(setup, tmp_path, clocks.clock()) as site:
        for channel in ("fire", "tac"):
            transmit(site, PLEA, channel, silence(1))
        day = site.get("review")["today"]
        for event in site.events("mayday.possible"):
            mark(site, f"possible/{event['id']}", "real")
        mark(site, f"possible/{event['id']}", None)
    assert kept_after(40 * 86400) == [("real", True), (None, True)]
    assert kept_after(UNMARKED_KEPT_S) == [("real", True), (None, False)]


def test_marked_calls_are_scored_aside_and_give_way_to_a_mayday(tmp_path, setup):
    def scoring(state):
        return wait_until(lambda: (got := site.get("review/fixtures"))["state"] == state and got)

    with running(setup, tmp_path) as site:
        assert site.client.post("/api/v1/review/fixtures").status_code == 409
        transmit(site, CALL, "fire", audio_of(MISSED)[: 8 * 16000])
        site.post("maydays/1/false-alarm")
        transmit(site, PLEA, "tac", silence(1))
        mark(site, "maydays/1", "real")
        mark(site, f"possible/{site.wait_for('mayday.possible')['id']}", "false")
        site.post("review/fixtures")
        (worker,) = wait_until(lambda: [each for each in psutil.Process().children() if each.nice() == 19])
        site.hear(CALL, "south")
        scoring("paused")
        assert not worker.is_running()
        site.post("maydays/2/clear")
        scores = [(each["maydays"], each["caught"], each["false_alarms"]) for each in scoring("done")["scores"]]
        assert sorted(scores) == [(0, 0, 0), (1, 1, 0)] and not scoring("done")["outdated"]
    with running(setup, tmp_path) as site:
        site.client.delete("/api/v1/maydays/1")
        assert scoring("done")["outdated"]
        assert ["false-alarm-possible" in path.name for path in (tmp_path / "data/fixtures").iterdir()] == [True] * 2
