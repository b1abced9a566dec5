"""Tell the recognizer what radio traffic sounds like, from the procedure and the roster."""

from collections import Counter
from collections.abc import Iterable

from listener.language.identity import Member, Unit
from listener.language.roster import Roster
from listener.language.words import NUMBER_WORDS, plain, spelled_out
from models.recognizer import Hints

# What a vocabulary-bound recognizer must be able to write for the meaning, the worksheet and the checklists.
_TALK = """
go ahead, go ahead with your traffic, copies, copy, copy that, did you copy, do you copy, received, acknowledged, roger,
this is, all units, all companies, unit calling, with the, has been declared, hold all traffic, radio silence,
say again, is cleared, is cancelled, is over, is not, all clear, resume normal traffic, help is on the way,
what is your location, give me your location, identify, talk to me, understood, caller, go for,
emergency traffic, emergency button, urgent, evacuate, accidental, primary search, secondary search, i am, we are,
i'm trapped, i'm lost, i can't, need help, get me out, firefighter down, missing, injured, hurt, stuck, pinned, tangled,
fell through the floor, collapse, unconscious, low on air, out of air, p s i, percent, half, quarter, bottle, pounds,
first floor, second floor, third floor, fourth floor, division, basement, attic, roof, stairs, window, door, hose line,
alpha side, bravo side, charlie side, delta side, activate your pass, rick, writ, fast, par, roll call, second alarm,
switch to channel, tack, on scene, en route, fire, smoke, water, training, drill, from, to, on, the, a, and, of, in, at,
you, your, my, we, have, has, is, no, yes, okay, negative, until, when, if, still, stand by, send, need, heard
"""
# A grammar turns anything near a phrase into that phrase, so the trigger's near misses need places of their own.
_NEAR_MISSES = """
maybe, made it, made a, payday, lady, eighty, monday, today, medic, may, may be, may need, main, delay, navy, baby,
ready, radio, safety, okay, they, day, make, negative, mainly, relay, daily, immediately
"""
COMMON_PHRASES = tuple(phrase.strip() for phrase in f"{_TALK},{_NEAR_MISSES}".split(","))
_RANKS_PROMPTED, _UNITS_PROMPTED = 3, 5


def routine_hints(roster: Roster, extra: tuple[str, ...] = ()) -> Hints:
    """Given noise, Whisper recites its prompt. So the prompt holds no trigger, name, unit number or answer."""
    vocabulary = roster.vocabulary
    command, dispatch = vocabulary.command[0].title(), (*vocabulary.dispatch, "dispatch")[0].title()
    prompt = (
        f"On a fire radio, {dispatch} copies whatever {command} or some Battalion tells all units "
        "by Engine, Ladder or Truck."
    )
    own = (*vocabulary.triggers, *vocabulary.drill, *vocabulary.command, *vocabulary.dispatch, *extra)
    calls = (" ".join([trigger] * 3) for trigger in (*vocabulary.triggers, *vocabulary.drill))
    members = (spelled_out(introduction(member, roster)) for member in roster.members)
    towns = (spelled_out(" ".join(plain(department))) for department in roster.departments)
    ranks_and_units = (*vocabulary.ranks, *vocabulary.units)
    return Hints(prompt, (*own, *calls, *ranks_and_units, *NUMBER_WORDS, *members, *towns, *COMMON_PHRASES))


def mayday_hints(roster: Roster, routine: Hints) -> Hints:
    """For a transmission in which the spotter has heard the word."""
    return Hints(f"{routine.prompt} Listen for one {roster.vocabulary.triggers[0].capitalize()}.", routine.phrases)


def callers_prompt(roster: Roster) -> str:
    """For what follows a call's opening words: the commonest ranks and types of unit, and no name or number."""
    vocabulary = roster.vocabulary
    ranks = [*map(roster.rank_of, roster.members), *list(vocabulary.ranks)[:1], *reversed(vocabulary.officers)]
    units = [*(unit.kind for unit in map(roster.unit_of, roster.members) if unit), *vocabulary.units]
    return f"{_any_of(ranks, _RANKS_PROMPTED)} on some {_any_of(units, _UNITS_PROMPTED)}."


def _any_of(words: Iterable[str], most: int) -> str:
    commonest = [word for word, _ in Counter(filter(None, words)).most_common(most)]
    return " or ".join(filter(None, (", ".join(commonest[:-1]), *commonest[-1:])))


def introduction(member: Member, roster: Roster, link: str = " on") -> str:
    unit = roster.unit_of(member) or Unit("", "")
    return f"{roster.rank_of(member)} {member.last_name}{link} {unit}".strip()
