"""The real API against its own OpenAPI schema. For a thorough run, set SCHEMA_EXAMPLES to 50 or more."""

import os
import random
import subprocess
import sys
import time

import pytest

from tests.service.support import CALL, running, silence, wait_until
from tests.sources.recorders import trunk_recorder_form, wav

EXAMPLES = int(os.environ.get("SCHEMA_EXAMPLES", "0"))
# Most requests must name something that exists, or they would never get past a 404.
SETTINGS = """
[dictionaries]
incidents.values = ["fire"]
maydays.values = [1, 2, 3]
fields.values = ["who", "where", "air"]
steps.values = ["ric"]

[parameters]
"path.incident" = { dictionary = "incidents", probability = 0.9 }
"path.mayday_id" = { dictionary = "maydays", probability = 0.9 }
"path.field" = { dictionary = "fields", probability = 0.9 }
"path.step" = { dictionary = "steps", probability = 0.9 }

# No schema can say that a file is a roster or audio, or that a name is on the roster.
[checks.positive_data_acceptance]
expected-statuses = ["2xx", "401", "403", "404", "409", "417", "422", "429"]
"""


@pytest.fixture(scope="module")
def site(setup, tmp_path_factory):
    incidents = [{"name": "north", "channels": ["fire"]}]
    with running(setup, tmp_path_factory.mktemp("schema"), incidents=incidents) as site:
        site.hear(CALL)
        site.post("signals/emergency", channel="fire", radio_id=7)
        site.post("maydays", channel="fire")
        yield site


@pytest.fixture(scope="module")
def schema(site):
    return site.client.get("/openapi.json").json()


@pytest.mark.parametrize(
    ("method", "path", "content", "status"),
    [
        ("get", "/api/v1/audio", None, 422),
        ("post", "/api/v1/maydays", b"\xff\xc2", 400),
        ("post", "/api/v1/maydays", b" " * 70_000, 413),
        ("post", "/login", None, 422),
        ("post", "/login", b"\xff\xc2", 400),
    ],
    ids=range(5),
)
def test_a_refusal_is_as_the_schema_describes_it(site, schema, method, path, content, status):
    reply = site.client.request(method, path, content=content, headers={"Content-Type": "application/json"})
    assert reply.status_code == status and isinstance(reply.json()["detail"], str)
    described = schema["paths"][path][method]["responses"][str(status)]["content"]
    assert described == {"application/json": {"schema": {"$ref": "#/components/schemas/Refusal"}}}


@pytest.mark.parametrize(
    ("path", "allowed"), [("/api/v1/roster", "GET, POST, PUT"), ("/console/icon.svg", "GET, HEAD")]
)
def test_a_wrong_method_is_told_every_right_one(site, path, allowed):
    reply = site.client.patch(path)
    assert (reply.status_code, reply.headers["Allow"]) == (405, allowed)


@pytest.mark.parametrize(
    ("path", "body"),
    [
        ("signals/radio", {"radio_id": True}),
        ("maydays/1/identify", {"last_name": "Ng", "unit": "E1", "radio_id": True}),
        ("incidents/fire/clock/start", {"elapsed_s": False}),
        ("incidents/fire/air/start", {"who": "E1", "minutes": True}),
    ],
)
def test_true_is_not_the_number_one(site, path, body):
    reply = site.client.post(f"/api/v1/{path}", json=body)
    assert reply.status_code == 422 and "not true or false" in reply.json()["detail"]


def test_a_signal_may_give_its_time_in_unix_seconds(site, schema):
    assert site.post("signals/radio", radio_id=7, channel="fire", time=1_700_000_000)["channel"] == "fire"
    assert "'number'" in str(schema["components"]["schemas"]["Keyed"]["properties"]["time"])


def test_fuzz_uploads_with_a_right_key(site, schema):
    """Schemathesis cannot get past the key, or make audio."""
    chance, key, statuses = random.Random(1), site.client.headers["Authorization"].split()[1], set()
    oddities = ["", "-1", "0", "1e-300", "1e400", "nan", "8589934591", "9" * 5000, "٣", "\x00\x1b", "[" * 5000, "{}"]
    oddities += ["0001-01-01", "[1e400, true]", '[{"pos": 3599, "src": 1e99, "time": NaN}]', '"pos": 1.2.3, "src": 1']
    for number in range(200):
        audio = bytearray(wav(silence(0.1)))
        audio[chance.randrange(100)] = chance.randrange(256)
        names = chance.sample(["dateTime", "talkgroup", "talkgroupLabel", "systemLabel", "sources", "patches"], 2)
        changes = {name: chance.choice(oddities) for name in names}
        form = trunk_recorder_form(key, bytes(audio), time.time() - number, **changes)
        statuses.add(str(site.client.post("/api/call-upload", **form).status_code))
    assert {"200", "417"} <= statuses <= set(schema["paths"]["/api/call-upload"]["post"]["responses"])
    wait_until(lambda: not site.service.calls.waiting)
    assert not site.events("health.fault", problem="worker_failed")
    assert [site.client.get(f"/api/v1/{path}").status_code for path in ("health", "channels")] == [200, 200]


def test_schemathesis_finds_nothing(site, tmp_path):
    bearer = site.client.headers["Authorization"]
    (tmp_path / "schemathesis.toml").write_text(SETTINGS)
    command = [sys.executable, "-c", "from schemathesis.cli import schemathesis; schemathesis()", "run"]
    command += [str(site.client.base_url.join("/openapi.json")), "--header", f"Authorization: {bearer}"]
    command += ["--exclude-path", "/api/v1/events/stream", "--seed", "1", "--no-color", "--no-shrink"]
    command += ["--suppress-health-check", "all", "--request-timeout", "60", "--continue-on-failure"]
    command += [
        "--max-examples",
        str(EXAMPLES or 2),
        "--phases",
        "coverage,fuzzing,stateful" if EXAMPLES else "fuzzing",
    ]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, errors="replace")
    print(result.stdout, result.stderr)
    assert result.returncode == 0 and " passed" in result.stdout
