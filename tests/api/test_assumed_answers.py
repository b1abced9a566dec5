"""Confirming an answer, who holds Command, and possible Maydays, through the API."""

import csv
import io

from tests.api.support import PLEA, UNNAMED_ANSWER, post_as
from tests.service.support import CALL


def moves(site):
    return [(each["move"], each["evidence"], each["taken_back"]) for each in site.get("maydays/1/report")["quietings"]]


def test_no_takes_an_answer_and_its_seconds_back_and_yes_confirms_the_next(site):
    site.hear(CALL, ago=9)
    assert site.client.post("/api/v1/maydays/1/confirm").status_code == 409
    site.hear(UNNAMED_ANSWER, ago=7)
    assert (site.get("maydays/1")["outcome"], site.get("maydays/1")["seconds_to_answer"] > 0) == ("unconfirmed", True)
    assert "never confirmed as Command" in site.client.get("/api/v1/maydays/1/report?format=html").text

    assert post_as(site, "commander", "maydays/1/deny")["state"] == "unacknowledged"
    assert site.get("maydays/1/report")["seconds"]["to_acknowledge"] is None
    site.hear("Firefighter Sullivan, I copy your Mayday, go ahead.")
    confirmed = post_as(site, "dispatcher", "maydays/1/confirm")
    assert (confirmed["provisional"], confirmed["outcome"]) == (False, "answered")
    assert site.client.post("/api/v1/maydays/1/deny").status_code == 409

    assumed = ("assumed", "unnamed_speaker")
    assert moves(site) == [(*assumed, True), (*assumed, False), ("confirmed", "operator", False)]
    page = site.client.get("/api/v1/maydays/1/report?format=html").text
    assert page.count("Taken back.") == 1 and "never confirmed" not in page
    rows = csv.DictReader(io.StringIO(site.client.get("/api/v1/maydays/1/report?format=csv").text.lstrip("\ufeff")))
    first = next(row for row in rows if row["section"] == "evidence")
    assert (first["item"], first["value"]) == ("assumed (taken back)", "The speaker did not say who they were.")


def test_calling_again_leaves_an_answer_standing_and_undoing_does_not(site):
    site.hear(CALL, ago=9)
    seconds = site.post("maydays/1/acknowledge")["seconds_to_answer"]
    site.hear(CALL)
    for action in ("acknowledge", "false-alarm", "reopen", "reopen", "clear"):
        mayday = site.post(f"maydays/1/{action}")
    assert (mayday["outcome"], mayday["seconds_to_answer"]) == ("unanswered", seconds)
    assert moves(site) == [
        ("acknowledged", "operator", False),
        ("acknowledged", "operator", True),
        ("false_alarm", "operator", True),
        ("cleared", "operator", False),
    ]


def test_who_holds_command_is_set_and_then_their_answer_needs_no_confirming(site):
    def put(call_sign):
        return site.client.put("/api/v1/incidents/tac/command", json={"call_sign": call_sign})

    assert site.get("incidents")["incidents"][0]["command"] is None
    holder = put("e9").json()["command"]
    assert (holder["call_sign"], holder["by"]) == ("Engine 9", "administrator")
    assert put(None).json()["command"] is None and put("the").status_code == 409
    assert put("battalion 4").json() == site.get("incidents")["incidents"][0]
    site.hear(CALL, ago=5)
    site.hear("Battalion 4 to Firefighter Sullivan, I copy your Mayday, go ahead.")
    assert (site.get("maydays/1")["evidence"], site.get("maydays/1")["provisional"]) == ("call_sign", False)


def test_a_commander_need_not_answer_their_own_declaration(site):
    declared = [post_as(site, role, "maydays", channel="fire") for role in ("commander", "dispatcher")]
    assert [(each["state"], each["by_command"]) for each in declared] == [("acknowledged", True), ("waiting", False)]


def test_a_possible_mayday_is_declared_once_even_after_it_was_dismissed(site):
    site.hear(PLEA, "tac")
    plea = site.wait_for("mayday.possible", reason="plea")["id"]
    for other in (0, plea - 1, plea + 100):
        assert site.client.post(f"/api/v1/possible/{other}/dismiss").status_code == 404
    site.client.post(f"/api/v1/possible/{plea}/dismiss").raise_for_status()
    assert site.events("notice.dismissed", possible=plea, by="administrator", channel="tac")
    assert site.post(f"possible/{plea}/declare")["channel"] == "tac"
    assert site.events("mayday.declared", possible=plea, words=PLEA)
    assert "as Mayday 1" in site.client.post(f"/api/v1/possible/{plea}/declare").json()["detail"]
