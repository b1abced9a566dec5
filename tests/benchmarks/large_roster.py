"""A roster of 5,000: the fixtures' members, among invented ones."""

import csv
import random
from itertools import count

from audio_fixtures import ROSTER, SCENES
from listener.audio.decoding import read_all
from listener.evaluation import labels
from listener.hearing.channel import Channel, Transmission
from listener.hearing.interpreter import interpret
from listener.incident.observations import Speech
from listener.language.roster import Roster
from listener.roster.loading import load_members
from tests.benchmarks.measuring import command, deaf_setup, real_setup
from tests.service.support import running

SIZE, UNITS = 5000, "members"
_RANKS = ("Captain", "Lieutenant", "Firefighter", "Firefighter", "Firefighter")
_STARTS = "Al Bar Cal Dun El Fen Gar Hol Ives Jor Kel Lam Mor Nor Os Pem Quin Ros Stan Thorn Ul Van Wes Yar Zim"
_MIDDLES = "- - a en i o ing er del ber"
_ENDS = "ton son ley man berg ski ez field wood ford well ard ini ett ock by wick gan dale ers"
_CALLS = 100


def build(folder, size):
    chance = random.Random(0)
    rows = [(m.rank, m.first_name, m.last_name, m.unit, m.radio_id) for m in load_members(ROSTER)]
    units = (f"{kind}{number}" for number in count(30) for kind in "ELTR" for _ in _RANKS)
    for number in range(size - len(rows)):
        name = "".join(chance.choice(parts.split()).strip("-") for parts in (_STARTS, _MIDDLES, _ENDS))
        rows.append((_RANKS[number % len(_RANKS)], "Sam", name, next(units), 10_000 + number))
    with (folder / "roster.csv").open("w", newline="") as file:
        csv.writer(file).writerows([("rank", "first_name", "last_name", "unit", "radio_id"), *rows])


def load(folder, cost):
    words = deaf_setup().profile.words
    with cost:
        Roster(load_members(folder / "roster.csv"), words)


def check(folder, cost):
    with cost:
        command(folder / "check.txt", "roster", "check", folder / "roster.csv", "--all")


def name_from_text(folder, cost):
    roster = deaf_setup(folder / "roster.csv").roster
    callers = random.Random(0).choices(roster.members, k=_CALLS)
    calls = [f"Mayday, Mayday, Mayday. {who.rank} {who.last_name}, {roster.unit_of(who)}." for who in callers]
    with cost:
        named = [roster.identify(call).member for call in calls]
    return _score("text", folder, named, callers)


def name_from_audio(folder, cost):
    """All that follows the end of the call: its words, then its caller."""
    setup, named, callers = real_setup(folder / "roster.csv"), [], []
    for path in sorted([*SCENES.glob("*-answered-*.opus"), *SCENES.glob("*-missed-*.opus")]):
        (mayday,), channel = labels.load(path.with_suffix(".json")).maydays, Channel("fire", setup)
        heard = channel.push(read_all(path)) + channel.flush()
        call = next(item for item in heard if isinstance(item, Transmission) and item.end > mayday.start + 1)
        with cost:
            observations = interpret(call, setup)
        member = next((item.identity.member for item in observations if isinstance(item, Speech)), None)
        named.append(member and (member.last_name, member.unit))
        callers.append((mayday.last_name, mayday.unit))
    return _score("audio", folder, named, callers)


def _score(source, folder, named, callers):
    right = sum(name == caller for name, caller in zip(named, callers, strict=True))
    wrong = sum(map(bool, named)) - right
    return f"From {source}, with the {folder.name} roster: {right} of {len(callers)} named, {wrong} wrongly."


def start(folder, cost):
    with cost:
        setup = real_setup(folder / "roster.csv")
        with running(setup, folder, roster=folder / "roster.csv") as site:
            assert site.get("health")["members"] and setup.hints


CASES = {
    "Load": load,
    "watchdesk roster check --all": check,
    f"Name {_CALLS} callers from text": name_from_text,
    "Transcribe and name 10 calls": name_from_audio,
    "Start the service, with its models": start,
}
