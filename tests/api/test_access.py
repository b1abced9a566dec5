"""Tokens, roles, cookies, pairing and TLS, against the real service."""

import json
import re
import ssl
import subprocess
from contextlib import contextmanager

import httpx
import pytest
from typer.testing import CliRunner

from api.access import short_lived, sign_ins, tokens
from api.cli import build
from api.http.client import connected
from api.http.server import serving
from listener.runtime.health import Problem, Trouble
from listener.service.service import Service
from listener.store import files, notes
from models import WatchdeskError
from tests.api.conftest import INCIDENT
from tests.service.support import CALL, PATIENCE_S, Clocks, Site, client_for, configured, running, wait_until

ROLES = ("administrator", "dispatcher", "commander", "viewer", "uploader", "cad")


def command(folder, *arguments):
    return CliRunner().invoke(build(), ["tokens", *arguments, "--data", str(folder / "data")])


def token(folder, name, role, *more):
    return command(folder, "add", name, "--role", role, *more).stdout.strip()


@contextmanager
def browser(site, **login):
    with httpx.Client(base_url=site.client.base_url, timeout=PATIENCE_S, trust_env=False) as client:
        if login:
            client.headers["X-CSRF-Token"] = client.post("/login", json=login).raise_for_status().json()["csrf"]
        yield client


OF_THE_DESK = {("put", "/api/v1/incidents/{incident}"), ("post", "/api/v1/incidents/{incident}/close")}
OF_CAD = {
    *OF_THE_DESK,
    ("put", "/api/v1/roster"),
    *(("post", f"/api/v1/signals/{kind}") for kind in ("emergency", "radio")),
    *(("get", f"/api/v1/{path}") for path in ("events", "events/stream", "incidents", "roster", "session")),
    *(("get", f"/api/v1/{path}") for path in ("maydays", "maydays/{mayday_id}", "channels", "health")),
}


def allowed_roles(method, path):
    """The table in docs/access.md, written without the service's own."""
    roles = {"administrator", "dispatcher"} if (method, path) in OF_THE_DESK else allowed_people(method, path)
    if "limited" in roles:
        roles |= {"unit's", "department's"} if "viewer" in roles else {"unit's"}
    return roles | ({"cad"} if (method, path) in OF_CAD else set())


def allowed_people(method, path):
    """`limited` is a commander with one incident."""
    if path == "/api/call-upload":
        return {"administrator", "uploader"}
    if path.startswith("/api/v1/setup"):
        return {"administrator"}
    if path.startswith("/api/v1/screens"):
        return {"administrator", "dispatcher", "commander", "viewer", "limited"}
    if method == "delete":
        return {"administrator"}
    if method == "get" or path == "/logout":
        of_every_channel = path.startswith(("/metrics", "/api/v1/history", "/api/v1/review", "/api/v1/radio-check"))
        return {"administrator", "dispatcher", "commander", "viewer"} | (set() if of_every_channel else {"limited"})
    if path.startswith(("/api/v1/maydays", "/api/v1/incidents", "/api/v1/site")):
        return {"administrator", "dispatcher", "commander", "limited"}
    return {"administrator", "dispatcher"}


def test_every_route_with_no_token_a_wrong_one_and_each_role(site, tmp_path):
    keys = {role: token(tmp_path, f"the {role}", role) for role in ROLES}
    keys |= {"limited": token(tmp_path, "north", "commander", "--incident", "tac"), "wrong": "wd_wrong", "none": None}
    keys["unit's"] = token(tmp_path, "B1", "commander", "--unit", "Battalion 1")
    keys["department's"] = token(tmp_path, "wall", "viewer", "--department", "Dover")
    walked = 0
    with browser(site) as client:
        for path, methods in client.get("/openapi.json").json()["paths"].items():
            for method, (who, key) in ((method, pair) for method in methods for pair in keys.items()):
                request = {"headers": {"Authorization": f"Bearer {key}"} if key else {}}
                if path == "/api/call-upload":
                    request = {"files": {"key": (None, key or "")}}
                elif path == "/login":
                    request = {"json": {"token": key or ""}}
                elif method != "get":
                    request["json"] = {"unknown": 1}  # refused once past the guard, so that nothing is started
                with client.stream(method, re.sub(r"{\w+}", "1", path), **request) as reply:
                    status = reply.status_code
                client.cookies.clear()
                walked += 1
                if path == "/healthz" or who in allowed_roles("get" if path == "/login" else method, path):
                    assert status not in (401, 403) and status < 500, (who, method, path)
                else:
                    unknown = who in ("wrong", "none") or path == "/api/call-upload"
                    assert status == (401 if unknown else 403), (who, method, path)
    assert walked > 40 * len(keys)


def test_tokens_are_stored_hashed_listed_and_named_in_the_log(site, tmp_path):
    secret = token(tmp_path, " Zoë\u00a0 <b>Desk 2 ", "Dispatcher")
    with client_for(site.client.base_url, secret) as client:
        Site(client).post("maydays", channel="fire")
    assert site.wait_for("mayday.declared")["by"] == "Zoë <b>Desk 2"
    assert re.search(r"Zoë <b>Desk 2 +dispatcher +all +20", command(tmp_path, "list").stdout)
    with browser(site, token=secret) as client:
        files = [path for path in (tmp_path / "data").iterdir() if path.suffix == ".json"]
        assert len(files) == 2 and all(path.stat().st_mode & 0o077 == 0 for path in files)
        assert not any(text in path.read_text() for path in files for text in (secret, client.cookies["watchdesk"]))


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (("add", "DESK"), "already named"),
        (("add", "Administrator"), "already named"),
        (("add", "a\x1b[2J"), "printable"),
        (("add", "x", "--incident", "north"), "Only a commander"),
        (("add", "x", "--role", "commander", "--incident", " "), "--incident is empty"),
        (("add", "x", "--unit", "B1"), "Only a commander"),
        (("add", "x", "--role", "commander", "--unit", " "), "cannot name a unit"),
        (("add", "x", "--role", "dispatcher", "--department", "Dover"), "Only a viewer"),
        (("revoke", "dsk"), 'Did you mean "desk"'),
        (("revoke", "administrator"), "WATCHDESK_TOKEN"),
    ],
)
def test_a_mistake_with_tokens_is_one_line_and_changes_nothing(tmp_path, arguments, complaint):
    token(tmp_path, "desk", "viewer")
    error = command(tmp_path, *arguments).exception
    assert isinstance(error, WatchdeskError) and complaint in str(error) and str(error).isprintable()
    assert [kept.name for kept in tokens.Tokens(tmp_path / "data").read()] == ["desk"]


def test_a_misspelt_incident_is_refused_by_the_configuration_or_by_what_the_service_knows(site, tmp_path):
    def add(folder, incident, *more):
        return command(folder, "add", incident, "--role", "commander", "--incident", incident, *more)

    site.hear("Radio check.", "4711")
    assert 'Did you mean "North/East"' in str(add(tmp_path, "north east").exception)
    for arguments in (["North/East"], ["4711"], ["4712", "--new-channel"]):
        assert add(tmp_path, *arguments).exit_code == 0
    assert [kept.name for kept in tokens.Tokens(tmp_path / "data").read()] == ["North/East", "4711", "4712"]

    config = tmp_path / "watchdesk.toml"
    config.write_text('[[incidents]]\nname = "harbour"\nchannels = ["marine"]\n')
    assert 'Did you mean "harbour"' in str(add(tmp_path / "new", "harbor", "--config", str(config)).exception)
    assert add(tmp_path / "new", "marine", "--config", str(config)).exit_code == 0
    assert "spelled right" in add(tmp_path / "new", "anything").stderr


def test_a_damaged_file_of_tokens_is_named_and_signs_nobody_out(site, tmp_path):
    with browser(site, token=token(tmp_path, "desk", "viewer")) as client:
        (tmp_path / "data" / tokens.TOKENS_FILE).write_text("[{")
        assert client.get("/api/v1/session").status_code == 200
        assert "tokens.json is damaged" in site.wait_for("health.fault", problem="file_damaged")["message"]
        token(tmp_path, "other", "viewer")  # which starts from the last good copy, and so mends the file
        site.wait_for("health.recovered", problem="file_damaged")
        assert client.get("/api/v1/session").status_code == 200


def test_revoking_ends_the_token_its_cookie_and_its_streams(site, tmp_path):
    secret = token(tmp_path, "desk", "viewer")
    with browser(site, token=secret) as page, client_for(site.client.base_url, secret) as program:
        with page.stream("GET", "/api/v1/events/stream") as one, program.stream("GET", "/api/v1/events/stream") as two:
            assert command(tmp_path, "revoke", "Desk").exit_code == 0
            site.hear("Something new.")
            assert b"Something new" not in one.read() + two.read()
        token(tmp_path, "desk", "viewer")
        assert [client.get("/api/v1/events").status_code for client in (page, program)] == [401, 401]


def test_a_cookie_is_guarded_outlives_a_restart_and_ends_at_logout(tmp_path, setup):
    secret = token(tmp_path, "desk", "dispatcher")
    with running(setup, tmp_path) as site, browser(site) as client:
        reply = client.post("/login", json={"token": f" {secret}\n"})
        session, flags = reply.json(), reply.headers["set-cookie"].lower()
        assert session.items() >= {"name": "desk", "role": "dispatcher", "incident": None, "units": []}.items()
        assert "httponly" in flags and "samesite=strict" in flags and "; secure" not in flags
        cookie = {"Cookie": f"watchdesk={client.cookies['watchdesk']}"}
        as_a_form = client.post("/login", content=json.dumps({"token": secret}), headers={"Content-Type": "text/plain"})
        assert as_a_form.status_code == client.post("/login", json={}).status_code == 422
    with running(setup, tmp_path) as site, browser(site) as client:
        client.headers.update(cookie)
        assert client.get("/api/v1/session").json() == session
        for wrong in ({}, {"X-CSRF-Token": "wröng".encode()}):
            assert [client.post(path, headers=wrong).status_code for path in ("/api/v1/maydays", "/logout")] == [
                403
            ] * 2
        client.headers["X-CSRF-Token"] = session["csrf"]
        assert client.post("/api/v1/maydays").status_code == 201
        with client.stream("GET", "/api/v1/events/stream") as stream:
            assert client.post("/logout").status_code == 204
            stream.read()
        assert client.get("/api/v1/session").status_code == 401


def test_failed_logins_are_limited_and_a_valid_token_still_gets_in(tmp_path, setup):
    secret, clocks = token(tmp_path, "desk", "viewer"), Clocks()
    with running(setup, tmp_path, clocks.clock()) as site, browser(site) as client:
        replies = [client.post("/login", json={"token": "no"}) for _ in range(short_lived.MAX_FAILURES + 1)]
        assert [reply.status_code for reply in replies] == [401] * short_lived.MAX_FAILURES + [429]
        assert 0 < int(replies[-1].headers["Retry-After"]) <= short_lived.FAILURE_S
        assert client.post("/login", json={"token": secret}).status_code == 200
        elsewhere = {"X-Forwarded-For": "192.0.2.7"}
        assert client.post("/login", json={"code": "no"}, headers=elsewhere).status_code == 401
        clocks.passed_s += short_lived.FAILURE_S
        assert client.post("/login", json={"token": "no"}).status_code == 401


def test_a_pairing_code_works_once_and_briefly_and_its_device_can_be_revoked(tmp_path, setup):
    clocks = Clocks()
    with running(setup, tmp_path, clocks.clock(), incidents=[INCIDENT]) as site, browser(site) as other:
        assert site.client.post("/api/v1/pairings", json={"incident": "south"}).status_code == 404
        first, second = (site.post("pairings", incident=where) for where in ("tac", "North/East"))
        with browser(site, code=first["code"].lower().replace("-", " ")) as phone:
            session = phone.get("/api/v1/session").json()
            assert (session["role"], session["incident"]) == ("commander", "North/East")
            assert other.post("/login", json={"code": first["code"]}).status_code == 401
            assert session["name"] in command(tmp_path, "list").stdout
            command(tmp_path, "revoke", session["name"])
            assert phone.get("/api/v1/session").status_code == 401
        clocks.passed_s += second["expires_in_s"] + 1
        assert other.post("/login", json={"code": second["code"]}).status_code == 401


def test_the_demos_code_signs_in_a_dispatcher_even_with_a_full_disk(tmp_path, setup, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    for module in (tokens, sign_ins):
        monkeypatch.setattr(module, "replace_file", full)
    with serving(Service(configured(tmp_path), setup)) as served, httpx.Client(trust_env=False) as client:
        client.post(f"{served.url}/login", json={"code": served.access.dispatcher_code()})
        assert client.get(f"{served.url}/api/v1/session").json()["role"] == "dispatcher"


def test_a_phone_that_pairs_on_a_full_disk_can_be_revoked_and_is_saved_once_there_is_room(tmp_path, setup, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    def paired(site):
        with browser(site, code=site.post("pairings", incident="tac")["code"]) as phone:
            return phone.get("/api/v1/session").json()["name"], dict(phone.cookies)

    def gets_in(site, cookies):
        with browser(site) as phone:
            phone.cookies.update(cookies)
            return phone.get("/api/v1/session").status_code == 200

    with running(setup, tmp_path, incidents=[INCIDENT]) as site:
        with monkeypatch.context() as disk:
            for module in (tokens, sign_ins, files, notes):
                disk.setattr(module, "replace_file", full)
            (lost, of_lost), (kept, of_kept) = paired(site), paired(site)
            assert [holder["name"] for holder in site.get("setup/tokens")["holders"]] == [lost, kept]
            site.client.post("/api/v1/setup/tokens/revoke", json={"name": lost}).raise_for_status()
            assert not gets_in(site, of_lost) and gets_in(site, of_kept)
        wait_until((tmp_path / "data" / sign_ins.SIGN_INS_FILE).exists)
        wait_until(lambda: kept in command(tmp_path, "list").stdout)
    with running(setup, tmp_path, incidents=[INCIDENT]) as site:
        assert not gets_in(site, of_lost) and gets_in(site, of_kept)
        command(tmp_path, "revoke", kept)
        assert not gets_in(site, of_kept)


def test_a_paired_commander_sees_and_touches_only_that_incident(site):
    site.hear(CALL, "tac")
    site.hear("Mayday, Mayday, Mayday. This is secret.", "ems")
    problems = [Problem(Trouble.QUIET, name, f"{name} is quiet.", (name,)) for name in ("ems", "fire")]
    site.service._problems = lambda: [*problems, Problem(Trouble.DISK_LOW, "disk", "The disk is nearly full.")]
    site.wait_for("health.warning", subject="disk")
    with browser(site, code=site.post("pairings", incident="fire")["code"]) as client:
        phone = Site(client)
        for path in ("events", "maydays", "incidents", "channels", "health", "deliveries", "maydays/1/report"):
            assert not re.search(r'"ems|secret', json.dumps(phone.get(path))), path
        assert [view["id"] for view in phone.get("maydays", limit=1)["maydays"]] == [1]
        assert [problem["subject"] for problem in phone.get("health")["problems"]] == ["fire", "disk"]
        hidden = site.events("transcript", channel="ems")[0]
        assert phone.get("events", after=hidden["id"] - 1, limit=1)["events"][0]["id"] > hidden["id"]
        assert client.get(hidden["audio"]).status_code == 403
        assert client.post("/api/v1/maydays", json={"channel": "ems"}).status_code == 403
        for path, methods in client.get("/openapi.json").json()["paths"].items():
            for method in methods.keys() - {"delete"} if re.search("{(mayday_id|incident)}", path) else ():
                elsewhere = re.sub(r"{\w+}", "x", path.replace("{mayday_id}", "2").replace("{incident}", "ems"))
                is_the_desks = "/review/" in path or (method, path) in OF_THE_DESK  # refused for any
                assert client.request(method, elsewhere).status_code == (403 if is_the_desks else 404), path
        assert phone.post("maydays/1/acknowledge")["state"] == "acknowledged"
        assert phone.post("incidents/North/East/clock/start")["running"]
        with client.stream("GET", "/api/v1/events/stream") as stream:
            site.hear("Also secret.", "ems")
            assert phone.post("maydays")["channel"] == "fire"
            lines = (line.removeprefix("data:") for line in stream.iter_lines() if line.startswith("data:"))
            expected = phone.events()
            assert [json.loads(next(lines)) for _ in expected] == expected
        assert {event["channel"] for event in expected} == {"", "fire", "tac"}


def test_seen_is_logged_and_changes_nothing(site, tmp_path):
    site.hear(CALL)
    before = site.get("maydays/1")
    with browser(site, token=token(tmp_path, "desk", "dispatcher")) as client:
        assert Site(client).post("maydays/1/seen") == before == site.get("maydays/1")
    assert site.wait_for("alert.seen", mayday=1, by="desk", role="dispatcher", channel="fire")


def test_every_reply_forbids_inline_script_and_frames(site):
    with browser(site) as client:
        for path in ("/", "/healthz", "/api/v1/events", "/nowhere"):
            headers = client.get(path).headers
            policy = headers["Content-Security-Policy"]
            assert "default-src 'self'" in policy and "frame-ancestors 'none'" in policy and "unsafe" not in policy
            assert headers["X-Content-Type-Options"] == "nosniff"


@pytest.mark.parametrize(("proxies", "secure"), [(["127.0.0.0/8"], True), ([], False)])
def test_only_a_known_proxy_is_believed_about_tls(tmp_path, setup, proxies, secure):
    login = {"token": token(tmp_path, "desk", "viewer")}
    with running(setup, tmp_path, server={"port": 0, "proxies": proxies}) as site:
        reply = site.client.post("/login", json=login, headers={"X-Forwarded-Proto": "https"})
        assert ("; secure" in reply.headers["set-cookie"].lower()) == secure


def test_tls_from_certificate_files(tmp_path, setup):
    files = {"certificate": tmp_path / "chain.pem", "key": tmp_path / "key.pem"}
    make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=desk.example"
    subprocess.run(
        [*make.split(), "-out", files["certificate"], "-keyout", files["key"]], check=True, capture_output=True
    )
    with serving(Service(configured(tmp_path, tls=files), setup)) as served, connected(tmp_path / "data") as client:
        assert served.url.startswith("https://")
        reply = wait_until(lambda: client.post("/login", json={"token": served.token}))
        assert "; secure" in reply.headers["set-cookie"].lower()
        with pytest.raises(httpx.ConnectError, match="CERTIFICATE"):
            httpx.get(served.url, verify=ssl.create_default_context(), trust_env=False)
    for wrong in (files["certificate"], tmp_path / "absent.pem"):
        service = Service(configured(tmp_path / "new", tls=files | {"key": wrong}), setup)
        with pytest.raises(WatchdeskError, match="Cannot use the certificate"), serving(service):
            pass
