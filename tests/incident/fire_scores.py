"""Scores the bundled whole fires. Print the figures with: python -m tests.incident.fire_scores"""

import json
from collections import Counter
from dataclasses import replace

from audio_fixtures import FOLDER
from listener.config.procedures import DEFAULT_PROCEDURE, load_procedure
from listener.evaluation.log_replay import replay
from listener.evaluation.radio_log import read_log
from listener.language.roster import Roster
from listener.roster.loading import load_members
from tests.incident.support import sounds, unpunctuated

GRACE_S, ALARM_S, PLEA_S, SETTLED_S = 3, 13, 15, 60
NEEDLESS = ("false_mayday", "needless_alarm", "needless_possible")


def faults_of_a_mayday(truth, events):
    """`events` are those of the Mayday that was declared for it."""

    def times(kind):
        return [event.at for event in events if event.type == f"mayday.{kind}"]

    alarm_by, answered_at, ended_at = truth["call_end"] + ALARM_S, truth["answered_at"], truth["ended_at"]
    was_answered_in_time = answered_at is not None and answered_at <= alarm_by
    if not was_answered_in_time and min(times("unacknowledged") + times("unconfirmed"), default=1e9) > alarm_by:
        yield "alarm_late"
    if answered_at is not None:
        is_close = answered_at > alarm_by - GRACE_S
        yield from ("needless_alarm" for at in times("unacknowledged") if not is_close or at > answered_at + GRACE_S)
        if max(times("unconfirmed"), default=0) > answered_at + SETTLED_S:
            yield "needless_alarm"
    if any(ended_at is None or at < ended_at - GRACE_S for at in times("cleared")):
        yield "false_ending"
    elif ended_at is not None and min(times("cleared"), default=1e9) > ended_at + SETTLED_S:
        yield "ending_missed"
    members = (event.details["member"] for event in events if event.type == "mayday.identified")
    names = {member["last_name"] for member in members if member}
    if truth["member"] and names != {truth["member"]}:
        yield "wrong_member" if names else "member_unnamed"


def faults_of_a_fire(expected, events):
    alerts = [event for event in events if sounds(event)]
    for truth in expected["maydays"]:
        declared = (event for event in alerts if event.type == "mayday.declared")
        own = next((it for it in declared if truth["call_start"] <= it.at <= truth["call_end"] + GRACE_S), None)
        if own is None:
            yield "mayday_missed"
        else:
            alerts.remove(own)
            yield from faults_of_a_mayday(truth, [event for event in events if event.mayday == own.mayday])
    for start in expected["pleas"]:
        if not any(start <= event.at <= start + PLEA_S for event in alerts):
            yield "plea_missed"
    for event in alerts:
        if not any(start <= event.at <= start + PLEA_S for start in expected["pleas"]):
            yield "false_mayday" if event.type == "mayday.declared" else "needless_possible"


def faults(name, *, bare=False, every=1):
    """The faults of each fire of this set. `bare` drops capitals and punctuation."""
    folder, profile = FOLDER / "logs" / "fires" / name, load_procedure(DEFAULT_PROCEDURE)
    rosters = {path.name: Roster(load_members(path), profile.words) for path in folder.glob("*.csv")}
    found = {}
    for file, expected in [*json.loads((folder / "expected.json").read_text(encoding="utf-8")).items()][::every]:
        lines = [replace(it, text=unpunctuated(it.text)) if bare else it for it in read_log(folder / file)]
        found[file] = Counter(faults_of_a_fire(expected, list(replay(lines, profile, rosters[expected["roster"]]))))
    return found


if __name__ == "__main__":
    for fires in ("tuning", "held-out"):
        for is_bare in (False, True):
            each = faults(fires, bare=is_bare).values()
            needless = [sum(counts[fault] for fault in NEEDLESS) for counts in each]
            print(
                f"{fires}{', bare' if is_bare else ''}: {sum(needless)} needless sounds in {len(each)} fires,", end=" "
            )
            print(f"of which {needless.count(0)} had none. {dict(sum(each, Counter()))}")
