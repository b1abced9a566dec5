"""Publish alerts to an MQTT 5 broker, which says `offline` on our behalf if we die."""

import sys
import threading
from contextlib import suppress
from urllib.parse import unquote, urlsplit

from paho.mqtt.client import Client, MQTTv5
from paho.mqtt.enums import CallbackAPIVersion
from paho.mqtt.reasoncodes import ReasonCode

from listener.alerts.alert import Alert, DeliveryError, is_relief
from listener.alerts.recipients import Recipients
from listener.alerts.sender import Sender
from listener.config.alert_settings import Route
from listener.config.authorities import trusting

KEEPALIVE_S = 10
_RECONNECT_S = 1, 4
_LONGEST_AFTER_REFUSAL_S = 60
_NO_MATCHING_SUBSCRIBERS = 0x10  # MQTT counts it as a success


class Mqtt(Sender):
    def __init__(self, route: Route, timeout_s: float) -> None:
        try:
            self._url = url = urlsplit(route.url)
            self._address = url.hostname or "", url.port or (8883 if url.scheme == "mqtts" else 1883)
            self._topic = unquote(url.path).strip("/") or "watchdesk"
            if not self._address[0].encode("idna") or url.query or "#" in route.url or set(self._topic) & set("+#\0"):
                raise ValueError
        except ValueError:
            raise ValueError("Write its url like mqtt://USER:PASSWORD@HOST:PORT/TOPIC, with no wildcard.") from None
        self._timeout_s = timeout_s
        self._changed = threading.Condition()
        self._client: Client | None = None
        self._trust = trusting(route.authority) if url.scheme == "mqtts" else None
        self._status_topic: str | None = None
        self._connected = self._closed = False
        self._refusals = 0
        self._doubt: str | None = None
        self._trouble: str | None = None
        self._receipts: dict[int, ReasonCode] = {}

    def open(self, identity: str, one_of_a_pair: str | None) -> None:
        """With the same client ID, a dead connection's will cannot overwrite the new one's `online`."""
        self._status_topic = f"{self._topic}/status/{one_of_a_pair}" if one_of_a_pair else f"{self._topic}/status"
        self._connect(f"watchdesk{identity[:14]}")

    def send(self, alert: Alert, recipients: Recipients) -> None:
        client = self._client or self._connect("")
        with self._changed:
            self._changed.wait_for(lambda: self._connected or self._trouble, self._timeout_s)
            if not self._connected:  # paho would keep a copy of every attempt, and send them all later
                raise DeliveryError(self._trouble or "no answer in time")
            self._receipts.clear()
        number = client.publish(f"{self._topic}/events/{alert.type}", alert.payload(), qos=1).mid
        with self._changed:
            self._changed.wait_for(lambda: number in self._receipts or not self._connected, self._timeout_s)
            if (receipt := self._receipts.get(number)) is None:
                raise DeliveryError(self._trouble or "no answer in time")
        if receipt.is_failure:
            raise DeliveryError(f"the broker refused it: {receipt}", refused=True)
        self._doubt = "nobody is subscribed to it" if receipt.value == _NO_MATCHING_SUBSCRIBERS else None
        if self._doubt and alert.is_urgent and not is_relief(alert.type):  # a route gets those unasked
            raise DeliveryError(self._doubt, refused=True)

    def doubt(self) -> str | None:
        return self._doubt

    def trouble(self) -> str | None:
        return self._trouble

    def close(self) -> None:
        self._closed = True
        if client := self._client:
            if self._status_topic and self._connected:
                with suppress(RuntimeError, ValueError):
                    client.publish(self._status_topic, "offline", qos=1, retain=True).wait_for_publish(1)
            client.disconnect()  # which ends its thread

    def _connect(self, client_id: str) -> Client:
        self._client = client = Client(CallbackAPIVersion.VERSION2, client_id, protocol=MQTTv5)
        if self._url.username:
            client.username_pw_set(unquote(self._url.username), unquote(self._url.password or ""))
        if self._trust:
            client.tls_set_context(self._trust)
        if self._status_topic:
            client.will_set(self._status_topic, "offline", qos=1, retain=True)
        client.on_connect = lambda client, _data, _flags, reason, _more: self._answered(client, reason)
        client.on_connect_fail = lambda *_: self._lost(str(DeliveryError.of_connection(sys.exception(), False)))
        client.on_disconnect = lambda *_: self._lost(self._trouble or "the connection was lost")
        client.on_publish = lambda _client, _data, number, reason, _more: self._taken(number, reason)
        client.connect_timeout = self._timeout_s
        client.reconnect_delay_set(*_RECONNECT_S)
        client.connect_async(*self._address, keepalive=KEEPALIVE_S, clean_start=True)
        client.loop_start()
        return client

    def _answered(self, client: Client, reason: ReasonCode) -> None:
        if self._closed:  # while it was connecting. It must not say `online`, or push out its successor.
            client.disconnect()
            return None
        if reason.is_failure:
            self._refusals += 1
            wait_s = min(2 ** min(self._refusals, 8), _LONGEST_AFTER_REFUSAL_S)
            client.reconnect_delay_set(wait_s, wait_s)
            return self._lost(f"the broker refused the connection: {reason}")
        self._refusals = 0
        client.reconnect_delay_set(*_RECONNECT_S)
        if self._status_topic:
            client.publish(self._status_topic, "online", qos=1, retain=True)
        with self._changed:
            self._connected, self._trouble = True, None
            self._changed.notify_all()
        return None

    def _lost(self, cause: str) -> None:
        with self._changed:
            self._connected, self._trouble = False, cause
            self._changed.notify_all()

    def _taken(self, number: int, reason: ReasonCode) -> None:
        with self._changed:
            self._receipts[number] = reason
            self._changed.notify_all()
