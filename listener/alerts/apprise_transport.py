"""Stands between Apprise and the network, to trust a route's own authority and to see what each server answered.

Apprise has no hook for either, and its 200 services each judge and word a reply in their own way. So this takes the
place of one method of `requests` and two names in Apprise's mail. Outside `watching`, all three work as they did.
"""

import smtplib
import ssl
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from types import SimpleNamespace
from typing import Any

import requests
from apprise.plugins.email import smtp
from requests.adapters import HTTPAdapter

from listener.alerts.alert import DeliveryError


@dataclass(frozen=True)
class _Watch:
    trust: ssl.SSLContext | None
    note: Callable[[DeliveryError | None], None]


_current: ContextVar[_Watch | None] = ContextVar("watch", default=None)


@contextmanager
def watching(trust: ssl.SSLContext | None, note: Callable[[DeliveryError | None], None]) -> Iterator[None]:
    """`note` hears how each request of this thread ended."""
    _install()
    token = _current.set(_Watch(trust, note))
    try:
        yield
    finally:
        _current.reset(token)


class _Adapter(HTTPAdapter):
    def __init__(self, watch: _Watch) -> None:
        super().__init__()
        self._watch = watch

    def build_connection_pool_key_attributes(self, request: Any, verify: Any, cert: Any = None) -> tuple[Any, Any]:
        host, pool = super().build_connection_pool_key_attributes(request, verify, cert)
        if verify and self._watch.trust:
            pool["ssl_context"] = self._watch.trust
        return host, pool

    def send(self, *arguments: Any, **options: Any) -> requests.Response:
        try:
            reply = super().send(*arguments, **options)
        except requests.RequestException as error:
            self._watch.note(DeliveryError.of_connection(error, is_late=isinstance(error, requests.Timeout)))
            raise
        self._watch.note(DeliveryError.of_status(reply.status_code) if reply.status_code >= 300 else None)
        if 300 <= reply.status_code < 400:  # followed, a proxy's sign-in page would count as a delivery
            reply.close()
            raise requests.TooManyRedirects
        return reply


@cache
def _install() -> None:
    usual_adapter, usual_login = requests.Session.get_adapter, smtp.AppriseSMTPController.__enter__

    def adapter(session: requests.Session, url: str) -> Any:
        if not (watch := _current.get()):
            return usual_adapter(session, url)
        return session.adapters.setdefault("watched:", _Adapter(watch))  # so that it is closed with the session

    def login(controller: smtp.AppriseSMTPController) -> Any:
        watch = _current.get()
        try:
            return usual_login(controller)
        except OSError as error:
            if watch:
                is_refused = isinstance(error, smtplib.SMTPResponseException) and error.smtp_code >= 500
                refusal = DeliveryError("the login was refused", lasting=True)
                watch.note(refusal if is_refused else DeliveryError.of_connection(error, is_late=False))
            raise

    def context() -> ssl.SSLContext:
        watch = _current.get()
        return watch.trust if watch and watch.trust else ssl.create_default_context()

    requests.Session.get_adapter = adapter  # type: ignore[method-assign,assignment]
    smtp.AppriseSMTPController.__enter__ = login  # type: ignore[method-assign]
    vars(smtp)["ssl"] = SimpleNamespace(**vars(ssl) | {"create_default_context": context})
