"""Changing the configuration: sources, talkgroups, incidents, the procedure, shifts and alert routes."""

from typing import Annotated, Literal

from pydantic import BaseModel, Field, StrictBool, StringConstraints

from api.access.auth import CallerDep
from api.routes.common import NO_CONTROLS, NOT_BOOLEAN, Name, ServiceDep
from api.setup.configuration_file import Draft
from api.setup.folder_names import FolderNames, names_in_folders
from api.setup.overview import Overview, overview
from api.setup.routing import Change, EditorDep, Named, setup_router
from listener.alerts.trial import try_routes
from listener.config.validation import shown
from listener.sources.device import input_devices
from models import WatchdeskError

router = setup_router()

Long = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=2000, pattern=NO_CONTROLS)]
TalkgroupId = Annotated[int, Field(ge=0, lt=2**32), NOT_BOOLEAN]

_LISTS = {"source": "sources", "incident": "incidents", "route": "alerts.routes"}


class Entry(Change, Named):
    new: StrictBool = False
    """Add it. Otherwise the one of that name is changed."""

    def log_line(self, kind: str) -> str:
        return f"The {kind} {shown(self.name)} was {'added' if self.new else 'changed'}"


class SourceChange(Entry):
    url: Long | None = None
    """If left out, it stays."""
    continuous: StrictBool | None = None


class IncidentChange(Entry):
    channels: list[Name]
    command_channels: list[Name] = Field(default_factory=list)


class RouteChange(Entry):
    url: Long | None = None
    """If left out, it stays. So does a webhook's secret."""
    secret: Long | None = None
    roles: list[Literal["ic", "dispatcher"]] | None = None
    channels: list[Name] = Field(default_factory=list)
    units: list[Name] | None = None
    """If left out, they stay."""
    drills: StrictBool = False
    next: Name | None = None
    standby: StrictBool = False


class Removal(Change, Named):
    kind: Literal["source", "incident", "route"]


class TalkgroupChange(Change):
    only: list[TalkgroupId]
    ignore: list[TalkgroupId]
    names: dict[str, Name]


class ProcedureChange(Change):
    procedure: Long


class ShiftChange(Change):
    time_zone: Name | None = None
    calendar: list[Name] = Field(default_factory=list)
    first_day: Name | None = None
    change_over: list[Name] = Field(default_factory=list)


class SoundInputs(BaseModel):
    names: list[str]
    trouble: str | None = None


class Folders(BaseModel):
    folders: list[FolderNames]


class Trial(BaseModel):
    error: str | None
    doubt: str | None = Field(description="It was taken, but perhaps for nobody.")


@router.get("")
def get_settings(service: ServiceDep, editor: EditorDep) -> Overview:
    """Only an administrator may use the set-up routes. Each change quotes the `version` given here."""
    return overview(service, editor)


@router.post("/apply", status_code=204)
def apply_file(editor: EditorDep, caller: CallerDep, body: Change) -> None:
    """Put hand edits in force."""
    editor.change(body.version, caller.name, "The configuration file was applied")


@router.get("/devices")
def list_sound_inputs() -> SoundInputs:
    try:
        return SoundInputs(names=[device["name"] for device in input_devices()])
    except WatchdeskError as error:
        return SoundInputs(names=[], trouble=str(error))


@router.get("/names")
def read_folders_names(service: ServiceDep) -> Folders:
    """For each watched folder, the channel, time and radio of a few of its newest files."""
    return Folders(folders=names_in_folders(service.configuration))


@router.put("/sources", status_code=204)
def put_source(editor: EditorDep, caller: CallerDep, body: SourceChange) -> None:
    """It is opened before it is saved."""
    if body.url and "***" in body.url:
        raise WatchdeskError("*** stands for a password that is not shown. Type it again, or leave the address empty.")
    values = ({"url": body.url} if body.url else {}) | {"continuous": body.continuous}
    editor.change(
        body.version, caller.name, body.log_line("source"), lambda it: it.put("sources", body.name, values, body.new)
    )


@router.put("/incidents", status_code=204)
def put_incident(editor: EditorDep, caller: CallerDep, body: IncidentChange) -> None:
    values = {"channels": body.channels, "command_channels": body.command_channels or None}
    what = body.log_line("incident")
    editor.change(body.version, caller.name, what, lambda it: it.put("incidents", body.name, values, body.new))


@router.put("/routes", status_code=204)
def put_route(editor: EditorDep, caller: CallerDep, body: RouteChange) -> None:
    values: dict[str, object] = body.model_dump(include={"url", "secret"}, exclude_none=True)
    if body.url and not body.url.lower().startswith(("http://", "https://")):
        values["secret"] = body.secret
    values["roles"] = body.roles
    values |= {key: getattr(body, key) or None for key in ("channels", "drills", "next", "standby")}
    if body.units is not None:
        values["units"] = body.units or None
    what = body.log_line("route")
    editor.change(body.version, caller.name, what, lambda it: it.put("alerts.routes", body.name, values, body.new))


@router.post("/remove", status_code=204)
def remove_entry(editor: EditorDep, caller: CallerDep, body: Removal) -> None:
    what = f"The {body.kind} {shown(body.name)} was removed"
    editor.change(body.version, caller.name, what, lambda draft: draft.remove(_LISTS[body.kind], body.name))


@router.post("/routes/test")
def try_route(service: ServiceDep, editor: EditorDep, body: Named) -> Trial:
    """Sends a test alert down a route that is in force."""
    editor.require_origin()
    settings = service.configuration.alerts
    if not (routes := [route for route in settings.routes if route.name == body.name]):
        raise WatchdeskError(f"No route named {shown(body.name)} is in force. Save or apply it first.")
    [outcome] = try_routes(routes, settings.timeout_s)
    return Trial(error=outcome.error, doubt=outcome.doubt)


@router.put("/talkgroups", status_code=204)
def put_talkgroups(editor: EditorDep, caller: CallerDep, body: TalkgroupChange) -> None:
    values = {key: value or None for key, value in body.model_dump(exclude={"version"}).items()}
    editor.change(body.version, caller.name, "The talkgroups were changed", lambda it: it.set("talkgroups", values))


@router.put("/procedure", status_code=204)
def put_procedure(editor: EditorDep, caller: CallerDep, body: ProcedureChange) -> None:
    what = f"The procedure was set to {shown(body.procedure)}"
    editor.change(body.version, caller.name, what, lambda draft: draft.set("", {"procedure": body.procedure}))


@router.put("/shifts", status_code=204)
def put_shifts(editor: EditorDep, caller: CallerDep, body: ShiftChange) -> None:
    def edit(draft: Draft) -> None:
        values = {key: getattr(body, key) or None for key in ("calendar", "first_day", "change_over")}
        draft.set("", {"time_zone": body.time_zone})
        draft.set("shifts", values | ({"on_duty": None} if body.calendar else {}))

    editor.change(body.version, caller.name, "The time zone and shift calendar were set", edit)
