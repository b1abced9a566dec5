"""Set the two cuts from saved scores. A few recordings prove little, so a cut moves only for a clear gain."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from listener.config.tuning import Tuning
from listener.evaluation.saved_scores import CallScores

ENOUGH_ROUTINE_S = 3600
_STEPS = [step / 20 for step in range(1, 20)]
_RANGES = {"declare": (0.5, 0.95), "possible": (0.15, 0.6)}
_REACH_ON_LITTLE = 0.1  # from the default, when there is too little routine traffic to show what a cut lets in
_MARGIN = 1.4  # in odds: how much a call may weaken, or other talk strengthen, without crossing a new cut
_CLEAR_GAIN = 3  # calls or false alarms
_POSSIBLES_PER_HOUR = 4.0  # beyond the false Maydays; the dispatcher only has to listen to each


@dataclass(frozen=True)
class Tally:
    caught: int
    false: int
    limited: int
    """The false ones that count against the limit: those in routine traffic, if there is enough of it."""


def tally(scores: CallScores, cut: float, margin: float = 1.0) -> Tally:
    def reaching(among: Sequence[float], odds: float) -> int:
        return sum(score * odds * (1 - cut) >= cut * (1 - score) for score in among)

    limited = scores.routine if scores.routine_s >= ENOUGH_ROUTINE_S else scores.others
    return Tally(reaching(scores.calls, 1 / margin), reaching(scores.others, margin), reaching(limited, margin))


def choose_cuts(seen: CallScores, unseen: Callable[[], CallScores], start: Tuning, false_per_hour: float) -> Tuning:
    """`start` with the best cuts for `seen`. The `unseen` are scored only if there is a move to check."""
    cuts = {}
    for name, per_hour in (("declare", false_per_hour), ("possible", false_per_hour + _POSSIBLES_PER_HOUR)):
        old = getattr(start, name)
        new = _best(seen, name, old, per_hour)
        is_forced = tally(seen, old).limited > allowed(seen, old, per_hour)
        cuts[name] = new if is_forced or new == old or _holds(unseen(), old, new, per_hour) else old
    if cuts["declare"] != start.declare or cuts["possible"] != start.possible:
        cuts["possible"] = min(cuts.values())
    return start.model_copy(update=cuts)


def describe_cuts(scores: CallScores, start: Tuning, chosen: Tuning) -> list[str]:
    def outcome(cut: float) -> str:
        counts = tally(scores, cut)
        return f"{counts.caught} of {len(scores.calls)} calls and {counts.false} other transmissions"

    lines = []
    for name in _RANGES:
        old, new = getattr(start, name), getattr(chosen, name)
        lines.append(
            f"The cut {name} stays at {old:g}, which {outcome(old)} reach. No other is clearly better."
            if new == old
            else f"The cut {name} moves to {new:g}, which {outcome(new)} reach. At {old:g} it was {outcome(old)}."
        )
    return lines


def allowed(scores: CallScores, start: float, per_hour: float) -> float:
    """The most false alarms that may count against the limit."""
    is_enough = scores.routine_s >= ENOUGH_ROUTINE_S
    return per_hour * scores.routine_s / 3600 if is_enough else tally(scores, start).limited


def _best(scores: CallScores, name: str, start: float, per_hour: float) -> float:
    default, (low, high) = Tuning.model_fields[name].default, _RANGES[name]
    if scores.routine_s < ENOUGH_ROUTINE_S:
        low, high = round(default - _REACH_ON_LITTLE, 2), round(default + _REACH_ON_LITTLE, 2)
    now, most = tally(scores, start), allowed(scores, start, per_hour)
    tallies = {cut: tally(scores, cut, _MARGIN) for cut in sorted({*_STEPS, default}) if low <= cut <= high}

    def is_better(cut: float) -> bool:
        new = tallies[cut]
        if now.limited > most:
            return new.limited < now.limited
        # The default was set on far more traffic, so a step toward it needs less proof.
        needed = 1 if min(start, default) <= cut <= max(start, default) else _CLEAR_GAIN
        gain = max(new.caught - now.caught, now.false - new.false)
        return new.limited <= most and new.caught >= now.caught and gain >= needed

    def merit(cut: float) -> tuple[float, ...]:
        new = tallies[cut]
        return -max(0, new.limited - most), new.caught, -new.false, -abs(cut - default)

    return float(max(filter(is_better, tallies), key=merit, default=start))


def _holds(unseen: CallScores, old: float, new: float, per_hour: float) -> bool:
    """It must lose no call, nor let in too much."""
    before, after = tally(unseen, old), tally(unseen, new)
    return after.caught >= before.caught and after.limited <= max(before.limited, allowed(unseen, old, per_hour))
