"""Search the settings one at a time, keeping each change that helps."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

from listener.config.tuning import Tuning
from listener.evaluation.recordings import Recording
from listener.evaluation.scoring import UNWANTED, WANTED
from listener.evaluation.summary import Summary

_HOPS_S = (0.08, 0.16, 0.24, 0.48, 0.72, 0.96)
_LIKELY = (0.15, 0.3, 0.7)
_HANGS_S = (0.4, 0.8)
_SLOW_TO_TRY = ("whisper-small.en", "whisper-small")
_SET_THE_COST = ("hop_s", "recognizer", "spotter")
_CHEAPER = 0.9  # of the cost; a smaller saving may be noise, and is not worth a weaker ear

Change = dict[str, Any]


class OutOfTimeError(Exception):
    """A measurement raises this to end the search."""


@dataclass(frozen=True)
class Goal:
    budget_s: float
    false_per_hour: float
    most_false: int | None = None
    """In place of the rate, where there is too little routine traffic to judge that."""

    def _too_many(self, summary: Summary) -> float:
        if self.most_false is not None:
            return max(0, summary.needless - self.most_false)
        return max(0.0, summary.needless_per_hour - self.false_per_hour) * summary.audio_s / 3600

    def faults(self, summary: Summary) -> list[str]:
        """Why the results do not meet it. Empty if they do."""
        faults, rate = [], summary.needless_per_hour
        if summary.delay_with_computing is None:
            faults.append("no timed Mayday was caught")
        elif not summary.within(self.budget_s):
            faults.append(f"the delay is {summary.delay_with_computing.p95.value:.2f} s against {self.budget_s:g} s")
        if self._too_many(summary) and self.most_false is not None:
            faults.append(f"there are {summary.needless} false Maydays against {self.most_false} at the start")
        elif self._too_many(summary):
            faults.append(f"there are {rate:.1f} false Maydays an hour against {self.false_per_hour:g}")
        return faults

    def merit(self, summary: Summary) -> tuple[float, ...]:
        """More is better, and each part outweighs all after it."""
        delay, counts = summary.delay_with_computing, summary.measures
        if delay is None:
            return (float("-inf"),)
        late = max(0.0, delay.p95.value - self.budget_s)
        noisy = self._too_many(summary)
        return (
            -(late + noisy),  # a second over the budget is as far off as one false Mayday too many
            counts["caught"].count,
            -sum(counts[key].count for key in UNWANTED) - summary.false_maydays,
            sum(counts[key].count for key in WANTED),
            delay.worst <= self.budget_s,  # a margin, for calls that the search has not heard
        )


@dataclass(frozen=True)
class Candidate:
    tuning: Tuning
    summary: Summary


class Search:
    def __init__(self, start: Tuning, goal: Goal, measure: Callable[[Tuning], Summary]) -> None:
        self.goal, self._measure = goal, measure
        self.best = Candidate(start, measure(start))
        self.tried = [self.best]

    def adopt(self, candidate: Candidate) -> bool:
        """Take settings that were chosen on other grounds, unless they do worse here."""
        self.tried.append(candidate)
        if self.goal.merit(candidate.summary) >= self.goal.merit(self.best.summary):
            self.best = candidate
        return self.best is candidate

    def run(self, recognizers: Sequence[Change]) -> bool:
        """Go round the settings until nothing helps. False if the time ran out first."""
        settled = None
        while settled is not self.best:
            settled = self.best
            for change in self._changes(recognizers):
                tuning = self.best.tuning.model_copy(update=change)
                if tuning.likely > tuning.sure or any(tuning == candidate.tuning for candidate in self.tried):
                    continue
                try:
                    self.tried.append(candidate := Candidate(tuning, self._measure(tuning)))
                except OutOfTimeError:
                    return False
                if self._is_better(candidate):
                    self.best = candidate
        return True

    def _changes(self, recognizers: Sequence[Change]) -> Iterator[Change]:
        """Those that matter most and reuse most come first."""
        if self.best.tuning.spotter:
            yield from ({"hop_s": hop_s} for hop_s in self._hops())
            yield from ({"likely": score} for score in _LIKELY)
        yield from (change for change in recognizers if change["recognizer"] not in _SLOW_TO_TRY)
        yield from ({"hang_s": hang_s} for hang_s in _HANGS_S)
        yield from ({"vad_mode": mode} for mode in (2, 0, 3, 1))
        yield from recognizers

    def _hops(self) -> Iterator[float]:
        """Longer ones save cost, which can wait while the delay is over the budget."""
        now = self.best.tuning.hop_s
        longer = (hop_s for hop_s in _HOPS_S if hop_s > now)
        shorter = (hop_s for hop_s in reversed(_HOPS_S) if hop_s < now and self._could_gain_from_listening_more())
        return chain(longer, shorter) if self.best.summary.within(self.goal.budget_s) else chain(shorter, longer)

    def _could_gain_from_listening_more(self) -> bool:
        summary = self.best.summary
        caught, delay = summary.measures["caught"], summary.delay_with_computing
        return caught.count < caught.of or delay is None or delay.worst > self.goal.budget_s

    def _is_better(self, candidate: Candidate) -> bool:
        new, old = self.goal.merit(candidate.summary), self.goal.merit(self.best.summary)
        if new != old:
            return new > old
        # A threshold or the VAD saves only by hearing less, which a few recordings cannot show to be safe.
        fair = any(getattr(candidate.tuning, key) != getattr(self.best.tuning, key) for key in _SET_THE_COST)
        return fair and sum(candidate.summary.core_s.values()) < _CHEAPER * sum(self.best.summary.core_s.values())


def split(recordings: Sequence[Recording]) -> tuple[list[Recording], list[Recording]]:
    """Two thirds to search on and a third to check on, each with its share of timed Maydays and of the rest."""
    timed = [recording for recording in recordings if is_timed(recording)]
    others = [recording for recording in recordings if not is_timed(recording)]
    unseen = timed[1::3] + others[1::3]
    return [recording for recording in recordings if recording not in unseen], unseen


def is_timed(recording: Recording) -> bool:
    return any(mayday.phrase_end is not None for mayday in recording.labels.maydays[:1])
