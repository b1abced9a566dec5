"""Compare the log with what was sent, and with what everyone was told. Each check yields its violations."""

import math
from collections import Counter
from dataclasses import replace
from itertools import pairwise

from tests.faults.plan import CHANNELS
from tests.faults.record import DEATHS, RESTARTS, having, time_of

OUTCOMES = "mayday.acknowledged", "mayday.unacknowledged"
_LEAD_S = 0.5
_ROUNDING_S = 0.002


def violations(record, log):
    checks = ids_rise, nothing_told_is_lost, the_stream_is_whole, maydays_end_loudly, calls_are_declared, outages_show
    return [*record.mishaps, *(found for check in (*checks, calls_are_counted) for found in check(record, log))]


def ids_rise(record, log):
    """A run is too short for retention to remove anything, so there is no gap either."""
    for before, after in pairwise([0, *(event["id"] for event in log)]):
        if after != before + 1:
            yield f"In the log, event {after} follows event {before}."
    declared = [event["mayday"] for event in having(log, "mayday.declared")]
    for mayday in {mayday for mayday in declared if declared.count(mayday) > 1}:
        yield f"The number of Mayday {mayday} was used twice."


def nothing_told_is_lost(record, log):
    by_id = {event["id"]: event for event in log}
    for who, events in {"the stream": record.streamed, **record.received}.items():
        for event in events:
            if event["id"] not in by_id:
                yield f"Event {event['id']} reached {who}, and is missing from the log."
            elif {key: value for key, value in event.items() if key != "alert_id"} != by_id[event["id"]]:
                yield f"Event {event['id']} reached {who}, and is different in the log."


def the_stream_is_whole(record, log):
    streamed = [event["id"] for event in record.streamed]
    for before, after in pairwise([0, *streamed]):
        was_destroyed = after > before and any(before < last and after <= last + 1 for last in record.destroyed_up_to)
        if after != before + 1 and not was_destroyed:
            yield f"On the stream, event {after} follows event {before}."
    for event in having(log, "mayday.declared", *OUTCOMES):
        if event["id"] > max(streamed, default=0):
            yield f"Event {event['id']} never reached the stream."


def maydays_end_loudly(record, log):
    for declared in having(log, "mayday.declared"):
        mayday = declared["mayday"]
        if not (outcomes := having(log, *OUTCOMES, mayday=mayday)):
            yield f"Mayday {mayday} was neither acknowledged nor escalated."
        for route, alerts in record.received.items():
            got = {alert["id"] for alert in alerts}
            for event in (declared, *outcomes):
                if event["id"] not in got:
                    yield f"The {event['type']} of Mayday {mayday} never reached {route}."


def is_owed(call, faults):
    """A call that was taken is owed whatever happens next. Live audio is, if nothing kept it from arriving."""
    return not call.faltered and (
        call.by != "rtp"
        or not any(
            (fault.kind in (*RESTARTS, "long freeze") or fault.target == call.channel)
            and fault.start < call.end
            and fault.end > call.start - _LEAD_S
            for fault in faults
        )
    )


def declarations(call, record, log):
    later = (other.start for other in record.calls if other.channel == call.channel and other.start > call.start)
    until = min(later, default=math.inf)
    events = having(log, "mayday.declared", "mayday.repeated", channel=call.channel)
    return [event for event in events if call.start <= time_of(event) < until]


def calls_are_declared(record, log):
    for call in record.calls:
        found = declarations(call, record, log)
        if not found and is_owed(call, record.faults):
            yield f"The Mayday played on {call.channel} at {call.start:.1f} was never declared."
        if call.by == "upload" and len(found) > 1:
            yield f"The upload on {call.channel} was heard {len(found)} times."


def calls_are_counted(record, log):
    if record.counts:
        counts = Counter(record.counts) + record.destroyed_counts
        logged = len(having(log, "notice.call_given_up", partial=False))
        taken = sum(call.by != "rtp" and is_owed(call, record.faults) for call in record.calls)
        if counts["given_up"] != logged:
            yield f"{counts['given_up']} calls were given up, and {logged} logged."
        if counts["heard"] < taken:
            yield f"{taken} calls were taken, and only {counts['heard']} counted as heard."


def is_announced(fault, log):
    since = [event for event in log if time_of(event) >= fault.start - _ROUNDING_S]
    during = [event for event in since if time_of(event) <= fault.end]
    before = log[: len(log) - len(since)]
    if not all(having(since, "health.fault", **fields) for fields in fault.faults):
        return False
    if fault.kind in DEATHS:
        return bool(having(during, "service.started", unclean=True))
    if fault.kind == "stop":
        return bool(having(during, "service.stopped") and having(during, "service.started", unclean=False))
    if fault.kind == "long freeze":
        return all(is_announced(replace(fault, kind="cut feed", target=channel), log) for channel in CHANNELS)
    if fault.target == "recorder":
        return bool(fault.expected and having(since, fault.expected["type"], **fault.expected))
    if fault.kind in ("cut feed", "steady sender dies"):
        about = {"problem": "source_stalled", "subject": fault.target}
        return _stands(before, during, "health.fault", "health.recovered", about, "service.started")
    if fault.kind in ("stall receiver", "refuse receiver", "receiver answers 503"):
        return _stands(before, during, "alert.failed", "alert.recovered", {"route": fault.target})
    return True  # a short freeze loses nothing, and a client of the stream is its own watchman


def _stands(before, during, opens, closes, about, *also_closes):
    """It was raised during the fault, or earlier and never withdrawn."""
    earlier = having(before, opens, closes, **about) + having(before, *also_closes)
    last = max(earlier, key=lambda event: event["id"], default=None)
    return bool(having(during, opens, **about) or (last and last["type"] == opens))


def outages_show(record, log):
    for fault in record.faults:
        if not is_announced(fault, log):
            yield f"The fault '{fault.kind}' of {fault.target} at {fault.start:.1f} was never announced."
