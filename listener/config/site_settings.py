"""The configuration's [site] table. No complaint here quotes the broker's URL or the key."""

from pathlib import Path
from typing import Annotated, NamedTuple, Self
from urllib.parse import unquote, urlsplit

from pydantic import AfterValidator, Field, field_validator, model_validator

from listener.config.sections import Section, refuse_repeats
from listener.config.validation import shown, suggestion

SHORTEST_KEY = 32
MAX_LISTENERS = 64


def _fits_a_topic(name: str) -> str:
    if not (name.isascii() and name.replace("-", "").replace("_", "").isalnum() and len(name) <= 40):
        raise ValueError("name a listener with up to 40 letters, digits, - and _, as in north-a")
    return name


ListenerName = Annotated[str, AfterValidator(_fits_a_topic)]


class BrokerAddress(NamedTuple):
    host: str
    port: int
    is_tls: bool
    topic: str
    user: str | None
    password: str | None


def broker_address(url: str) -> BrokerAddress:
    try:
        parts = urlsplit(url)
        is_tls, topic = parts.scheme == "mqtts", unquote(parts.path).strip("/") or "watchdesk-site"
        host, port = parts.hostname or "", parts.port or (8883 if is_tls else 1883)
        is_plain = not (parts.query or "#" in url or set(topic) & set("+#\0"))
        if parts.scheme not in ("mqtt", "mqtts") or not host.encode("idna") or not is_plain:
            raise ValueError
    except ValueError:
        raise ValueError("write it like mqtts://USER:PASSWORD@HOST:PORT/TOPIC, with no wildcard") from None
    user, password = (part and unquote(part) for part in (parts.username, parts.password))
    return BrokerAddress(host, port, is_tls, topic, user, password)


class SiteSettings(Section):
    name: ListenerName
    """This listener's."""
    listeners: tuple[ListenerName, ...] = Field(min_length=2, max_length=MAX_LISTENERS)
    """All of them, so that one which never starts is missed too."""
    partner: ListenerName | None = None
    """The listener that is sent the same audio."""
    broker: str = Field(repr=False)
    key: str = Field(repr=False)
    """Signs the messages. It is the same at every listener, and the broker does not have it."""
    authority: Path | None = None
    """The certificate that the broker's was signed with, if that is not among the usual ones."""

    @field_validator("broker", "key", mode="before")
    @classmethod
    def _is_text(cls, given: object) -> object:
        if not isinstance(given, str):
            raise ValueError("it must be one text in quotes")
        return given.strip()

    @field_validator("broker")
    @classmethod
    def _is_a_broker(cls, url: str) -> str:
        broker_address(url)
        return url

    @field_validator("key")
    @classmethod
    def _is_long(cls, key: str) -> str:
        if len(key) < SHORTEST_KEY:
            raise ValueError(f"it needs at least {SHORTEST_KEY} characters; `watchdesk alerts secret` makes one")
        return key

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        refuse_repeats(self.listeners, "two listeners are named {!r}; rename one")
        if self.name not in self.listeners:
            raise ValueError(f"its name {shown(self.name)} is not among its listeners; add it there")
        others = [name for name in self.listeners if name != self.name]
        if self.partner and self.partner not in others:
            raise ValueError(f"the partner is none of the other listeners. {suggestion(self.partner, others)}")
        if self.authority and not broker_address(self.broker).is_tls:
            raise ValueError("there is an authority, but the broker is reached without TLS; write mqtts://")
        return self
