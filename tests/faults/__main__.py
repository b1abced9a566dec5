"""Kill and freeze a real service, and upset its feeds, recorders and receivers as Maydays play. Then check its log."""

import argparse
import pickle
import shutil
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from tests.faults.checks import OUTCOMES, declarations, is_owed, violations
from tests.faults.plan import plan
from tests.faults.record import having
from tests.faults.run import run


def summary(record, log):
    yield f"Faults: {len(record.faults)}"
    for kind, number in Counter(fault.kind for fault in record.faults).most_common():
        yield f"  {number:4} {kind}"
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


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.faults", description=__doc__)
    parser.add_argument("--faults", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--once-each", action="store_true", help="repeat no kind of fault before all have come")
    parser.add_argument("--keep", action="store_true", help="keep the data folder even if all is well")
    options = parser.parse_args()
    folder, began = Path(tempfile.mkdtemp(prefix="watchdesk-faults-")), time.time()

    def tell(fault):
        print(f"{fault.start - began:6.1f} s  {fault.kind}: {fault.target}", file=sys.stderr)

    record, log = run(plan(options.faults, options.seed, options.once_each), options.seed, folder, tell=tell)
    found = violations(record, log)
    print(*summary(record, log), f"Took {time.time() - began:.0f} s", f"Violations: {len(found)}", *found, sep="\n")
    if found or options.keep:
        (folder / "record.pickle").write_bytes(pickle.dumps(record))
        print(f"The data folder, what the service printed and the record of the run are in {folder}.")
    else:
        shutil.rmtree(folder)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
