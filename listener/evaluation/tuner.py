"""Search on two thirds of the recordings, check the choice on the rest, and put the outcome in words."""

import json
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from listener.config.tuning import Tuning
from listener.evaluation.memory import Memory
from listener.evaluation.recordings import Recording
from listener.evaluation.scoring import WANTED
from listener.evaluation.search import Change, Goal, OutOfTimeError, Search, is_timed, split
from listener.evaluation.summary import Summary, summarise
from listener.evaluation.tables import NOTHING, Table, budget_verdict, side_by_side
from listener.evaluation.trials import try_watchdesk
from listener.hearing.careful import CarefulEar
from listener.hearing.setup import Setup
from models import WatchdeskError
from models.catalog import CATALOG, VoskEntry
from models.loading import load_recognizer
from models.store import ModelStore

_PURE_METHODS = ("transcribe", "score")
_TOO_SHORT = (
    "There is under an hour of routine traffic to search on, so the hourly limit cannot be judged. "
    "No more false Maydays were allowed than the starting settings give."
)

Watch = Callable[[Sequence[Recording], str], Iterable[Recording]]
"""Passes the recordings on, and may show progress under a title."""


@dataclass(frozen=True)
class Outcome:
    search: Search
    finished: bool
    """False if the time ran out with settings left to try."""
    unseen: Summary
    """The best settings, on the recordings that the search did not see."""
    unseen_goal: Goal | None = None

    @property
    def fault(self) -> str | None:
        if faults := self.search.goal.faults(self.search.best.summary):
            return f"Nothing fits. With the nearest settings, {' and '.join(faults)}."
        if faults := (self.unseen_goal or self.search.goal).faults(self.unseen):
            return f"The best settings fail the check on unseen recordings: {' and '.join(faults)}."
        return None

    def verdicts(self) -> list[str]:
        verdict = (
            self.fault or f"Checked on unseen recordings. {budget_verdict(self.unseen, self.search.goal.budget_s)}"
        )
        notes = ["The time ran out with settings left to try; see --minutes."] * (not self.finished)
        return [*notes, *[_TOO_SHORT] * (self.search.goal.most_false is not None), verdict]

    def tables(self) -> Iterator[Table]:
        header = ("Change from the start", "Caught", "False", "Other failures", "p95, s", "Cost", "")
        yield Table("Settings tried (delay with computing; core-s per second of speech)", header, self._tried())
        yield side_by_side("The best settings", {"Searched on": self.search.best.summary, "Unseen": self.unseen})

    def _tried(self) -> list[tuple[str, ...]]:
        search, rows = self.search, list[tuple[str, ...]]()
        for candidate in search.tried:
            summary, delay = candidate.summary, candidate.summary.delay_with_computing
            measures = dict(summary.measures)
            caught = measures.pop("caught")
            failures = sum(share.of - share.count if key in WANTED else share.count for key, share in measures.items())
            counts = (f"{caught.count}/{caught.of}", str(summary.false_maydays), str(failures))
            figures = (f"{delay.p95.value:+.2f}" if delay else NOTHING, f"{summary.cost() or 0:.3f}")
            mark = "best" if candidate is search.best else "" if search.goal.faults(summary) else "fits"
            rows.append((describe(candidate.tuning, search.tried[0].tuning), *counts, *figures, mark))
        return rows


def tune(
    recordings: Sequence[Recording], setup: Setup, store: ModelStore, goal: Goal, limit_s: float, watch: Watch
) -> Outcome:
    """`limit_s` bounds the search's CPU time. The first trial and the check always finish."""
    if sum(map(is_timed, recordings)) < 2:
        raise WatchdeskError(
            'Tuning needs two or more recordings of a Mayday with the end of the last "Mayday" labelled. '
            "Add a phrase label in Audacity, or phrase_end in JSON."
        )
    seen, unseen = split(recordings)
    deadline, memory = time.process_time() + limit_s, Memory()
    start = setup.tuning
    # "auto" could later come to mean a model that was not measured.
    start = start.model_copy(update={"careful": "on"}) if setup.careful else start
    if setup.recognizer.name in CATALOG and not setup.captioner:
        start = start.model_copy(update={"recognizer": setup.recognizer.name})
    spotter = setup.spotter and memory.remembering(setup.spotter, "scores")
    if setup.careful:
        second, reader = setup.careful.spotter, setup.careful.recognizer
        careful = CarefulEar(memory.remembering(second, "scores"), memory.remembering(reader, *_PURE_METHODS))
        setup = replace(setup, careful=careful)
    recognizers = {start.recognizer: memory.remembering(setup.recognizer, *_PURE_METHODS)}

    def measure(tuning: Tuning, among: Sequence[Recording] = seen) -> Summary:
        if tuning.recognizer not in recognizers:
            model = load_recognizer(tuning.recognizer, store)
            recognizers[tuning.recognizer] = memory.remembering(model, *_PURE_METHODS)
        varied = replace(setup, tuning=tuning, spotter=spotter, recognizer=recognizers[tuning.recognizer])
        trials = []
        for recording in watch(among, f"Trying {describe(tuning, start)}" if among is seen else "Checking"):
            if tuning is not start and among is seen and time.process_time() > deadline:
                raise OutOfTimeError
            trials.append(try_watchdesk(recording, varied, memory.cpu_time))
        return summarise(trials)

    search = Search(start, goal, measure)
    is_short = search.best.summary.routine_s < 3600
    search.goal = replace(goal, most_false=search.best.summary.needless) if is_short else goal
    finished = search.run(_installed(store, spotter=spotter is not None))
    checked = measure(search.best.tuning, unseen)
    if checked.routine_s < 3600:
        goal = replace(goal, most_false=measure(start, unseen).needless if checked.needless else 0)
    return Outcome(search, finished, checked, goal)


def describe(tuning: Tuning, start: Tuning) -> str:
    changes = [f"{key} {value}" for key, value in tuning if value != getattr(start, key)]
    return ", ".join(changes) or "the starting settings"


def as_toml(tuning: Tuning) -> str:
    # JSON writes these strings, numbers and booleans as TOML does.
    return "[tuning]\n" + "".join(f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in tuning)


def _installed(store: ModelStore, spotter: bool) -> list[Change]:
    """Vosk streams, so it can also do without the spotter."""
    return [
        {"recognizer": name, "spotter": spots}
        for name, entry in CATALOG.items()
        if store.installed(name)
        for spots in dict.fromkeys((spotter, spotter and not isinstance(entry, VoskEntry)))
    ]
