"""What was heard on each incident, in the order spoken, from one long silence to the next."""

import hashlib
from collections.abc import Iterator
from math import inf
from typing import NamedTuple

from listener.config.configuration import Configuration
from listener.incident.plans import plan_finder
from listener.vetting.work import PARTS, Work

TURNS = "turns JOIN heard USING (part, number) JOIN parts ON id = part"


class Turn(NamedTuple):
    """One thing that was heard."""

    place: int
    part: int
    number: int
    channel: str
    at: float
    is_transmission: bool
    observations: str
    """As text, and as if no Mayday were open."""


def find_stretches(work: Work, configuration: Configuration) -> None:
    """They part where `scan` starts an incident afresh."""
    plan_of = plan_finder(configuration.plans)
    work.db.create_function("incident_of", 1, lambda channel: repr(plan_of(channel)), deterministic=True)

    def stretches() -> Iterator[tuple[int, int, str]]:
        first, last, name, before = 0, 0, hashlib.blake2b(), ("", -inf)
        for place, incident, at, *heard in work.db.execute(
            f"SELECT place, incident, at, call, first, observations FROM {TURNS} ORDER BY place"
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


def turns_from(work: Work, place: int) -> Iterator[Turn]:
    """To the end of its stretch."""
    last = work.value("SELECT last FROM stretches WHERE first <= ? ORDER BY first DESC LIMIT 1", place)
    sql = f"SELECT {', '.join(Turn._fields)} FROM {TURNS} WHERE place > ? AND place <= ? ORDER BY place"
    return map(Turn._make, work.walk(sql, last, after=place - 1))
