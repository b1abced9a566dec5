"""Whatever is heard, in whatever order, each Mayday is answered or escalated in time."""

from hypothesis import given, settings
from hypothesis import strategies as st

from listener.incident.observations import Action, CallHeard, RadioSignal, RefusedError, Sound, Speech, Unkeyed
from listener.incident.plans import IncidentPlan
from tests.incident.support import new_desk

SENTENCES = (
    "Mayday, Mayday, Mayday",
    "Mayday, Mayday, Firefighter Smith, Engine 41",
    "Mayday, Mayday, Lieutenant Nguyen, Ladder 15",
    "Mayday, I'm trapped",
    "Practice emergency, practice emergency, Smith, Engine 41",
    "Command copies the Mayday",
    "Engine 41, go ahead",
    "Dispatch to Command, did you copy the Mayday?",
    "Mayday, Mayday, all units from Dispatch",
    "Command to all units, the Mayday is over",
    "Command to Dispatch, that button was accidental",
    "This is Lieutenant Vasquez, Engine 23, I'm lost",
    "",
)
LONGEST_WAIT_S = 15 + 10  # a stuck microphone, then the time for an answer
ACTIONS = ("acknowledge", "clear", "false_alarm", "reopen")
steps = st.tuples(
    st.sampled_from((0, 0.5, 2, 4, 11)),  # since the step before
    st.sampled_from(("heard", "unkeyed", "speech", "speech", "speech", "id", "press", "tone", "restart", *ACTIONS)),
    st.sampled_from(("tac1", "tac2", "other")),
    st.sampled_from((0, 0.5, 2, 4, 20)),  # how long ago it began, so that parts arrive out of order or never
    st.sampled_from(SENTENCES),
    st.sampled_from((None, 101, 106, 107)),
)


def fresh_desk(ids=None):
    return new_desk(plans=[IncidentPlan("Mill", ("tac1", "tac2"), ("tac1",))], ids=ids)


def take(desk, now, kind, channel, ago, text, radio_id):
    start = now - ago
    if kind in ACTIONS:
        try:
            return desk.act(Action(kind, int(ago) + 1, "Desk 2"), now)
        except RefusedError:
            return []
    observation = {
        "heard": CallHeard(channel, start),
        "unkeyed": Unkeyed(channel, start, now),
        "speech": Speech(channel, start, min(now, start + 3), text, desk.roster.identify(text), radio_id),
        "id": RadioSignal(channel, start, radio_id or 1),
        "press": RadioSignal(channel, start, radio_id, emergency=True),
        "tone": Sound(channel, start, now, "warble"),
    }[kind]
    return desk.observe(observation, now)


def run_until(desk, until, now):
    events = []
    while (due := desk.next_due()) is not None and due <= until:
        events += desk.advance(max(now, due))
    return events


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.lists(steps, max_size=14))
def test_each_mayday_is_answered_or_escalated_by_its_deadline_and_none_is_lost(log):
    ids = iter(range(1, 1000))
    desk, now, events, first_call = fresh_desk(ids), 100.0, [], None
    arrived = {}
    for wait, kind, *rest in log:
        events += run_until(desk, now + wait, now)
        now += wait
        if kind == "restart":
            saved, desk = desk.snapshot(), fresh_desk(ids)
            desk.restore(saved)
        else:
            events += take(desk, now, kind, *rest)
            arrived[rest[0], now - rest[1]] = now
            first_call = first_call or kind == "heard"
    events += run_until(desk, now + 60, now)

    declared = {event.mayday: event.at for event in events if event.type == "mayday.declared"}
    assert set(declared) == {mayday.id for mayday in desk.maydays() if mayday.spoken}
    assert declared or not first_call
    for mayday in desk.maydays():
        own = [event for event in events if event.mayday == mayday.id and event.type.startswith(("mayday", "emerg"))]
        kinds = [event.type.partition(".")[2] for event in own]
        settled = next(e for e, k in zip(own, kinds, strict=True) if k not in ("declared", "button", "identified"))
        known_at = max(mayday.declared_at, arrived[mayday.channels[0], mayday.first_call_start])  # it may be redated
        assert settled.at <= max(known_at, mayday.first_call_end + 10)
        assert settled.at <= mayday.declared_at + LONGEST_WAIT_S
        assert mayday.is_open or {"cleared", "joined", "merged"} & set(kinds)
        assert mayday.merged_into is None or desk.mayday(mayday.merged_into)
        if mayday.needs_answer:  # still shouting at the end
            assert kinds[-1] == "reminder"
            assert own[-1].at > now + 49
        if mayday.cleared_reason == "command":
            assert "acknowledged" in kinds
