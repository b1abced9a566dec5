"""Add trials up."""

import statistics
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from listener.evaluation.estimates import FEWEST_FOR_P95, Estimate, Share, Spread, hourly_rate, share, spread
from listener.evaluation.runs import Run
from listener.evaluation.scoring import MEASURES, Score


@dataclass(frozen=True)
class Trial:
    """One listener on one recording."""

    run: Run
    score: Score
    speech_s: float


@dataclass(frozen=True)
class Delay:
    """From the end of one call's last "Mayday" to its declaration."""

    file: str
    condition: str
    hearing_s: float
    """Without computing time. It is negative when the second "Mayday" of three was enough."""
    computing_s: dict[str, float]

    @property
    def total_s(self) -> float:
        return self.hearing_s + sum(self.computing_s.values())


@dataclass(frozen=True)
class Summary:
    recordings: int
    audio_s: float
    speech_s: float
    measures: dict[str, Share]
    false_maydays: int
    false_per_hour: Estimate
    possibles: int
    delay: Spread | None
    """Without computing time."""
    delay_with_computing: Spread | None
    delay_by_stage: dict[str, float]
    """The mean of each part."""
    core_s: dict[str, float]
    """By stage."""
    repeats_declared: int = 0
    routine_s: float = 0.0
    routine_false: int = 0
    """The length of the recordings with no Mayday, and the false ones among them."""
    at_least_possible: Share = field(default_factory=lambda: share([]))
    answer_delay: Spread | None = None
    """From the end of an answer until it is judged, with computing."""

    @property
    def needless(self) -> int:
        """False Maydays, but for the repeats of a real one: those trouble nobody who was not already alarmed."""
        return self.false_maydays - self.repeats_declared

    @property
    def needless_per_hour(self) -> float:
        """On routine traffic, if there is an hour of it."""
        if self.routine_s >= 3600:
            return self.routine_false * 3600 / self.routine_s
        return self.needless * 3600 / self.audio_s if self.audio_s else 0.0

    def cost(self, stage: str | None = None) -> float | None:
        """Core-seconds for a second of speech."""
        seconds = self.core_s.get(stage, 0.0) if stage else sum(self.core_s.values())
        return seconds / self.speech_s if self.speech_s else None

    def within(self, budget_s: float) -> bool | None:
        """None if no delay was measured."""
        return self.delay_with_computing.p95.value <= budget_s if self.delay_with_computing else None

    def meets(self, budget_s: float) -> bool | None:
        """None also if it is `within` on too few calls to say so of others."""
        is_enough = self.delay_with_computing is not None and self.delay_with_computing.count >= FEWEST_FOR_P95
        is_within = self.within(budget_s)
        return None if is_within and not is_enough else is_within


def delays(trials: Sequence[Trial]) -> list[Delay]:
    return [
        Delay(trial.score.file, trial.score.condition, verdict.delay_s, dict(trial.run.lags[verdict.declared_at]))
        for trial in trials
        for verdict in trial.score.verdicts
        if verdict.delay_s is not None and verdict.declared_at is not None
    ]


def answer_delays(run: Run) -> list[float]:
    ends = {event.at: event.details["end"] for event in run.events if event.type == "transcript"}
    judged = (event.at for event in run.events if event.type == "mayday.acknowledged")
    return [at - ends[at] + sum(run.lags[at].values()) for at in judged if at in ends and at in run.lags]


def summarise(trials: Sequence[Trial]) -> Summary:
    outcomes = [verdict.outcomes for trial in trials for verdict in trial.score.verdicts]
    audio_s = sum(trial.run.audio_s for trial in trials)
    false_maydays = sum(len(trial.score.false_maydays) for trial in trials)
    timed = delays(trials)
    parts = [{"hearing": delay.hearing_s, **delay.computing_s} for delay in timed]
    stages = dict.fromkeys(stage for part in parts for stage in part)
    core_s: Counter[str] = Counter()
    for trial in trials:
        core_s.update(trial.run.core_s)
    return Summary(
        recordings=len(trials),
        audio_s=audio_s,
        speech_s=sum(trial.speech_s for trial in trials),
        measures={key: share([outcome[key] for outcome in outcomes if key in outcome]) for key in MEASURES},
        false_maydays=false_maydays,
        false_per_hour=hourly_rate(false_maydays, audio_s),
        possibles=sum(len(trial.score.possibles) for trial in trials),
        delay=spread([delay.hearing_s for delay in timed]),
        delay_with_computing=spread([delay.total_s for delay in timed]),
        delay_by_stage={stage: statistics.fmean(part.get(stage, 0.0) for part in parts) for stage in stages},
        core_s=dict(core_s),
        repeats_declared=sum(trial.score.repeats_declared for trial in trials),
        routine_s=sum(trial.run.audio_s for trial in trials if not trial.score.verdicts),
        routine_false=sum(len(trial.score.false_maydays) for trial in trials if not trial.score.verdicts),
        at_least_possible=share([bool(v.at_least_possible) for trial in trials for v in trial.score.verdicts]),
        answer_delay=spread([delay for trial in trials for delay in answer_delays(trial.run)]),
    )


def by_condition(trials: Sequence[Trial]) -> dict[str, Summary]:
    """Empty if no recording's labels give a condition."""
    conditions = dict.fromkeys(trial.score.condition for trial in trials)
    return {
        condition or "other": summarise([trial for trial in trials if trial.score.condition == condition])
        for condition in conditions
        if any(conditions)
    }
