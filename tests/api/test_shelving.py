"""Shelving a known fault."""

from listener.runtime.health import Problem, Trouble
from listener.runtime.shelving import MENDED_S
from tests.service.support import Clocks, running, wait_until

FAULT = {"kind": "source_down", "subject": "scanner"}
SHELVE = FAULT | {"reason": "The antenna is being moved", "minutes": 60}


def have_fault(site, *channels):
    """With no channel, it is over."""
    problems = [Problem(Trouble.SOURCE_DOWN, "scanner", "The scanner is down.", channels)] * bool(channels)
    site.service._problems = lambda: problems
    wait_until(lambda: site.service.health.problems() == problems)


def test_a_shelved_fault_is_logged_stays_a_fault_outlives_a_restart_and_comes_back_on_time(tmp_path, setup):
    clocks = Clocks()
    with running(setup, tmp_path, clocks.clock()) as site:
        assert site.client.post("/api/v1/health/shelve", json=SHELVE).status_code == 409
        have_fault(site, "fire")
        for wrong in ({"kind": "mayday"}, {"reason": " "}, {"minutes": 24 * 60 + 1}, {"minutes": None}):
            assert site.client.post("/api/v1/health/shelve", json=SHELVE | wrong).status_code == 422
        site.post("health/shelve", **SHELVE | {"minutes": 5})
        shelved = site.post("health/shelve", **SHELVE)
        assert site.events("health.shelved", by="administrator", reason=SHELVE["reason"], until=shelved["until"])
        assert (site.healthz(), site.service.health.is_well, site.get("health")["status"]) == (503, False, "fault")
    with running(setup, tmp_path, clocks.clock()) as site:
        have_fault(site, "fire")
        assert [each["reason"] for each in site.get("health")["shelved"]] == [SHELVE["reason"]]
        clocks.passed_s += 3600
        assert site.wait_for("health.unshelved")["message"].endswith("its time is up. The scanner is down.")
        assert site.get("health")["shelved"] == []


def test_shelving_covers_flapping_but_not_a_fault_that_spreads_or_comes_again_once_mended(tmp_path, setup):
    clocks = Clocks()
    with running(setup, tmp_path, clocks.clock()) as site:
        have_fault(site, "fire")
        site.post("health/shelve", **SHELVE)
        have_fault(site)
        have_fault(site, "fire")
        assert site.get("health")["shelved"]
        have_fault(site, "fire", "tac")
        assert "spread" in site.wait_for("health.unshelved")["message"]

        site.post("health/shelve", **SHELVE)
        have_fault(site)
        have_fault(site, "fire")
        have_fault(site)  # by now a review has seen it shelved
        clocks.passed_s += MENDED_S
        wait_until(lambda: "mended" in site.events("health.unshelved")[-1]["message"])
        assert site.client.post("/api/v1/health/unshelve", json=FAULT).status_code == 409
