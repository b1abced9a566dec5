"""Changes the roster while the service runs: a file, the shift on duty, and single seats.

Where a method takes a department, None stands for the whole of the site's file.
"""

import hashlib
import logging
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path

from listener.config.configuration import Configuration
from listener.config.shifts import Shifts
from listener.config.text_files import read_bytes
from listener.config.time_zone import zone_of
from listener.config.validation import shown, suggestion
from listener.hearing.setup import Setup
from listener.incident.events import Event
from listener.incident.observations import RefusedError
from listener.language.departments import department_key
from listener.language.identity import Member
from listener.language.roster import Roster
from listener.roster.duty import find_shift
from listener.roster.lineup import Lineup
from listener.roster.lineups import Lineups
from listener.roster.loading import Reading, parse_roster
from listener.runtime.context import Context
from listener.runtime.health import Problem, Trouble
from listener.runtime.worker import Shift, Worker
from listener.service.state import kept_rosters as kept
from listener.service.state.kept_rosters import Upload
from listener.store.write import Write
from models import WatchdeskError

log = logging.getLogger(__name__)

_LOOK_S = 0.5
_RESTART = "a restart"


class Rosters:
    """The latest good roster is in force. One that was uploaded outlives a restart, unless the file has changed."""

    def __init__(self, context: Context, install: Callable[[Roster], None]) -> None:
        self._context, self._install = context, install
        self._lock = threading.RLock()
        self._refusals: dict[str, str] = {}
        """By the key of the file's owner. Replaced whole at each change."""
        self._loaded = self._stamp()
        members = context.setup.roster.members
        self.lineups = Lineups(Lineup(Reading(members, {}, (), members), "", context.setup.profile.words))
        """Replaced whole at each change."""
        self.worker = Worker("the roster", self._work, hang_s=60)

    def restore(self) -> None:
        """What is amiss with one file costs no other."""
        try:
            for key in kept.department_keys(self._context.archive):
                self._restore_department(key)
            self._restore_site()
        finally:
            self._use(self.lineups)

    def preview(self, data: bytes, name: str, department: str | None = None) -> Lineup:
        """What that file would give on the present shift. Its `owner` tells which file it would replace."""
        lineups = self.lineups
        lineup = self._within_limits(Upload(data, name, lineups.spelled(department) if department else ""))
        owner = "" if department else lineups.owner_of(lineup.reading)
        return self._within_limits(Upload(data, name, owner)) if owner else lineup

    def upload(self, data: bytes, name: str, by: str, department: str | None = None) -> Lineup:
        with self._lock:
            lineup = self._read(lambda: self.preview(data, name, department), department or "", by)
            upload = Upload(data, name, lineup.owner)
            if lineup.owner:
                writes = kept.put_departments_upload(upload)
            else:
                self._context.files.settle("roster")
                writes = kept.put_sites_upload(upload, self._file_digest())
            self._load(lineup, by, writes)
            return lineup

    def reload(self, by: str) -> None:
        if not (path := self._path):
            raise WatchdeskError("No roster file is configured. Upload one instead.")
        with self._lock:
            self._loaded = self._stamp()
            lineup = self._read(lambda: self._within_limits(Upload(self._whole(path), str(path))), "", by)
            self._load(lineup, by, kept.forget_sites_upload())

    def remove(self, department: str, by: str) -> None:
        """A department's own file. Any rows that the site's file has for it count again."""
        with self._lock:
            name = self.lineups.spelled(department)
            key = department_key(name)
            if key not in self.lineups.own and key not in self._refusals:
                self.lineups.find(name)
                raise WatchdeskError(f"{name} has no file of its own. Take its rows out of the site's file.")
            self._use(self.lineups.without_file(name))
            self._clear_refusal(key)
            event = self._event("roster.removed", f"The roster file of {name} was removed, by {by}.", name, by=by)
            self._context.journal.publish([event], kept.forget_department(key))

    def choose_shift(self, name: str | None, by: str, department: str | None = None) -> None:
        """Until the configuration next changes the shift. None gives the choice back to it."""
        with self._lock:
            self.follow_the_plan()
            before, department = self.lineups.find(department)
            shifts = before.shifts_of(department)
            if name is not None and not find_shift(name, shifts):
                advice = suggestion(name, shifts[:20]) if shifts else "Give it a Shift column, or a sheet for each."
                raise WatchdeskError(f"The roster has no shift {shown(name)}. {advice}")
            lineup = before.with_shift(name, department)
            has_changed = any(lineup.shift_of(one) != before.shift_of(one) for one in before.departments)
            self._put_in_force(lineup, [self._shift_event(lineup, by, department)] if has_changed else [])

    def trade(self, edition: str, place: int, taker: int | str | None, by: str, department: str | None = None) -> None:
        """`taker` is a member's place or a name. None leaves the seat open."""

        def change(lineup: Lineup) -> Lineup:
            whose = lineup.reading.places[place].department
            return lineup.with_trade(place, lineup.taker_named(taker, whose) if isinstance(taker, str) else taker)

        self._change_seat(department, edition, place, by, change)

    def undo_trade(self, edition: str, place: int, by: str, department: str | None = None) -> None:
        self._change_seat(department, edition, place, by, lambda lineup: lineup.without_trade(place))

    def as_planned(self, lineup: Lineup, configuration: Configuration | None = None) -> Lineup:
        """What it comes to now, under that configuration or the running one."""
        configuration, now = configuration or self._context.configuration, self._context.clock.wall()
        shifts = configuration.shifts
        if lineup.owner:
            own = {department_key(name): shifts for name, shifts in configuration.department_shifts.items()}
            shifts = own.get(department_key(lineup.owner)) or Shifts()
        tour = shifts.tour_at(now, zone_of(configuration.time_zone))
        return lineup.under_plan(tour.shift if tour else shifts.on_duty, tour, now)

    def follow_the_plan(self) -> None:
        with self._lock:
            for before in self.lineups.files:
                lineup = self.as_planned(before)
                if (lineup.planned, lineup.tour) != (before.planned, before.tour):
                    is_news = lineup.planned != before.planned or lineup.members != before.members
                    self._put_in_force(lineup, [self._shift_event(lineup, self._planner(lineup))] if is_news else [])

    def carry_into(self, setup: Setup) -> None:
        """Put other models or another procedure in force, with the roster as it stands."""
        with self._lock:
            for lineup in self.lineups.files:
                self.lineups = self.lineups.with_file(replace(lineup, vocabulary=setup.profile.words))
            roster = Roster(self.lineups.members, setup.profile.words)
            self._context.setup = replace(setup, roster=roster, meter=self._context.setup.meter)
            self._install(roster)

    def check(self) -> list[Problem]:
        troubles: dict[str, str | None] = {f"roster {key}".strip(): text for key, text in self._refusals.items()}
        troubles["shift"] = self.lineups.shift_warning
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

    def _lineup_of(self, file: Upload) -> Lineup:
        reading, digest = parse_roster(file.data, file.name, file.owner), hashlib.sha256(file.data).hexdigest()
        before = self.lineups.own.get(department_key(file.owner)) if file.owner else self.lineups.site
        before = before or self.as_planned(Lineup(reading, "", self.lineups.site.vocabulary, owner=file.owner))
        return replace(before, reading=reading, digest=digest, name=file.name, size=len(file.data)).following(before)

    def _within_limits(self, file: Upload) -> Lineup:
        after = self.lineups.with_file(self._lineup_of(file))
        after.require_within_limits()
        return after.own[department_key(file.owner)] if file.owner else after.site

    def _restore_department(self, key: str) -> None:
        try:
            self._resume(self._lineup_of(kept.departments_upload(self._context.archive, key)), is_uploaded=True)
        except Exception:
            log.exception("The roster of %s could not be restored", key)
            self._refuse(key, f"The stored roster of {shown(key)} cannot be read. Send it again.", _RESTART)

    def _restore_site(self) -> None:
        lineup, is_uploaded = self.lineups.site, False
        with suppress(WatchdeskError):  # the roster that the service was given stays
            if upload := kept.sites_upload(self._context.archive, self._file_digest()):
                lineup, is_uploaded = self._read(lambda: self._lineup_of(upload), "", _RESTART), True
            elif path := self._good_path:
                whole = self._lineup_of(Upload(read_bytes(path, "roster"), str(path)))
                if whole.reading.shifts[1:] or whole.reading.members == lineup.reading.members:
                    lineup = whole  # which also has those who are off duty
        self._resume(lineup, is_uploaded=is_uploaded)

    def _resume(self, lineup: Lineup, *, is_uploaded: bool) -> None:
        before, was_kept = kept.as_kept(self._context.archive, self.as_planned(lineup))
        lineup = self.as_planned(before)
        events = [self._loaded_event(lineup, _RESTART)] if is_uploaded else []
        if lineup.planned and not (was_kept and lineup.period == before.period):
            events.append(self._shift_event(lineup, self._planner(lineup)))
        self.lineups = self.lineups.with_file(lineup)
        self._context.journal.publish(events, [kept.put_changes(lineup)])

    def _change_seat(
        self, department: str | None, edition: str, place: int, by: str, change: Callable[[Lineup], Lineup]
    ) -> None:
        with self._lock:
            self.follow_the_plan()
            before, department = self.lineups.find(department)
            if edition != before.edition:
                raise RefusedError("The roster or the shift has changed meanwhile. Look at the seat again.")
            seat = before.seat(place)
            if not seat or department not in (None, seat.listed.department):
                raise WatchdeskError(f"The shift on duty has no seat at place {place}. Look at the roster again.")
            if before.needs_a_shift(seat.listed.department):
                raise RefusedError("No shift is chosen. Choose it first.")
            lineup = change(before)
            events = [
                self._seat_event(old.listed, old.member, new.member, by)
                for old, new in zip(before.seats, lineup.seats, strict=True)
                if old.member != new.member
            ]
            self._put_in_force(lineup, events)

    def _read(self, read: Callable[[], Lineup], department: str, by: str) -> Lineup:
        try:
            return read()
        except WatchdeskError as error:
            whose = f" of {shown(department)}" if department else ""
            message = f"The new roster{whose} was refused, and the old one stays. {error}"
            if department and department_key(department) not in self.lineups.own:
                # No warning stands for a name that may be a slip, which no good file would ever clear.
                self._announce_refusal(message, department, by)
            else:
                self._refuse(department, message, by)
            raise

    def _refuse(self, department: str, message: str, by: str) -> None:
        self._refusals = self._refusals | {department_key(department): message}
        self._announce_refusal(message, department, by)

    def _announce_refusal(self, message: str, department: str, by: str) -> None:
        self._context.journal.publish([self._event("roster.refused", message, department, by=by, to=["dispatcher"])])

    def _clear_refusal(self, key: str) -> None:
        self._refusals = {other: text for other, text in self._refusals.items() if other != key}

    def _load(self, lineup: Lineup, by: str, writes: Sequence[Write]) -> None:
        self._clear_refusal(department_key(lineup.owner))
        self._put_in_force(lineup, [self._loaded_event(lineup, by)], writes)
        self._context.writer.write([kept.put_changes(lineup)], wait_s=1.0)  # so that "done" means stored

    def _put_in_force(self, lineup: Lineup, events: Sequence[Event], writes: Sequence[Write] = ()) -> None:
        self._use(self.lineups.with_file(lineup))
        self._context.journal.publish(events, [*writes, kept.put_changes(lineup)])

    def _use(self, lineups: Lineups) -> None:
        context = self._context
        if lineups.members != context.setup.roster.members:
            roster = Roster(lineups.members, context.setup.profile.words)
            context.setup = replace(context.setup, roster=roster)
            self._install(roster)
        self.lineups = lineups

    @staticmethod
    def _planner(lineup: Lineup) -> str:
        return "the calendar" if lineup.tour else "the configuration"

    def _event(self, kind: str, message: str, department: str | None, **details: object) -> Event:
        return Event(kind, self._context.clock.now(), "", message, details | {"department": department or None})

    def _loaded_event(self, lineup: Lineup, by: str) -> Event:
        members, doubts = len(lineup.members), len(lineup.reading.doubts)
        whose = f" of {lineup.owner}" if lineup.owner else ""
        message = f"The roster{whose} is now {lineup.name}, with {members} members."
        if doubts:
            message += f" Not all of it was clear: see the Roster page. {lineup.reading.doubts[0]}"
        return self._event("roster.loaded", message, lineup.owner, members=members, warnings=doubts, by=by)

    def _shift_event(self, lineup: Lineup, by: str, department: str | None = None) -> Event:
        department = department or lineup.owner or None
        shift = lineup.shift_of(department) or lineup.planned
        members = sum(department in (None, member.department) for member in lineup.members)
        where = f" in {department}" if department else ""
        message = f"Shift {shift} is on duty{where}, by {by}." if shift else f"No shift is chosen{where}, by {by}."
        return self._event("roster.shift_changed", message, department, shift=shift, members=members, by=by)

    def _seat_event(self, seat: Member, was: Member | None, now: Member | None, by: str) -> Event:
        old, new = (f"{one.rank} {one.last_name}".strip() if one else "nobody" for one in (was, now))
        where = ", ".join(filter(None, (seat.department, seat.unit, seat.seat))) or "No unit"
        people = {"was": was and asdict(was), "now": now and asdict(now)}
        message = f"{where}: {new} in place of {old}, by {by}."
        return self._event(
            "roster.seat_changed", message, seat.department, unit=seat.unit, seat=seat.seat, by=by, **people
        )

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
            self.follow_the_plan()
            stamp = self._stamp()
            if stamp == previous != self._loaded:  # it has changed, and is no longer being written
                with suppress(WatchdeskError):
                    self.reload("its file")
            previous = stamp
