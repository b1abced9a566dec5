"""Operators' actions on other listeners' Maydays. A request rides in every message until its reply comes."""

import secrets
import threading
from collections.abc import Callable, Iterable, Sequence
from contextlib import AbstractContextManager
from typing import Protocol

from cachetools import TTLCache

from listener.incident.desk import Desk
from listener.incident.events import Event
from listener.incident.fires import Fire
from listener.incident.observations import Action, RefusedError
from listener.incident.shown import Shown
from listener.runtime.views import MaydayRecord, MaydayView
from listener.site.messages import MAX_REQUESTS, Reply, Request, key_of
from models import WatchdeskError

REPLY_S = 4.0
_REMEMBERED_S = 30.0
_MAX_REPLIES = 1000


class Records(Protocol):
    def at_hand(self, mayday_id: int) -> MaydayRecord | None: ...


class SharedFires(Protocol):
    def shared(self) -> list[Fire]: ...
    def take(self, desk: Desk, theirs: Sequence[Fire], partner: str, offset_s: float, now: float) -> list[Event]: ...


class Keeper(Protocol):
    """The service's door to the desk."""

    keep_ended_s: float

    @property
    def maydays(self) -> Records: ...
    @property
    def incidents(self) -> SharedFires: ...
    def change(self, how: Callable[[Desk, float], list[Event]]) -> list[Event]: ...
    def looking(self) -> AbstractContextManager[Desk]: ...
    def note_told_by_partner(self, as_of: float) -> None: ...
    def mark_seen(self, mayday: MaydayView, by: str, role: str, shown: Shown) -> None: ...


class Asking:
    def __init__(self, send_now: Callable[[], None]) -> None:
        self._send_now = send_now
        self._changed = threading.Condition()
        self._waiting: dict[str, Request] = {}
        self._replies: dict[str, Reply] = {}

    def waiting(self) -> list[Request]:
        with self._changed:
            return list(self._waiting.values())

    def ask(self, **fields: object) -> None:
        """Returns once the owner has done it. Raises RefusedError for its refusal, and WatchdeskError for silence."""
        request = Request.model_validate({"id": secrets.token_hex(12), **fields})
        with self._changed:
            if len(self._waiting) >= MAX_REQUESTS:
                raise WatchdeskError(f"Not done: {MAX_REQUESTS} actions are waiting for other listeners. Try again.")
            self._waiting[request.id] = request
            self._send_now()
            self._changed.wait_for(lambda: request.id in self._replies, REPLY_S)
            del self._waiting[request.id]
            reply = self._replies.pop(request.id, None)
        if reply is None:
            raise WatchdeskError(f"{request.to} did not confirm it, so take it as not done. Use its console, or radio.")
        if reply.refusal:
            raise RefusedError(f"{request.to} refused: {reply.refusal}")

    def take(self, sender: str, replies: Iterable[Reply]) -> None:
        with self._changed:
            self._replies |= {
                it.id: it for it in replies if it.id in self._waiting and self._waiting[it.id].to == sender
            }
            self._changed.notify_all()


class Answering:
    """Use it from one thread."""

    def __init__(self, keeper: Keeper) -> None:
        self._keeper = keeper
        self._replies: TTLCache[str, Reply] = TTLCache(_MAX_REPLIES, _REMEMBERED_S)

    def replies(self) -> list[Reply]:
        return list(self._replies.values())

    def answer(self, request: Request) -> bool:
        """True if it was new."""
        if request.id in self._replies:
            return False
        refusal = None
        try:
            self._do(request)
        except RefusedError as error:
            refusal = str(error)
        self._replies[request.id] = Reply(id=request.id, refusal=refusal)
        return True

    def _do(self, request: Request) -> None:
        with self._keeper.looking() as desk:
            mayday = next((each for each in desk.maydays() if key_of(each) == request.key), None)
            if mayday is None:
                raise RefusedError("That Mayday is no longer at hand.")
            shown = Shown(request.state, request.call)
            if request.kind != "seen":
                action = Action(request.kind, mayday.id, request.by, request.member)
                self._keeper.change(lambda desk, now: desk.act(action, now, shown))
            elif record := self._keeper.maydays.at_hand(mayday.id):
                self._keeper.mark_seen(record.mayday, request.by, request.role, shown)
