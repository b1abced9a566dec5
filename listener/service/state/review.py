"""The chief's review of one week or month, read from the log."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta, tzinfo
from statistics import median
from typing import Any, Literal

from listener.runtime.clock import rfc3339
from listener.runtime.views import MaydayRecord, MaydayView, Outcome, View, audio_url
from listener.service.state import outages
from listener.service.state.air_times import AirTimes, mayday_on_the_air
from listener.service.state.fault_words import STOPPED
from listener.service.state.marks import Mark, Result, Verdict, read_marks, with_mark
from listener.service.state.outages import Outage, minutes, unix
from listener.store.archive import Archive

Period = Literal["week", "month"]
MAX_ROWS = 5000
"""Of Maydays, of possible ones and of radio checks."""
_OF_REAL_MAYDAYS = (Result.ANSWERED, Result.UNCONFIRMED, Result.LAST_CALL_UNANSWERED, Result.UNANSWERED)


class Item(View):
    kind: Literal["mayday", "button", "drill", "possible"]
    id: int
    time: str
    """In the site's zone, as every time here is."""
    channel: str
    who: str = ""
    words: str
    outcome: Outcome | None = None
    result: Result | None = None
    """Null for a possible Mayday."""
    was_answered: bool = False
    seconds_to_answer: float | None = None
    """Null too if Command declared it, or `answer_untimed` is set."""
    answer_untimed: bool = False
    """Its recording does not show how long the answer took."""
    audio: str | None
    mark: Mark | None
    counts_as: Verdict | None
    """Its mark. Without one, a drill is training, one ended as a false alarm is false, and a Mayday is real."""


class Figures(View):
    maydays: int
    never_answered: int
    median_answer_s: float | None
    slowest_answer_s: float | None
    false_alarms: int
    training: int
    buttons: int
    possibles: int
    missed: int
    """Possible Maydays that are marked real."""
    false_possibles: int
    """Those that are marked false."""
    minutes_deaf: float
    checks_passed: int
    checks_failed: int


class CheckRow(View):
    time: str
    channel: str
    by: str
    result: str
    summary: str
    slowest_s: float | None
    """To the last screen or route that was reached."""
    stages: list[dict[str, Any]]


class FaultRow(View):
    cause: str
    what: str
    """The cause, for a person to read."""
    subject: str
    deaf: bool
    times: int
    minutes: float


class Review(View):
    period: Period
    first_day: date
    last_day: date
    today: date
    time_zone: str
    log_begins: date | None
    """Nothing is known of the days before."""
    answer_s: float
    totals: Figures
    days: dict[date, Figures]
    channels: dict[str, Figures]
    faults: list[FaultRow]
    items: list[Item]
    checks: list[CheckRow]
    complete: bool
    """False if the period has more rows than a review holds. Then the figures leave the rest out too."""


def build_review(
    archive: Archive,
    period: Period,
    day: date | None,
    zone: tzinfo | None,
    now: float,
    answer_s: float,
    channels: Iterable[str] = (),
) -> Review:
    """A week runs from Monday. `channels` get a row even if nothing happened on them."""

    def local(stamp: str) -> str:
        return datetime.fromisoformat(stamp).astimezone(zone).isoformat(timespec="seconds")

    def midnight(day: date, later: int = 0) -> float:
        return datetime.combine(day + timedelta(later), time(), zone).timestamp()

    today = datetime.fromtimestamp(now, zone).date()
    days = _days(period, day or today)
    since, until = midnight(days[0]), midnight(days[-1], 1)
    stretch, marks = (rfc3339(since), rfc3339(until), MAX_ROWS + 1), read_marks(archive)
    maydays = [MaydayRecord.model_validate_json(body).mayday for body in archive.maydays_between(*stretch)]
    prompts, air_times = archive.events_between(("mayday.possible",), *stretch), AirTimes(archive)
    possibles = [entry.fields() for entry in prompts]
    spoken_at = {entry.id: air_times.of(entry) for entry in prompts}
    finished = [entry.fields() for entry in archive.events_between(("radio_check.finished",), *stretch)]
    items = [
        _of_mayday(mayday_on_the_air(archive, view), local(view.called_at), marks.get(("mayday", view.id)))
        for view in maydays[:MAX_ROWS]
    ]
    items += [
        _of_possible(archive, event, local(spoken_at[event["id"]]), marks.get(("possible", event["id"])))
        for event in _never_declared(possibles[:MAX_ROWS], maydays)
    ]
    items.sort(key=lambda item: unix(item.time))
    checks = [_of_check(event["check"], local(event["time"])) for event in finished[:MAX_ROWS]]
    every = outages.outages(archive.events_since_start(outages.TYPES, rfc3339(since)), now)
    spells = [spell for spell in every if min(spell.end, until) > max(spell.start, since)]
    deaf = [spell for spell in spells if spell.is_deaf]

    def of_day(day: date) -> Figures:
        own, checked = [i for i in items if i.time[:10] == str(day)], [c for c in checks if c.time[:10] == str(day)]
        return _figures(own, checked, minutes(deaf, midnight(day), midnight(day, 1)))

    def of_channel(name: str) -> Figures:
        unheard = (spell for spell in deaf if spell.cause == STOPPED or name in _places(spell))
        own, checked = [i for i in items if i.channel == name], [c for c in checks if c.channel == name]
        return _figures(own, checked, minutes(unheard, since, until))

    names = {*channels, *(item.channel for item in items), *(check.channel for check in checks)}
    names.update(name for spell in deaf if spell.cause != STOPPED for name in _places(spell))
    first = archive.events(0, 2**63 - 1, 1)
    return Review(
        period=period,
        first_day=days[0],
        last_day=days[-1],
        today=today,
        time_zone=str(zone or datetime.fromtimestamp(since).astimezone().tzname()),
        log_begins=date.fromisoformat(local(first[0].fields()["time"])[:10]) if first else None,
        answer_s=answer_s,
        totals=_figures(items, checks, minutes(deaf, since, until)),
        days={day: of_day(day) for day in days},
        channels={name: of_channel(name) for name in sorted(names)},
        faults=_faults(spells, since, until),
        items=items,
        checks=checks,
        complete=max(len(maydays), len(possibles), len(finished)) <= MAX_ROWS,
    )


def _days(period: Period, day: date) -> list[date]:
    first = day - timedelta(day.weekday()) if period == "week" else day.replace(day=1)
    days = [first + timedelta(number) for number in range(7 if period == "week" else 31)]
    return [each for each in days if period == "week" or each.month == day.month]


def _places(spell: Outage) -> tuple[str, ...]:
    """A source of talkgroups names no channel, and has a row of its own."""
    return spell.channels or (spell.subject,)


def _never_declared(possibles: list[dict[str, Any]], maydays: list[MaydayView]) -> Iterator[dict[str, Any]]:
    by_start = sorted(maydays, key=lambda view: view.call.start)
    for event in possibles:
        first = bisect_left(by_start, event.get("start", 0) - 0.01, key=lambda view: view.call.start)
        after = bisect_left(by_start, event.get("start", 0) + 0.01, key=lambda view: view.call.start)
        if not any(view.began_with(event) for view in by_start[first:after]):
            yield event


def _of_mayday(view: MaydayView, when: str, mark: Mark | None) -> Item:
    mayday = with_mark(view, mark)
    shared = {"id", "channel", "who", "words", "outcome", "result", "seconds_to_answer", "audio", "mark", "counts_as"}
    return Item(
        **mayday.model_dump(include=shared),
        kind="drill" if mayday.drill else "mayday" if mayday.spoken else "button",
        time=when,
        was_answered=mayday.acknowledged_at is not None,
        answer_untimed=mayday.answer_untimed,
    )


def _of_possible(archive: Archive, event: dict[str, Any], when: str, mark: Mark | None) -> Item:
    stretch = event["channel"], event.get("start", 0), event.get("end", 0)
    return Item(
        kind="possible",
        id=event["id"],
        time=when,
        channel=event["channel"],
        words=event.get("words", event["message"]),
        audio=audio_url(*stretch) if archive.clips(*stretch, 1) else None,
        mark=mark,
        counts_as=mark.verdict if mark else None,
    )


def _of_check(check: dict[str, Any], when: str) -> CheckRow:
    told = (stage["seconds"] for stage in check["stages"] if stage["kind"] in ("screen", "route"))
    slowest_s = max((seconds for seconds in told if seconds is not None), default=None)
    return CheckRow.model_validate(check | {"time": when, "slowest_s": slowest_s})


def _figures(items: list[Item], checks: list[CheckRow], minutes_deaf: float) -> Figures:
    real = [item for item in items if item.result in _OF_REAL_MAYDAYS]
    seconds = [item.seconds_to_answer for item in real if item.seconds_to_answer is not None]
    counts, results = Counter(item.result for item in items), Counter(check.result for check in checks)
    return Figures(
        maydays=len(real),
        never_answered=counts[Result.UNANSWERED],
        median_answer_s=round(median(seconds), 1) if seconds else None,
        slowest_answer_s=max(seconds, default=None),
        false_alarms=counts[Result.FALSE_ALARM],
        training=counts[Result.TRAINING],
        buttons=counts[Result.BUTTON],
        possibles=sum(item.kind == "possible" for item in items),
        missed=sum(item.kind == "possible" and item.counts_as == "real" for item in items),
        false_possibles=sum(item.kind == "possible" and item.counts_as == "false" for item in items),
        minutes_deaf=minutes_deaf,
        checks_passed=results["passed"],
        checks_failed=results["failed"],
    )


def _faults(spells: list[Outage], since: float, until: float) -> list[FaultRow]:
    alike: defaultdict[tuple[str, str], list[Outage]] = defaultdict(list)
    for spell in spells:
        alike[spell.cause, spell.subject].append(spell)
    rows = (
        FaultRow(
            cause=cause,
            what=own[0].what,
            subject=subject,
            deaf=own[0].is_deaf,
            times=len(own),
            minutes=minutes(own, since, until),
        )
        for (cause, subject), own in alike.items()
    )
    return sorted(rows, key=lambda row: (not row.deaf, -row.minutes))
