"""A real service that was started from a configuration file."""

from contextlib import contextmanager

from api.http.server import serving
from api.setup.editor import Origin
from listener.config.configuration import load_configuration
from listener.service.service import Service
from tests.service.support import Site, client_for

FILE = """# Station 9's own notes
data = "data"  # on the big disk

[server]
port = 0

{more}
# About health
[health]
self_test_s = 0
hang_s = 60
min_free_mb = 0
"""


class Office(Site):
    @property
    def file(self):
        return self.service.configuration.data.parent / "watchdesk.toml"

    def attempt(self, path, method="PUT", **body):
        body = {"version": self.get("setup")["version"]} | body
        return self.client.request(method, f"/api/v1/setup/{path}", json=body)

    def save(self, path, method="PUT", **body):
        reply = self.attempt(path, method, **body)
        assert reply.status_code == 204, reply.text

    def channels(self):
        return {channel["name"] for channel in self.get("channels")["channels"]}


@contextmanager
def office(setup, folder, more="", clock=None):
    path = folder / "watchdesk.toml"
    path.write_text(FILE.format(more=more))
    service = Service(load_configuration(path), setup, clock)
    with serving(service, Origin(path)) as served, client_for(served.url, served.token) as client:
        yield Office(client, service)
