"""Scores the bundled radio logs. Print the figures with: python -m tests.incident.log_scores"""

import json
from collections import Counter

from audio_fixtures import FOLDER
from listener.config.procedures import DEFAULT_PROCEDURE, load_procedure
from listener.evaluation.log_replay import replay
from listener.evaluation.radio_log import LogLine
from listener.language.roster import Roster
from listener.roster.loading import load_members

ALARM_S, PROMPT_S = 13, 40


def verdicts(entry, events):
    """Yields each fault that this log could show, and whether it does."""
    expected, raised = entry["expect"], Counter(event.type.removeprefix("mayday.") for event in events)
    if expected["outcome"] in ("none", "distress"):
        yield (
            ("false_mayday", raised["declared"] > 0)
            if expected["outcome"] == "none"
            else (
                "plea_missed",
                raised["declared"] + raised["possible"] == 0,
            )
        )
        return
    members = (event.details["member"] for event in events if event.type == "mayday.identified" and event.mayday == 1)
    names = {member["last_name"] for member in members if member}
    yield "mayday_missed", raised["declared"] < expected["maydays"]
    yield "extra_mayday", raised["declared"] > expected["maydays"]
    yield "wrong_member", bool(names - {expected["member"]})
    yield from [("member_unnamed", expected["member"] not in names)] * bool(expected["member"])
    yield ("ending_missed", not raised["cleared"]) if expected["cleared"] else ("false_ending", raised["cleared"] > 0)
    caller = "caller2" if expected["outcome"] == "second" else "caller"
    call = next(row for row in entry["log"] if row[2] == caller and "mayday" in row[3].lower())
    if expected["outcome"] == "answered":
        yield "answer_missed", raised["unacknowledged"] > 0 or not raised["acknowledged"]
        reply = next(row[3] for row in entry["log"] if row[2] == "command" and row[0] >= call[1])
        yield from [("needless_prompt", raised["unconfirmed"] > 0)] * ("Command" in reply)
        return
    waits = [(event.type, event.at - call[1]) for event in events if event.at >= call[0]]
    alarm = min((wait for kind, wait in waits if kind == "mayday.unacknowledged"), default=999)
    prompt = min((wait for kind, wait in waits if kind == "mayday.unconfirmed"), default=999)
    yield "alarm_late", min(alarm, prompt) > ALARM_S
    yield "silent", min(alarm, prompt) > PROMPT_S


def faults(name):
    """For each fault, how many logs of this set show it and how many could."""
    folder, profile = FOLDER / "logs" / name, load_procedure(DEFAULT_PROCEDURE)
    rosters = {path.name: Roster(load_members(path), profile.words) for path in folder.glob("*.csv")}
    shown, could = Counter(), Counter()
    for entry in map(json.loads, (folder / "logs.jsonl").read_text(encoding="utf-8").splitlines()):
        lines = [LogLine(start, end, text) for start, end, _, text in entry["log"]]
        for fault, is_shown in verdicts(entry, list(replay(lines, profile, rosters[entry["roster"]]))):
            shown[fault] += is_shown
            could[fault] += 1
    return {fault: (shown[fault], could[fault]) for fault in sorted(could)}


if __name__ == "__main__":
    for logs in ("tuning", "held-out"):
        print(f"{logs}:", *(f"  {fault}: {shown} of {of}" for fault, (shown, of) in faults(logs).items()), sep="\n")
