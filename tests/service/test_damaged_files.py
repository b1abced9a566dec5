"""Each file that the service reads, damaged in each of several ways, during a run and before a start."""

import ssl

import httpx
import pytest

from api.setup import certificates
from listener.store.database import DATABASE
from tests.service.damage import WAYS, damage, restore
from tests.service.station import Station, free_tcp_port, problems
from tests.service.support import CALL, wait_until

# A file and its own copy are in different groups. With both gone, see test_starting.py.
GROUPS = {
    "originals": (
        *("watchdesk.toml", "roster.csv", "quick.toml", "certificates/site.pem"),
        *("data/token", "data/tokens.json", "data/sign-ins.json", f"data/{DATABASE}"),
    ),
    "the rest": (
        *(".watchdesk.toml.data-folder", "data/last-good/*/*", "data/last-good/worked", "data/reserve"),
        *("data/lock", "data/address", f"data/{DATABASE}-wal"),
    ),
}


class Proof:
    """What each file is for. Health is true if that still works, and otherwise must name the file."""

    def __init__(self, station, site, port):
        self.station, self.port, self.administrator = station, port, site.client.headers["Authorization"]
        self.token = site.post("setup/tokens", name="Desk 1", role="dispatcher")["token"]
        self.cookies = site.client.post("/login", json={"token": self.token}).raise_for_status().cookies
        site.client.cookies.clear()
        self.members, self.numbers, self.last_event = site.get("health")["members"], [], 0
        self.deleted = set()

    def mayday_escalates(self, site, channel):
        site.hear(CALL, channel)
        after = self.last_event
        event = wait_until(lambda: self._since(site, after, "mayday.unacknowledged", channel))[0]
        assert event["member"]["last_name"] == "Sullivan"
        assert event["mayday"] not in self.numbers
        self.numbers.append(event["mayday"])

    def works_or_is_named(self, site):
        def asked(**how):
            return httpx.get(site.client.base_url.join("/api/v1/health"), trust_env=False, **how).is_success

        trusted = ssl.create_default_context(cafile=self.station.folder / certificates.AUTHORITY_FILE)
        assert httpx.get(f"https://127.0.0.1:{self.port}/healthz", verify=trusted, trust_env=False).json()["status"]
        assert asked(headers={"Authorization": f"Bearer {self.token}"}) and asked(cookies=self.cookies)
        assert asked(headers={"Authorization": self.administrator}) or "token" in self.deleted
        health = site.get("health")
        assert health["procedure"] == "quick"
        assert health["members"] == self.members
        wait_until(lambda: self._open(site) >= set(self.numbers), lambda: problems(site))

    @staticmethod
    def _open(site):
        reply = site.client.get("/api/v1/maydays", params={"open": True})
        return {mayday["id"] for mayday in reply.json().get("maydays", ())}

    @staticmethod
    def _since(site, after, kind, channel):
        events = [entry.fields() for entry in site.service.journal.published(after)]
        return [event for event in events if (event["type"], event["channel"]) == (kind, channel)]


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("group", GROUPS)
def test_a_mayday_escalates_and_health_is_true_or_names_the_file(tmp_path, setup, monkeypatch, group, way):
    station, port = Station(tmp_path, setup, monkeypatch), free_tcp_port()
    certificates.make(tmp_path, ["127.0.0.1"])
    station.configure(f'tls = {{ certificate = "certificates/site.pem", host = "127.0.0.1", port = {port} }}\n')

    def damage_all(moment):
        paths = [path for pattern in GROUPS[group] for path in sorted(tmp_path.glob(pattern)) if path.is_file()]
        whole = {path: path.read_bytes() for path in paths if DATABASE not in path.name}
        for path in paths:
            damage(path, way, f"{moment} {path.name}")
        return whole

    def is_told(site):
        """Of each original, apart from the database, which tells of itself only if its damage costs anything."""
        said = " ".join(problem.message for problem in problems(site).values())
        names = {name.rpartition("/")[2] for name in GROUPS["originals"][:-1]} - proof.deleted
        return group != "originals" or all(
            f"{name} " in said or f"{name}:" in said or f"{name}," in said for name in names
        )

    with station.listening() as site:
        proof = Proof(station, site, port)
        if (group, way) == ("originals", "deleted"):
            proof.deleted = {"token"}  # which is how a new one is asked for
        proof.mayday_escalates(site, "before")
        wait_until(lambda: len(list(tmp_path.glob("data/last-good/*/*"))) == 7)
        whole = damage_all("during a run")
        wait_until(lambda: is_told(site), lambda: problems(site))
        proof.mayday_escalates(site, "during")
        proof.works_or_is_named(site)
        for path, content in whole.items():
            restore(path, content)
        wait_until(lambda: not any(kind.startswith("file_") for kind, _ in problems(site)), lambda: problems(site))
    proof.last_event = site.service.journal.last_id

    damage_all("before a start")
    with station.listening() as site:
        assert is_told(site), problems(site)
        assert site.service.journal.last_id_at_start == proof.last_event
        if group == "originals":
            assert site.healthz() == 503
            assert DATABASE in problems(site)["log_lost", "the log"].message
        proof.mayday_escalates(site, "after")
        proof.works_or_is_named(site)
        assert site.get(f"maydays/{proof.numbers[0]}")["state"] == "unacknowledged"
        site.post(f"maydays/{proof.numbers[0]}/acknowledge")  # so the desk has it, and not only the log
