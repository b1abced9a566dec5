"""A pair shares its incidents, though their clocks differ by minutes."""

from tests.api.test_incidents import listed, put
from tests.service.support import CALL, wait_until


def test_an_incident_that_is_opened_changed_or_closed_at_one_is_so_at_the_other(county):
    a, b = county.a, county.b
    for channel in ("pool 1", "pool 2"):
        a.hear("Radio check.", channel)
    fire = {"address": "14 Elm Street", "channels": ["pool 1", "pool 2"], "units": ["E26"], "command": "Battalion 1"}
    put(a, "26-1", fire).raise_for_status()
    assert b.wait_for("incident.opened", incident="26-1")["via"] == "north-a"
    assert listed(b)["26-1"]["command"]["call_sign"] == "Battalion 1"
    put(b, "26-1", fire | {"address": "16 Elm Street"}).raise_for_status()
    a.wait_for("incident.changed", address="16 Elm Street")

    call = CALL.replace("Sullivan", "Zabriskie").replace("26", "99")
    b.hear(call, "pool 2")
    mayday = a.wait_for("mayday.declared", channel="pool 2")
    assert (mayday["incident"], mayday["address"]) == ("26-1", "16 Elm Street")
    a.post("incidents/26-1/close")
    assert b.wait_for("incident.closed", incident="26-1")["open_maydays"]
    a.post(f"maydays/{mayday['mayday']}/clear")
    wait_until(lambda: not (listed(a) or listed(b)))
    assert a.types("incident.") == b.types("incident.") == ["incident.opened", "incident.changed", "incident.closed"]
    assert not county.south.types("incident.")
