"""Play a radio log to a desk, with no audio, mock or sleep."""

import re
from itertools import count

from listener.config.procedures import DEFAULT_PROCEDURE, load_procedure
from listener.incident.desk import Desk
from listener.incident.observations import Action, CallHeard, Speech, Unkeyed
from listener.language.identity import Member
from listener.language.meaning import longest_run
from listener.language.roster import Roster
from listener.language.words import words_of

MEMBERS = (
    Member("Smith", "E41", "Firefighter", "Ada", 101),
    Member("Vasquez", "E23", "Lieutenant", "Bo", 102),
    Member("Ibarra", "E41", "Captain", "Cy", 103),
    Member("Smith", "R2", "Captain", "Di", 104),
    Member("O'Brien", "T7", "Firefighter", "Ed", 105),
    Member("Nguyen", "L15", "Lieutenant", "Flo", 106),
    Member("Whitaker", "B2", "Chief", "Gus", 107),
)
CHANNEL = "tac1"
HANG_S = 0.6


def new_desk(procedure=DEFAULT_PROCEDURE, members=MEMBERS, plans=(), ids=None, listener=""):
    profile = load_procedure(procedure)
    return Desk(profile, Roster(members, profile.words), ids or count(1), plans, listener=listener)


def replay(*log, until, desk=None):
    """Each entry is (start, end, text[, channel[, radio ID]]), or (time, an observation or an operator's action)."""
    desk = desk or new_desk()
    timed = [pair for entry in log for pair in ([entry] if len(entry) == 2 else observations(desk, *entry))]
    events = []
    for now, thing in [*sorted(timed, key=lambda pair: pair[0]), (until, None)]:
        while (due := desk.next_due()) is not None and due <= min(now, until):
            events += desk.advance(due)
        if thing is not None and now <= until:
            events += desk.act(thing, now) if isinstance(thing, Action) else desk.observe(thing, now)
    return events


def types(events, *families):
    """The types of the tracker's own events, or of the given families."""
    return [event.type for event in events if event.type.startswith(families or ("mayday.", "emergency."))]


def only(events, kind):
    (event,) = (event for event in events if event.type == kind)
    return event


def observations(desk, start, end, text, channel=CHANNEL, radio_id=None):
    vocabulary = desk.roster.vocabulary
    if longest_run(words_of(text), vocabulary, vocabulary.triggers) >= max(2, vocabulary.repeats):
        yield min(end, start + 1), CallHeard(channel, start)
    yield end + HANG_S, Unkeyed(channel, start, end)
    yield end + HANG_S, Speech(channel, start, end, text, desk.roster.identify(text), radio_id)


def sounds(event):
    """It tells of a call that nobody knew of."""
    return event.type == "mayday.declared" or (event.type == "mayday.possible" and event.details["reason"] != "word")


def unpunctuated(text):
    """As a streaming recognizer writes it."""
    return " ".join(re.findall(r"[\w'-]+", text.lower()))
