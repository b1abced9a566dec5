"""An action that says how its Mayday was shown."""

import pytest

from tests.api.support import PLEA, UNNAMED_ANSWER
from tests.service.support import CALL, Clocks, running


def act(site, shown, action, **body):
    params = {key: shown[key] for key in ("state", "last_call")}
    return site.client.post(f"/api/v1/maydays/{shown['id']}/{action}", params=params, json=body or None)


def test_each_action_twice_is_done_once(site):
    site.hear(CALL, ago=5)
    site.hear(UNNAMED_ANSWER)
    site.post("maydays", channel="fire")
    steps = [(1, action) for action in ("deny", "acknowledge", "reopen", "false-alarm", "reopen", "clear", "reopen")]
    for number, action in [*steps, (2, "join"), (2, "reopen")]:
        shown, body = site.get(f"maydays/{number}"), {"mayday": 1} if action == "join" else {}
        first = act(site, shown, action, **body).raise_for_status().json()
        events = site.events("mayday.")
        assert act(site, shown, action, **body).raise_for_status().json() == first
        assert site.events("mayday.") == events and site.get(f"maydays/{number}")["state"] != shown["state"]


@pytest.mark.parametrize(
    ("before", "meanwhile", "action"),
    [
        (["acknowledge"], ["reopen"], "clear"),
        (["acknowledge"], ["clear"], "reopen"),
        ([], ["acknowledge", "reopen"], "acknowledge"),
        (["clear"], ["reopen"], "seen"),
        (["clear"], ["reopen", "clear"], "reopen"),
        ([], ["clear"], "false-alarm"),
    ],
)
def test_an_action_that_would_now_mean_something_else_is_refused(site, before, meanwhile, action):
    site.hear(CALL, ago=5)
    for step in before:
        site.post(f"maydays/1/{step}")
    shown = site.get("maydays/1")
    for step in meanwhile:
        present = site.post(f"maydays/1/{step}")
    assert act(site, shown, action).status_code == 409 and site.get("maydays/1") == present


def test_a_possible_mayday_is_decided_once(site):
    site.hear(PLEA)
    path = f"possible/{site.wait_for('mayday.possible')['id']}"
    for _ in range(2):
        site.client.post(f"/api/v1/{path}/dismiss").raise_for_status()
    assert [site.post(f"{path}/declare?state=undecided")["id"] for _ in range(2)] == [1, 1]
    assert len(site.events("notice.dismissed")) == 1


def test_the_card_and_the_worksheet_name_one_caller(site):
    def typed(value):
        site.client.put("/api/v1/maydays/1/worksheet/who", json={"value": value}).raise_for_status()
        return site.get("maydays/1")["who"]

    site.hear(CALL)
    assert [typed(text) for text in ("Goldberg", "Lt Sullivon of Dover", None, "Cole E9")] == [
        "Captain Goldberg, L19",
        "Lt Sullivon of Dover",
        "Firefighter Sullivan, E26",
        "Firefighter Cole, E9",
    ]
    site.post("maydays/1/identify", last_name="Harris")
    assert site.get("maydays/1/worksheet")["fields"][0]["value"] == "Firefighter Harris, T12"


def test_reopening_an_old_mayday_with_no_state_keeps_its_record_and_its_number_still_works(tmp_path, setup):
    clocks = Clocks()
    with running(setup, tmp_path, clocks.clock()) as site:
        site.hear(CALL, ago=5)
        site.post("maydays/1/acknowledge")
        old, day = site.post("maydays/1/clear"), site.get("review")["today"]
        figures = site.get("review")["days"][day]
        clocks.passed_s += 3 * 86400
        new = site.post("maydays/1/reopen")
        assert (new["id"], new["member"]) == (2, old["member"]) and site.wait_for("mayday.declared", reopens=1)
    with running(setup, tmp_path, clocks.clock()) as site:
        assert act(site, old, "reopen").json()["id"] == 2
        assert act(site, old, "clear").json() == old and site.get("maydays/2")["state"] != "cleared"
        replies = [site.post(f"maydays/1/{action}") for action in ("acknowledge", "reopen", "clear")]
        assert [(it["id"], it["state"]) for it in replies] == [
            (2, "acknowledged"),
            (2, "unacknowledged"),
            (2, "cleared"),
        ]
        assert site.get("maydays/1") == old and site.get("review", day=day)["days"][day] == figures
