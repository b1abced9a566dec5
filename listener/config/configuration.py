"""The one TOML file that describes a site. Every key has a default, so an empty file is valid."""

import ipaddress
from pathlib import Path
from typing import Annotated, Self

import platformdirs
from pydantic import (
    Field,
    StringConstraints,
    ValidationInfo,
    field_validator,
    model_validator,
)

from listener.config.alert_settings import AlertSettings
from listener.config.sections import Name, refuse_repeats, require_tables
from listener.config.sections import Section as Section
from listener.config.shifts import MAX_DEPARTMENTS, Shifts
from listener.config.site_settings import SiteSettings
from listener.config.text_files import read_toml
from listener.config.time_zone import TimeZone
from listener.config.tuning import Tuning
from listener.config.validation import misplaced, validated
from listener.incident.plans import IncidentPlan


class ServerSettings(Section):
    host: Name = "127.0.0.1"
    port: int = Field(default=8720, ge=0, le=65535)
    """0 takes any free port."""
    proxies: tuple[str, ...] = ("127.0.0.1", "::1")
    """Addresses or networks whose X-Forwarded-For and X-Forwarded-Proto are believed."""

    @field_validator("proxies")
    @classmethod
    def _are_addresses(cls, proxies: tuple[str, ...]) -> tuple[str, ...]:
        for proxy in proxies:
            ipaddress.ip_network(proxy)
        return proxies


class TlsSettings(Section):
    certificate: Path | None = None
    key: Path | None = None
    """May be left out if the certificate's file holds it too."""
    port: int | None = Field(default=None, ge=1, le=65535)
    """If given, HTTPS is served here and on `host`, while the server's own port stays plain."""
    host: Name = "0.0.0.0"

    @model_validator(mode="after")
    def _key_has_a_certificate(self) -> Self:
        if self.key and not self.certificate:
            raise ValueError("there is a key but no certificate; add it")
        if self.port and not self.certificate:
            raise ValueError("there is a port but no certificate; add it")
        return self


class SetupSettings(Section):
    folders: tuple[Path, ...] = ()
    """Where the set-up pages may name a file or folder, besides the configuration's own. No page changes this."""


class SourceSettings(Section):
    name: Name
    url: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)] = Field(repr=False)
    continuous: bool | None = None
    """Whether the sender also sends between transmissions, so that a pause is a stall. Unset, the scheme decides."""
    quiet_limit_s: float | None = Field(default=None, gt=0)
    flat_s: float | None = Field(default=None, gt=0)
    """These two take the place of those in `health`, for this source."""
    relative_to: Path = Path()
    """Where a relative path in the URL starts: the folder of the configuration file."""
    sides: tuple[Name, ...] = ()
    """The channels on the left and the right of a stereo feed. Unset, its sides are parted once they differ."""

    @property
    def is_from_a_file(self) -> bool:
        """As against a flag or a program."""
        return self.relative_to.is_absolute()

    @field_validator("sides")
    @classmethod
    def _are_two(cls, sides: tuple[str, ...]) -> tuple[str, ...]:
        if sides and not len(sides) == len(set(sides)) == 2:
            raise ValueError('give two different names, the left and then the right, as in ["fire", "tactical"]')
        return sides


class IncidentSettings(Section):
    name: Name
    channels: tuple[Name, ...] = Field(min_length=1)
    command_channels: tuple[Name, ...] = ()
    """Where Command listens. Empty means on all of them."""
    department: Name | None = None

    @model_validator(mode="after")
    def _command_is_on_the_incident(self) -> Self:
        if strays := sorted(set(self.command_channels) - set(self.channels)):
            raise ValueError(f"the command channel {strays[0]!r} is not among its channels; add it there")
        return self


class TalkgroupSettings(Section):
    """For every source that carries talkgroups: simplestream, uploads and folders."""

    only: tuple[int, ...] = ()
    """Empty means all."""
    ignore: tuple[int, ...] = ()
    names: dict[str, Name] = Field(default_factory=dict)
    """Channel names, by "TALKGROUP" or "SYSTEM:TALKGROUP"."""
    systems: dict[Name, tuple[Name, ...]] = Field(default_factory=dict)
    """Each radio system's sites, by the names that their recorders give. Two that are listed here are not one."""

    @field_validator("names", "systems", mode="before")
    @classmethod
    def _holds_no_top_level_key(cls, given: object, info: ValidationInfo) -> object:
        for key, value in given.items() if isinstance(given, dict) else ():
            if key in Configuration.model_fields and not (info.field_name == "systems" and isinstance(value, list)):
                raise ValueError(misplaced(key))
        return given

    @field_validator("names")
    @classmethod
    def _keys_are_talkgroups(cls, names: dict[str, str]) -> dict[str, str]:
        for key in names:
            if not key.rpartition(":")[2].isdecimal():
                raise ValueError(f'{key!r} is not a talkgroup; write its decimal ID, as in 101 = "Fireground"')
        return names

    @field_validator("systems")
    @classmethod
    def _sites_differ(cls, systems: dict[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
        sites = (site for system, listed in systems.items() for site in {system, *listed})
        refuse_repeats(sites, "the site {!r} is in two systems; keep it in one")
        return systems

    def system_of(self, site: str) -> str:
        return next((system for system, sites in self.systems.items() if site in sites), site)

    def channel_for(self, talkgroup: int, system: str, source: str) -> str | None:
        """The talkgroup's channel, or None if it is filtered out. 0 was not read, so `only` lets it pass."""
        if talkgroup in self.ignore or (self.only and talkgroup and talkgroup not in self.only):
            return None
        site, system = system, self.system_of(system)
        keys = f"{site}:{talkgroup}", f"{system}:{talkgroup}", str(talkgroup)
        return next(filter(None, map(self.names.get, keys)), f"{system or source}-{talkgroup}")


class UploadSettings(Section):
    """For finished calls, whether they are uploaded or found in a folder."""

    max_mb: float = Field(default=20, gt=0, le=200)
    max_s: float = Field(default=600, gt=0, le=3600)
    alarm_age_s: float = Field(default=1800, gt=0)
    """A Mayday that is older when it arrives is a notice, not an alarm."""
    quiet_limit_s: float | None = Field(default=None, gt=0)
    """Set it where uploads are expected. Otherwise `health.quiet_limit_s` applies, but only once one has come."""


class Limits(Section):
    channels: int = Field(default=128, ge=1, le=2048)
    channel_queue_s: float = Field(default=60, ge=1, le=3600)
    """Audio waiting for one channel's spotter."""
    transmissions: int = Field(default=64, ge=1, le=4096)
    """Waiting for the recognizer."""
    call_queue_s: float = Field(default=1800, ge=1)
    """Audio in finished calls that wait to be heard."""
    incident_quiet_hours: float = Field(default=6, ge=0.5)
    """An open incident with no traffic for this long closes itself."""


class HealthSettings(Section):
    stall_s: float = Field(default=4, gt=0)
    """A continuous source that sends nothing for this long has stalled."""
    hang_s: float = Field(default=8, gt=0)
    """A worker that spends this long on one piece of audio has hung."""
    quiet_limit_s: float = Field(default=4 * 3600, gt=0)
    flat_s: float = Field(default=600, gt=0)
    """Of samples that never change, from a continuous source: even a quiet line has some noise."""
    stuck_s: float = Field(default=60, gt=0)
    """One transmission of this length is a stuck microphone."""
    min_free_mb: float = Field(default=200, ge=0)
    self_test_s: float = Field(default=900, ge=0)
    """Between self-tests. 0 turns them off."""
    heartbeat_url: str | None = Field(default=None, repr=False)
    """Fetched at intervals for as long as there is no fault."""
    heartbeat_s: float = Field(default=60, gt=0)

    @field_validator("heartbeat_url")
    @classmethod
    def _is_a_web_address(cls, url: str | None) -> str | None:
        if url is not None and not url.lower().startswith(("http://", "https://")):
            raise ValueError("it must start with http:// or https://")  # and is not shown, being a secret
        return url


class Retention(Section):
    """Of routine traffic. Whatever belongs to a Mayday stays until someone deletes it."""

    audio_hours: float = Field(default=24, ge=0)
    transcript_days: float = Field(default=30, ge=0)


class Configuration(Section):
    roster: Path | None = None
    shifts: Shifts = Shifts()
    department_shifts: dict[Name, Shifts] = Field(default_factory=dict, max_length=MAX_DEPARTMENTS)
    """For departments that send roster files of their own."""
    time_zone: TimeZone = None
    procedure: str = Field(default="who-what-where-air", min_length=1)
    data: Path = Field(default_factory=lambda: platformdirs.user_data_path("watchdesk") / "data")
    workers: int = Field(default=1, ge=1, le=64)
    """Unless it is given, the service goes by the cores."""
    """Transmissions that the recognizer works on at once."""
    server: ServerSettings = ServerSettings()
    tls: TlsSettings = TlsSettings()
    setup: SetupSettings = SetupSettings()
    sources: tuple[SourceSettings, ...] = ()
    incidents: tuple[IncidentSettings, ...] = ()
    talkgroups: TalkgroupSettings = TalkgroupSettings()
    uploads: UploadSettings = UploadSettings()
    limits: Limits = Limits()
    health: HealthSettings = HealthSettings()
    alerts: AlertSettings = AlertSettings()
    site: SiteSettings | None = None
    retention: Retention = Retention()
    tuning: Tuning = Field(default_factory=lambda: Tuning.model_validate({}))

    @property
    def plans(self) -> list[IncidentPlan]:
        return [
            IncidentPlan(each.name, each.channels, each.command_channels, department=each.department or "")
            for each in self.incidents
        ]

    @field_validator("sources", "incidents", mode="before")
    @classmethod
    def _is_a_list_of_tables(cls, given: object, info: ValidationInfo) -> object:
        return require_tables(given, info.field_name)

    @field_validator("alerts", mode="before")
    @classmethod
    def _is_one_table(cls, given: object) -> object:
        if not isinstance(given, dict | Section):
            raise ValueError("write each route as a table of its own, under the line [[alerts.routes]]")
        return given

    @field_validator("site", mode="before")
    @classmethod
    def _is_a_table(cls, given: object) -> object:
        if not isinstance(given, dict | Section | None):  # the usual complaint would quote it, password and all
            raise ValueError("write it as one table, under the line [site]")
        return given

    @field_validator("sources")
    @classmethod
    def _sources_differ(cls, sources: tuple[SourceSettings, ...]) -> tuple[SourceSettings, ...]:
        refuse_repeats((source.name for source in sources), "two sources are named {!r}; rename one")
        return sources

    @field_validator("incidents")
    @classmethod
    def _incidents_differ(cls, incidents: tuple[IncidentSettings, ...]) -> tuple[IncidentSettings, ...]:
        refuse_repeats((incident.name for incident in incidents), "two incidents are named {!r}; rename one")
        channels = (channel for incident in incidents for channel in set(incident.channels))
        refuse_repeats(channels, "the channel {!r} is in two incidents; keep it in one")
        return incidents


def expanded(path: Path | str) -> Path:
    """A ~ that is nobody's home stays as it is."""
    try:
        return Path(path).expanduser()
    except RuntimeError:
        return Path(path)


def load_configuration(path: Path | None, folder: Path | None = None) -> Configuration:
    """Paths in the file are relative to its folder, so the service reads it alike wherever it is started.

    A copy of the file is given the `folder` of its original.
    """
    if path is None:
        return Configuration()
    given = validated(Configuration, read_toml(path, "configuration"), f"The configuration {path}")
    folder = folder or path.absolute().parent
    tls_files = {"certificate": given.tls.certificate, "key": given.tls.key}
    own_procedure = folder / expanded(given.procedure)
    is_file = own_procedure.suffix.lower() == ".toml" or own_procedure.is_file()
    sources = (source.model_copy(update={"relative_to": folder / source.relative_to}) for source in given.sources)
    site = given.site
    if site and site.authority:
        site = site.model_copy(update={"authority": folder / expanded(site.authority)})
    routes = tuple(
        route.model_copy(update={"authority": route.authority and folder / expanded(route.authority)})
        for route in given.alerts.routes
    )
    return given.model_copy(
        update={
            "site": site,
            "alerts": given.alerts.model_copy(update={"routes": routes}),
            "roster": given.roster and folder / expanded(given.roster),
            "data": folder / expanded(given.data),
            "procedure": str(own_procedure) if is_file else given.procedure,
            "sources": tuple(sources),
            "tls": given.tls.model_copy(update={key: it and folder / expanded(it) for key, it in tls_files.items()}),
            "setup": SetupSettings(folders=tuple(folder / expanded(each) for each in given.setup.folders)),
        }
    )
