"""Kill and freeze three real listeners and their broker, and cut their links, as Maydays play. Check the alerts."""

import sys
from collections import Counter

from tests.faults.driver.command import drive, parser_for
from tests.site_faults.checks import OUTCOMES, alerts_of, hearers, maydays_of, outcome_delays, silences, violations
from tests.site_faults.record import plan
from tests.site_faults.run import run


def summary(record):
    for title, is_calm in (("With nothing broken", True), ("Through the faults", False)):
        calls = [call for call in record.calls if (call.start < record.calm_until) == is_calm]
        whole, heard = (sum(bool(which(record, call)) for call in calls) for which in (hearers, maydays_of))
        firsts = Counter(it["type"] for call in calls for it in alerts_of(record, call, *OUTCOMES)[:1])
        kinds = [Counter(alert["type"] for alert in alerts_of(record, call)) for call in calls]
        yield (
            f"{title}: {len(calls)} Maydays played, {whole} whole to a running listener, {heard} heard; "
            f"{firsts[OUTCOMES[0]]} answered, {firsts[OUTCOMES[1]]} escalated; "
            f"{sum(map(len, kinds))} alerts and {sum(it.total() - len(it) for it in kinds)} repeats"
        )
    if delays := [delay_s for _, delay_s in outcome_delays(record)]:
        yield f"From a call's end to its outcome at the receiver: at most {max(delays):.1f} s, of {len(delays)} calls"
    if said := [after_s for _, after_s in silences(record) if after_s is not None]:
        yield f"From a listener's silence to its partner's warning: at most {max(said):.1f} s, of {len(said)} silences"


def carry_out(options, folder, tell):
    faults = plan(options.faults, options.seed)
    record = run(faults, options.seed, folder, options.calm_rounds, options.keys_differ, tell)
    return record, summary(record), violations(record)


if __name__ == "__main__":
    parser = parser_for("tests.site_faults", __doc__, faults=50)
    parser.add_argument("--calm-rounds", type=int, default=4, help="Maydays on each channel before the first fault")
    parser.add_argument("--keys-differ", action="store_true", help="break the site, to see that the checks can fail")
    sys.exit(drive(parser, carry_out))
