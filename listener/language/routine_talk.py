"""Whether some words are likely to be said on an ordinary day's radio."""

from listener.language.hints import COMMON_PHRASES
from listener.language.vocabulary import Vocabulary
from listener.language.words import plain

_EVERYDAY = """
test, testing, test page, radio check, loud and clear, exercise, practice, train, class, course, scenario, simulation,
simulated, evolution, demo, mock, rehearsal, live burn, only, just, it, that, for, be, out, up, down, over, all, now,
one, an, alarm, alert, attention, priority, signal, code, red, green, yellow, blue, black, white, orange, status,
update, tone, call, page, message, report, size up, working fire, structure, house, building, vehicle, car, gas, leak,
wires, odor, medical, medical emergency, emergency room, non emergency, patient, victim, occupant, injury, accident,
crash, hospital, transport, respond, responding, arrive, arrival, staging, staged, available, in service, in quarters,
station, return, cancel, disregard, affirmative, repeat, break, ten four, investigate, nothing showing, under control,
knocked down, attack, line, hose, hydrant, supply, pump, pressure, charge, vent, ventilation, search, overhaul,
salvage, rehab, exposure, interior, exterior, front, rear, side, floor, crew, team, company, unit, member, man,
officer, police, mutual aid, backup, assist, assistance, request, safety, hazard, danger, problem, trouble, stop,
hold, go, move, back, low, high, air, mask
"""


def is_routine_talk(text: str, vocabulary: Vocabulary) -> bool:
    """It is part of a common phrase, or is made of nothing but such phrases and numbers."""
    kinds = (name for table in (vocabulary.ranks, vocabulary.units) for key in table for name in (key, *table[key]))
    known = (*_EVERYDAY.split(","), *COMMON_PHRASES, *vocabulary.command, *vocabulary.dispatch, *kinds)
    phrases, words = {_singular(phrase) for phrase in known}, _singular(text)
    if any(f" {' '.join(words)} " in f" {' '.join(phrase)} " for phrase in phrases):
        return True
    ends = {0}
    for end in range(1, len(words) + 1):
        if any(words[start:end] in phrases for start in ends) or (end - 1 in ends and words[end - 1].isdecimal()):
            ends.add(end)
    return len(words) in ends


def _singular(text: str) -> tuple[str, ...]:
    return tuple(word.removesuffix("s") for word in plain(text))
