"""The sources, routes and settings that the configuration file had. One that goes is missed until that is accepted."""

import threading
from collections.abc import Collection, Mapping
from contextlib import suppress
from operator import attrgetter

from pydantic import TypeAdapter, ValidationError

from listener.config.configuration import Configuration
from listener.runtime.context import Context
from listener.runtime.health import Problem, Trouble
from listener.store.statements import put_state

_STATE = "expected"
_SAVED = TypeAdapter(list[tuple[Trouble, str, tuple[str, ...]]])
_WHAT = {Trouble.SOURCE_GONE: "source", Trouble.ROUTE_GONE: "alert route", Trouble.SETTING_GONE: "setting"}
_SETTINGS = ("roster", "incidents", "site", "tls.certificate", "health.heartbeat_url")
"""Those that Watchdesk does without in silence, though someone relies on them."""

Part = tuple[Trouble, str]


def parts_of(configuration: Configuration) -> set[Part]:
    return {
        *((Trouble.SOURCE_GONE, source.name) for source in configuration.sources),
        *((Trouble.ROUTE_GONE, route.name) for route in configuration.alerts.routes),
        *((Trouble.SETTING_GONE, key) for key in _SETTINGS if attrgetter(key)(configuration)),
    }


class Expected:
    def __init__(self, context: Context) -> None:
        self._context, self._changing = context, threading.Lock()
        self._channels: dict[Part, tuple[str, ...]] = {}
        self._gone: list[Problem] = []
        with suppress(ValidationError):
            saved = _SAVED.validate_json(context.archive.state(_STATE) or b"[]")
            self._channels = {(kind, name): channels for kind, name, channels in saved if kind in _WHAT}

    def follow(self, written: Mapping[Part, tuple[str, ...]], removed: Collection[Part] = ()) -> None:
        """`written` has what the file now holds, each with its channels. `removed` was taken out through set-up."""
        with self._changing:
            self._keep({part: it for part, it in self._channels.items() if part not in removed} | dict(written))

    def accept(self, kind: Trouble, name: str) -> None:
        self.follow({}, [(kind, name)])

    def check(self) -> list[Problem]:
        return self._gone

    def _keep(self, channels: dict[Part, tuple[str, ...]]) -> None:
        present = parts_of(self._context.configuration)
        self._channels = channels
        self._gone = [_missed(*part, its) for part, its in channels.items() if part not in present]
        saved = _SAVED.dump_json([(*part, its) for part, its in channels.items()])
        self._context.writer.write([put_state(_STATE, saved)])


def _missed(kind: Trouble, name: str, channels: tuple[str, ...]) -> Problem:
    effect = ", and is not heard" if kind is Trouble.SOURCE_GONE else ""
    message = f"The {_WHAT[kind]} {name} has gone from the configuration{effect}. Put it back, or accept that."
    return Problem(kind, name, message, channels, can_accept=True)
