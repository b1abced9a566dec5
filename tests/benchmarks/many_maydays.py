"""One incident with 200 Maydays open at once, each from another member."""

import json

from listener.roster.loading import load_members
from tests.benchmarks import large_roster
from tests.benchmarks.measuring import command, deaf_setup

SIZE, UNITS = 200, "open Maydays"
_APART_S = 9
_LAST_LINE = f"{SIZE * _APART_S}\t{SIZE * _APART_S + 2}\tMedic 3 is staged at the corner.\n"
"""So that each size reminds for as long."""


def build(folder, size):
    large_roster.build(folder, 5 * SIZE + 100)
    roster = deaf_setup(folder / "roster.csv").roster
    callers = [*{member.unit: member for member in load_members(folder / "roster.csv")}.values()][-size:]
    calls, answers = [], []
    for number, who in enumerate(callers):
        at, name = number * _APART_S, f"{who.rank} {who.last_name}"
        calls.append(f"{at}\t{at + 3}\tMayday, Mayday, Mayday. {name}, {roster.unit_of(who)}.\n")
        answers.append(f"{at + 5}\t{at + 7}\t{name}, {roster.unit_of(who)}, Command has your Mayday.\n")
    (folder / "unanswered.txt").write_text("".join([*calls, _LAST_LINE]))
    (folder / "answered.txt").write_text("".join([*calls, *answers, _LAST_LINE]))


def _replay(folder, cost, log):
    output, roster = folder / "events.jsonl", folder / "roster.csv"
    (folder / "first.txt").write_text(_LAST_LINE)
    command(output, "replay", folder / "first.txt")  # loads the reader
    with cost:
        command(output, "replay", folder / log, "--roster", roster, "--json")
    types = [json.loads(line)["type"] for line in output.read_text().splitlines()]
    declared, answered = types.count("mayday.declared"), types.count("mayday.acknowledged")
    return f"{log}: {declared} declared, {answered} answered, {len(types):,} events."


CASES = {
    "watchdesk replay, none answered": lambda folder, cost: _replay(folder, cost, "unanswered.txt"),
    "watchdesk replay, each answered": lambda folder, cost: _replay(folder, cost, "answered.txt"),
}
