"""Nothing but a first run's mistake stops a start."""

import os
import shutil
import socket
import sqlite3
import stat
from contextlib import closing

import httpx
import pytest

from api.setup import certificates
from audio_fixtures import MISSED
from listener.store.database import DATABASE
from models import WatchdeskError
from models.store import ModelStore
from tests.alerts.support import SECRET
from tests.service.station import Station, free_tcp_port, problems
from tests.service.support import CALL, listening, wait_until

SOURCE = '[[sources]]\nname = "{}"\nurl = "udp://127.0.0.1:{}?rate=8000"\n'


@pytest.fixture
def station(tmp_path, setup, monkeypatch):
    return Station(tmp_path, setup, monkeypatch)


@pytest.fixture
def used(station):
    """It was stopped with Mayday 1 open."""
    with station.listening() as site:
        site.hear(CALL)
    return station


def still_has_its_mayday(site):
    return [mayday["id"] for mayday in site.get("maydays", open=True)["maydays"]] == [1]


def accept(site, kind, subject):
    return site.client.post("/api/v1/health/accept", json={"kind": kind, "subject": subject}).status_code


@pytest.mark.parametrize("name", ["watchdesk.toml", "roster.csv", "quick.toml"])
def test_a_first_run_is_refused_each_time(station, name):
    (station.folder / name).write_text("[[[")
    for _ in range(2):
        with pytest.raises(WatchdeskError, match=name), station.listening():
            pass


def test_a_source_that_cannot_be_opened_stops_only_a_first_run(station):
    missing = '[[sources]]\nname = "fire"\nurl = "no-such.wav"\n'
    station.configure(missing)
    for _ in range(2):
        with pytest.raises(WatchdeskError, match="no-such"), station.listening():
            pass
    station.configure()
    with station.listening():
        station.configure(missing)
    with station.listening() as site:
        assert ("source_down", "fire") in problems(site)


def test_with_no_good_copy_either_it_goes_without(used):
    shutil.rmtree(used.data / "last-good")
    for name in ("roster.csv", "quick.toml", "data/tokens.json"):
        (used.folder / name).write_text("[[[")
    with used.listening() as site:
        health = site.get("health")
        assert (health["members"], health["procedure"]) == (0, "who-what-where-air") and still_has_its_mayday(site)
        assert {subject for kind, subject in problems(site) if kind == "file_damaged"} == {
            "roster",
            "procedure",
            "token list",
        }
        assert accept(site, "file_damaged", "roster") == 409
        assert accept(site, "file_damaged", "token list") == 204
        assert (used.data / "tokens.json.damaged").read_text() == "[[["
        (used.folder / "roster.csv").write_text("Last name,Unit\nSullivan,Engine 26\n")
        wait_until(lambda: site.get("health")["members"] == 1 and ("file_damaged", "roster") not in problems(site))


@pytest.mark.parametrize(
    "more",
    ['[[sources]]\nname = "fire"\nurl = "gopher://x"\n', '[[alerts.routes]]\nname = "chief"\nurl = "nosuch://x"\n'],
)
def test_a_configuration_with_a_part_that_cannot_be_made_gives_way_to_its_copy(used, more):
    used.configure(more)
    with used.listening() as site:
        assert "watchdesk.toml" in problems(site)["file_damaged", "configuration"].message
        assert still_has_its_mayday(site)


def test_a_configuration_cut_above_its_data_folder_does_not_pass_for_a_new_site(used):
    used.file.write_text("# Station 9\n")
    with used.listening() as site:
        assert "cut short" in problems(site)["file_damaged", "configuration"].message and still_has_its_mayday(site)


def test_a_configuration_cut_at_the_end_of_a_line_says_what_it_has_lost(station):
    certificates.make(station.folder, ["127.0.0.1"])
    tls = f'tls = {{ certificate = "certificates/site.pem", host = "127.0.0.1", port = {free_tcp_port()} }}\n'
    route = f'name = "cad"\nurl = "http://127.0.0.1:{free_tcp_port()}/"\nsecret = "{SECRET}"\n'
    station.configure(f"{tls}[[alerts.routes]]\n{route}")
    whole = station.file.read_text()
    with station.listening():
        pass
    station.configure()
    with station.listening() as site:
        assert {("setting_gone", "tls.certificate"), ("route_gone", "cad")} <= problems(site).keys()
        assert (station.data / "last-good" / "configuration.previous").read_text() == whole


def test_a_revoked_token_does_not_come_back_with_the_last_good_copy(station):
    with station.listening() as site:
        secrets = [site.post("setup/tokens", name=name, role="viewer")["token"] for name in ("kept", "revoked")]
        site.client.post("/api/v1/setup/tokens/revoke", json={"name": "revoked"}).raise_for_status()
        (station.data / "tokens.json").write_text("")
    with station.listening() as site:
        replies = [site.client.get("/api/v1/health", headers={"Authorization": f"Bearer {it}"}) for it in secrets]
        assert [reply.status_code for reply in replies] == [200, 401]


def test_a_file_of_ours_that_goes_as_soon_as_it_is_made_is_missed_and_can_be_put_back(station):
    with station.listening() as site:
        site.post("setup/tokens", name="Desk 1", role="viewer")
        (station.data / "tokens.json").unlink()
        wait_until(lambda: ("file_damaged", "token list") in problems(site))
        assert accept(site, "file_damaged", "token list") == 204 and site.healthz() == 200
        assert "Desk 1" in (station.data / "tokens.json").read_text()


def test_a_port_that_is_busy_is_a_fault_until_it_is_free(used):
    certificates.make(used.folder, ["127.0.0.1"])
    with socket.create_server(("127.0.0.1", 0)) as plain, socket.create_server(("127.0.0.1", 0)) as secure:
        tls = f'certificate = "certificates/site.pem", host = "127.0.0.1", port = {secure.getsockname()[1]}'
        used.configure(f"tls = {{ {tls} }}\n")
        used.file.write_text(used.file.read_text().replace("port = 0", f"port = {plain.getsockname()[1]}"))
        with used.listening() as site:
            wait_until(lambda: {("port", "HTTPS port"), ("port", "API's port")} <= problems(site).keys())
            wait_until(lambda: [view for view in site.service.keeper.maydays.open() if view.state == "unacknowledged"])
            address = f"https://127.0.0.1:{secure.getsockname()[1]}/healthz"
            plain.close()
            secure.close()
            wait_until(lambda: site.service.health.is_well)
            assert site.healthz() == httpx.get(address, verify=False, trust_env=False).status_code == 200


def test_saved_values_that_make_no_sense_are_set_aside(used):
    with closing(sqlite3.connect(used.data / DATABASE)) as log, log:
        log.execute("UPDATE state SET value = 'nonsense'")
    with used.listening() as site:
        assert ("log_lost", "the log") in problems(site) and still_has_its_mayday(site)
        assert site.post("maydays", channel="tac")["id"] == 2


def test_a_data_folder_that_was_emptied_is_a_loss_until_that_is_accepted(used):
    shutil.rmtree(used.data)
    with used.listening() as site:
        assert "was gone" in problems(site)["log_lost", "the log"].message
        assert site.post("maydays", channel="tac")["id"] > 1
    with used.listening() as site:
        assert site.healthz() == 503
        assert accept(site, "log_lost", "the log") == 204 and site.healthz() == 200
    with used.listening() as site:
        assert site.healthz() == 200


def test_a_source_that_has_gone_is_a_fault_unless_set_up_took_it_out(station):
    fire, tac, ems = (SOURCE.format(name, free_tcp_port()) for name in ("fire", "tac", "ems"))
    station.configure(fire + tac + ems)
    with station.listening() as site:
        station.configure(fire + tac)
        site.save("remove", "POST", kind="source", name="tac")
        wait_until(lambda: ("source_gone", "ems") in problems(site))
        station.configure()
    with station.listening() as site:
        assert {subject for kind, subject in problems(site) if kind == "source_gone"} == {"fire", "ems"}
        assert accept(site, "source_gone", "ems") == 204
        assert site.wait_for("health.accepted")["by"] == "administrator"
    station.configure(fire)
    with station.listening() as site:
        assert site.healthz() == 200


@pytest.mark.parametrize(
    ("damaged", "words"),
    [(("whisper-base",), "listens with whisper-tiny until"), (("whisper-base", "whisper-tiny"), "No speech is heard")],
)
def test_it_listens_with_the_models_that_are_sound(used, monkeypatch, setup, damaged, words):
    monkeypatch.undo()
    sound, models = ModelStore().folder, used.folder / "models"
    for name in ("whisper-tiny", "whisper-base"):
        shutil.copytree(sound / name, models / name, copy_function=os.symlink)
        if name in damaged:
            (models / name / "model.bin").unlink()
            (models / name / "model.bin").write_bytes(b"damaged")
    monkeypatch.setenv("WATCHDESK_MODELS", str(models))
    used.configure(f'[[sources]]\nname = "tac"\nurl = "{MISSED.as_uri()}?speed=4"\n')
    with used.listening() as site:
        message = problems(site)["file_damaged", "models"].message
        assert words in message and "whisper-base is damaged" in message
        site.wait_for("mayday.unacknowledged", channel="fire" if "whisper-tiny" in damaged else "tac")


def test_its_files_are_private_in_a_folder_that_anyone_may_read(tmp_path, setup):
    data = tmp_path / "data"
    (data / "audio").mkdir(parents=True)
    (data / "notes.txt").write_text("not Watchdesk's")
    for path, mode in ((data, 0o755), (data / "audio", 0o755), (data / "notes.txt", 0o644)):
        path.chmod(mode)
    with listening(tmp_path, "--source", f"fire={MISSED.as_uri()}?speed=4"):
        wait_until(lambda: list(data.rglob("*.wav")))
        shared = [path.name for path in data.rglob("*") if stat.S_IMODE(path.stat().st_mode) & 0o077]
    assert shared == ["notes.txt"]
