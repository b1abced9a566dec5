"""Drives a desk on the clock of a recording or a log, as the service drives it on the wall clock."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from math import inf

from listener.incident.announcements import transcript
from listener.incident.desk import Desk
from listener.incident.events import Event
from listener.incident.observations import Observation, Speech
from listener.incident.plans import IncidentPlan, plan_finder


def play(desk: Desk, observations: Iterable[Observation], now: float) -> list[Event]:
    """They reach the desk together, at this time."""
    events = []
    desk.tidy(now)
    for observation in observations:
        if isinstance(observation, Speech) and observation.text:
            events.append(transcript(observation, now))
        events += desk.observe(observation, now)
    return events


def with_incidents(events: Iterable[Event], plans: Sequence[IncidentPlan] = ()) -> Iterator[Event]:
    """As in the service, a channel that is in no plan is an incident of its own name."""
    plan_of = plan_finder(plans)
    return (replace(it, details={"incident": plan_of(it.channel).name, **it.details}) for it in events)


def catch_up(desk: Desk, now: float) -> list[Event]:
    """Whatever is due, all at this time."""
    due = desk.next_due()
    return desk.advance(now) if due is not None and due <= now else []


def run_until(desk: Desk, until: float) -> list[Event]:
    """Each deadline at its own time."""
    events = []
    while (due := desk.next_due()) is not None and due <= until:
        events += desk.advance(due)
    return events


def first_alert_at(desk: Desk) -> float:
    """Reminders do not count: nobody can clear a Mayday in a recording, so they would fill every silence."""
    due = desk.next_due()
    return due if due is not None and any(mayday.has_yet_to_alert for mayday in desk.maydays()) else inf


def run_out(desk: Desk) -> list[Event]:
    """The audio is over, but the clock runs on until each Mayday is answered for sure, or has alerted."""
    events = []
    while (due := first_alert_at(desk)) < inf:
        events += desk.advance(due)
    return events
