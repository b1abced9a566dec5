import pytest

from tests.service.support import ANSWER, CALL, running


def test_an_operator_acknowledges_clears_and_undoes_and_each_is_logged_with_who(site):
    site.hear(CALL)
    states = [site.post(f"maydays/1/{action}")["state"] for action in ("acknowledge", "clear", "reopen", "false-alarm")]
    assert states == ["acknowledged", "cleared", "acknowledged", "cleared"]
    assert [(event["type"], event.get("reason")) for event in site.events("mayday.", by="administrator")] == [
        ("mayday.acknowledged", None),
        ("mayday.cleared", "operator"),
        ("mayday.reopened", None),
        ("mayday.cleared", "false_alarm"),
    ]
    assert site.client.post("/api/v1/maydays/1/acknowledge").status_code == 409


def test_maydays_are_listed_newest_first_also_after_a_restart(tmp_path, setup):
    with running(setup, tmp_path) as site:
        for channel in ("a", "b", "c"):
            site.post("maydays", channel=channel)
        site.post("maydays/2/clear")
        assert site.client.delete("/api/v1/maydays/1").status_code == 409
    with running(setup, tmp_path) as site:
        queries = [{}, {"open": True}, {"open": False}, {"before": 3, "limit": 1}]
        listed = [[view["id"] for view in site.get("maydays", **query)["maydays"]] for query in queries]
        assert listed == [[3, 2, 1], [3, 1], [2], [2]]


def test_an_operator_names_the_caller_from_the_roster_or_off_it(site):
    site.post("maydays")
    assert site.post("maydays/1/identify", last_name="sullivan", unit="e26")["member"]["rank"] == "Firefighter"
    assert site.client.post("/api/v1/maydays/1/identify", json={"last_name": "Stranger"}).status_code == 422
    assert site.post("maydays/1/identify", last_name="Stranger", unit="E99")["who"] == "Stranger, E99"
    member = site.get("roster")["members"][0]
    assert site.post("maydays/1/identify", **member)["member"] == member


def test_a_press_from_a_console_alerts_at_once_on_the_channel_where_the_radio_was_heard(site, setup):
    member = next(member for member in setup.roster.members if member.radio_id)
    site.post("signals/radio", radio_id=member.radio_id, channel="fire")
    assert site.events("radio.identified", radio_id=member.radio_id)
    assert site.post("signals/emergency", radio_id=member.radio_id) == {"channel": "fire", "mayday": 1}
    (press,) = site.events("emergency.button")
    assert (press["member"]["last_name"], press["to"]) == (member.last_name, ["ic", "dispatcher"])
    assert site.post("maydays/1/false-alarm")["state"] == "cleared"


def test_a_mayday_where_command_is_not_escalates_and_belongs_to_its_incident(site):
    site.hear(CALL, channel="tac")
    assert site.wait_for("mayday.unacknowledged")["command_elsewhere"]
    assert site.get("maydays/1")["incident"] == "North/East"
    assert site.get("incidents")["incidents"][0]["open_maydays"] == [1]


def test_the_worksheet_links_to_its_words_and_a_correction_wins(site):
    def air():
        return next(field for field in site.get("maydays/1/worksheet")["fields"] if field["key"] == "air")

    site.hear(CALL, ago=5)
    site.hear(ANSWER, ago=3)
    assert air()["value"] is None
    site.hear("Command from Sullivan, I'm trapped on the second floor with 1500 psi.")
    (source,) = air()["sources"]
    assert "1500" in air()["value"] and "1500" in source["words"]
    assert source["audio"].startswith("/api/v1/audio?channel=fire")
    site.client.put("/api/v1/maydays/1/worksheet/air", json={"value": "900 psi"}).raise_for_status()
    assert (air()["value"], air()["corrected_by"]) == ("900 psi", "administrator")
    assert site.client.put("/api/v1/maydays/1/worksheet/shoes", json={"value": "9"}).status_code == 409


@pytest.mark.parametrize("done", [True, False])
def test_a_step_is_ticked_and_unticked(site, done):
    site.hear(CALL)
    site.client.put("/api/v1/maydays/1/checklist/ric").raise_for_status()
    steps = site.client.put("/api/v1/maydays/1/checklist/ric", json={"done": done}).json()["steps"]
    (ric,) = (step for step in steps if step["key"] == "ric")
    assert (bool(ric["done_at"]), ric["by"]) == (done, "administrator" if done else None)


def test_the_clock_the_roll_call_and_air_are_worked_by_incident_or_channel(site):
    assert site.post("incidents/North%2FEast/clock/start", elapsed_s=60)["elapsed_s"] >= 60
    site.post("incidents/tac/roll-call/start", units=["E26", "Truck 7"])
    site.post("incidents/fire/roll-call/answer", unit="engine 26")
    site.post("incidents/fire/air/start", who="E26", minutes=0.001)
    site.wait_for("timer.air_overdue")
    timers = site.get("incidents/fire/timers")
    assert [(unit["unit"], unit["status"]) for unit in timers["roll_call"]["units"]] == [
        ("Engine 26", "accounted"),
        ("Truck 7", "waiting"),
    ]
    assert timers["on_air"][0]["overdue"] and timers["started_at"] < timers["now"]
    assert site.post("incidents/fire/roll-call/complete")["roll_call"]["completed_at"]
    assert site.post("incidents/fire/air/stop", who="E26")["on_air"] == []
    assert site.post("incidents/fire/clock/under-control")["under_control"]
    assert not site.post("incidents/fire/clock/stop")["running"]
    assert site.client.post("/api/v1/incidents/fire/clock/stop").status_code == 409
    assert 'Did you mean "North/East"' in site.client.get("/api/v1/incidents/North-East/timers").json()["detail"]
