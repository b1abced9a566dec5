"""Judge the events raised for one recording against its labels."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from listener.alerts.alert import Alert
from listener.evaluation.labels import FALSE_ALARM, Labels, MaydayLabel
from listener.incident.events import Event

GRACE_S = 2.0
"""How long after a transmission or a deadline its event may come."""
_UNKNOWN_LENGTH_S = 15.0  # of a transmission whose end is not labelled

WANTED = {
    "caught": "Maydays caught on the first call",
    "escalated": "Unanswered Maydays escalated in time",
    "answer_heard": "Answers heard",
    "member_named": "Right member named",
    "clear_heard": "Endings heard",
}
UNWANTED = {
    "false_acknowledgement": "False acknowledgements",
    "false_clear": "False endings",
    "wrong_member": "Wrong member named",
}
MEASURES = WANTED | UNWANTED
FALSE = {"false_mayday": "False Maydays", "false_possible": "Possible Maydays that sound, though marked false"}
AT_LEAST_POSSIBLE = "Calls at least possible"


@dataclass(frozen=True)
class Failure:
    file: str
    at: float
    measure: str
    """A key of `MEASURES` or `FALSE`."""
    message: str

    def __str__(self) -> str:
        return f"{self.file} at {self.at:.1f} s: {self.message}"


@dataclass(frozen=True)
class Verdict:
    """On one labelled Mayday."""

    start: float
    outcomes: dict[str, bool]
    """Whether each measure that applies to it came true."""
    declared_at: float | None = None
    delay_s: float | None = None
    """From the end of the last "Mayday", without computing time. None if missed, or while another was open."""
    at_least_possible: bool | None = None
    """Caught, or put before the dispatcher as possible in the same time. None in an older baseline."""


@dataclass(frozen=True)
class Score:
    file: str
    condition: str
    verdicts: tuple[Verdict, ...]
    false_maydays: tuple[float, ...]
    possibles: tuple[float, ...]
    """When a possible Mayday was shown outside every labelled call."""
    failures: tuple[Failure, ...]
    repeats_declared: int = 0
    """The false Maydays that were a real caller's repeat, taken for a second caller."""


def sounds(event: Event) -> bool:
    return Alert(json.dumps(event.fields())).must_sound


def score(file: str, labels: Labels, events: Sequence[Event], answer_s: float) -> Score:
    """`answer_s` is the procedure's time for an answer."""
    drills = [event for event in events if event.type == "mayday.declared" and event.details.get("drill")]
    events = [event for event in events if not event.details.get("drill")]
    declarations = [event for event in events if event.type == "mayday.declared"]
    verdicts, failures = [], []
    for index, truth in enumerate(labels.maydays):
        # The first declaration before the next call is this one's. If it is late, that is a miss but no false alarm.
        until = min((later.start for later in labels.maydays[index + 1 :]), default=math.inf)
        declaration = next((event for event in declarations if truth.start <= event.at < until), None)
        declarations = [event for event in declarations if event is not declaration]
        own = [event for event in events if declaration and event.mayday == declaration.mayday]
        case = _Case(file, truth, labels, own)
        alone = all(other.cleared_at is not None and other.cleared_at < truth.start for other in labels.maydays[:index])
        verdict = case.judge(answer_s, timed=alone, as_a_drill=any(_is_within(truth, drill) for drill in drills))
        is_shown = any(event.type == "mayday.possible" and _is_within(truth, event) for event in events)
        verdicts.append(replace(verdict, at_least_possible=verdict.outcomes["caught"] or is_shown))
        failures += case.failures
    failures += [
        Failure(file, event.at, "false_mayday", "a Mayday was declared that nobody called") for event in declarations
    ]
    drills = _outside_calls(labels, drills)
    failures += [Failure(file, event.at, "false_mayday", "a drill was raised by routine traffic") for event in drills]
    possibles = _outside_calls(labels, [event for event in events if event.type == "mayday.possible"])
    if labels.kind == FALSE_ALARM and not declarations:
        fault = "it sounds as a possible Mayday, and is marked false"
        failures += [Failure(file, event.at, "false_possible", fault) for event in possibles if sounds(event)]
    false_maydays = tuple(sorted(event.at for event in (*declarations, *drills)))
    repeats = [_span(labels, m.repeated_at) for m in labels.maydays if m.repeated_at is not None]
    twice = sum(any(start <= at <= end + GRACE_S for at in false_maydays) for start, end in repeats)
    shown = tuple(event.at for event in possibles)
    return Score(file, labels.condition, tuple(verdicts), false_maydays, shown, tuple(failures), twice)


def _is_within(call: MaydayLabel, event: Event) -> bool:
    return call.start <= event.at <= call.end + GRACE_S


def _outside_calls(labels: Labels, events: Sequence[Event]) -> list[Event]:
    return [event for event in events if not any(_is_within(call, event) for call in labels.maydays)]


@dataclass
class _Case:
    """One labelled Mayday, with the events of the Mayday that was declared for it."""

    file: str
    truth: MaydayLabel
    labels: Labels
    events: Sequence[Event]
    outcomes: dict[str, bool] = field(default_factory=dict)
    failures: list[Failure] = field(default_factory=list)

    def judge(self, answer_s: float, timed: bool, as_a_drill: bool) -> Verdict:
        truth = self.truth
        declared_at = next(iter(self._times("declared")), None)
        caught = declared_at is not None and declared_at <= truth.end + GRACE_S
        late = "" if declared_at is None else f" until {declared_at:.1f} s"
        drill = ": it was taken for a drill" if as_a_drill else ""
        self._record("caught", caught, truth.start, f"the Mayday was not declared{late}{drill}")
        self._judge_answer(truth.end + answer_s)
        self._judge_name()
        self._judge_ending()
        delay_s = None
        if caught and timed and declared_at is not None and truth.phrase_end is not None:
            delay_s = declared_at - truth.phrase_end
        return Verdict(truth.start, self.outcomes, declared_at, delay_s)

    def _judge_answer(self, deadline: float) -> None:
        answered_at, alerts = self.truth.acknowledged_at, self._times("unacknowledged")
        spans = [_span(self.labels, start) for start in (answered_at, self.truth.cleared_at) if start is not None]
        answers = self._times("acknowledged")
        false = [at for at in answers if not any(start <= at <= end + GRACE_S for start, end in spans)]
        self._forbid("false_acknowledgement", false, "taken as answered when Command had not answered")
        if answered_at is not None and answered_at <= deadline:
            fault = "escalated although Command answered" if answers and alerts else "Command's answer was not heard"
            self._record("answer_heard", bool(answers) and not alerts and not false, answered_at, fault)
        else:
            in_time = bool(alerts) and alerts[0] <= deadline + GRACE_S
            self._record(
                "escalated", in_time and not false, deadline, "the unanswered Mayday was not escalated in time"
            )

    def _judge_name(self) -> None:
        truth = self.truth
        on_roster = truth.on_roster is not False
        if on_roster and not truth.last_name:
            return
        named = [e for e in self.events if e.type == "mayday.identified" and e.details.get("member")]
        wrong = [e for e in named if not on_roster or _who(e) != (truth.last_name, truth.unit)]
        caller = f"{truth.last_name}, {truth.unit}" if on_roster else "someone off the roster"
        mistaken = ", ".join(map(str, _who(wrong[0]))) if wrong else ""
        self._forbid("wrong_member", [event.at for event in wrong], f"named {mistaken} for {caller}")
        if on_roster:
            self._record("member_named", bool(named) and not wrong, truth.start, f"{caller} was not singled out")

    def _judge_ending(self) -> None:
        cleared_at, endings = self.truth.cleared_at, self._times("cleared")
        early = [at for at in endings if cleared_at is None or at < cleared_at]
        self._forbid("false_clear", early, "cleared when Command had not ended it")
        if cleared_at is not None:
            self._record("clear_heard", len(endings) > len(early), cleared_at, "Command's ending was not heard")

    def _record(self, measure: str, happened: bool, at: float, fault: str) -> None:
        self.outcomes[measure] = happened
        if happened != (measure in WANTED):
            self.failures.append(Failure(self.file, at, measure, fault))

    def _forbid(self, measure: str, times: Sequence[float], fault: str) -> None:
        self._record(measure, bool(times), min(times, default=0.0), fault)

    def _times(self, kind: str) -> list[float]:
        return [event.at for event in self.events if event.type == f"mayday.{kind}"]


def _span(labels: Labels, start: float) -> tuple[float, float]:
    ends = [sent.end for sent in labels.transmissions if math.isclose(sent.start, start, abs_tol=0.05)]
    return start, max(ends, default=start + _UNKNOWN_LENGTH_S)


def _who(event: Event) -> tuple[str | None, str | None]:
    member = event.details["member"]
    return member.get("last_name"), member.get("unit")
