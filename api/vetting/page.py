"""One page that runs no script, and reads the same from a file, from the server and on paper."""

from dataclasses import dataclass
from datetime import date
from importlib.resources import files
from pathlib import Path
from typing import get_args

import jinja2

from listener.runtime.views import Outcome
from listener.service.state.marks import Mark, Verdict
from listener.store.files import replace_file
from listener.vetting.clips import AUDIO
from listener.vetting.findings import UNREADABLE, Findings
from listener.vetting.hits import Hit
from listener.vetting.marking import FIXTURES, is_needless, makes_a_fixture, read_marks

PAGE = "index.html"

_DAY_S = 24 * 3600
_ENOUGH_FOR_A_RATE_S = 20 * 3600  # a day's first and last calls are not at its very ends
_TITLES = {
    "mayday": "Mayday",
    "drill": "Drill",
    "button": "Emergency button",
    "plea": "Plea for help",
    "possible": "Possible Mayday",
    "word": "The word, or a sound like it",
    "repeat": "Taken for the same caller, calling again",
    "same_mayday": "Taken for part of another Mayday",
    "talk": "Taken for talk of a Mayday",
}


@dataclass
class Tally:
    sounds: int = 0
    needless: int = 0
    unmarked: int = 0
    """Of the needless ones."""

    def add(self, hit: Hit, mark: Mark | None) -> None:
        self.sounds += hit.sounds
        self.needless += is_needless(hit, mark)
        self.unmarked += is_needless(hit, mark) and not mark


def by_shift(findings: Findings, marks: dict[int, Mark]) -> dict[date, Tally]:
    tallies = {day: Tally(*[shift.unlisted_sounds] * 3) for day, shift in findings.shifts.items()}
    for hit in findings.hits:
        tallies[findings.shift_of(hit.start)].add(hit, marks.get(hit.id))
    return tallies


def empty_shifts(findings: Findings) -> int:
    days = list(findings.shifts)
    return (days[-1] - days[0]).days + 1 - len(days) if days else 0


def needless_a_day(findings: Findings, needless: int) -> float | None:
    """From the first recording to the last. A shift with none may not have been recorded, and is left out."""
    if not (shifts := list(findings.shifts.values())):
        return None
    covered_s = shifts[-1].last - shifts[0].first - empty_shifts(findings) * _DAY_S
    return needless * _DAY_S / covered_s if covered_s >= _ENOUGH_FOR_A_RATE_S else None


def duration(seconds: float) -> str:
    if seconds < 60:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 3570 else f"{seconds / 3600:,.1f} h"


def as_html(findings: Findings, marks: dict[int, Mark], *, can_mark: bool) -> str:
    source = files(__package__).joinpath("page.html").read_text(encoding="utf-8")
    environment = jinja2.Environment(
        autoescape=True, trim_blocks=True, lstrip_blocks=True, undefined=jinja2.StrictUndefined
    )
    environment.filters |= {
        "duration": duration,
        "number": "{:,}".format,
        "day": lambda day: f"{day:%a} {day.day} {day:%b %Y}",
        "local": findings.local,
        "position": lambda seconds: f"{int(seconds) // 60}:{int(seconds) % 60:02}",
        "title_of": _title,
        "outcome_of": _outcome,
    }
    tallies = by_shift(findings, marks)
    needless = sum(tally.needless for tally in tallies.values())
    return environment.from_string(source).render(
        found=findings,
        marks=marks,
        can_mark=can_mark,
        maydays=[hit for hit in findings.hits if hit.mayday],
        prompts=[hit for hit in findings.hits if not hit.mayday and hit.sounds],
        silent=[hit for hit in findings.hits if not hit.sounds],
        tallies=tallies,
        needless=needless,
        unmarked=sum(tally.unmarked for tally in tallies.values()),
        a_day=needless_a_day(findings, needless),
        empty_shifts=empty_shifts(findings),
        false_ids={number for number, mark in marks.items() if mark.verdict == "false"},
        zone=findings.time_zone or findings.local(findings.made).astimezone().tzname(),
        verdicts=get_args(Verdict),
        is_needless=is_needless,
        makes_a_fixture=makes_a_fixture,
        names={"audio": AUDIO, "fixtures": FIXTURES, "unreadable": UNREADABLE},
    )


def write_page(output: Path, findings: Findings) -> Path:
    replace_file(output / PAGE, as_html(findings, read_marks(output), can_mark=False).encode())
    return output / PAGE


def _title(hit: Hit) -> str:
    return hit.reason if hit.kind == "urgent" else _TITLES.get(hit.reason) or _TITLES[hit.kind]


def _outcome(hit: Hit) -> str:
    if not (mayday := hit.mayday):
        return ""
    seconds = mayday.seconds_to_answer
    after = "" if seconds is None else f" after {seconds:.1f} s"
    if mayday.outcome is Outcome.ANSWERED:
        return f"Answered{after}"
    if mayday.outcome is Outcome.UNCONFIRMED:
        return f"Answered{after}, but it may not have been Command"
    if mayday.outcome is Outcome.FALSE_ALARM:
        return "Called off on the air"
    return "No answer heard to the last call" if mayday.acknowledged_at else "No answer heard"
