"""`watchdesk bench --live`: the runs that were asked for, and their report."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from api.cli import measuring
from api.cli.measuring import report_line

if TYPE_CHECKING:
    from api.bench.load.outcome import Outcome
    from api.bench.load.run import Load
    from listener.evaluation.tables import Table

MAX_CHANNELS = 256
_TRANSCRIBER_SHARE = 16  # where the search for its most starts: it costs about that many times as much


def bench_live(load: "Load", channels: int, find_most: bool, against: str | None, json_file: Path | None) -> bool:
    """True if Watchdesk held: at `channels`, or at any count if the most was sought."""
    from api.bench.load.run import WATCHDESK, run
    from api.bench.load.search import most
    from api.cli.terminal import say
    from listener.evaluation.results import hardware

    outcomes: list[Outcome] = []

    def passes(count: int, transcriber: str | None = None) -> bool:
        say(f"Playing {count} channels to {transcriber or WATCHDESK} for {load.length_s / 60:g} minutes.")
        outcomes.append(outcome := run(load, count, transcriber, stop_at_a_fault=find_most))
        say(_verdict(outcome))
        return outcome.kept_up if transcriber else outcome.held

    found = {}
    if find_most:
        found[WATCHDESK] = most(channels, MAX_CHANNELS, passes)
        if against:
            first = max(1, round(found[WATCHDESK] / _TRANSCRIBER_SHARE))
            found[against] = most(first, MAX_CHANNELS, lambda count: passes(count, against))
    else:
        passes(channels)
        if against:
            passes(channels, against)

    report_line(f"{hardware()}. The latency budget is {load.configuration.tuning.budget_s:g} s.")
    measuring.show([_table(outcomes)])
    for outcome in outcomes:
        for call in outcome.lost:
            report_line(f"Missed among {outcome.channels} channels, though scan catches it: {call}.")
    for listener, count in found.items():
        report_line(
            f"The most channels that {listener} {'held' if listener == WATCHDESK else 'kept up with'}: {count}."
        )
    if json_file:
        runs = [
            asdict(run) | {"p95_s": run.percentile(95), "kept_up": run.kept_up, "held": run.held} for run in outcomes
        ]
        measuring.write(json_file, json.dumps({"hardware": hardware(), "runs": runs, "most": found}, indent=1) + "\n")
    return bool(found[WATCHDESK]) if find_most else outcomes[0].held


def _verdict(outcome: "Outcome") -> str:
    if outcome.held:
        return "It held."
    if outcome.faults:
        return f"It did not keep up, and said so after {outcome.first_fault_s:.0f} s: {', '.join(outcome.faults)}."
    if not outcome.kept_up:
        return "It did not keep up."
    if outcome.lost:
        return f"It kept up, but missed {'; '.join(outcome.lost)}."
    p95 = outcome.percentile(95)
    return "It kept up, but caught no Mayday." if p95 is None else f"It kept up, but its p95 was {p95:.2f} s."


def _table(outcomes: Sequence["Outcome"]) -> "Table":
    from listener.evaluation.tables import NOTHING, Table

    def seconds(value: float | None, form: str = "+.2f") -> str:
        return NOTHING if value is None else f"{value:{form}} s"

    columns = [
        {
            "Channels": f"{run.channels}, {run.busy:.0%} busy",
            "Played": seconds(run.played_s, ".0f"),
            "Maydays caught": f"{len(run.delays_s)} of {run.maydays}",
            "Extra Maydays": str(run.extra),
            "Phrase to client, median": seconds(run.percentile(50)),
            "Phrase to client, p95": seconds(run.percentile(95)),
            "Phrase to client, worst": seconds(run.percentile(100)),
            "Transcribed alone, in a batch, roughly, not at all": ", ".join(
                str(run.transcribed.get(way, 0)) for way in ("alone", "batch", "rough", "dropped")
            ),
            "Peak memory": f"{run.memory_mb:.0f} MB",
            "Cores in use": f"{run.cores:.2f}",
            "Faults": ", ".join(run.faults) or "none",
            "Settled after the traffic": seconds(run.recovered_s, ".0f"),
            "One more Mayday then": seconds(run.delay_after_s),
            "Result": "held" if run.held else "kept up" if run.kept_up else "fell behind",
        }
        for run in outcomes
    ]
    rows = [(measure, *(column[measure] for column in columns)) for measure in columns[0]]
    return Table("Live", ("", *(run.listener for run in outcomes)), rows)
