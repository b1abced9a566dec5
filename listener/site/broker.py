"""The connection to the site's broker. Nothing is queued or retained: the next message says it all again."""

import ssl
import sys
from collections.abc import Callable

from paho.mqtt.client import Client, MQTTMessage, MQTTv5
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

from listener.config.authorities import trusting
from listener.config.site_settings import SiteSettings, broker_address
from listener.site.envelope import MAX_BYTES
from models import WatchdeskError

_KEEPALIVE_S = 3
_LARGEST_PACKET = 8 * MAX_BYTES  # the broker discards larger ones for us, so that they take no memory here
_SILENT = "it passes nothing on: check the network, and that its ACL lets this listener write and read"


class Broker:
    def __init__(self, settings: SiteSettings, on_message: Callable[[str, bytes], None]) -> None:
        """Connects to nothing yet. `on_message` gets a listener's name and the bytes, in the connection's thread."""
        self._address = address = broker_address(settings.broker)
        self._settings, self._on_message = settings, on_message
        self.cause = "no answer yet"
        """Why it would be out of reach. In our own words, since a library's may quote a password."""
        self._client = client = Client(CallbackAPIVersion.VERSION2, f"{address.topic}/{settings.name}", protocol=MQTTv5)
        if address.user:
            client.username_pw_set(address.user, address.password)
        if address.is_tls:
            try:
                client.tls_set_context(trusting(settings.authority))
            except ValueError as error:
                message = f"Cannot read site.authority, {settings.authority}. Name a certificate in PEM form."
                raise WatchdeskError(message) from error
        client.on_connect = lambda _client, _data, _flags, reason, _more: self._answered(reason)
        client.on_connect_fail = lambda *_: self._failed()
        client.on_disconnect = lambda *_: self._lost()
        client.on_message = lambda _client, _data, message: self._received(message)
        client.suppress_exceptions = True  # or one bad message would end its thread
        client.connect_timeout = _KEEPALIVE_S
        client.reconnect_delay_set(1, 2)

    def connect(self) -> None:
        limits = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
        limits.MaximumPacketSize = _LARGEST_PACKET
        address = self._address
        self._client.connect_async(address.host, address.port, _KEEPALIVE_S, clean_start=True, properties=limits)
        self._client.loop_start()

    def publish(self, payload: bytes) -> None:
        """Never waits. On a link that has stalled, the keep-alive ends the connection and what it holds."""
        if self._client.is_connected():
            self._client.publish(f"{self._address.topic}/{self._settings.name}", payload)

    def close(self) -> None:
        self._client.disconnect()  # which ends its thread

    def _answered(self, reason: ReasonCode) -> None:
        self.cause = f"it refused the connection: {reason}" if reason.is_failure else _SILENT
        if not reason.is_failure:
            self._client.subscribe([(f"{self._address.topic}/{name}", 0) for name in self._settings.listeners])

    def _failed(self) -> None:
        is_untrusted = isinstance(sys.exception(), ssl.SSLCertVerificationError)
        self.cause = "its certificate is not trusted: check site.authority" if is_untrusted else "no connection"

    def _lost(self) -> None:
        if "refused" not in self.cause:
            self.cause = "the connection was lost"

    def _received(self, message: MQTTMessage) -> None:
        self._on_message(message.topic.rpartition("/")[2], bytes(message.payload))
