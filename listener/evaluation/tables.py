"""A report in words and rows, for the terminal and the page alike."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

from listener.evaluation.estimates import FEWEST_FOR_P95, Estimate, Share, Spread
from listener.evaluation.results import Report
from listener.evaluation.scoring import AT_LEAST_POSSIBLE, MEASURES
from listener.evaluation.summary import Summary

NOTHING = "-"


@dataclass(frozen=True)
class Table:
    title: str
    header: tuple[str, ...]
    rows: list[tuple[str, ...]]


def introduction(report: Report) -> str:
    overall = report.results.overall
    memory = f" Peak memory {report.memory_mb:.0f} MB." if report.memory_mb else ""
    return (
        f"{report.folder}: {overall.recordings} recordings, {overall.audio_s / 60:.1f} minutes, of which "
        f"{overall.speech_s / 60:.1f} are speech. Procedure {report.procedure}. {report.hardware}.{memory}"
    )


def budget_verdict(summary: Summary, budget_s: float) -> str:
    if (delay := summary.delay_with_computing) is None:
        return "The latency budget was not measured: no caught Mayday has the end of its phrase labelled."
    if (is_met := summary.meets(budget_s)) is None:
        verdict = f"Too few calls to judge the latency budget of {budget_s:g} s, which takes {FEWEST_FOR_P95}"
    else:
        verdict = f"{'Within' if is_met else 'OVER'} the latency budget of {budget_s:g} s"
    return (
        f"{verdict}: "
        f"the 95th percentile, with computing, is {delay.p95.value:+.2f} s; "
        f"the slowest of {delay.count} calls is {delay.worst:+.2f} s."
    )


def tables(report: Report) -> Iterator[Table]:
    overall = report.results.overall
    yield Table("Detection", ("", "Result", "95% interval"), list(_detection(overall)))
    if overall.delay and overall.delay_with_computing:
        rows = [_delay("Without computing", overall.delay), _delay("With computing", overall.delay_with_computing)]
        title = f'Seconds from the end of the last "Mayday", in {overall.delay.count} calls (95% intervals)'
        yield Table(title, ("", "Median", "95th percentile", "Worst"), rows)
    if answers := overall.answer_delay:
        title = f"Seconds from the end of an answer until it is judged, in {answers.count} answers"
        yield Table(title, ("", "Median", "95th percentile", "Worst"), [_delay("With computing", answers)])
    yield Table("By stage", ("", "Mean delay, s", "Core-s per second of speech"), list(_stages(overall)))
    if report.results.conditions:
        yield side_by_side("By condition", report.results.conditions)
    for name, peer in report.against.items():
        table = side_by_side("Against a transcriber", {"Watchdesk": overall, name: peer.overall})
        theirs = sum(peer.overall.core_s.values())
        for title, ours in (
            ("whole pipeline", sum(overall.core_s.values())),
            ("spotting", overall.core_s.get("spotting")),
        ):
            if ours and theirs:
                table.rows.append((f"Share of its cost, {title}", f"1/{theirs / ours:.1f}", "1"))
        yield table
    if failures := report.results.failures:
        yield Table("Failures", ("File", "At, s", "What"), [(f.file, f"{f.at:.1f}", f.message) for f in failures])


def verdicts(report: Report) -> list[str]:
    lines = [budget_verdict(report.results.overall, report.tuning.budget_s)]
    if report.regressions is not None:
        lines += [f"WORSE than the baseline. {line}" for line in report.regressions] or ["No worse than the baseline."]
    return lines


def side_by_side(title: str, columns: Mapping[str, Summary]) -> Table:
    def row(name: str, cell: Callable[[Summary], str]) -> tuple[str, ...]:
        return (name, *map(cell, columns.values()))

    shares = [_shares(summary) for summary in columns.values()]
    rows = [(name, *(_count(own[name]) for own in shares)) for name in shares[0]]
    rows += [
        row("False Maydays", lambda s: str(s.false_maydays)),
        row("Median delay, s", lambda s: _signed(s.delay.median.value) if s.delay else NOTHING),
        row("p95 delay, s", lambda s: _p95(s.delay)),
        row("p95 with computing, s", lambda s: _p95(s.delay_with_computing)),
        row("Core-s per second of speech", lambda s: _cost(s.cost())),
    ]
    return Table(title, ("", *columns), [cells for cells in rows if set(cells[1:]) != {NOTHING}])


def printable(text: str) -> str:
    """File names and labels are users' text, and neither a terminal nor XML takes control codes."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def _shares(summary: Summary) -> dict[str, Share]:
    caught, *rest = ((name, summary.measures[key]) for key, name in MEASURES.items())
    return dict([caught, (AT_LEAST_POSSIBLE, summary.at_least_possible), *rest])


def _detection(summary: Summary) -> Iterator[tuple[str, ...]]:
    for name, share in _shares(summary).items():
        if share.of:
            yield name, f"{share.count} of {share.of}", f"{share.low:.0%} to {share.high:.0%}"
    rate = summary.false_per_hour
    yield (
        "False Maydays",
        f"{summary.false_maydays} ({rate.value:.1f} an hour)",
        f"{rate.low:.1f} to {rate.high:.1f} an hour",
    )
    yield "Possible Maydays outside a call", str(summary.possibles), ""


def _stages(summary: Summary) -> Iterator[tuple[str, ...]]:
    for stage in summary.delay_by_stage | summary.core_s:
        delay = summary.delay_by_stage.get(stage)
        cost = summary.cost(stage) if stage in summary.core_s else None
        yield stage.replace("_", " ").capitalize(), NOTHING if delay is None else f"{delay:+.3f}", _cost(cost)
    yield "All", f"{sum(summary.delay_by_stage.values()):+.3f}" if summary.delay else NOTHING, _cost(summary.cost())


def _delay(name: str, spread: Spread) -> tuple[str, ...]:
    def bounded(estimate: Estimate) -> str:
        low, high = (_signed(bound) if bound is not None else "?" for bound in (estimate.low, estimate.high))
        return f"{estimate.value:+.2f} ({low} to {high})"

    return name, bounded(spread.median), bounded(spread.p95), _signed(spread.worst)


def _count(share: Share) -> str:
    return f"{share.count}/{share.of}" if share.of else NOTHING


def _p95(spread: Spread | None) -> str:
    return _signed(spread.p95.value) if spread else NOTHING


def _signed(seconds: float) -> str:
    return f"{seconds:+.2f}"


def _cost(cost: float | None) -> str:
    return NOTHING if cost is None else f"{cost:.3f}"
