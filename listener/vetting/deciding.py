"""Play one stretch to a desk, and keep what it raised."""

from collections.abc import Callable, Sequence
from itertools import count

from listener.incident.desk import Desk
from listener.incident.directory import Directory, TypedUnits
from listener.incident.events import Event
from listener.incident.observations import Action
from listener.incident.playback import catch_up, first_alert_at, play, run_out
from listener.language.identity import Identity
from listener.vetting import parts
from listener.vetting.clips import with_its_clip
from listener.vetting.ears import Ears
from listener.vetting.hits import Hit, HitList
from listener.vetting.rehearing import heard_with
from listener.vetting.stretches import Turn, turns_from
from listener.vetting.work import Work, storable

ENDED_AFTER_S = 600.0
"""Nobody can end a Mayday in a recording. Left open, a false one could take the next real call for its repeat."""
REPORTED_EVERY = 200
"""Turns."""

Observations = Callable[[Turn, Sequence[Identity]], str | None]
"""A turn's, as text, while these callers have Maydays open. With None, its first hearing stands in."""


def decide_or_foresee(ears: Ears, first: int) -> None:
    """It asks no speech model. If some turns must be heard again, it only lists them, as far as it can tell."""
    work = ears.work

    def as_far_as_heard(turn: Turn, callers: Sequence[Identity]) -> str | None:
        if turn.place > first and not (turn.place - first) % REPORTED_EVERY:
            with work.db:
                work.db.execute("REPLACE INTO reached VALUES (?, ?)", (first, turn.place - first))
        text = heard_with(work, turn, callers) if callers else turn.observations
        if text is None:
            with work.db:
                work.db.execute("REPLACE INTO foreseen VALUES (?)", (turn.place,))
        return text

    hits, unheard = _play(ears, first, as_far_as_heard)
    if unheard is None:
        _keep(ears, first, hits, None)


def decide(ears: Ears, first: int, observations: Observations) -> None:
    hits, unheard = _play(ears, first, observations)
    _keep(ears, first, hits, unheard and parts.file_of(ears.work, unheard.part))


def give_up(work: Work, first: int, failure: str) -> None:
    file = parts.file_of(work, work.value("SELECT part FROM turns WHERE place = ?", first))
    _finish(
        work, first, (), f"The traffic from {file} to its channel's next long silence could not be judged: {failure}."
    )


def _play(ears: Ears, first: int, observations: Observations) -> tuple[list[tuple[int, Hit]], Turn | None]:
    """The hits, each with its part, and the first turn for which there were no `observations`."""
    plans, unheard = ears.settings.configuration.plans, None
    desk = Desk(ears.settings.profile, ears.roster, count(1), plans)
    hits = HitList(desk, Directory(plans, TypedUnits(ears.roster)))
    for turn in turns_from(ears.work, first):
        part, now = turn.part, turn.at
        hits.note(_until(desk, now), part, now)
        text = observations(turn, desk.callers(turn.channel) if turn.is_transmission else [])
        if text is None:
            text, unheard = turn.observations, unheard or turn
        hits.note(play(desk, parts.from_text(text), now) + catch_up(desk, now), part, now)
    hits.note(run_out(desk), part, now)
    return hits.hits(), unheard


def _until(desk: Desk, now: float) -> list[Event]:
    """The deadlines before now, and the ending of each Mayday that nobody speaks of any more."""
    events = []
    while (due := first_alert_at(desk)) < now:
        events += desk.advance(due)
    for mayday in desk.maydays():
        if mayday.is_open and now - mayday.touched_at > ENDED_AFTER_S:
            events += desk.act(Action("clear", mayday.id, "vet"), mayday.touched_at + ENDED_AFTER_S)
    return events


def _keep(ears: Ears, first: int, found: list[tuple[int, Hit]], lost_file: str | None) -> None:
    hits = [with_its_clip(ears, hit, part) for part, hit in found]
    file = lost_file or next((hit.file for hit in hits if not hit.has_audio and hit.kind != "button"), None)
    _finish(ears.work, first, hits, file and f"{file} could not be heard a second time. Run this once more.")


def _finish(work: Work, first: int, hits: Sequence[Hit], flaw: str | None) -> None:
    name = work.value("SELECT digest FROM stretches WHERE first = ?", first)
    with work.db:
        work.db.execute("REPLACE INTO decided VALUES (?, ?)", (name, flaw and storable(flaw)))
        work.db.execute("DELETE FROM hits WHERE stretch = ?", (name,))
        rows = ((name, _rank(hit), hit.start, hit.model_dump_json()) for hit in hits)
        work.db.executemany("INSERT INTO hits VALUES (?, ?, ?, ?)", rows)


def _rank(hit: Hit) -> int:
    """The lowest are the first to be listed, if there is no room for all."""
    if hit.mayday:
        return 0
    if hit.kind == "further":
        return 1
    return 2 if hit.sounds else 3
