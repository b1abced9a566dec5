"""Incidents that a person has held, so that retention removes none of their audio or transcripts."""

import threading
from contextlib import suppress
from dataclasses import dataclass, replace
from urllib.parse import parse_qs, urlsplit

from pydantic import TypeAdapter

from listener.incident.events import Event
from listener.incident.observations import RefusedError
from listener.runtime.context import Context
from listener.runtime.views import MaydayView
from listener.service.state import access_log
from listener.service.state.incident_records import IncidentRecord
from listener.store import statements
from listener.store.archive import Archive
from listener.store.rows import HOLD, Span
from listener.store.writer import Write
from models import WatchdeskError

MAX_HOLDS = 1000
_MARGIN_S = 60.0
"""A transmission that reaches into a stretch may have begun this long before it."""
_DISK_WAIT_S = 5.0


@dataclass(frozen=True)
class Hold:
    id: int
    record: IncidentRecord
    by: str
    time: str
    reason: str


_SAVED = TypeAdapter(Hold)


def read_holds(log: Archive) -> list[Hold]:
    """One that cannot be understood is left out, and its traffic stays held. It must not stop a start."""
    holds = []
    for saved in log.states(HOLD).values():
        with suppress(ValueError):
            holds.append(_SAVED.validate_json(saved))
    return sorted(holds, key=lambda hold: hold.id)


def refuse_to_delete_held(log: Archive, mayday: MaydayView) -> None:
    for hold in read_holds(log):
        if hold.record.has(mayday):
            raise RefusedError(f"Mayday {mayday.id} is part of {hold.record.title}, which is held. Release that first.")


def fields_of(record: IncidentRecord) -> dict[str, object]:
    """For an event about it."""
    until = None if record.is_open else record.stamp(record.until)
    place = {"incident": record.name, "address": record.address, "channels": record.channels}
    return place | {"since": record.stamp(record.since), "until": until}


class Holds:
    def __init__(self, context: Context) -> None:
        self._context, self._lock = context, threading.Lock()
        self._open = {hold.id: hold for hold in read_holds(context.archive) if hold.record.is_open}
        """Those of fires that are still open."""

    def put(self, record: IncidentRecord, by: str, reason: str) -> Hold:
        """Holding the same again changes nothing."""
        context = self._context
        with self._lock:
            self._wait_for_the_disk()
            holds = read_holds(context.archive)
            if same := next((hold for hold in holds if _covers(hold.record, record)), None):
                return same
            if len(holds) >= MAX_HOLDS:
                raise RefusedError(f"{MAX_HOLDS:,} incidents are held, which is the limit. Release one first.")
            number = max([context.journal.last_published, *(hold.id for hold in holds)]) + 1
            hold = Hold(number, record, by, context.clock.stamp(context.clock.now()), reason)
            self._tell("log.held", hold, by, f"{by} held the record of {record.title}.", _writes(hold))
        return hold

    def release(self, hold_id: int, by: str) -> bool:
        """False if there is no such hold. What is past its time goes within a minute, unless a Mayday keeps it."""
        with self._lock:
            self._wait_for_the_disk()
            hold = next((hold for hold in read_holds(self._context.archive) if hold.id == hold_id), None)
            if hold:
                message = f"{by} released the record of {hold.record.title}."
                writes = [*statements.release_hold(hold.id), *_keeping_old_maydays(self._context.archive)]
                self._tell("log.released", hold, by, message, writes)
        return hold is not None

    def follow(self) -> None:
        """Keeps a held fire's stretches up with its channels. The health checks call it, so it waits for nothing."""
        if not self._lock.acquire(blocking=False):
            return
        try:
            self._follow()
        finally:
            self._lock.release()

    def _follow(self) -> None:
        context, still_open = self._context, {}
        for hold in self._open.values():
            fire = context.directory.fires.get(hold.record.name)
            channels = fire.details.channels if fire and fire.is_open else ()
            if (record := hold.record.on_channels(channels, context.clock.now())) != hold.record:
                hold = replace(hold, record=record)
                context.writer.write(_writes(hold))
            if record.is_open:
                still_open[hold.id] = hold
        self._open = still_open

    def _tell(self, kind: str, hold: Hold, by: str, message: str, writes: list[Write]) -> None:
        context, record = self._context, hold.record
        began = access_log.site_time(context, record.stamp(record.since))
        message += f" It begins at {began}." + f" Held for: {hold.reason}" * bool(hold.reason)
        details = fields_of(record) | {"hold": hold.id, "reason": hold.reason, "by": by}
        context.journal.publish([Event(kind, context.clock.now(), record.channels[0], message, details)], writes)
        self._open = {number: other for number, other in self._open.items() if number != hold.id}
        if kind == "log.held" and record.is_open:
            self._open[hold.id] = hold
        self._wait_for_the_disk()

    def _wait_for_the_disk(self) -> None:
        if not self._context.writer.write([], wait_s=_DISK_WAIT_S):
            raise WatchdeskError("The disk cannot be written, so this may not have been kept. Try again later.")


def _covers(held: IncidentRecord, wanted: IncidentRecord) -> bool:
    is_same = (held.name, held.fire) == (wanted.name, wanted.fire) and set(wanted.channels) <= set(held.channels)
    return is_same and held.since <= wanted.since + 1 and wanted.until <= held.until + 1


def _writes(hold: Hold) -> list[Write]:
    spans = [replace(it, since=it.since - _MARGIN_S) for it in hold.record.spans]
    return statements.put_hold(hold.id, _SAVED.dump_json(hold), spans)


def _keeping_old_maydays(log: Archive) -> list[Write]:
    """A call that came too late to alarm has no span, so a release would make its audio routine."""
    links = (parse_qs(urlsplit(notice.fields()["audio"]).query) for notice in log.latest_events(("notice.old_mayday",)))
    return [statements.keep_clips(Span(it["channel"][0], float(it["start"][0]), float(it["end"][0]))) for it in links]
