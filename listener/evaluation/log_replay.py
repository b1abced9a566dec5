"""Run a written radio log through the same reader and tracker as audio, on the log's own clock."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count

from listener.evaluation.radio_log import LogLine
from listener.incident.desk import Desk
from listener.incident.events import Event
from listener.incident.observations import CallHeard, Observation, Speech
from listener.incident.plans import IncidentPlan, plan_finder
from listener.incident.playback import play, run_until, with_incidents
from listener.incident.profile import Profile
from listener.language.meaning import longest_run
from listener.language.roster import Roster

RUNS_ON_S = 60.0
_SPOTTED_S = 1.0  # about when the spotter has heard the word twice


def replay(
    lines: Iterable[LogLine], profile: Profile, roster: Roster, plans: Sequence[IncidentPlan] = ()
) -> Iterator[Event]:
    return with_incidents(_events(lines, Desk(profile, roster, count(1), plans), plans), plans)


def _events(lines: Iterable[LogLine], desk: Desk, plans: Sequence[IncidentPlan]) -> Iterator[Event]:
    plan_of = plan_finder(plans)
    pairs = (pair for line in lines for pair in _observations(line, plan_of(line.channel).roster_from(desk.roster)))
    heard = sorted(pairs, key=lambda pair: pair[0])
    for now, observation in heard:
        yield from run_until(desk, now)
        yield from play(desk, [observation], now)
    if heard:
        yield from run_until(desk, heard[-1][0] + RUNS_ON_S)


def _observations(line: LogLine, roster: Roster) -> Iterator[tuple[float, Observation]]:
    speech = Speech(line.channel, line.start, line.end, line.text, roster.identify(line.text), line.radio_id)
    vocabulary = roster.vocabulary
    if longest_run(speech.words, vocabulary, vocabulary.triggers) >= max(2, vocabulary.repeats):
        yield min(line.end, line.start + _SPOTTED_S), CallHeard(line.channel, line.start, "recognizer")
    yield line.end, speech
