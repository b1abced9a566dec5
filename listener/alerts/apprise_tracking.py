"""Lets an Apprise service skip whoever has an alert already.

Its services call `is_delivered` before each recipient and `mark_delivered` after it. Apprise remembers the marks for
one call of `notify` only, so these take the place of both.
"""

import hashlib
from contextvars import ContextVar
from typing import Any

from listener.alerts.alert import Alert, DeliveryError
from listener.alerts.recipients import Recipients

_current: ContextVar["Round"] = ContextVar("round")


class Round:
    """One call of `notify`, within a `with`."""

    def __init__(self, service: Any, alert: Alert, recipients: Recipients, defers: bool) -> None:
        """Those that have failed in this attempt are passed over. If it `defers`, so are those that refused before."""
        self._alert, self._recipients, self._defers = alert, recipients, defers
        self._account = service.url_id() or service.url(privacy=True)
        self._listing = service.url(privacy=True)
        self._piece = 0
        self.failed: set[str] = set()
        self.has_deferred = False
        self._asked: set[str] = set()
        self._trying: str | None = None
        self._outcomes: dict[str | None, DeliveryError | None] = {}
        """Of the last request for each recipient."""

    @property
    def asked(self) -> int:
        """How far down its list the service came."""
        return len(self._asked)

    def __enter__(self) -> "Round":
        self._token = _current.set(self)
        return self

    def __exit__(self, *error: object) -> None:
        _current.reset(self._token)

    def note(self, outcome: DeliveryError | None) -> None:
        """How a request ended."""
        self._outcomes[self._trying] = outcome

    def error_of(self, digest: str | None) -> DeliveryError | None:
        """Recipients that share one request share its outcome."""
        return self._outcomes.get(digest, self._outcomes.get(self._trying))

    def is_delivered(self, key: Any, per_message: bool) -> bool:
        if _is_whole_piece(key):
            self._piece += 1
            return not self._recipients.is_due(self._digest(key, per_message), self._alert)
        self._asked.add(repr(key))
        digest = self._digest(key, per_message)
        if digest in self._recipients.errors or not self._recipients.is_due(digest, self._alert):
            return True
        if self._defers and self._recipients.has_refused(digest):
            self.has_deferred = True
            return True
        self._trying = digest
        self.failed.add(digest)  # until it is marked
        return False

    def mark_delivered(self, key: Any, per_message: bool) -> None:
        left_some_out = self._recipients.errors or self._recipients.stopped or self.has_deferred
        if not (_is_whole_piece(key) and left_some_out):
            self.failed.discard(digest := self._digest(key, per_message))
            self._recipients.reach(digest)

    def _digest(self, key: Any, per_message: bool) -> str:
        """An address is the same recipient in an edited URL. A place in the list is not."""
        is_address = all(isinstance(part, str) for part in (key if isinstance(key, tuple) else (key,)))
        piece, name = 0 if per_message else self._piece, "" if _is_whole_piece(key) else repr(key)
        text = repr((self._account, "" if is_address else self._listing, piece, name))
        return hashlib.sha256(text.encode()).hexdigest()[:16]


def track(service: Any) -> None:
    """From now on, it must be called within a Round."""
    service.is_delivered = lambda key, per_message=False: _current.get().is_delivered(key, per_message)
    service.mark_delivered = lambda key, per_message=False: _current.get().mark_delivered(key, per_message)
    service.retry, service.optional = 0, False  # the outbox tries again, and must hear of every failure
    if "mailto" in service.schemas():  # one copy that is refused would fail the whole mail, each time
        known = {address for _, address in service.targets}
        service.targets += [(False, address) for address in sorted({*service.cc, *service.bcc} - known)]
        service.cc, service.bcc = set(), set()


def _is_whole_piece(key: Any) -> bool:
    """A long message may go in pieces, and Apprise asks about each with a bare object before it starts on it."""
    return type(key) is object
