"""The configuration's [alerts] table. No complaint here quotes a URL or a secret."""

import re
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from listener.config.sections import Name, Section, refuse_repeats, require_tables
from listener.config.validation import shown, suggestion

Kind = Literal["webhook", "mqtt", "apprise"]

SHORTEST_SECRET = 16
MAX_UNITS = 20
DEFAULT_EVENTS = (
    *("mayday.*", "emergency.*", "notice.old_mayday", "health.*", "service.*"),
    *("alert.failed", "alert.recovered", "alert.unseen"),
)
COMMANDERS_EVENTS = ("mayday.*", "emergency.*", "alert.unseen", "hearing.*")
"""For a route that serves only commanders, who can do nothing about a worker or a disk."""

_KINDS: dict[str, Kind] = {"http": "webhook", "https": "webhook", "mqtt": "mqtt", "mqtts": "mqtt"}
_LIFE = "identified repeated acknowledged unacknowledged reminder unconfirmed confirmed merged stale cleared reopened"
_FAMILIES = {
    "mayday": f"declared possible wrong_channel {_LIFE}",
    "emergency": f"button joined wrong_channel {_LIFE}",
    "command": "changed",
    "incident": "opened changed closed offered offer_ended",
    "health": "fault warning recovered shelved unshelved",
    "hearing": "lost restored",
    "screen": "absent returned",
    "service": "started stopped state_lost",
    "alert": "seen unseen failed recovered",
}
_TYPES = ("transcript", *(f"{family}.{kind}" for family, kinds in _FAMILIES.items() for kind in kinds.split()))
_OTHER_FAMILIES = (
    "checklist",
    "log",
    "notice",
    "radio",
    "radio_check",
    "review",
    "roll_call",
    "roster",
    "setup",
    "site",
    "sound",
    "source",
    "timer",
    "worksheet",
)


class Route(Section):
    name: Name
    url: str = Field(repr=False)
    secret: str | None = Field(default=None, repr=False)
    """Signs a webhook."""
    authority: Path | None = None
    """The certificate that its server's was signed with, if that is not among the usual ones."""
    roles: tuple[Literal["ic", "dispatcher"], ...] = Field(default=("ic", "dispatcher"), min_length=1)
    channels: tuple[Name, ...] = ()
    """Channels or incidents. Empty means all, unless it has units."""
    units: tuple[Name, ...] = Field(default=(), max_length=MAX_UNITS)
    """It gets the incidents to which one of these is assigned, or on which it holds Command."""
    events: tuple[Name, ...] = Field(default=(), min_length=1)
    drills: bool = False
    next: Name | None = None
    """The route that takes over what fails here, or goes unseen."""
    standby: bool = False
    """It gets only what another route passes on."""

    @property
    def kind(self) -> Kind:
        return _KINDS.get(self.url.partition("://")[0].lower(), "apprise")

    @property
    def types(self) -> tuple[str, ...]:
        """Its `events`, or those that suit its roles."""
        return self.events or (DEFAULT_EVENTS if "dispatcher" in self.roles else COMMANDERS_EVENTS)

    @field_validator("url", "secret", mode="before")
    @classmethod
    def _is_text(cls, given: object) -> object:
        if not isinstance(given, str | None):
            raise ValueError("it must be one text in quotes")
        return given and given.strip()

    @field_validator("url")
    @classmethod
    def _has_a_scheme(cls, url: str) -> str:
        if not re.match(r"[a-z0-9+.-]+://", url, re.IGNORECASE):
            raise ValueError("it must start with https://, mqtt:// or an Apprise scheme such as ntfy://")
        return url

    @field_validator("events")
    @classmethod
    def _can_happen(cls, patterns: tuple[str, ...]) -> tuple[str, ...]:
        """A misspelt type would silently route nothing."""
        for pattern in patterns:
            family, _, kind = pattern.partition(".")
            if not ((kind and family in _OTHER_FAMILIES) or any(fnmatchcase(known, pattern) for known in _TYPES)):
                known = (*_TYPES, *(f"{name}.*" for name in (*_FAMILIES, *_OTHER_FAMILIES)))
                raise ValueError(f"no event is of the type {shown(pattern)}. {suggestion(pattern, known)}")
        return patterns

    @model_validator(mode="after")
    def _only_a_webhook_is_signed(self) -> Self:
        if self.kind == "webhook" and len(self.secret or "") < SHORTEST_SECRET:
            raise ValueError(f"a webhook is signed; give it a secret of at least {SHORTEST_SECRET} characters")
        if self.kind != "webhook" and self.secret:
            raise ValueError("only a webhook has a secret; put this route's password in its address")
        return self

    @model_validator(mode="after")
    def _an_authority_needs_tls(self) -> Self:
        if self.authority and (scheme := self.url.partition("://")[0].lower()) in ("http", "mqtt"):
            raise ValueError(f"there is an authority, but it is reached without TLS; write {scheme}s://")
        return self


class AlertSettings(Section):
    unseen_s: float = Field(default=20, gt=0)
    """An unanswered Mayday that nobody has seen for this long goes on to the next contact."""
    timeout_s: float = Field(default=10, gt=0, le=120)
    """For one attempt."""
    retry_s: float = Field(default=10, gt=0, le=3600)
    """The longest wait between attempts."""
    give_up_s: float = Field(default=86400, gt=0)
    link: str | None = None
    """The console's address as phones reach it, for the link in an alarm. Unset, the certificate or server gives it."""
    routes: tuple[Route, ...] = Field(default=(), max_length=100)

    def chain(self, route: Route) -> list[Route]:
        """The route, then each next contact. It ends where it would come round again."""
        by_name, chain = {other.name: other for other in self.routes}, [route]
        while (following := by_name.get(chain[-1].next or "")) and following not in chain:
            chain.append(following)
        return chain

    @field_validator("link")
    @classmethod
    def _is_a_web_address(cls, link: str | None) -> str | None:
        if link is not None and not re.fullmatch(r"https?://[^\s@?#]+", link):
            raise ValueError('give the address of the console, as in "https://watchdesk.station.lan:8721"')
        return link and link.rstrip("/")

    @field_validator("routes", mode="before")
    @classmethod
    def _are_tables(cls, given: object, info: ValidationInfo) -> object:
        return require_tables(given, f"alerts.{info.field_name}")

    @model_validator(mode="after")
    def _every_route_is_reached(self) -> Self:
        names = [route.name for route in self.routes]
        refuse_repeats(names, "two routes are named {!r}; rename one")
        reached = {link.name for route in self.routes if not route.standby for link in self.chain(route)}
        for route in self.routes:
            others = [name for name in names if name != route.name]
            if route.next and route.next not in others:
                raise ValueError(f"the next of {shown(route.name)} is no other route. {suggestion(route.next, others)}")
        if idle := [name for name in names if name not in reached]:
            raise ValueError(
                f"the standby route {shown(idle[0])} would get nothing, since no other route goes on to it next. "
                "Let it be no standby until one does, or remove it"
            )
        return self
