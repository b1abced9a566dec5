"""Changes the roster while the service runs: its file, the shift on duty, and single seats."""

import hashlib
import json
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path

from listener.config.text_files import read_bytes
from listener.config.time_zone import zone_of
from listener.config.validation import shown, suggestion
from listener.hearing.setup import Setup
from listener.incident.events import Event
from listener.incident.observations import RefusedError
from listener.language.identity import Member
from listener.language.roster import Roster
from listener.roster.duty import find_shift
from listener.roster.lineup import Lineup
from listener.roster.loading import Reading, parse_roster
from listener.runtime.context import Context
from listener.runtime.health import Problem, Trouble
from listener.runtime.worker import Shift, Worker
from listener.store.archive import put_state
from models import WatchdeskError

_LOOK_S = 0.5
_STATE = "roster lineup"


class Rosters:
    """The latest good roster is in force. One that was uploaded outlives a restart, unless the file has changed."""

    def __init__(self, context: Context, install: Callable[[Roster], None]) -> None:
        self._context, self._install = context, install
        self._lock = threading.RLock()
        self._refusal: str | None = None
        self._loaded = self._stamp()
        members = context.setup.roster.members
        self.lineup = Lineup(Reading(members, {}, (), members), "", context.setup.profile.words)
        """Replaced whole at each change."""
        self.worker = Worker("the roster", self._work, hang_s=60)

    def restore(self) -> None:
        state, lineup = self._context.archive.state, self.lineup
        kept = json.loads(state(_STATE) or "{}")
        name = None
        with suppress(WatchdeskError):  # the roster that the service was given stays
            if (data := state("roster upload")) and state("roster file") == self._file_digest():
                lineup, name = self._read(lambda: data, state("roster upload name")), state("roster upload name")
            elif path := self._good_path:
                whole = self.preview(read_bytes(path, "roster"), str(path))
                if whole.reading.shifts[1:] or whole.reading.members == lineup.reading.members:
                    lineup = whole  # which also has those who are off duty
        lineup = self._as_planned(lineup)
        if kept.get("period") == lineup.period:
            lineup = replace(lineup, chosen=kept["chosen"])
        if kept.get("edition") == lineup.edition:
            trades = {place: Member(**taker) if isinstance(taker, dict) else taker for place, taker in kept["trades"]}
            lineup = replace(lineup, trades=trades)
        events = [self._loaded_event(lineup, name, "a restart")] if name else []
        if kept.get("period", "") != lineup.period and lineup.planned:
            events.append(self._shift_event(lineup, self._planner(lineup)))
        self._put_in_force(lineup, events)

    def preview(self, data: bytes, name: str) -> Lineup:
        """What that file would give on the present shift."""
        reading, digest = parse_roster(data, name), hashlib.sha256(data).hexdigest()
        return replace(self.lineup, reading=reading, digest=digest).following(self.lineup)

    def upload(self, data: bytes, name: str, by: str) -> Sequence[Member]:
        with self._lock:
            members = self._load(lambda: data, name, by)
            self._context.files.settle("roster")
            upload = put_state("roster upload", data), put_state("roster upload name", name)
            self._context.writer.write([*upload, put_state("roster file", self._file_digest())], wait_s=1.0)
            return members

    def reload(self, by: str) -> Sequence[Member]:
        if not (path := self._path):
            raise WatchdeskError("No roster file is configured. Start with --roster, or upload one.")
        with self._lock:
            self._loaded = self._stamp()
            members = self._load(lambda: self._whole(path), str(path), by)
            self._context.writer.write([put_state("roster upload", None)], wait_s=1.0)
            return members

    def choose_shift(self, name: str | None, by: str) -> None:
        """Until the configuration next changes the shift. None gives the choice back to it."""
        with self._lock:
            self._follow_the_plan()
            before, shifts = self.lineup, self.lineup.reading.shifts
            if name is not None and not find_shift(name, shifts):
                advice = suggestion(name, shifts[:20]) if shifts else "Give it a Shift column, or a sheet for each."
                raise WatchdeskError(f"The roster has no shift {shown(name)}. {advice}")
            is_planned = find_shift(name, shifts) == find_shift(before.planned, shifts)
            lineup = replace(before, chosen=None if is_planned else name).following(before)
            self._put_in_force(lineup, [self._shift_event(lineup, by)] if lineup.shift != before.shift else [])

    def trade(self, edition: str, place: int, taker: int | str | None, by: str) -> None:
        """`taker` is a member's place or a name. None leaves the seat open."""
        self._change_seat(
            edition,
            place,
            by,
            lambda it: it.with_trade(place, it.taker_named(taker) if isinstance(taker, str) else taker),
        )

    def undo_trade(self, edition: str, place: int, by: str) -> None:
        self._change_seat(edition, place, by, lambda lineup: lineup.without_trade(place))

    def carry_into(self, setup: Setup) -> None:
        """Put other models or another procedure in force, with the roster as it stands."""
        with self._lock:
            self.lineup = replace(self.lineup, vocabulary=setup.profile.words)
            roster = Roster(self.lineup.members, setup.profile.words)
            self._context.setup = replace(setup, roster=roster, meter=self._context.setup.meter)
            self._install(roster)

    def check(self) -> list[Problem]:
        troubles = {"roster": self._refusal, "shift": self.lineup.shift_warning}
        return self.worker.check() + [Problem(Trouble.ROSTER, what, text) for what, text in troubles.items() if text]

    @property
    def _path(self) -> Path | None:
        return self._context.configuration.roster

    @property
    def _good_path(self) -> Path | None:
        return self._context.files.in_force("roster", self._path)

    def _whole(self, path: Path) -> bytes:
        self._context.files.refuse_if_cut_short("roster", path)
        return read_bytes(path, "roster")

    def _change_seat(self, edition: str, place: int, by: str, change: Callable[[Lineup], Lineup]) -> None:
        with self._lock:
            self._follow_the_plan()
            before = self.lineup
            if edition != before.edition:
                raise RefusedError("The roster or the shift has changed meanwhile. Look at the seat again.")
            if before.needs_a_shift:
                raise RefusedError("No shift is chosen. Choose it first.")
            if not before.seat(place):
                raise WatchdeskError(f"The shift on duty has no seat at place {place}. Look at the roster again.")
            lineup = change(before)
            events = [
                self._seat_event(old.listed, old.member, new.member, by)
                for old, new in zip(before.seats, lineup.seats, strict=True)
                if old.member != new.member
            ]
            self._put_in_force(lineup, events)

    def _read(self, read: Callable[[], bytes], name: str, by: str = "a restart") -> Lineup:
        try:
            return self.preview(read(), name)
        except WatchdeskError as error:
            self._refusal = f"The new roster was refused, and the old one stays. {error}"
            self._context.journal.announce("roster.refused", self._refusal, by=by, to=["dispatcher"])
            raise

    def _load(self, read: Callable[[], bytes], name: str, by: str) -> Sequence[Member]:
        lineup, self._refusal = self._read(read, name, by), None
        self._put_in_force(lineup, [self._loaded_event(lineup, name, by)])
        return lineup.members

    def _put_in_force(self, lineup: Lineup, events: Sequence[Event]) -> None:
        context = self._context
        if lineup.members != context.setup.roster.members:
            roster = Roster(lineup.members, context.setup.profile.words)
            context.setup = replace(context.setup, roster=roster)
            self._install(roster)
        self.lineup = lineup
        trades = [(at, asdict(taker) if isinstance(taker, Member) else taker) for at, taker in lineup.trades.items()]
        kept = {"period": lineup.period, "chosen": lineup.chosen, "edition": lineup.edition, "trades": trades}
        context.journal.publish(events, [put_state(_STATE, json.dumps(kept))])

    def _as_planned(self, lineup: Lineup) -> Lineup:
        configuration = self._context.configuration
        tour = configuration.shifts.tour_at(self._context.clock.wall(), zone_of(configuration.time_zone))
        return replace(lineup, planned=tour.shift if tour else configuration.shifts.on_duty, tour=tour)

    def _follow_the_plan(self) -> None:
        with self._lock:
            planned = self._as_planned(self.lineup)
            if planned.period != self.lineup.period:
                lineup = replace(planned, chosen=None, trades={})
                self._put_in_force(lineup, [self._shift_event(lineup, self._planner(lineup))])

    @staticmethod
    def _planner(lineup: Lineup) -> str:
        return "the calendar" if lineup.tour else "the configuration"

    def _event(self, kind: str, message: str, **details: object) -> Event:
        return Event(kind, self._context.clock.now(), "", message, details)

    def _loaded_event(self, lineup: Lineup, name: str, by: str) -> Event:
        members, doubts = len(lineup.members), len(lineup.reading.doubts)
        message = f"The roster is now {name}, with {members} members."
        if doubts:
            message += f" Not all of it was clear: see the Roster page. {lineup.reading.doubts[0]}"
        return self._event("roster.loaded", message, members=members, warnings=doubts, by=by)

    def _shift_event(self, lineup: Lineup, by: str) -> Event:
        shift, members = lineup.shift or lineup.planned, len(lineup.members)
        message = f"Shift {shift} is on duty, by {by}." if shift else f"No shift is chosen, by {by}."
        return self._event("roster.shift_changed", message, shift=shift, members=members, by=by)

    def _seat_event(self, seat: Member, was: Member | None, now: Member | None, by: str) -> Event:
        old, new = (f"{one.rank} {one.last_name}".strip() if one else "nobody" for one in (was, now))
        where = ", ".join(filter(None, (seat.unit, seat.seat))) or "No unit"
        people = {"was": was and asdict(was), "now": now and asdict(now)}
        message = f"{where}: {new} in place of {old}, by {by}."
        return self._event("roster.seat_changed", message, unit=seat.unit, seat=seat.seat, by=by, **people)

    def _stamp(self) -> tuple[int, ...]:
        with suppress(OSError):
            if self._path:
                status = self._path.stat()
                return status.st_mtime_ns, status.st_size, status.st_ino
        return ()

    def _file_digest(self) -> str:
        with suppress(WatchdeskError):
            if path := self._good_path:
                return hashlib.sha256(read_bytes(path, "roster")).hexdigest()
        return ""

    def _work(self, shift: Shift) -> None:
        previous = self._loaded
        while shift.goes_on(after_s=_LOOK_S):
            self._follow_the_plan()
            stamp = self._stamp()
            if stamp == previous != self._loaded:  # it has changed, and is no longer being written
                with suppress(WatchdeskError):
                    self.reload("its file")
            previous = stamp
