"""Search on two thirds of the recordings, check the choice on the rest, and put the outcome in words."""

import json
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from math import inf

from listener.config.tuning import Tuning
from listener.evaluation.cuts import ENOUGH_ROUTINE_S, allowed, choose_cuts, describe_cuts, tally
from listener.evaluation.memory import Memory
from listener.evaluation.recordings import Recording
from listener.evaluation.saved_scores import call_scores
from listener.evaluation.scoring import WANTED
from listener.evaluation.search import Candidate, Change, Goal, OutOfTimeError, Search, is_timed, split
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
class Cuts:
    tuning: Tuning
    lines: list[str]
    is_short: bool = False
    """There was too little routine traffic to judge the hourly limit."""
    fits: bool = True
    """Within that limit, by the scores."""

    def verdicts(self) -> list[str]:
        over = ["Nothing fits. Even the highest cut gives too many false Maydays an hour."] * (not self.fits)
        return [*self.lines, *[_TOO_SHORT] * self.is_short, *over]


@dataclass(frozen=True)
class Outcome:
    search: Search
    finished: bool
    """False if the time ran out with settings left to try."""
    unseen: Summary
    """The best settings, on the recordings that the search did not see."""
    unseen_goal: Goal | None = None
    notes: tuple[str, ...] = ()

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
        notes = [*self.notes, *["The time ran out with settings left to try; see --minutes."] * (not self.finished)]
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
    """`limit_s` bounds the search's CPU time. The cuts, the first trials and the check come on top of it."""
    seen, unseen = _split(recordings)
    trials = _Trials(setup, store, watch)
    start, deadline = trials.start, inf

    def on_seen(tuning: Tuning) -> Summary:
        return trials.measure(tuning, seen, f"Trying {describe(tuning, start)}", deadline)

    @cache
    def on_unseen(tuning: Tuning) -> Summary:
        return trials.measure(tuning, unseen, "Checking")

    def goal_on_unseen(checked: Summary) -> Goal:
        if checked.routine_s >= ENOUGH_ROUTINE_S:
            return goal
        return replace(goal, most_false=on_unseen(start).needless if checked.needless else 0)

    def passes(tuning: Tuning) -> bool:
        checked = on_unseen(tuning)
        caught = checked.measures["caught"]
        has_lost = caught.count < caught.of and caught.count < on_unseen(start).measures["caught"].count
        return not goal_on_unseen(checked).faults(checked) and not has_lost

    cuts = set_cuts(recordings, trials.setup_for(start), goal.false_per_hour, watch)
    search, notes = Search(start, goal, on_seen), cuts.lines
    if search.best.summary.routine_s < ENOUGH_ROUTINE_S:
        search.goal = replace(goal, most_false=search.best.summary.needless)
    if cuts.tuning != start and not search.adopt(Candidate(cuts.tuning, trials.measure(cuts.tuning, seen, "New cuts"))):
        notes = ["The cuts stay as they were: those that suit the saved scores did worse in a whole scan."]
    # Counted from here, since on a slow computer the steps above can take longer than the whole limit.
    before_the_search, deadline = search.best, time.process_time() + limit_s
    finished = search.run(_installed(store, spotter=setup.spotter is not None))
    # What won by a little on some recordings may lose on others. That is no reason to write nothing.
    choices = (
        each for each in (search.best, before_the_search, search.tried[0]) if not search.goal.faults(each.summary)
    )
    if (sound := next((each for each in choices if passes(each.tuning)), search.best)) is not search.best:
        lost, kept = describe(search.best.tuning, start), describe(sound.tuning, start)
        notes = [*notes, f"The search's choice ({lost}) did worse on unseen recordings, and gave way to {kept}."]
        search.best = sound
    checked = on_unseen(search.best.tuning)
    return Outcome(search, finished, checked, goal_on_unseen(checked), tuple(notes))


def set_cuts(recordings: Sequence[Recording], setup: Setup, false_per_hour: float, watch: Watch) -> Cuts:
    """Only recordings whose scores are not yet saved are heard."""
    if not setup.spots:
        return Cuts(setup.tuning, ["The cuts were not set, since the spotter is off."])
    seen, unseen = _split(recordings)
    scores = call_scores(watch(seen, "Scoring"), setup)
    check = cache(lambda: call_scores(watch(unseen, "Scoring the unseen"), setup))
    chosen = choose_cuts(scores, check, setup.tuning, false_per_hour)
    fits = tally(scores, chosen.declare).limited <= allowed(scores, setup.tuning.declare, false_per_hour)
    return Cuts(chosen, describe_cuts(scores, setup.tuning, chosen), scores.routine_s < ENOUGH_ROUTINE_S, fits)


def _split(recordings: Sequence[Recording]) -> tuple[list[Recording], list[Recording]]:
    if sum(map(is_timed, recordings)) < 2:
        raise WatchdeskError(
            'Tuning needs two or more recordings of a Mayday with the end of the last "Mayday" labelled. '
            "Add a phrase label in Audacity, or phrase_end in JSON."
        )
    return split(recordings)


class _Trials:
    """Whole scans with one setting after another, which share the models' outputs."""

    def __init__(self, setup: Setup, store: ModelStore, watch: Watch) -> None:
        self._store, self._watch, self._memory = store, watch, Memory()
        memory, self.start = self._memory, setup.tuning
        # "auto" could later come to mean a model that was not measured.
        if setup.careful:
            self.start = self.start.model_copy(update={"careful": "on"})
            second, reader = setup.careful.spotter, setup.careful.recognizer
            careful = CarefulEar(memory.remembering(second, "scores"), memory.remembering(reader, *_PURE_METHODS))
            setup = replace(setup, careful=careful)
        if setup.recognizer.name in CATALOG and not setup.captioner:
            self.start = self.start.model_copy(update={"recognizer": setup.recognizer.name})
        self._setup = replace(setup, spotter=setup.spotter and memory.remembering(setup.spotter, "scores"))
        self._recognizers = {self.start.recognizer: memory.remembering(setup.recognizer, *_PURE_METHODS)}

    def setup_for(self, tuning: Tuning) -> Setup:
        """With the ears that a configuration of `tuning` would load."""
        if tuning.recognizer not in self._recognizers:
            model = load_recognizer(tuning.recognizer, self._store)
            self._recognizers[tuning.recognizer] = self._memory.remembering(model, *_PURE_METHODS)
        return replace(
            self._setup,
            tuning=tuning,
            recognizer=self._recognizers[tuning.recognizer],
            captioner=self._setup.captioner if tuning.recognizer == "auto" else None,
            careful=None if isinstance(CATALOG.get(tuning.recognizer), VoskEntry) else self._setup.careful,
        )

    def measure(self, tuning: Tuning, among: Sequence[Recording], title: str, deadline: float = inf) -> Summary:
        trials, setup = [], self.setup_for(tuning)
        for recording in self._watch(among, title):
            if time.process_time() > deadline:
                raise OutOfTimeError
            trials.append(try_watchdesk(recording, setup, self._memory.cpu_time))
        return summarise(trials)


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
