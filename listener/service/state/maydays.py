"""Every Mayday, past and present, as it is shown. Reading it never waits for the desk."""

from collections.abc import Collection, Iterable, Sequence

from cachetools import FIFOCache

from listener.incident.desk import Desk
from listener.incident.mayday import Mayday, State
from listener.incident.plans import IncidentPlan
from listener.incident.stored import dump_mayday, load_mayday
from listener.runtime.context import Context
from listener.runtime.views import HolderView, MaydayRecord, MaydayView, Viewer
from listener.service.state.holds import refuse_to_delete_held
from listener.store import statements
from listener.store.rows import OPEN_ENDED
from listener.store.writer import Write

MARGIN_S = 30.0
"""Of the traffic before a Mayday and after its end, this much is kept with it."""
_AT_HAND = 200


class Maydays:
    def __init__(self, context: Context) -> None:
        self._context = context
        self.viewer = Viewer(context.clock.stamp)
        self._latest: dict[int, MaydayRecord] = {}
        """The open ones and the last to change, which the disk may not have yet. Replaced whole, never changed."""
        self._shelved: FIFOCache[int, bytes] = FIFOCache(_AT_HAND)
        """The last that the desk gave away, for the same reason."""
        self._epoch = self.viewer.time(0)
        self._desk: Desk | None = None

    def incident_of(self, channel: str) -> IncidentPlan:
        return self._context.directory.plan_of(channel)

    def incidents(self, channels: Iterable[str]) -> list[IncidentPlan]:
        """The opened and the configured ones, then one for each other channel among these or with an open Mayday."""
        every = (*channels, *(view.channel for view in self.open()))
        return list(dict.fromkeys([*self._context.directory.plans, *map(self.incident_of, every)]))

    def holder(self, where: str) -> HolderView | None:
        """One read of a frozen value, which is safe without the desk in hand."""
        holder = self._desk.holder(where, self._context.clock.now()) if self._desk else None
        return self.viewer.holder(holder) if holder else None

    def at_hand(self, mayday_id: int) -> MaydayRecord | None:
        """Without touching the disk."""
        return self._latest.get(mayday_id)

    def record(self, mayday_id: int) -> MaydayRecord | None:
        if record := self.at_hand(mayday_id):
            return record
        body = self._context.archive.mayday(mayday_id)
        return MaydayRecord.model_validate_json(body) if body else None

    def open(self) -> list[MaydayView]:
        return [record.mayday for record in self._latest.values() if record.mayday.state is not State.CLEARED]

    def newest(self, is_open: bool | None, before: int, limit: int) -> list[MaydayView]:
        stored = map(MaydayRecord.model_validate_json, self._context.archive.maydays(is_open, before, limit))
        records = {record.mayday.id: record for record in stored} | self._latest
        views = (records[number].mayday for number in sorted(records, reverse=True) if number < before)
        return [view for view in views if is_open in (None, view.state is not State.CLEARED)][:limit]

    def refresh(self, desk: Desk, touched: Sequence[Mayday], mentioned: Collection[int | None]) -> list[Write]:
        """Call with the desk in hand. Returns what the log needs to catch up."""
        self._desk = desk
        if (epoch := self.viewer.time(0)) != self._epoch:  # the wall clock was set, so every time reads differently
            self._epoch, touched = epoch, desk.maydays()
        if not touched:
            return []
        latest = dict(self._latest)
        writes: list[Write] = []
        was_open = {view.id for view in self.open()}
        for mayday in touched:
            may_have_changed = mayday.id in mentioned or mayday.id in was_open or mayday.checklist.has_confirmed_ticks
            if mayday.is_open or may_have_changed:
                record = self.viewer.record(desk, mayday, self._context.directory, self._context.setup.profile.name)
                if latest.pop(mayday.id, None) != record:
                    writes += self._writes(mayday, record)
                latest[mayday.id] = record
        cleared = [number for number, record in latest.items() if record.mayday.state is State.CLEARED]
        for number in cleared[:-_AT_HAND]:
            del latest[number]
        self._latest = latest
        return writes

    def shelve(self, maydays: Iterable[Mayday]) -> list[Write]:
        """For those that the desk has given away, so that an operator can still reopen or correct them."""
        snapshots = {mayday.id: dump_mayday(mayday) for mayday in maydays}
        self._shelved.update(snapshots)
        return [statements.put_on_shelf(number, snapshot) for number, snapshot in snapshots.items()]

    def recall(self, mayday_id: int) -> Mayday | None:
        snapshot = self._shelved.get(mayday_id) or self._context.archive.shelved(mayday_id)
        try:
            return load_mayday(snapshot) if snapshot else None
        except ValueError:
            return None

    def delete(self, desk: Desk, mayday_id: int) -> None:
        if record := self.record(mayday_id):
            refuse_to_delete_held(self._context.archive, record.mayday)
        mayday = desk.mayday(mayday_id) or self.recall(mayday_id)
        said = [(step.entry.channel, step.entry.at) for step in mayday.steps] if mayday else []
        desk.forget(mayday_id)
        self._shelved.pop(mayday_id, None)
        self._latest = {number: record for number, record in self._latest.items() if number != mayday_id}
        self._context.writer.write(statements.remove_mayday(mayday_id, said), wait_s=0.5)
        self._context.journal.forget(lambda entry: entry.fields().get("mayday") == mayday_id)

    def close_lost(self, mayday_id: int, now: float) -> list[Write]:
        """For one that the log has as open, but the desk does not have."""
        if not (record := self.record(mayday_id)):
            return []
        ending = {"state": State.CLEARED, "due_at": None, "cleared_at": self.viewer.time(now), "cleared_reason": "lost"}
        record = record.model_copy(update={"mayday": record.mayday.model_copy(update=ending)})
        return [statements.put_mayday(mayday_id, False, record.model_dump_json()), statements.end_spans(mayday_id, now)]

    def _writes(self, mayday: Mayday, record: MaydayRecord) -> Sequence[Write]:
        since = mayday.first_call_start - MARGIN_S
        until = OPEN_ENDED if mayday.cleared_at is None else max(mayday.cleared_at, mayday.call_end) + MARGIN_S
        until = until if mayday.dormant_at is None else mayday.dormant_at
        channels = {name for channel in mayday.channels for name in self.incident_of(channel).channels}
        return [
            statements.put_mayday(mayday.id, mayday.is_open, record.model_dump_json()),
            *(statements.put_span(mayday.id, channel, since, until) for channel in channels),
        ]
