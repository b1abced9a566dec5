"""Changing the configuration: sources, talkgroups, incidents, the procedure, shifts and alert routes."""

from collections.abc import Mapping
from typing import Annotated, Literal

from pydantic import BaseModel, Field, StrictBool, StringConstraints

from api.access.auth import CallerDep
from api.access.caller import Caller
from api.routes.common import NO_CONTROLS, NOT_BOOLEAN, Name, ServiceDep
from api.setup.configuration_file import Draft
from api.setup.editor import Editor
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
    editor.change(body.version, caller.name, "The configuration file was applied", ask=body.ask)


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
    _put(editor, caller, "source", body, values)


@router.put("/incidents", status_code=204)
def put_incident(editor: EditorDep, caller: CallerDep, body: IncidentChange) -> None:
    values = {"channels": body.channels, "command_channels": body.command_channels or None}
    _put(editor, caller, "incident", body, values)


@router.put("/routes", status_code=204)
def put_route(editor: EditorDep, caller: CallerDep, body: RouteChange) -> None:
    values: dict[str, object] = body.model_dump(include={"url", "secret"}, exclude_none=True)
    if body.url and not body.url.lower().startswith(("http://", "https://")):
        values["secret"] = body.secret
    values["roles"] = body.roles
    values |= {key: getattr(body, key) or None for key in ("channels", "drills", "next", "standby")}
    if body.units is not None:
        values["units"] = body.units or None
    _put(editor, caller, "route", body, values)


@router.post("/remove", status_code=204)
def remove_entry(editor: EditorDep, caller: CallerDep, body: Removal) -> None:
    """Whatever passed its alerts on to a route passes them to that one's `next` instead."""

    def edit(draft: Draft) -> None:
        if body.kind == "route":
            _pass_over(draft, body.name)
        draft.remove(_LISTS[body.kind], body.name)

    editor.change(body.version, caller.name, f"The {body.kind} {shown(body.name)} was removed", edit)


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
    values = {key: value or None for key, value in body.model_dump(include={"only", "ignore", "names"}).items()}
    what = "The talkgroups were changed"
    editor.change(body.version, caller.name, what, lambda draft: draft.set("talkgroups", values), ask=body.ask)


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

    editor.change(body.version, caller.name, "The time zone and shift calendar were set", edit, ask=body.ask)


def _put(editor: Editor, caller: Caller, kind: str, body: Entry, values: Mapping[str, object]) -> None:
    def edit(draft: Draft) -> None:
        draft.put(_LISTS[kind], body.name, values, body.new)

    what = f"The {kind} {shown(body.name)} was {'added' if body.new else 'changed'}"
    editor.change(body.version, caller.name, what, edit, ask=body.ask)


def _pass_over(draft: Draft, removed: str) -> None:
    nexts = {name: it and " ".join(it.split()) for name, it in draft.get(_LISTS["route"], "next").items()}
    heir = nexts.get(removed)
    for name, following in nexts.items():
        if following == removed:
            draft.put(_LISTS["route"], name, {"next": None if heir == name else heir}, is_new=False)
