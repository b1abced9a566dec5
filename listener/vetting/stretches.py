"""Play what was heard on one incident to a desk, in the order spoken, from one long silence to the next."""

import hashlib
from collections.abc import Iterator, Sequence
from itertools import count
from math import inf

from cachetools import LRUCache

from listener.config.configuration import Configuration
from listener.hearing.channel import Heard, Transmission
from listener.hearing.interpreter import interpret
from listener.incident.desk import Desk
from listener.incident.directory import Directory, TypedUnits
from listener.incident.events import Event
from listener.incident.observations import Action, Observation
from listener.incident.plans import plan_finder
from listener.incident.playback import catch_up, first_alert_at, play, run_out
from listener.language.identity import Identity
from listener.vetting import parts
from listener.vetting.clips import with_its_clip
from listener.vetting.ears import Ears
from listener.vetting.hits import Hit, HitList
from listener.vetting.work import PARTS, Work, digest, storable

ENDED_AFTER_S = 600.0
"""Nobody can end a Mayday in a recording. Left open, a false one could take the next real call for its repeat."""

_TURNS = "turns JOIN heard USING (part, number) JOIN parts ON id = part"
_REPORTED_EVERY = 500
_PARTS_HELD = 2


def find_stretches(work: Work, configuration: Configuration) -> None:
    """They part where `scan` starts an incident afresh."""
    plan_of = plan_finder(configuration.plans)
    work.db.create_function("incident_of", 1, lambda channel: repr(plan_of(channel)), deterministic=True)

    def stretches() -> Iterator[tuple[int, int, str]]:
        first, last, name, before = 0, 0, hashlib.blake2b(), ("", -inf)
        for place, incident, at, *heard in work.db.execute(
            f"SELECT place, incident, at, call, first, observations FROM {_TURNS} ORDER BY place"
        ):
            if incident != before[0] or at - before[1] > configuration.uploads.alarm_age_s:
                if first:
                    yield first, last, name.hexdigest()
                first, name = place, hashlib.blake2b(ascii(incident).encode(), digest_size=12)
            name.update(ascii(heard).encode())
            last, before = place, (incident, at)
        if first:
            yield first, last, name.hexdigest()

    with work.db:
        turns = f"SELECT NULL, incident_of(heard.channel), part, number FROM heard JOIN ({PARTS}) ON id = part"
        work.db.execute(f"INSERT INTO turns {turns} ORDER BY 2, at, place, first, number")
        work.db.executemany("INSERT INTO stretches VALUES (?, ?, ?)", stretches())


def decide_stretch(ears: Ears, first: int) -> None:
    stretch = _Stretch(ears, first)
    hits = [with_its_clip(ears, hit, part) for part, hit in stretch.play()]
    lost = (hit.file for hit in hits if not hit.has_audio and hit.kind != "button")
    file = stretch.lost_file or next(lost, None)
    flaw = file and f"{file} could not be read a second time. Run this once more."
    with ears.work.db:
        finish_stretch(ears.work, first, hits, flaw)


def finish_stretch(work: Work, first: int, hits: Sequence[Hit], flaw: str | None) -> None:
    """Within a transaction."""
    work.db.execute("DELETE FROM reached WHERE first = ?", (first,))
    name = work.value("SELECT digest FROM stretches WHERE first = ?", first)
    work.db.execute("REPLACE INTO decided VALUES (?, ?)", (name, flaw and storable(flaw)))
    work.db.execute("DELETE FROM hits WHERE stretch = ?", (name,))
    rows = ((name, 0 if hit.mayday else 1 if hit.sounds else 2, hit.start, hit.model_dump_json()) for hit in hits)
    work.db.executemany("INSERT INTO hits VALUES (?, ?, ?, ?)", rows)


class _Stretch:
    def __init__(self, ears: Ears, first: int) -> None:
        self._ears, self._first, settings = ears, first, ears.settings
        roster, plans = ears.roster, settings.configuration.plans
        self._desk = Desk(settings.profile, roster, count(1), plans)
        self._hits = HitList(self._desk, Directory(plans, TypedUnits(roster)))
        self._parts: LRUCache[int, list[Heard]] = LRUCache(_PARTS_HELD)
        self.lost_file: str | None = None

    def play(self) -> list[tuple[int, Hit]]:
        work, desk = self._ears.work, self._desk
        last = work.value("SELECT last FROM stretches WHERE first = ?", self._first)
        columns = "place, part, number, channel, at, is_transmission, observations"
        sql = f"SELECT {columns} FROM {_TURNS} WHERE place > ? AND place <= ? ORDER BY place"
        for place, part, number, channel, now, is_transmission, text in work.walk(sql, last, after=self._first - 1):
            self._hits.note(self._until(now), part, now)
            callers = desk.callers(channel) if is_transmission else []
            observations = self._heard_again(part, number, callers, text) if callers else parts.from_text(text)
            self._hits.note(play(desk, observations, now) + catch_up(desk, now), part, now)
            if callers or not place % _REPORTED_EVERY:
                with work.db:
                    work.db.execute("REPLACE INTO reached VALUES (?, ?)", (self._first, place - self._first))
        self._hits.note(run_out(desk), part, now)
        return self._hits.hits()

    def _until(self, now: float) -> list[Event]:
        """The deadlines before now, and the ending of each Mayday that nobody speaks of any more."""
        desk, events = self._desk, []
        while (due := first_alert_at(desk)) < now:
            events += desk.advance(due)
        for mayday in desk.maydays():
            if mayday.is_open and now - mayday.touched_at > ENDED_AFTER_S:
                events += desk.act(Action("clear", mayday.id, "vet"), mayday.touched_at + ENDED_AFTER_S)
        return events

    def _heard_again(self, part: int, number: int, callers: Sequence[Identity], first_text: str) -> list[Observation]:
        """While a Mayday is open, its incident has the careful ear, and its callers' names are listened for."""
        ears = self._ears
        where = ears.work.db.execute("SELECT call, first FROM parts WHERE id = ?", (part,)).fetchall()
        question = digest(where, number, callers)
        if known := ears.work.value("SELECT observations FROM heard_again WHERE question = ?", question):
            return parts.from_text(known)
        if part not in self._parts:
            found, read = parts.read(ears, part)
            self._parts[part] = [heard for _, heard in parts.quick_stages(ears, found, read.calls)]
        transmission = next(iter(self._parts[part][number:]), None)
        if not isinstance(transmission, Transmission):
            self.lost_file = parts.file_of(ears.work, part)
            return parts.from_text(first_text)
        text = parts.as_text(interpret(transmission, ears.setup, callers))
        with ears.work.db:
            ears.work.db.execute("REPLACE INTO heard_again VALUES (?, ?)", (question, text))
        return parts.from_text(text)
