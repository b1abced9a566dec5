"""Kill and freeze a real service, and upset its feeds, receivers, files and disk as Maydays play. Check its log."""

import os
import sys
from collections import Counter

from tests.faults.checks import OUTCOMES, declarations, is_owed, violations
from tests.faults.driver.command import drive, parser_for
from tests.faults.plan import plan
from tests.faults.record import having
from tests.faults.run import run
from tests.service.disks import INSIDE, in_a_namespace


def summary(record, log):
    for by in ("rtp", "upload", "tape"):
        calls = [call for call in record.calls if call.by == by]
        whole = [call for call in calls if is_owed(call, record.faults)]
        declared = [sum(bool(declarations(call, record, log)) for call in some) for some in (whole, calls)]
        yield (
            f"Maydays by {by}: {len(calls)} played and {declared[1]} declared; "
            f"{len(whole)} reached a running service whole, and {declared[0]} of those were declared"
        )
    first_outcomes = {event["mayday"]: event["type"] for event in reversed(having(log, *OUTCOMES))}
    acknowledged, escalated = map(Counter(first_outcomes.values()).__getitem__, OUTCOMES)
    yield f"Maydays logged: {len(having(log, 'mayday.declared'))}, {acknowledged} acknowledged, {escalated} escalated"
    yield f"Recorded calls: {record.counts}"
    yield f"Events: {len(log)} logged, {len(record.streamed)} streamed"
    for route, alerts in record.received.items():
        distinct = len({alert["alert_id"] for alert in alerts})
        yield f"Alerts at the {route}: {distinct}, and {len(alerts) - distinct} repeats"


def carry_out(options, folder, tell):
    record, log = run(plan(options.faults, options.seed, options.once_each), options.seed, folder, tell)
    return record, summary(record, log), violations(record, log)


if __name__ == "__main__":
    if INSIDE not in os.environ:  # where it can mount a disk to fill
        command = in_a_namespace(sys.executable, "-m", "tests.faults", *sys.argv[1:])
        os.execvpe(command[0], command, os.environ | {INSIDE: "1"})
    parser = parser_for("tests.faults", __doc__, faults=100)
    parser.add_argument("--once-each", action="store_true", help="repeat no kind of fault before all have come")
    sys.exit(drive(parser, carry_out))
