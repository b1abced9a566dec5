"""Plots as SVG. They use no window system and no state of pyplot's."""

import io
from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from listener.config.tuning import Tuning
from listener.evaluation.cuts import tally
from listener.evaluation.results import Report, Results
from listener.evaluation.saved_scores import CallScores
from listener.evaluation.search import Candidate, Search
from listener.evaluation.summary import Summary
from listener.evaluation.tables import printable

_BLUE, _ORANGE, _GREEN, _GREY = "#0072b2", "#d55e00", "#009e73", "#666666"  # safe for colour-blind readers
_STYLE: Any = {
    "svg.hashsalt": "watchdesk",
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
}


def report_figures(report: Report, scores: CallScores | None = None) -> dict[str, Figure]:
    """By caption."""
    everyone = {"Watchdesk": report.results, **report.against}
    figures = {}
    with rc_context(_STYLE):
        if report.results.overall.measures["caught"].of:
            figures["Maydays caught on the first call, with 95% intervals"] = _caught(everyone)
        if scores and scores.calls:
            figures["Catch against false alarms as the cut moves, by the score alone"] = _cuts(scores, report.tuning)
        if report.results.delays:
            figures["How soon calls are declared"] = _delays(everyone, report.tuning.budget_s)
        figures["Where the computing goes"] = _costs(report.results.overall)
    return figures


def trade_off(search: Search) -> Figure:
    """Every setting that was tried: its catch and its cost against its delay."""
    with rc_context(_STYLE):
        figure = Figure((9, 3.8), layout="constrained")
        catch, cost = figure.subplots(1, 2, sharex=True)
        fitting = [candidate for candidate in search.tried if not search.goal.faults(candidate.summary)]
        rest = [candidate for candidate in search.tried if search.goal.faults(candidate.summary)]
        _scatter(catch, cost, fitting, "Fits", _BLUE, "o")
        _scatter(catch, cost, rest, "Too slow, or too many false", _GREY, "x")
        _scatter(catch, cost, [search.best], "Chosen" if fitting else "Nearest", _ORANGE, "*")
        for axes in (catch, cost):
            axes.axvline(search.goal.budget_s, color=_GREY, linestyle=":", label="Budget" if axes is catch else None)
            axes.set_xlabel("95th percentile delay with computing, s")
        catch.set(ylabel="Maydays caught", ylim=(0, 1.05))
        catch.yaxis.set_major_formatter(PercentFormatter(1))
        cost.set(ylabel="Core-seconds per second of speech", ylim=(0, cost.get_ylim()[1] * 1.1))
        figure.legend(loc="outside upper center", ncols=4, frameon=False)
    return figure


def as_svg(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    with rc_context(_STYLE):
        figure.savefig(buffer, format="svg", metadata={"Date": None, "Creator": None})
    return buffer.getvalue()


def _axes() -> tuple[Figure, Axes]:
    figure = Figure((9, 3.4), layout="constrained")
    return figure, figure.add_subplot()


def _caught(everyone: Mapping[str, Results]) -> Figure:
    figure, axes = _axes()
    width = 0.7 / len(everyone)
    for index, ((name, results), colour) in enumerate(zip(everyone.items(), (_BLUE, _ORANGE), strict=False)):
        groups = [("all", results.overall), *results.conditions.items()]
        shares = [(label, share) for label, summary in groups if (share := summary.measures["caught"]).of]
        heights = [share.count / share.of for _, share in shares]
        below = [max(0, share.count / share.of - share.low) for _, share in shares]
        above = [max(0, share.high - share.count / share.of) for _, share in shares]
        places = [place + (index - (len(everyone) - 1) / 2) * width for place in range(len(shares))]
        bars = axes.bar(places, heights, width, yerr=[below, above], capsize=3, color=colour, label=name)
        axes.bar_label(bars, [f"{share.count}/{share.of}" for _, share in shares], padding=3)
        axes.set_xticks(range(len(shares)), [printable(label) for label, _ in shares])
    axes.set(ylim=(0, 1.12), ylabel="Caught")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    if len(everyone) > 1:
        figure.legend(loc="outside upper center", ncols=2, frameon=False)
    return figure


def _cuts(scores: CallScores, tuning: Tuning) -> Figure:
    def point(cut: float) -> tuple[int, float]:
        counts = tally(scores, cut)
        return counts.false, counts.caught / len(scores.calls)

    figure, axes = _axes()
    falses, catches = zip(*(point(step / 1000) for step in range(999, 9, -1)), strict=True)
    axes.plot(falses, catches, color=_BLUE, drawstyle="steps-post", label="Cuts from 0.999 to 0.01")
    for name, colour, marker, size in (("possible", _GREEN, "o", 130), ("declare", _ORANGE, "*", 110)):
        cut = getattr(tuning, name)
        axes.scatter(*point(cut), size, colour, marker=marker, label=f"{name} = {cut:g}", zorder=3)
    axes.set(xlabel="False alarms: other transmissions that reach the cut", ylabel="Calls that reach the cut")
    axes.set(xlim=(-0.03 * (widest := max(*falses, 3)), 1.03 * widest), ylim=(0, 1.06))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(alpha=0.25)
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    return figure


def _delays(everyone: Mapping[str, Results], budget_s: float) -> Figure:
    figure, axes = _axes()
    for (name, results), colour in zip(everyone.items(), (_BLUE, _ORANGE), strict=False):
        if results.delays:
            axes.ecdf([delay.total_s for delay in results.delays], color=colour, label=name)
            hearing = [delay.hearing_s for delay in results.delays]
            axes.ecdf(hearing, color=colour, linestyle="--", linewidth=1, label=f"{name}, without computing")
    axes.axvline(budget_s, color=_GREY, linestyle=":", label="Budget")
    axes.set(xlabel='Seconds from the end of the last "Mayday"', ylabel="Share of caught calls", ylim=(0, 1.02))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(alpha=0.25)
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    return figure


def _costs(summary: Summary) -> Figure:
    figure, axes = _axes()
    stages = sorted(summary.core_s, key=summary.core_s.__getitem__)
    names = [stage.replace("_", " ").capitalize() for stage in stages]
    axes.bar_label(
        axes.barh(names, [summary.cost(stage) or 0 for stage in stages], color=_GREEN), fmt="%.3f", padding=3
    )
    axes.set_xlabel("Core-seconds per second of speech")
    return figure


def _scatter(catch: Axes, cost: Axes, candidates: Sequence[Candidate], label: str, colour: str, marker: str) -> None:
    points = [
        (delay.p95.value, summary.measures["caught"].count / summary.measures["caught"].of, summary.cost() or 0)
        for summary in (candidate.summary for candidate in candidates)
        if (delay := summary.delay_with_computing)
    ]
    if points:
        delays, catches, costs = zip(*points, strict=True)
        size = 180 if marker == "*" else 30
        catch.scatter(delays, catches, size, colour, marker=marker, label=label)
        cost.scatter(delays, costs, size, colour, marker=marker)
