"""Changing the configuration of a real service through the set-up's routes."""

import socket
import ssl
import tomllib

import httpx
import pytest
from typer.testing import CliRunner

from api.cli import build
from api.setup.configuration_file import Draft, file_for_listen
from listener.config.configuration import load_configuration
from tests.alerts.support import Hooks
from tests.api.setup_support import office
from tests.service.support import ANSWER, CALL, Clocks, running, wait_until
from tests.sources.support import free_port, rtp, send, simplestream


def source(name, scheme="rtp", port=None):
    return f'# About {name}\n[[sources]]\nname = "{name}"\nurl = "{scheme}://127.0.0.1:{port or free_port()}"\n\n'


def arrives(site, name, port):
    def has_audio():
        send(port, map(rtp, range(10)))
        return next(each for each in site.get("health")["sources"] if each["name"] == name)["last_audio_at"]

    return wait_until(has_audio)


def test_sources_procedure_and_incidents_change_while_a_mayday_is_open_and_it_escalates_on_time(setup, tmp_path):
    old, new, clocks = free_port(), free_port(), Clocks()
    with office(setup, tmp_path, source("fire") + source("old", port=old), clocks.clock()) as site:
        listening = site.service.supervisors[0]
        site.hear(CALL)
        with site.service.keeper.looking() as desk:
            due = desk.mayday(1).due_at
        site.save("sources", name="new", new=True, url=f"rtp://127.0.0.1:{new}")
        site.save("remove", "POST", kind="source", name="old")
        site.save("procedure", procedure="lunar")
        site.save("incidents", name="north", new=True, channels=["new", "fire"])
        refusal = site.attempt("remove", "POST", kind="source", name="fire")
        assert refusal.status_code == 409 and "A Mayday is open on fire" in refusal.text
        assert site.service.supervisors[0] is listening and site.channels() == {"fire", "new"}
        with site.service.keeper.looking() as desk:
            assert desk.next_due() == desk.mayday(1).due_at == due
        clocks.passed_s += due - site.service.clock.now()
        site.wait_for("mayday.unacknowledged", mayday=1)
        assert arrives(site, "new", new) and site.get("health")["procedure"] == "lunar"
        with socket.socket(type=socket.SOCK_DGRAM) as freed:
            freed.bind(("127.0.0.1", old))
        site.hear(ANSWER)
        site.wait_for("mayday.acknowledged", mayday=1)
        assert [event["by"] for event in site.events("setup.changed")] == ["administrator"] * 4
        assert all(note in site.file.read_text() for note in ("own notes", "big disk", "About old", "About health"))
        assert "[[incidents]]" not in (tmp_path / "watchdesk.toml.last-good").read_text()
    with running(setup, tmp_path, incidents=load_configuration(site.file).incidents) as again:
        assert [mayday["id"] for mayday in again.get("maydays")["maydays"]] == [1]


def test_a_removed_source_leaves_no_channel_though_a_drill_was_played_on_it(setup, tmp_path):
    with office(setup, tmp_path, source("fire")) as site:
        site.post("drill", channel="fire", speed=50)
        site.wait_for("mayday.cleared")
        site.wait_for("source.ended")
        site.save("remove", "POST", kind="source", name="fire")
        assert site.channels() == set()


def test_bad_input_is_refused_with_its_cause_and_nothing_changes(setup, tmp_path):
    folder, port = tmp_path / "station", free_port()
    folder.mkdir()
    (folder / "link").symlink_to(tmp_path)
    (folder / "notes.wav").write_text("not audio")
    with office(setup, folder, source("fire", port=port)) as site, socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        before, here = site.file.read_bytes(), f"127.0.0.1:{closed.getsockname()[1]}"
        hidden = set(folder.glob(".*"))
        sources = {
            f"rtp://127.0.0.1:{port}": "cannot listen there",
            "rtp://127.0.0.1": "needs a port",
            f"http://user:hunter22@{here}/feed": "refused",
            "device://No such card": "No such card",
            "notes.wav": "notes.wav",
            "folder://missing": "missing",
            "../outside.wav": "may name only",
            "folder://link": "may name only",
            "-": "the command that starts",
        }
        cases = [("sources", {"name": "x", "new": True, "url": url}, cause) for url, cause in sources.items()]
        cases += [
            ("sources", {"name": "fire", "new": True, "url": "rtp://:1"}, "Two sources"),
            ("sources", {"name": "fire", "url": f"rtp://127.0.0.1:{port}?senders=127.0.0.1/99"}, "senders"),
            ("procedure", {"procedure": "../ours.toml"}, "may name only"),
            ("routes", {"name": "x", "new": True, "url": f"http://{here}"}, "secret"),
            ("routes", {"name": "x", "new": True, "url": f"json://{here}?%74emplate=a.json"}, "may name a file"),
            ("routes", {"name": "x", "new": True, "url": "macosx://"}, "a program"),
            ("routes", {"name": "x", "new": True, "url": "nosuch://thing"}, "Apprise"),
            ("models", {"recognizer": str(tmp_path)}, "installed"),
            ("shifts", {"calendar": ["A", "B"]}, "go together"),
            ("https", {"addresses": ["not an address"], "port": free_port(socket.SOCK_STREAM)}, "is no address"),
        ]
        for path, body, cause in cases:
            reply = site.attempt(path, **body)
            assert reply.status_code == 422 and cause in reply.text and "hunter22" not in reply.text, (body, reply.text)
        assert site.file.read_bytes() == before and not site.events("setup.") and set(folder.glob(".*")) == hidden
        assert arrives(site, "fire", port)


def test_a_hand_edit_is_never_overwritten_and_can_be_applied(setup, tmp_path):
    with office(setup, tmp_path) as site:
        version, edited = site.get("setup")["version"], f"workers = 2\n{site.file.read_text()}{source('typed')}"
        site.file.write_text(edited)
        assert site.attempt("procedure", procedure="can", version=version).status_code == 409
        assert (site.get("setup")["unapplied"], site.get("setup")["needs_restart"]) == (["sources"], ["workers"])
        site.save("apply", "POST")
        assert site.channels() == {"typed"} and site.file.read_text() == edited
        site.file.write_text("half = ")
        assert "not valid TOML" in site.get("setup")["trouble"]
        assert site.attempt("procedure", procedure="can").status_code == 422 and site.file.read_text() == "half = "


def test_a_route_keeps_its_secrets_and_nobody_is_left_limited_to_nothing(setup, tmp_path):
    name = 'cad" # \\n [tls] ü'
    with office(setup, tmp_path, source("fire")) as site, Hooks().up() as hooks:
        route = hooks.route("cad") | {"name": name}
        site.save("incidents", name="north", new=True, channels=["fire"])
        site.save("routes", new=True, **route)
        site.save("routes", name=name, channels=["north"])
        assert tomllib.loads(site.file.read_text())["alerts"]["routes"] == [route | {"channels": ["north"]}]
        assert site.post("setup/routes/test", name=name)["error"] is None and hooks.got("cad", "alert.test")
        assert not any(secret in f"{site.get('setup')}{site.events()}" for secret in ("hunter22", route["secret"]))
        assert "The route" in site.attempt("remove", "POST", kind="incident", name="north").text
        site.save("remove", "POST", kind="route", name=name)
        site.post("setup/tokens", name="chief", role="commander", incident="north")
        assert "Revoke it first" in site.attempt("remove", "POST", kind="incident", name="north").text
        assert site.client.post("/api/v1/setup/tokens/revoke", json={"name": "chief"}).status_code == 204
        site.save("remove", "POST", kind="incident", name="north")


def test_talkgroups_are_chosen_from_those_heard_and_models_are_loaded_afresh(setup, tmp_path):
    port = free_port()
    with office(setup, tmp_path, source("county", "simplestream", port) + "[talkgroups]\nignore = [102]\n") as site:

        def heard():
            send(port, [simplestream(bytes(320), talkgroup=number) for number in (101, 102)])
            return {each["id"]: bool(each["channel"]) for each in site.get("setup")["heard"]}

        wait_until(lambda: heard() == {101: True, 102: False})
        site.save("talkgroups", only=[102], ignore=[], names={"102": "Fire 2"})
        wait_until(lambda: heard() and site.channels() == {"Fire 2"})
        site.save("models", recognizer="whisper-tiny")
        assert site.get("setup/models")["in_use"] == "whisper-tiny" and site.get("health")["members"] > 0


def test_a_phone_that_trusts_the_authority_gets_https_at_once_and_after_a_renewal(setup, tmp_path):
    port = free_port(socket.SOCK_STREAM)
    with office(setup, tmp_path) as site:
        assert "tls.port" in site.attempt("https", addresses=["127.0.0.1"], port=site.client.base_url.port).text
        site.save("https", addresses=["127.0.0.1"], port=port)
        phone = ssl.create_default_context(cadata=site.client.get("/trust/watchdesk.crt").content)
        first = ssl.get_server_certificate(("127.0.0.1", port))
        site.save("https", addresses=["127.0.0.1"], port=port)
        assert ssl.get_server_certificate(("127.0.0.1", port)) != first
        assert httpx.get(f"https://127.0.0.1:{port}/trust", verify=phone, trust_env=False).status_code == 200
        assert site.get("setup")["unapplied"] == site.get("setup")["needs_restart"] == []


@pytest.mark.parametrize(
    "text",
    ["", "[alerts]\r\n# ours\r\n[health]\r\n", 'alerts = { routes = [{ name = "a" }] }', "alerts.unseen_s = 5\n[tls]"],
)
def test_a_route_is_added_and_removed_however_the_file_is_written(text):
    draft, before = Draft(text.encode()), tomllib.loads(text).get("alerts", {}).get("routes", [])
    draft.put("alerts.routes", "b", {"drills": True}, is_new=True)
    draft.set("", {"procedure": "can"})
    added = tomllib.loads(draft.content().decode())
    assert added["alerts"]["routes"] == [*before, {"name": "b", "drills": True}] and added["procedure"] == "can"
    draft = Draft(draft.content())
    draft.remove("alerts.routes", "b")
    assert tomllib.loads(draft.content().decode()).get("alerts", {}).get("routes", []) == before


def test_with_flags_only_a_file_that_the_pages_began_is_taken_up(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "watchdesk.toml").write_text("workers = 2")
    assert file_for_listen(has_flags=False) and not file_for_listen(has_flags=True)
    (tmp_path / "watchdesk.toml").write_bytes(Draft(None).content())
    assert file_for_listen(has_flags=True)


def test_a_token_that_is_made_beside_the_file_with_no_flag_is_for_its_service(setup, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "elsewhere"))
    with office(setup, tmp_path) as site:
        CliRunner().invoke(build(), ["tokens", "add", "Desk 1"], catch_exceptions=False)
        assert [holder["name"] for holder in site.get("setup/tokens")["holders"]] == ["Desk 1"]
