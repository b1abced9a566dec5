"""Everything that one run of the benchmark found. Its JSON is also the baseline for a later run."""

import json
import os
import platform
import re
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from listener.config.tuning import Tuning
from listener.evaluation.scoring import Failure, Score
from listener.evaluation.summary import Delay, Summary, Trial, by_condition, delays, summarise


@dataclass(frozen=True)
class Results:
    overall: Summary
    conditions: dict[str, Summary]
    delays: list[Delay]
    scores: list[Score]

    @classmethod
    def of(cls, trials: Sequence[Trial]) -> "Results":
        return cls(summarise(trials), by_condition(trials), delays(trials), [trial.score for trial in trials])

    @property
    def failures(self) -> list[Failure]:
        return [failure for score in self.scores for failure in score.failures]


@dataclass(frozen=True)
class Report:
    folder: str
    procedure: str
    tuning: Tuning
    results: Results
    hardware: str
    memory_mb: float | None
    """The most that the process has held, models included."""
    against: dict[str, Results] = field(default_factory=dict)
    """The transcriber's results, by its model's name."""
    regressions: list[str] | None = None
    """What got worse. None if there was no baseline."""

    @property
    def within_budget(self) -> bool | None:
        """None if that was not measured, or on too few calls."""
        return self.results.overall.meets(self.tuning.budget_s)


def as_json(report: Report) -> str:
    data = TypeAdapter(Report).dump_python(report, mode="json")
    extras = {"within_budget": report.within_budget, "core_s_per_speech_s": report.results.overall.cost()}
    return json.dumps(_rounded(extras | data), indent=1) + "\n"


def hardware() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    processor = named[1] if named else platform.processor() or platform.machine()
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}"


def peak_memory_mb() -> float | None:
    if sys.platform == "win32":
        return None
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1024**2 if sys.platform == "darwin" else 1024)


def _rounded(data: Any) -> Any:
    if isinstance(data, dict):
        return {key: _rounded(value) for key, value in data.items()}
    if isinstance(data, list):
        return [_rounded(value) for value in data]
    return round(data, 4) if isinstance(data, float) else data
