"""Events against the schemas that the OpenAPI description gives for them."""

import ast
import json
import re
from itertools import islice

import pytest
from jsonschema import Draft202012Validator
from jsonschema.exceptions import best_match

from api.event_schema.types import TYPES
from audio_fixtures import FOLDER, ROSTER
from listener.alerts.trial import try_routes
from listener.evaluation.log_replay import replay
from listener.evaluation.radio_log import read_log
from listener.language.roster import Roster
from listener.roster.loading import load_members
from tests.alerts.support import Hooks
from tests.api.support import PLEA, UNNAMED_ANSWER
from tests.service.support import ANSWER, CALL, ROOT, Clocks, running, wait_until

MAKERS = {"Event", "event", "_event", "announce", "_announce", "about", "tell", "_log"}


def misfits(description, events, name="Event"):
    """A field that its schema lacks counts too. Of events with the same fields, only the first is looked at."""
    schemas, found = description["components"]["schemas"], []
    mapping = schemas["Event"]["discriminator"]["mapping"]
    for event in {
        str([(key, type(it)) for key, it in each.items()] + [each["type"]]): each for each in events
    }.values():
        own = {"$ref": mapping[event["type"]], "properties": {"alert_id": {}}, "unevaluatedProperties": False}
        for schema in (own, {"$ref": f"#/components/schemas/{name}"}):
            if error := best_match(Draft202012Validator(description | schema).iter_errors(event)):
                found.append((event["type"], error.message[:300]))
                break
    return found


@pytest.fixture(scope="module")
def busy(setup, tmp_path_factory):
    """The description, the log and the webhook's alerts of a service that has been put through much."""
    clocks = Clocks()
    with Hooks().up() as hooks:
        alerts = {"routes": [hooks.route("cad", events=["*"])]}
        with running(setup, tmp_path_factory.mktemp("events"), clocks.clock(), alerts=alerts) as site:
            site.hear("Battalion 4 is on scene, establishing Elm Street Command. Engine 26 is going on air.")
            site.post(f"offers/{site.wait_for('incident.offered')['offer']}/accept", units=["E26"], address="14 Elm")
            site.post("signals/emergency", channel="south", radio_id=5201)
            site.post("maydays/1/clear")
            site.hear("Command to all units, evacuate the building. Give me a PAR.")
            site.hear(PLEA, "tac")
            site.post(f"possible/{site.wait_for('mayday.possible')['id']}/declare")
            site.post("maydays/2/clear")
            site.post("signals/emergency", channel="fire", radio_id=5204)
            site.hear(CALL)
            clocks.passed_s += 100
            number = site.wait_for("mayday.unacknowledged")["mayday"]
            clocks.passed_s += 30
            site.wait_for("alert.unseen")
            site.post(f"maydays/{number}/seen")
            site.hear(UNNAMED_ANSWER)
            clocks.passed_s += 1300
            site.wait_for("timer.air_overdue")
            site.hear(ANSWER)
            for action in ("reopen", "acknowledge", "clear"):
                site.post(f"maydays/{number}/{action}")
            site.post("incidents/Elm Street/close")
            site.client.delete("/api/v1/maydays/1").raise_for_status()
            for content in (ROSTER.read_bytes(), b"no roster"):
                site.client.put("/api/v1/roster?name=ours.csv", content=content)
            wait_until(lambda: hooks.got("cad", "roster.refused"))
            list(try_routes(site.service.configuration.alerts.routes, 10))
            return site.client.get("/openapi.json").json(), site.events(), hooks.got("cad")


def test_a_services_events_and_its_webhooks_alerts_fit_their_schemas(busy):
    description, events, alerts = busy
    assert len({event["type"] for event in events}) >= 30 and "alert.test" in {alert["type"] for alert in alerts}
    assert misfits(description, events) == []
    body = description["webhooks"]["alert"]["post"]["requestBody"]["content"]["application/json"]["schema"]
    assert misfits(description, alerts, body["$ref"].rpartition("/")[2]) == []


def test_an_event_that_lacks_a_field_or_has_a_strange_one_does_not_fit(busy):
    description, events, _ = busy
    declared = next(event for event in events if event["type"] == "mayday.declared")
    lacking = {key: value for key, value in declared.items() if key != "mayday"}
    assert len(misfits(description, [lacking, declared | {"drill": "no"}, declared | {"colour": "red"}])) == 3


def test_the_events_of_whole_fires_fit_their_schemas(busy, setup):
    folder, events = FOLDER / "logs" / "fires" / "tuning", []
    fires = json.loads((folder / "expected.json").read_text(encoding="utf-8")).items()
    for file, expected in islice(((file, it) for file, it in fires if it["maydays"]), 4):
        roster = Roster(load_members(folder / expected["roster"]), setup.profile.words)
        events += (event.fields() for event in replay(read_log(folder / file), setup.profile, roster))
    events = [event for event in events if event["type"] != "transcript"]  # the service writes its own, with audio
    logged = [json.loads(json.dumps(event)) | {"id": 1, "time": "2026-01-01T00:00:00Z"} for event in events]
    assert len({event["type"] for event in logged}) >= 15 and misfits(busy[0], logged) == []


def test_no_type_of_event_in_the_source_lacks_a_schema():
    """A type is written whole, or as a last part that a helper puts behind its family."""
    written = set()
    for path in (*(ROOT / "listener").rglob("*.py"), *(ROOT / "api").rglob("*.py")):
        for call in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(call, ast.Call) and ast.unparse(call.func).rpartition(".")[2] in MAKERS and call.args:
                kind = call.args[1 if ast.unparse(call.func) == "about" else 0]
                choices = (kind.body, kind.orelse) if isinstance(kind, ast.IfExp) else (kind,)
                texts = (str(each.value) for each in choices if isinstance(each, ast.Constant))
                written.update(text for text in texts if re.fullmatch(r"[a-z_.]+", text))
    assert len(written) > 60
    assert written - {*TYPES, *(kind.partition(".")[2] for kind in TYPES)} == set()
