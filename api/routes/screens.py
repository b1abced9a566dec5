"""A screen says that it is awake, or that it is closing."""

from typing import Annotated

from fastapi import Depends, Path
from pydantic import Field

from api.access.auth import CallerDep
from api.routes.common import NOT_BOOLEAN, Body, Name, ServiceDep, guarded_router

router = guarded_router("screens", "/api/v1/screens")


class Awake(Body):
    audible: bool = True
    """False while its browser blocks sound."""
    showing: list[Annotated[int, NOT_BOOLEAN]] = Field(default_factory=list, max_length=100)
    """The Maydays that it has drawn."""
    channels: list[Name] = Field(default_factory=list, max_length=200)
    """If it shows only some."""


async def _key(caller: CallerDep, screen_id: Annotated[str, Path(pattern=r"^[A-Za-z0-9_-]{1,64}$")]) -> str:
    """No token can speak for another's screen."""
    return f"{caller.digest} {screen_id}"


KeyDep = Annotated[str, Depends(_key)]


@router.put("/{screen_id}", status_code=204)
async def screen_is_awake(service: ServiceDep, caller: CallerDep, key: KeyDep, body: Awake | None = None) -> None:
    """Send it every 2 s, under an ID of your choice, for as long as a person would be shown an alarm.

    After 10 s without it, the screen counts as absent. A program that only reads the stream need not send it.
    """
    body = body or Awake()
    # No channels would mean all of them, but a unit's phone between fires shows none.
    channels = (caller.channels or ("",)) if caller.scope else tuple(body.channels)
    service.context.screens.answer(key, caller.name, channels, body.audible, body.showing)


@router.delete("/{screen_id}", status_code=204)
async def screen_is_closing(service: ServiceDep, key: KeyDep) -> None:
    """So that no `screen.absent` follows."""
    service.context.screens.leave(key)
