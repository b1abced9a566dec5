"""Compare a run with an earlier one. Nothing here depends on how fast the machine is."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path

from pydantic import TypeAdapter

from listener.config.text_files import read_text
from listener.evaluation.estimates import spread
from listener.evaluation.scoring import AT_LEAST_POSSIBLE, FALSE, MEASURES, WANTED, Score
from models import WatchdeskError

DELAY_TOLERANCE_S = 0.25
"""A score that another processor rounds across a threshold moves a declaration by one look of the spotter."""


def load_baseline(path: Path) -> list[Score]:
    text = read_text(path, "baseline")
    try:
        return TypeAdapter(list[Score]).validate_python(json.loads(text)["results"]["scores"])
    except (ValueError, LookupError, TypeError, RecursionError) as error:
        raise WatchdeskError(f"{path} is not a baseline. Make one with: watchdesk bench FOLDER --json FILE") from error


def regressions(baseline: Sequence[Score], scores: Sequence[Score], tolerance: int = 0) -> list[str]:
    """What got worse on the recordings that both have. Each measure may have `tolerance` more failures."""
    shared = {score.file for score in baseline} & {score.file for score in scores}
    before, after = ([score for score in side if score.file in shared] for side in (baseline, scores))
    return [
        *_worse_counts(before, after, tolerance),
        *_gone_silent(before, after, tolerance),
        *_worse_delays(before, after),
    ]


def _worse_counts(before: Sequence[Score], after: Sequence[Score], tolerance: int) -> Iterator[str]:
    for measure, title in (MEASURES | FALSE).items():
        old, new = ([f for score in side for f in score.failures if f.measure == measure] for side in (before, after))
        if len(new) > len(old) + tolerance:
            was, now = (
                sum(v.outcomes.get(measure, False) for s in side for v in s.verdicts) if measure in WANTED else len(bad)
                for side, bad in ((before, old), (after, new))
            )
            old_files, new_files = [failure.file for failure in old], [failure.file for failure in new]
            fresh = [f for f in new if new_files.count(f.file) > old_files.count(f.file)]
            yield f"{title}: {now}, was {was} ({', '.join(f'{f.file} at {f.at:.1f} s' for f in fresh)})"


def _gone_silent(before: Sequence[Score], after: Sequence[Score], tolerance: int) -> Iterator[str]:
    old, new = (
        {(s.file, round(v.start, 2)): v.at_least_possible for s in side for v in s.verdicts} for side in (before, after)
    )
    calls = [call for call in new if old.get(call) is not None]
    was, now = (sum(bool(side[call]) for call in calls) for side in (old, new))
    if now < was - tolerance:
        lost = ", ".join(f"{file} at {at:.1f} s" for file, at in calls if old[file, at] and not new[file, at])
        yield f"{AT_LEAST_POSSIBLE}: {now}, was {was} ({lost})"


def _worse_delays(before: Sequence[Score], after: Sequence[Score]) -> Iterator[str]:
    """Only calls that both runs caught are compared: catching a hard call late is no regression."""
    old, new = (
        {(s.file, round(v.start, 2)): v.delay_s for s in side for v in s.verdicts if v.delay_s is not None}
        for side in (before, after)
    )
    was, now = (spread([side[call] for call in old.keys() & new.keys()]) for side in (old, new))
    if was and now:
        for name, earlier, later in (("Median", was.median, now.median), ("95th percentile", was.p95, now.p95)):
            if later.value > earlier.value + DELAY_TOLERANCE_S:
                yield f"{name} delay without computing: {later.value:+.2f} s, was {earlier.value:+.2f} s"
