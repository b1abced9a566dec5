"""Tries the site's broker and key while the service is not running. No other listener takes this for a sign of life."""

import time
from dataclasses import dataclass

from listener.config.site_settings import SiteSettings
from listener.runtime.clock import Clock
from listener.site.broker import Broker
from listener.site.envelope import FRESH_S, Drop, Envelopes

_STEP_S = 0.25


@dataclass(frozen=True)
class Trial:
    failure: str | None
    """Why the broker does not work."""
    same_key: dict[str, bool]
    """Of each listener that was heard."""


def try_site(settings: SiteSettings) -> Trial:
    others = [name for name in settings.listeners if name != settings.name]
    # The one that seals opens nothing of the others', so it echoes nothing, and they believe nothing that it sends.
    own, theirs = (Envelopes(settings.name, others, settings.key, Clock()) for _ in range(2))
    same_key: dict[str, bool] = {}

    def received(name: str, payload: bytes) -> None:
        if name == settings.name:
            own.open(name, payload)
        else:
            same_key[name] = same_key.get(name) or theirs.open(name, payload) in (Drop.STALE, Drop.REPEATED)

    broker, deadline = Broker(settings, received), time.monotonic() + FRESH_S
    broker.connect()
    try:
        while time.monotonic() < deadline and not (own.returned_at > 0 and len(same_key) == len(others)):
            broker.publish(own.seal(b"{}"))
            time.sleep(_STEP_S)
        return Trial(None if own.returned_at > 0 else broker.cause, dict(same_key))
    finally:
        broker.close()
