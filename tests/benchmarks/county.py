"""Name the callers of some labelled scenes with their own roster, and then among a county's 14 departments.

python -m tests.benchmarks.county FOLDER [--seed N] [--own N] [--recognizer NAME]
"""

import argparse
import random
import sys
from dataclasses import replace
from itertools import cycle
from pathlib import Path

from listener.audio.decoding import read_blocks
from listener.config.procedures import DEFAULT_PROCEDURE, load_procedure
from listener.config.tuning import Tuning
from listener.evaluation.recordings import read_folder, spelled_as_in
from listener.evaluation.scoring import score
from listener.hearing.scanner import scan
from listener.hearing.setup import load_setup
from listener.language.identity import Member
from listener.language.roster import Roster
from listener.roster.loading import load_members
from models import WatchdeskError
from models.store import ModelStore

SIZE, HOME = 1000, "Dover"
TOWNS = (
    *("Madbury", "Lee", "Durham", "Barrington", "Rollinsford", "Somersworth", "Newmarket"),
    *("Hampton", "North Hampton", "Rye", "Milton", "Farmington", "Strafford"),
)
_RANKS = ("Captain", "Lieutenant", "Firefighter", "Firefighter")
_SURNAMES = """
Smith Johnson Williams Brown Jones Garcia Miller Davis Rodriguez Martinez Hernandez Lopez Gonzalez Wilson Anderson
Thomas Taylor Moore Jackson Martin Lee Perez Thompson White Harris Sanchez Clark Ramirez Lewis Robinson Walker Young
Allen King Wright Scott Torres Nguyen Hill Flores Green Adams Nelson Baker Hall Rivera Campbell Mitchell Carter Roberts
Gomez Phillips Evans Turner Diaz Parker Cruz Edwards Collins Reyes Stewart Morris Morales Murphy Cook Rogers Ortiz
Morgan Cooper Peterson Bailey Reed Kelly Howard Ramos Kim Cox Ward Watson Brooks Wood James Bennett Gray Ruiz Hughes
Price Myers Long Foster Ross Powell Jenkins Perry Russell Sullivan Bell Coleman Butler Barnes Fisher Graham Cobb Ryan
Olson Hansen Schmidt Meyer Wagner Snyder Burke Walsh Doyle Dunne Hayes Ray Bower Rose Shaffer Novick Kowalczyk McLeod
"""
_STARTS = "Al Bar Cal Dun El Fen Gar Hol Jor Kel Lam Mor Nor Os Pem Quin Ros Stan Thorn Ul Van Wes Whit Yar Zim"
_ENDS = "ton son ley man berg ski ez field wood ford well ard ini ett ock by wick gan dale ers"


def county(own, seed, home_size=0):
    """`own` are of HOME, which is filled up to `home_size`. The others share its unit numbers and its surnames."""
    chance, members = random.Random(seed), [replace(member, department=HOME) for member in own]
    own_units = sorted({member.unit for member in own})
    plain_units = [f"{kind}{number}" for kind in ("E", "L", "T", "R", "SQ") for number in range(1, 10)]

    def surname():
        invented = chance.choice(_STARTS.split()) + chance.choice(_ENDS.split())
        return chance.choices((chance.choice(own).last_name, chance.choice(_SURNAMES.split()), invented), (1, 5, 4))[0]

    def staff(town, size, units):
        seats = zip(range(size), cycle((unit, rank) for unit in units for rank in _RANKS))
        return [Member(surname(), unit, rank, f"Sam {at}", department=town) for at, (unit, rank) in seats]

    free_units = [unit for unit in plain_units if unit not in own_units]
    members += staff(HOME, max(0, home_size - len(own)), chance.sample(free_units, len(free_units)))
    for left, town in zip(range(len(TOWNS), 0, -1), TOWNS, strict=True):
        shared = chance.sample(own_units, len(own_units) // 2)
        units = [*shared, *chance.sample(free_units, len(free_units))]
        members += staff(town, (SIZE - len(members)) // left, units)
    # Each of the scenes' members has a double: the same rank, surname and unit in another town.
    for place, member in zip(chance.sample(range(max(len(own), home_size), SIZE), len(own)), own, strict=True):
        members[place] = replace(member, radio_id=None, department=members[place].department)
    return members


def names(recordings, setup, labelled_by):
    """How many callers there were on the roster, and the files in which one was named, and named wrongly."""
    callers, named, wrong = 0, [], []
    for recording in recordings:
        labels = spelled_as_in(labelled_by, setup.profile.words, recording)
        events = list(scan(read_blocks(recording.path), setup))
        members = [event.details["member"] for event in events if event.type == "mayday.identified"]
        is_a_double = any(member and member["department"] not in ("", HOME) for member in members)
        for verdict in score(recording.path.name, labels, events, setup.profile.timers.answer_s).verdicts:
            callers += "member_named" in verdict.outcomes
            if is_a_double or verdict.outcomes.get("wrong_member"):
                wrong.append(recording.path.name)
            elif verdict.outcomes.get("member_named"):
                named.append(recording.path.name)
    return callers, named, wrong


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, help="with its roster.csv")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--own", type=int, default=0, help="fill the callers' department up to this many")
    parser.add_argument("--recognizer", default="auto")
    options = parser.parse_args()
    try:
        own, profile = load_members(options.folder / "roster.csv"), load_procedure(DEFAULT_PROCEDURE)
        setup = load_setup(Tuning(recognizer=options.recognizer), profile, own, ModelStore())
        recordings = read_folder(options.folder).recordings
        print(setup.careful_note or f"Names are weighed by {setup.best_recognizer.name}.")
        whole = Roster(county(own, options.seed, options.own), profile.words)
        for title, roster in (("their own roster", setup.roster), ("the county's", whole.on_fire(HOME))):
            callers, named, wrong = names(recordings, replace(setup, roster=roster), setup.roster)
            print(
                f"With {title} of {len(roster.members)}: {len(named)} of {callers} named, {len(wrong)} wrongly.", *wrong
            )
    except WatchdeskError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
