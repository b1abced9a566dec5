"""`watchdesk bench --live`: the runs that were asked for, and their report."""

import json
from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING

from api.cli import measuring
from api.cli.measuring import report_line

if TYPE_CHECKING:
    from api.bench.load.outcome import Outcome
    from api.bench.load.run import Load
    from listener.evaluation.tables import Table

MAX_CHANNELS = 256
_OVERLOAD_S = 120.0
_TRANSCRIBER_SHARE = 16  # where the search for its most starts: it costs about that many times as much


def bench_live(load: "Load", channels: int, find_most: bool, against: str | None, json_file: Path | None) -> bool:
    """True if Watchdesk held: at `channels`, or if the most was sought, at any count, and it owned up at twice that."""
    from api.bench.load.run import WATCHDESK, run
    from api.bench.load.search import FINE_STEP, most
    from api.cli.terminal import say
    from listener.evaluation.estimates import FEWEST_FOR_P95
    from listener.evaluation.results import hardware

    outcomes: list[Outcome] = []

    def passes(count: int, transcriber: str | None = None) -> bool:
        say(f"Playing {count} channels to {transcriber or WATCHDESK} for {load.length_s / 60:g} minutes.")
        outcomes.append(outcome := run(load, count, transcriber, stop_at_a_fault=find_most))
        say(_verdict(outcome))
        return outcome.kept_up if transcriber else outcome.held

    found, twice = {}, None
    if find_most:
        found[WATCHDESK] = most(channels, MAX_CHANNELS, passes, FINE_STEP)
        if found[WATCHDESK] and (count := min(2 * found[WATCHDESK], MAX_CHANNELS)) > found[WATCHDESK]:
            say(f"Playing {count} channels, to see that it says it is overloaded, and recovers.")
            outcomes.append(twice := run(replace(load, length_s=min(load.length_s, _OVERLOAD_S)), count))
        if against:
            first = max(1, round(found[WATCHDESK] / _TRANSCRIBER_SHARE))
            found[against] = most(first, MAX_CHANNELS, lambda count: passes(count, against), FINE_STEP)
    else:
        passes(channels)
        if against:
            passes(channels, against)

    report_line(f"{hardware()}. The latency budget is {load.configuration.tuning.budget_s:g} s.")
    measuring.show([_table(outcomes)])
    for outcome in outcomes:
        if outcome.held and (calls := len(outcome.delays_s)) < FEWEST_FOR_P95:
            report_line(
                f"Among {outcome.channels} channels, {calls} calls were timed: too few to judge the latency budget, "
                f"which takes {FEWEST_FOR_P95}. Give more --minutes."
            )
        for line in _findings(outcome):
            report_line(f"Among {outcome.channels} channels, {line}.")
        for message in outcome.fault_messages:
            report_line(f"Among {outcome.channels} channels, {message}")
    if twice:
        report_line(f"With {twice.channels} channels, {_past_capacity(twice)}.")
    for listener, count in found.items():
        report_line(
            f"The most channels that {listener} {'held' if listener == WATCHDESK else 'kept up with'}: {count}."
        )
    if json_file:
        runs = [
            asdict(run)
            | {"p95_s": run.percentile(95), "kept_up": run.kept_up, "held": run.held, "routine": run.routine_shares}
            for run in outcomes
        ]
        measuring.write(json_file, json.dumps({"hardware": hardware(), "runs": runs, "most": found}, indent=1) + "\n")
    owned_up = twice is None or twice.held or twice.warned_and_recovered
    return bool(found[WATCHDESK]) and owned_up if find_most else outcomes[0].held


def _findings(outcome: "Outcome") -> list[str]:
    lines = [f"it missed a Mayday that scan catches: {call}" for call in outcome.lost]
    lines += [f"it did not hear in time an answer that scan hears: {call}" for call in outcome.lost_answers]
    lines += [f"it declared a false Mayday that scan does not: {where}" for where in outcome.false]
    if outcome.memory_mb > outcome.memory_limit_mb:
        lines.append(f"it took {outcome.memory_mb:.0f} MB, past the limit of {outcome.memory_limit_mb:.0f}")
    return lines


def _past_capacity(outcome: "Outcome") -> str:
    if outcome.held:
        return f"it held for {outcome.played_s:.0f} s"
    if outcome.warned_and_recovered:
        return f"it said after {outcome.first_fault_s:.0f} s that it was overloaded, and recovered"
    return "it did not recover" if outcome.delay_after_s is None else "it did not hold, and did not say so"


def _verdict(outcome: "Outcome") -> str:
    if outcome.held:
        is_thin = any(share for way, share in outcome.routine_shares.items() if way != "fully")
        return "It held." + " Warning: routine transcripts thinned out." * is_thin
    if outcome.faults:
        return f"It did not keep up, and said so after {outcome.first_fault_s:.0f} s: {', '.join(outcome.faults)}."
    if outcome.stopped_for:
        return f"It was stopped after {outcome.played_s:.0f} s, as {outcome.stopped_for}."
    if not outcome.kept_up:
        return "It did not keep up."
    if findings := _findings(outcome):
        return f"It kept up, but {'; '.join(findings)}."
    p95 = outcome.percentile(95)
    return "It kept up, but caught no Mayday." if p95 is None else f"It kept up, but its p95 was {p95:.2f} s."


def _table(outcomes: Sequence["Outcome"]) -> "Table":
    from listener.evaluation.tables import NOTHING, Table

    def seconds(value: float | None, form: str = "+.2f") -> str:
        return NOTHING if value is None else f"{value:{form}} s"

    def beside_scan(count: int, of: int, scan: int | None) -> str:
        return f"{count} of {of}" + ("" if scan is None else f"; scan {scan}")

    columns = [
        {
            "Channels": f"{run.channels}, {run.busy:.0%} busy",
            "Played": seconds(run.played_s, ".0f"),
            "Maydays caught": beside_scan(len(run.delays_s), run.maydays, run.scan_catches),
            "False Maydays; not scan's too": f"{run.extra}; {len(run.false)}",
            "Phrase to client, median": seconds(run.percentile(50)),
            "Phrase to client, p95": seconds(run.percentile(95)),
            "Phrase to client, worst": seconds(run.percentile(100)),
            "Answers heard in time": beside_scan(len(run.answer_delays_s), run.answers, run.scan_answers),
            "Answer to client, worst": seconds(max(run.answer_delays_s, default=None)),
            "Routine: fully, roughly, put off": ", ".join(f"{share:.1%}" for share in run.routine_shares.values()),
            "Transmissions dropped": str(run.transcribed.get("dropped", 0)),
            "Peak memory": f"{run.memory_mb:.0f} MB",
            "Cores: service; sender": f"{run.cores:.2f}; {run.driver_cores:.2f}",
            "Faults": ", ".join(run.faults) or "none",
            "Settled after the traffic": seconds(run.recovered_s, ".0f"),
            "One more Mayday then": seconds(run.delay_after_s),
            "Result": "held" if run.held else "kept up" if run.kept_up else "fell behind",
        }
        for run in outcomes
    ]
    rows = [(measure, *(column[measure] for column in columns)) for measure in columns[0]]
    return Table("Live", ("", *(run.listener for run in outcomes)), rows)
