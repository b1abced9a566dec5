"""A radio check claims nothing that it did not see."""

from datetime import datetime

from listener.hearing.channel import Transmission
from listener.runtime.clock import Clock
from listener.service.monitor.radio_check import REACH_S, SPEAK_S
from tests.alerts.support import Hooks
from tests.api.conftest import INCIDENT
from tests.service.support import CALL, Clocks, running, silence, wait_until

PHRASE = "Practice emergency, practice emergency, practice emergency. Firefighter Sullivan, Engine 26."


def ended(site):
    check = wait_until(lambda: (latest := site.get("radio-check")["latest"])["result"] != "running" and latest)
    site.wait_for("radio_check.finished", check=check)  # the state changes first, for those whom the event sends to it
    return check


def statuses(check):
    return {stage["name"]: stage["status"] for stage in check["stages"]}


def test_it_names_each_stage_that_did_not_happen_and_is_kept(tmp_path, setup):
    clocks, down = Clocks(), Hooks()
    settings = {"incidents": [INCIDENT], "alerts": {"routes": [down.route("pager", drills=True)]}}
    with running(setup, tmp_path, clocks.clock(), **settings) as site:
        assert site.client.post("/api/v1/radio-check", json={"channel": "fier"}).status_code == 409
        site.client.put("/api/v1/radio-check/reminder", json={"each_shift": True})
        site.post("radio-check", channel="fire")
        for path in ("radio-check", "drill"):
            assert site.client.post(f"/api/v1/{path}", json={"channel": "fire"}).status_code == 409
        site.hear("Engine 26 is on scene.", "tac")
        clocks.passed_s += SPEAK_S
        silent = ended(site)
        assert silent["summary"].endswith("FAILED. Not confirmed: audio, words, drill alarm, route pager.")
        assert {stage["seconds"] for stage in silent["stages"]} == {None}

        site.post("radio-check", channel="fire")
        site.hear(PHRASE, ago=-0.01)
        site.client.put("/api/v1/screens/muted", json={"audible": False, "showing": [1]})
        site.client.put("/api/v1/screens/elsewhere", json={"channels": ["south"]})
        wait_until(lambda: "administrator" in statuses(site.get("radio-check")["latest"]))
        clocks.passed_s += REACH_S + 1
        unheard = ended(site)
        assert unheard["summary"].endswith("Not confirmed: audio, screen administrator, route pager.")
        assert [statuses(unheard)[name] for name in ("Words", "Drill alarm", "Caller")] == ["observed"] * 3
        assert site.client.post("/api/v1/radio-check", json={"channel": "tac"}).status_code == 409
        site.post("maydays/1/clear")

        site.post("radio-check", channel="fire")
        site.hear(CALL)
        assert "real Mayday" in ended(site)["summary"] and site.get("maydays/2")["state"] != "cleared"
        site.post("maydays/2/clear")
        site.post("radio-check", channel="fire")
    with running(setup, tmp_path, clocks.clock(), **settings) as site:
        assert "restart" in ended(site)["summary"] and site.get("radio-check")["due"]
        results = [event["check"]["result"] for event in site.events("radio_check.finished")]
        assert results == ["failed", "failed", "stopped", "stopped"]


def test_a_pass_holds_until_the_next_shift_comes_on(tmp_path, setup):
    now = [datetime.fromisoformat("2031-06-02T06:00:00-05:00").timestamp()]
    shifts = {"calendar": ["A", "B"], "first_day": "2031-06-01", "change_over": "07:00"}
    settings = {"incidents": [INCIDENT], "shifts": shifts, "time_zone": "America/Chicago"}
    with running(setup, tmp_path, Clock(lambda: now[0], lambda: now[0]), **settings) as site:
        assert not site.get("radio-check")["due"]
        site.client.put("/api/v1/radio-check/reminder", json={"each_shift": True})
        site.service.channels.admit("fire", "radio")
        site.post("radio-check", channel="fire")
        now[0] += 5
        site.service.channels.count(Transmission("fire", now[0] - 4, now[0] - 2, silence(2)))
        site.hear(PHRASE, ago=2, length=2)
        now[0] += 0.5
        site.client.put("/api/v1/screens/desk", json={"showing": [1]})
        now[0] += 1
        check = ended(site)
        assert (check["result"], [stage["seconds"] for stage in check["stages"]]) == ("passed", [0, 2, 2, 2, 2.5, None])
        now[0] += 59 * 60
        assert not site.get("radio-check")["due"]
        now[0] += 60
        assert site.get("radio-check")["due"]


def test_a_check_that_was_stopped_blames_nothing(tmp_path, setup):
    settings = {"incidents": [INCIDENT], "alerts": {"routes": [Hooks().route("pager", drills=True)]}}
    with running(setup, tmp_path, **settings) as site:
        site.post("radio-check", channel="fire")
        site.post("radio-check/stop")
        stages = ended(site)["stages"]
    assert len(stages) == 6 and {stage["status"] for stage in stages} == {"untested"}
    assert not any("Check the" in stage["detail"] for stage in stages)
