"""POST an alert as JSON, signed as the Standard Webhooks specification has it."""

import base64
import secrets
from contextlib import suppress
from datetime import UTC, datetime

import httpx
import standardwebhooks

from listener.alerts.alert import Alert, DeliveryError
from listener.alerts.recipients import Recipients
from listener.alerts.sender import Sender, silence_logs
from listener.config.alert_settings import Route
from listener.config.authorities import trusting

_ENCODED = "whsec_"


def new_secret() -> str:
    """33 bytes need no padding, which some receivers' libraries insist on and others refuse."""
    return _ENCODED + base64.b64encode(secrets.token_bytes(33)).decode()


def _key_of(secret: str) -> bytes:
    """The library would take any text for base64, and skip what is mistyped in it."""
    if not secret.startswith(_ENCODED):
        return secret.encode()
    letters = secret.removeprefix(_ENCODED).rstrip("=")
    with suppress(ValueError):
        if key := base64.b64decode(letters + "=" * (-len(letters) % 4), validate=True):
            return key
    raise ValueError(f"After {_ENCODED}, its secret must be base64. Copy it again.")


class Webhook(Sender):
    def __init__(self, route: Route, timeout_s: float) -> None:
        silence_logs("httpx", "httpcore")
        try:
            self._url = httpx.URL(route.url)
        except (httpx.InvalidURL, ValueError):
            self._url = httpx.URL()
        if not self._url.host or (self._url.port or 0) > 65535:
            raise ValueError("Write its url like https://HOST/PATH.")
        self._signer = standardwebhooks.Webhook(_key_of(route.secret or ""))
        self._client = httpx.Client(timeout=timeout_s, verify=trusting(route.authority))

    def send(self, alert: Alert, recipients: Recipients) -> None:
        body, now = alert.payload(), datetime.now(UTC)
        headers = {
            "Content-Type": "application/json",
            "User-Agent": "Watchdesk",
            "webhook-id": alert.id,
            "webhook-timestamp": str(int(now.timestamp())),
            "webhook-signature": self._signer.sign(alert.id, now, body.decode()),
        }
        try:
            with self._client.stream("POST", self._url, content=body, headers=headers) as reply:
                if not reply.is_success:
                    raise DeliveryError.of_status(reply.status_code)
        except httpx.HTTPError as error:
            raise DeliveryError.of_connection(error, is_late=isinstance(error, httpx.TimeoutException)) from None

    def close(self) -> None:
        self._client.close()
