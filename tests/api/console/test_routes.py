"""The routes that only the console needs."""

import re
from datetime import datetime
from zoneinfo import ZoneInfo

import httpx
import segno

from tests.service.support import CALL


def test_search_takes_every_word_literally_in_any_case_and_pages(site):
    for text in ("Émile has 50% air", "émile needs a saw [now]", "Ladder 4 has air*"):
        site.hear(text)

    def found(q, **more):
        return [event["message"] for event in site.get("history/events", q=q, **more)["events"]]

    assert found("ÉMILE") == ["émile needs a saw [now]", "Émile has 50% air"]
    assert found("air, émile") == found("%") == ["Émile has 50% air"]
    assert found("*") == ["Ladder 4 has air*"]
    assert found("[now]") == found("émile", limit=1) == ["émile needs a saw [now]"]
    assert found("?") == found("' OR 1=1 --") == []
    newest = site.get("history/events", q="émile")["events"][0]["id"]
    assert found("émile", before=newest) == ["Émile has 50% air"]


def test_a_mayday_is_found_by_its_caller_unit_or_worksheet(site):
    site.hear(CALL)
    site.post("maydays", channel="south")
    site.client.put("/api/v1/maydays/2/worksheet/where", json={"value": "attic"}).raise_for_status()
    for q, wanted in {"": [2, 1], "erin": [1], "e26": [1], "attic": [2], "elm": [1], "drill": []}.items():
        assert [mayday["id"] for mayday in site.get("history/maydays", q=q)["maydays"]] == wanted, q


def test_history_is_filtered_by_outcome_channel_and_time(site):
    for channel, actions in (("fire", ["clear"]), ("tac", ["acknowledge", "clear"]), ("fire", ["false-alarm"])):
        mayday = site.post("maydays", channel=channel)
        for action in actions:
            site.post(f"maydays/{mayday['id']}/{action}")

    def found(**filters):
        return [mayday["id"] for mayday in site.get("history/maydays", **filters)["maydays"]]

    assert [found(outcome=it, limit=1) for it in ("unanswered", "answered", "false_alarm")] == [[1], [2], [3]]
    assert (found(channel="fire"), found(channel="fir")) == ([3, 1], [])
    second = datetime.fromisoformat(site.get("maydays/2")["called_at"]).astimezone(ZoneInfo("Asia/Kolkata")).isoformat()
    assert (found(since=second), found(until=second)) == ([3, 2], [1])
    assert {event["mayday"] for event in site.get("history/events", channel="fire", since=second)["events"]} == {3}
    for wrong in ("2031-01-01", "2031-13-01T00:00:00Z", "0001-01-01T00:00:00+09:00"):
        assert site.client.get("/api/v1/history/events", params={"since": wrong}).status_code == 422


def test_a_large_roster_can_be_previewed_and_changes_nothing(site):
    rows = "".join(f"Sullivan,E{number},{'x' * 400}\n" for number in range(1, 200))
    preview = site.client.post("/api/v1/roster", content=f"last_name,unit,notes\n{rows}").raise_for_status().json()
    assert (len(preview["added"]), len(preview["removed"]), site.get("health")["members"]) == (199, 30, 30)
    assert site.client.post("/api/v1/roster", content="last_name,unit\n").status_code == 422
    assert site.events("roster.") == []


def test_the_qr_path_is_the_codes_dark_squares_inside_a_quiet_zone(site):
    link = "https://watchdesk.example/ic#code=ABCD"
    drawn, matrix = site.post("qr", text=link), segno.make_qr(link, error="m").matrix
    squares = {(int(x) - 4, int(y) - 4) for x, y in re.findall(r"M(\d+) (\d+)", drawn["path"])}
    assert squares == {(x, y) for y, row in enumerate(matrix) for x, dark in enumerate(row) if dark}
    assert drawn["size"] == len(matrix) + 8


def test_the_pages_are_open_and_a_paired_phone_cannot_search_other_incidents(site):
    with httpx.Client(base_url=site.client.base_url, trust_env=False) as phone:
        assert [phone.get(path).status_code for path in ("/", "/ic", "/api/v1/history/events")] == [200, 200, 401]
        phone.post("/login", json={"code": site.post("pairings", incident="south")["code"]}).raise_for_status()
        assert {phone.get(f"/api/v1/history/{kind}").status_code for kind in ("events", "maydays")} == {403}
