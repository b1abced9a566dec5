"""Replay a recorder's folder, each talkgroup on its own timeline, with every call at the time it was spoken."""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

from listener.audio.cutter import BLOCK
from listener.config.configuration import Configuration
from listener.hearing.channel import Channel, Heard
from listener.hearing.scanner import decide
from listener.hearing.setup import Setup
from listener.incident.desk import Desk
from listener.incident.events import DISPATCHER, Event
from listener.incident.observations import RadioSignal
from listener.incident.plans import IncidentPlan, plan_finder
from listener.sources.base import RecordedCall
from listener.sources.folder_tree import FolderTree
from listener.sources.recorded import Description, plain
from listener.sources.recorder_files import CallFiles
from models import WatchdeskError


@dataclass(frozen=True)
class FoundCall:
    channel: str
    description: Description
    files: CallFiles


def find_calls(folder: Path, configuration: Configuration, complain: Callable[[str], None]) -> list[FoundCall]:
    """Each wanted call once, in the order spoken."""

    def unreadable(path: Path, error: OSError) -> None:
        complain(f"Cannot list {plain(str(path))}: {error.strerror}. Check its permissions.")

    by_stem = defaultdict(list)
    try:
        for path in FolderTree(folder).new_files(unreadable):
            by_stem[path.with_suffix("")].append(path)
    except OSError as error:
        unreadable(folder, error)
        return []
    except WatchdeskError as error:
        complain(str(error))
        return []
    found: dict[str, FoundCall] = {}
    for files in (CallFiles.among(by_stem[stem]) for stem in sorted(by_stem)):
        description, flaw = files.describe()
        if flaw:
            complain(flaw)
        for call in description.as_patched() if description else ():
            if channel := configuration.talkgroups.channel_for(call.talkgroup.id, call.talkgroup.system, "talkgroup"):
                if call.key not in found or not found[call.key].files.audio:
                    found[call.key] = FoundCall(channel, call, files)
                break
    if not found:
        complain(f"{plain(str(folder))} holds no calls on a wanted talkgroup. Give a recorder's folder.")
    return sorted(found.values(), key=lambda call: call.description.started)


class _Timeline:
    """One incident's, or one talkgroup's if it is in none."""

    def __init__(self, setup: Setup, ids: Iterator[int], plan: IncidentPlan) -> None:
        self.desk = Desk(setup.profile, setup.roster, ids, [plan])
        self.last_heard = 0.0

    def next_deadline(self) -> float:
        """Reminders do not count: nobody can clear a Mayday in a replay, so they would fill every silence."""
        waiting = any(mayday.has_yet_to_alert for mayday in self.desk.maydays())
        due = self.desk.next_due()
        return due if waiting and due is not None else math.inf


class FolderScanner:
    """Times are seconds from `origin`, which is in Unix seconds. Push the calls in the order spoken."""

    def __init__(self, setup: Setup, configuration: Configuration, origin: float) -> None:
        self._setup, self._uploads, self._origin = setup, configuration.uploads, origin
        self._incident_of = plan_finder(configuration.plans)
        self._ids, self._order = count(1), count()
        self._timelines: dict[IncidentPlan, _Timeline] = {}
        self._watched: dict[_Timeline, None] = {}
        """Those that may have a deadline."""
        self._waiting: list[tuple[float, int, Heard]] = []

    def push(self, found: FoundCall, complain: Callable[[str], None]) -> list[Event]:
        """Calls overlap, so what one holds is judged only when no earlier word can still come."""
        start = found.description.started - self._origin
        events = self._run_until(start)
        samples, flaw = found.files.read(found.description, self._uploads.max_s)
        if flaw:
            complain(flaw)
        if found.description.encrypted:
            message = f"A call on {found.channel} is encrypted, and cannot be heard."
            events.append(Event("notice.encrypted", start, found.channel, message, {"to": list(DISPATCHER)}))
        for now, heard in self._hear(found.description.with_audio(samples), found.channel, start):
            heapq.heappush(self._waiting, (now, next(self._order), heard))
        return events

    def finish(self) -> list[Event]:
        return self._run_until(math.inf)

    def _hear(self, call: RecordedCall, name: str, start: float) -> Iterator[tuple[float, Heard]]:
        if call.emergency:
            radios = {piece.radio_id for piece in call.pieces}  # the flag does not say whose button it was
            yield start, RadioSignal(name, start, radios.pop() if len(radios) == 1 else None, emergency=True)
        channel = Channel(name, self._setup, start)
        for piece in call.pieces:
            channel.skip_to(max(channel.now, start + piece.offset_s))
            for first in range(0, len(piece.samples), BLOCK):
                for heard in channel.push(piece.samples[first : first + BLOCK], piece.radio_id):
                    yield channel.now, heard
            for heard in channel.flush():
                yield channel.now, heard

    def _run_until(self, end: float) -> list[Event]:
        events = []
        while self._waiting and self._waiting[0][0] <= end:
            now, _, heard = heapq.heappop(self._waiting)
            events += self._deadlines(now)
            timeline = self._timeline(heard.channel, now)
            decided = decide([heard], timeline.desk, self._setup, now)
            events += [_with_radio(event, heard) for event in decided]
            timeline.last_heard, self._watched[timeline] = now, None
        return events + self._deadlines(end)

    def _deadlines(self, end: float) -> list[Event]:
        events = []
        self._watched = {timeline: None for timeline in self._watched if timeline.next_deadline() < math.inf}
        while self._watched:
            first = min(self._watched, key=_Timeline.next_deadline)
            if (due := first.next_deadline()) >= end:
                break
            events += first.desk.advance(due)
        return events

    def _timeline(self, channel: str, now: float) -> _Timeline:
        """After a long silence it starts afresh, or tomorrow's Mayday would be taken for today's caller again."""
        plan = self._incident_of(channel)
        known = self._timelines.get(plan)
        if known is None or now - known.last_heard > self._uploads.alarm_age_s:
            known = self._timelines[plan] = _Timeline(self._setup, self._ids, plan)
        return known


def _with_radio(event: Event, heard: Heard) -> Event:
    radio_id = getattr(heard, "radio_id", None)
    return replace(event, details={**event.details, "radio_id": radio_id}) if event.type == "transcript" else event
