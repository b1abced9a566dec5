"""What is asked of the sockets and the sound system on Windows. Linux stands in, so this shows no more than that."""

import asyncio
import socket
from contextlib import closing

import pytest
import uvicorn

from api.http.ports import bind
from listener.config.configuration import ServerSettings
from listener.sources import datagrams, ports
from listener.sources.capture import choose
from tests.service.support import running
from tests.sources.support import source_for


@pytest.fixture
def asked(monkeypatch):
    """The options and the addresses, in order. No socket is really bound."""
    calls = []

    class Noting(socket.socket):
        def setsockopt(self, level, option, value):
            calls.append(option)

        def bind(self, address):
            calls.append(address)

    monkeypatch.setattr(ports, "_is_windows", lambda: True)
    monkeypatch.setattr(datagrams, "_HAS_STAMPS", False)
    monkeypatch.setattr(socket, "socket", Noting)
    return calls


def test_a_port_is_taken_exclusively(asked):
    bind(ServerSettings(port=8720)).close()
    with closing(source_for("rtp://127.0.0.1:5004")) as source:
        source.open()
    exclusive = ~socket.SO_REUSEADDR
    assert asked == [exclusive, ("127.0.0.1", 8720), socket.SO_RCVBUF, exclusive, ("127.0.0.1", 5004)]


def test_a_multicast_socket_is_bound_to_no_address_and_then_joins(asked):
    with closing(source_for("rtp://239.1.1.1:5004")) as source:
        source.open()
    assert asked[2:] == [("", 5004), socket.IP_DROP_MEMBERSHIP, socket.IP_ADD_MEMBERSHIP]


def test_the_api_never_runs_on_the_loop_that_uvicorn_would_choose(monkeypatch, tmp_path, setup):
    loops, serve = [], uvicorn.Server.serve

    async def noting_the_loop(self, sockets):
        loops.append(type(asyncio.get_running_loop()))
        await serve(self, sockets)

    class Proactor(asyncio.SelectorEventLoop):
        pass

    monkeypatch.setattr(uvicorn.Config, "get_loop_factory", lambda self: Proactor, raising=False)
    monkeypatch.setattr(uvicorn.Server, "serve", noting_the_loop)
    with running(setup, tmp_path) as site:
        assert site.healthz() == 200
    assert loops == [asyncio.SelectorEventLoop]


def test_a_card_is_found_though_mme_cuts_its_name_short():
    def listed(*names):
        return [{"index": index, "name": name, "default": False} for index, name in enumerate(names)]

    one, other = "Line In (Console Audio Interface A)", "Line In (Console Audio Interface B)"
    assert [choose(listed(one[:31], one), name)["index"] for name in (one, one[:31], "console")] == [0, 0, 0]
    assert choose(listed(one[:31]), one)["index"] == 0
    both = listed(one[:31], other[:31], one, other)
    assert choose(both, other)["index"] == 3
    with pytest.raises(LookupError, match="could be any of"):
        choose(both, one[:31])
