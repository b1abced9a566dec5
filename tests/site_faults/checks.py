"""What must hold however a site is treated. Each check gives a line for each violation."""

from collections import Counter
from datetime import datetime

from listener.alerts.alert import CLOSINGS, is_alarm, is_relief, move_of
from listener.alerts.sharing import HOLD_S
from tests.site.support import PARTNERS
from tests.site_faults.record import ANSWER_S, BREAK, CHANNELS, CUT_FEED, FREEZE, KILL, STALL

OUTCOMES = "mayday.acknowledged", "mayday.unacknowledged"
SAID_WITHIN_S = 5.0
DUE_S = ANSWER_S + HOLD_S + 2
"""From the end of a call until its outcome is at the receiver."""
_REJOIN_S = 10.0


def violations(record, timed=True):
    """`timed` also checks delays, which a busy computer can spoil."""
    checks = [_unheard, _without_outcome, _not_once, _quieted, _left_open, _untrue_last_word]
    checks += [_late, _unsaid, _answer_missed] if timed else []
    return [*record.mishaps, *(line for check in checks for line in check(record))]


def at(time):
    return datetime.fromisoformat(time).timestamp()


def maydays_of(record, call):
    """The listener and number of each Mayday that this call led to."""
    later = (it.start for it in record.calls if it.channel == call.channel and it.start > call.start)
    until = min(later, default=float("inf"))
    return {
        (name, it["id"])
        for name, maydays in record.maydays.items()
        for it in maydays
        if it["channel"] == call.channel and call.start - 1 <= at(it["called_at"]) < until - 1
    }


def alerts_of(record, call, *types):
    own = maydays_of(record, call)
    return [
        it for it in record.alerts if (it["listener"], it.get("mayday")) in own and (not types or it["type"] in types)
    ]


def hearers(record, call):
    """Those that were running and fed from a little before it to its end."""
    deaf = (KILL, FREEZE, CUT_FEED)
    down = {it.target for it in record.faults if it.kind in deaf and it.touches(call.start - 1, call.end + 1)}
    return set() if call.faltered else set(CHANNELS[call.channel]) - down


def outcome_delays(record):
    """For each call that some listener had, and then stayed running for. It may have had it from its partner."""
    for call in record.calls:
        due, own = call.end + DUE_S, maydays_of(record, call)
        down = {it.target for it in record.faults if it.kind in (KILL, FREEZE) and it.touches(call.start - 2, due)}
        holders = {
            name
            for name in set(CHANNELS[call.channel]) - down
            for it in record.maydays[name]
            if (name, it["id"]) in own and at(it["declared_at"]) < call.end + ANSWER_S
        }
        if holders and hearers(record, call) and (outcomes := alerts_of(record, call, *OUTCOMES)):
            yield call, outcomes[0]["arrived"] - call.end


def silences(record):
    """Each long silence of one of a pair while all else was well, with how soon its partner said so, or None."""
    for fault in record.faults:
        partner, until = PARTNERS.get(fault.target), fault.start + SAID_WITHIN_S
        others = (it for it in record.faults if it is not fault and it.kind != CUT_FEED)
        is_alone = not any(
            it.target in (partner, fault.target, "broker") and it.touches(fault.start - _REJOIN_S, until)
            for it in others
        )
        if partner and fault.kind in (KILL, FREEZE, STALL, BREAK) and fault.end > until and is_alone:
            warnings = (it for it in record.logs[partner] if it["type"] == "health.warning")
            said = (
                at(it["time"]) for it in warnings if (it["problem"], it["subject"]) == ("listener_lost", fault.target)
            )
            yield fault, next((time - fault.start for time in said if time > fault.start), None)


def _named(record, call):
    return f"The call on {call.channel} at {call.start - record.calls[0].start:.0f} s"


def _unheard(record):
    for call in record.calls:
        if hearers(record, call) and not maydays_of(record, call):
            yield f"{_named(record, call)} reached a running listener, and was not declared."


def _without_outcome(record):
    for call in record.calls:
        for needed in (("mayday.declared",), OUTCOMES) if maydays_of(record, call) else ():
            if not (alerts_of(record, call, *needed) or _alerts_as_a_repeat(record, call, needed)):
                yield f"{_named(record, call)} was heard, but no {' or '.join(needed)} arrived."


def _alerts_as_a_repeat(record, call, types):
    """A call that began before its caller's last Mayday was cleared is merged into that, which then alerts."""
    own = maydays_of(record, call)
    kept = {
        (name, it["merged_into"])
        for name, maydays in record.maydays.items()
        for it in maydays
        if (name, it["id"]) in own and it["merged_into"]
    }
    later = (it for it in record.alerts if it["arrived"] > call.end and it["type"] in types)
    return [it for it in later if (it["listener"], it.get("mayday")) in kept]


def _not_once(record):
    for call in (call for call in record.calls if call.start < record.calm_until):
        for kind, number in Counter(alert["type"] for alert in alerts_of(record, call)).items():
            if number > 1:
                yield f"{_named(record, call)} had nothing broken, but {kind} arrived {number} times."
        if sorted(name for name, _ in maydays_of(record, call)) != sorted(CHANNELS[call.channel]):
            yield f"{_named(record, call)} had nothing broken, but was not one Mayday at each of its listeners."


def _quieted(record):
    for call in record.calls:
        if not call.is_answered and alerts_of(record, call, "mayday.acknowledged"):
            yield f"{_named(record, call)} had no answer, but was taken as answered."


def _answer_missed(record):
    for call in (call for call in record.calls if call.start < record.calm_until and call.is_answered):
        if not call.faltered and alerts_of(record, call, "mayday.unacknowledged"):
            yield f"{_named(record, call)} was answered with nothing broken, but escalated."


def _left_open(record):
    for name, maydays in record.maydays.items():
        yield from (f"Mayday {it['id']} is still open at {name}." for it in maydays if it["state"] != "cleared")


def _untrue_last_word(record):
    """Every Mayday ends cleared, so that is the last that the route may hear of it, from either of a pair."""
    for names in _as_the_route_knows_them(record):
        own = (it for it in record.alerts if (it["listener"], it.get("mayday")) in names)
        told = [it for it in own if is_alarm(it["type"]) or is_relief(it["type"])]
        if told and move_of(told[-1]["type"]) not in CLOSINGS:
            yield "The last alert about Mayday {mayday} of {listener} was {type}, but it is over.".format(**told[-1])


def _as_the_route_knows_them(record):
    """Each Mayday's listener and number, together with its twin's."""
    groups = [{(name, it["id"])} for name, maydays in record.maydays.items() for it in maydays]
    for name, log in record.logs.items():
        for event in (it for it in log if it.get("partner_mayday")):
            twins = {(name, event["mayday"]), (PARTNERS[name], event["partner_mayday"])}
            joined = twins.union(*(group for group in groups if group & twins))
            groups = [group for group in groups if not group & twins] + [joined]
    return groups


def _late(record):
    for call, delay_s in outcome_delays(record):
        if delay_s > DUE_S:
            yield f"{_named(record, call)} had its outcome only {delay_s:.1f} s after its end."


def _unsaid(record):
    for fault, after_s in silences(record):
        if after_s is None or after_s > SAID_WITHIN_S:
            yield f"The partner of {fault.target} did not miss it within {SAID_WITHIN_S:.0f} s ({fault.kind})."
