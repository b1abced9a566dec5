"""The settings as the pages show them. No password, key or secret is among them."""

from urllib.parse import urlsplit

from pydantic import BaseModel, Field

from api.setup.editor import Editor
from listener.config.alert_settings import Route
from listener.config.configuration import Configuration, IncidentSettings, TalkgroupSettings
from listener.config.procedures import load_procedure, procedure_names
from listener.service.service import DRILL_CHANNEL, Service
from listener.sources.address import Address
from models import WatchdeskError


class SourceSetting(BaseModel):
    name: str
    url: str = Field(description="Without its password or keys.")
    continuous: bool | None


class RouteSetting(BaseModel):
    name: str
    kind: str
    destination: str = Field(description="The scheme, and the host of a webhook or a broker.")
    roles: list[str]
    channels: list[str]
    units: list[str]
    drills: bool
    next: str | None
    standby: bool
    doubts: list[str] = Field(description="About its units.")


class TalkgroupHeard(BaseModel):
    id: int
    system: str
    label: str
    channel: str | None = Field(description="Null if it is filtered out.")
    heard_at: str


class ShiftSetting(BaseModel):
    time_zone: str | None
    calendar: list[str]
    first_day: str | None
    change_over: list[str]


class Overview(BaseModel):
    file: str | None = Field(description="Null if Watchdesk was started with none, so that nothing can be saved.")
    version: str
    trouble: str | None = Field(description="Why the file cannot be used. The rest is then what is running.")
    unapplied: list[str] = Field(description="Settings that were edited by hand, and are not yet in force.")
    needs_restart: list[str]
    folders: list[str] = Field(description="Where a page may name a file.")
    sources: list[SourceSetting]
    channels: list[str]
    talkgroups: TalkgroupSettings
    heard: list[TalkgroupHeard]
    incidents: list[IncidentSettings]
    procedure: str
    procedures: dict[str, str] = Field(description="The built-in ones, with their descriptions.")
    shifts: ShiftSetting
    routes: list[RouteSetting]


def overview(service: Service, editor: Editor) -> Overview:
    shown, version, trouble, origin = service.configuration, "none", None, editor.origin
    if origin:
        try:
            version = editor.file.read()[1]  # first: an edit in between must make the version old, not the settings
            shown = editor.written()
        except WatchdeskError as error:
            trouble = str(error)
    unapplied, needs_restart = editor.differences(shown)
    channels = [state.name for state in service.channels.all() if state.name != DRILL_CHANNEL]
    channels += [*shown.talkgroups.names.values(), *(name for each in shown.incidents for name in each.channels)]
    return Overview(
        file=str(origin.path) if origin else None,
        version=version,
        trouble=trouble,
        unapplied=unapplied,
        needs_restart=needs_restart,
        folders=[str(folder) for folder in (origin.path.parent, *shown.setup.folders)] if origin else [],
        sources=[SourceSetting(name=it.name, url=str(Address(it)), continuous=it.continuous) for it in shown.sources],
        channels=list(dict.fromkeys(channels)),
        talkgroups=shown.talkgroups,
        heard=_heard(service, shown),
        incidents=list(shown.incidents),
        procedure=shown.procedure,
        procedures={name: load_procedure(name).description for name in procedure_names()},
        shifts=ShiftSetting(
            time_zone=shown.time_zone,
            calendar=list(shown.shifts.calendar),
            first_day=shown.shifts.first_day.isoformat() if shown.shifts.first_day else None,
            change_over=[f"{moment:%H:%M}" for moment in shown.shifts.change_over],
        ),
        routes=[_route(service, route) for route in shown.alerts.routes],
    )


def _route(service: Service, route: Route) -> RouteSetting:
    doubts = list(filter(None, map(service.context.directory.doubt_about, route.units)))
    more = {"kind": route.kind, "destination": _destination(route), "doubts": doubts}
    return RouteSetting.model_validate(dict(route) | more)


def _heard(service: Service, shown: Configuration) -> list[TalkgroupHeard]:
    return [
        TalkgroupHeard(
            id=each.id,
            system=each.system,
            label=each.label,
            channel=shown.talkgroups.channel_for(each.id, each.system, each.source),
            heard_at=service.clock.stamp(each.at),
        )
        for each in service.channels.talkgroups()
    ]


def _destination(route: Route) -> str:
    """Any other part may be a secret, and so may what stands for the host in an Apprise URL."""
    try:
        parts = urlsplit(route.url)
        is_plain = route.kind != "apprise" and route.url.count("@") == parts.netloc.count("@")
        host = parts.hostname if is_plain else None
    except ValueError:
        host = None
    return f"{route.url.partition('://')[0]}://{host or ''}…"
