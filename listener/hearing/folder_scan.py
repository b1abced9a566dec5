"""Replay a recorder's folder, each talkgroup on its own timeline, with every call at the time it was spoken."""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

from listener.audio.cutter import BLOCK
from listener.config.configuration import Configuration
from listener.hearing.channel import Channel, Heard
from listener.hearing.recorded_call import heard_in
from listener.hearing.scanner import decide
from listener.hearing.setup import Setup
from listener.incident.desk import Desk
from listener.incident.events import DISPATCHER, Event
from listener.incident.plans import IncidentPlan, plan_finder
from listener.incident.playback import first_alert_at
from listener.sources.copies import Copies
from listener.sources.file_names import stem_of
from listener.sources.folder_tree import FolderTree
from listener.sources.found_calls import FoundCall, describe, not_yet_heard, read_part, turn_of, wanted_calls
from listener.sources.naming import Naming
from listener.sources.recorded import Doubt, plain
from listener.sources.recorder_files import CallFiles, recordings_among
from models import RATE, WatchdeskError

MAX_DOUBTS = 5


def find_calls(
    folder: Path,
    configuration: Configuration,
    complain: Callable[[str], None],
    *,
    pattern: str | None = None,
    index: Path | None = None,
) -> list[FoundCall]:
    """The wanted calls, in the order spoken. Show the user their `doubts_about`.

    `complain` is told of each file that cannot be read. A `pattern` or `index` that is faulty, or fits no file, raises
    `WatchdeskError`.
    """
    naming = Naming(folder, pattern, index)

    def unreadable(path: Path, error: OSError) -> None:
        complain(f"Cannot list {plain(str(path))}: {error.strerror}. Check its permissions.")

    by_stem = defaultdict(list)
    try:
        for path in FolderTree(folder).new_files(unreadable):
            by_stem[stem_of(path)].append(path)
    except OSError as error:
        unreadable(folder, error)
        return []
    except WatchdeskError as error:
        complain(str(error))
        return []
    naming.require_a_fit(recordings_among(path for paths in by_stem.values() for path in paths))
    described = []
    for stem in sorted(by_stem):
        description, flaw = describe(files := CallFiles.among(by_stem[stem]), naming)
        if flaw:
            complain(flaw)
        if description:
            described.append((stem, description, files))
    wanted = list(wanted_calls(sorted(described, key=lambda each: turn_of(*each[:2])), configuration))
    with_audio = {call.description.key for call in wanted if call.files.audio}
    kept = (call for call in wanted if call.files.audio or call.description.key not in with_audio)
    found = sorted(kept, key=lambda call: call.description.started)
    if not found:
        complain(f"{plain(str(folder))} holds no calls on a wanted talkgroup. Give a recorder's folder.")
    return found


def doubts_about(calls: Iterable[FoundCall], configuration: Configuration) -> list[str]:
    """What was guessed about their channels and times: a line for each kind of guess, the commonest first."""
    doubts, systems = Counter[Doubt](), defaultdict[int, set[str]](set)
    for call in calls:
        if doubt := call.description.doubt:
            doubts[doubt] += 1
        talkgroup = call.description.talkgroup
        is_as_recorded = call.channel == f"{talkgroup.system}-{talkgroup.id}"
        if talkgroup.id > 1 and is_as_recorded and talkgroup.system not in configuration.talkgroups.systems:
            systems[talkgroup.id].add(talkgroup.system)
    lines = [str(doubt) for doubt, _ in doubts.most_common(MAX_DOUBTS)]
    if len(doubts) > MAX_DOUBTS:
        lines.append(f"Names of {len(doubts) - MAX_DOUBTS:,} more shapes were guessed at. Give a pattern or an index.")
    if shared := next(((number, sorted(names)) for number, names in systems.items() if len(names) > 1), None):
        number, (one, other, *_) = shared
        lines.append(
            f"Talkgroup {number} is on both {one} and {other}, which are heard apart. If they are sites of one system, "
            "say so in talkgroups.systems, or an answer through one does not count on the other."
        )
    return lines


@dataclass(frozen=True)
class _Part:
    found: FoundCall
    first: int
    """The sample of its file at which it begins."""
    complain: Callable[[str], None]


class _Timeline:
    """One incident's, or one talkgroup's if it is in none."""

    def __init__(self, setup: Setup, ids: Iterator[int], plan: IncidentPlan) -> None:
        self.desk = Desk(setup.profile, setup.roster, ids, [plan])
        self.last_heard = 0.0

    def next_deadline(self) -> float:
        return first_alert_at(self.desk)


class FolderScanner:
    """Times are seconds from `origin`, which is in Unix seconds. Push the calls in the order spoken."""

    def __init__(self, setup: Setup, configuration: Configuration, origin: float) -> None:
        self._setup, self._uploads, self._origin = setup, configuration.uploads, origin
        self._incident_of = plan_finder(configuration.plans)
        self._ids, self._order = count(1), count()
        self._timelines: dict[IncidentPlan, _Timeline] = {}
        self._watched: dict[_Timeline, None] = {}
        """Those that may have a deadline."""
        self._copies = Copies()
        self._waiting: list[tuple[float, int, Heard | _Part]] = []

    def push(self, found: FoundCall, complain: Callable[[str], None]) -> list[Event]:
        """Calls overlap, so what one holds is judged only when no earlier word can still come."""
        start = found.description.started - self._origin
        events = self._run_until(start)
        if found.description.encrypted:
            message = f"A call on {found.channel} is encrypted, and cannot be heard."
            events.append(Event("notice.encrypted", start, found.channel, message, {"to": list(DISPATCHER)}))
        self._hear(_Part(found, 0, complain))
        return events

    def _hear(self, part: _Part) -> None:
        """Each part of a long file is read when its time has come."""
        found, start = part.found, part.found.description.started - self._origin
        read = read_part(found, part.first, self._uploads.max_s)
        if read.rest is not None:
            heapq.heappush(self._waiting, (start + read.rest / RATE, next(self._order), replace(part, first=read.rest)))
        if read.flaw:
            part.complain(read.flaw)
        for call in not_yet_heard(read.calls, self._copies):
            name = call.talkgroup.beside(found.channel)
            for now, heard in heard_in(call, Channel(name, self._setup, start), BLOCK):
                heapq.heappush(self._waiting, (now, next(self._order), heard))

    def finish(self) -> list[Event]:
        return self._run_until(math.inf)

    def _run_until(self, end: float) -> list[Event]:
        events = []
        while self._waiting and self._waiting[0][0] <= end:
            now, _, heard = heapq.heappop(self._waiting)
            if isinstance(heard, _Part):
                self._hear(heard)
                continue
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
