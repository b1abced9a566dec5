"""What the set-up's routes share. All of them, even those that only read, are the administrator's alone."""

from collections.abc import Iterator
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Request
from pydantic import StrictBool

from api.access.auth import CallerDep
from api.access.roles import Role
from api.routes.common import Body, Name, guarded_router, refusals
from api.setup.doubts import DoubtError
from api.setup.editor import Editor
from listener.incident.observations import RefusedError
from models import WatchdeskError


class Asking(Body):
    ask: StrictBool = False
    """If it may be a slip, change nothing and answer 428 with the doubt."""


class Change(Asking):
    version: Name
    """From `GET setup`. If the file has changed since, the answer is 409."""


class Named(Body):
    name: Name


def _administrator(caller: CallerDep) -> Iterator[None]:
    if caller.role is not Role.ADMINISTRATOR:
        raise HTTPException(403, "Only an administrator may set Watchdesk up.")
    try:
        yield
    except DoubtError as error:
        raise HTTPException(428, str(error)) from error
    except RefusedError:
        raise
    except WatchdeskError as error:
        raise HTTPException(422, str(error)) from error


def setup_router() -> APIRouter:
    router = guarded_router("set-up", "/api/v1/setup")
    router.dependencies.append(Depends(_administrator))
    router.responses |= refusals({428: "With `ask`: it may be a slip"})
    return router


async def _editor(request: Request) -> Editor:
    editor: Editor = request.app.state.editor
    return editor


EditorDep = Annotated[Editor, Depends(_editor)]
