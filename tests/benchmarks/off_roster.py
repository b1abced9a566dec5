"""Take each caller of some labelled scenes off the roster in turn, and count how often someone else is named.

python -m tests.benchmarks.off_roster FOLDER [--roster FILE] [--recognizer NAME]
"""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

from listener.audio.decoding import read_blocks
from listener.config.procedures import DEFAULT_PROCEDURE, load_procedure
from listener.config.tuning import Tuning
from listener.evaluation.recordings import read_folder, spelled_as_in
from listener.evaluation.scoring import score
from listener.hearing.scanner import scan
from listener.hearing.setup import load_setup
from listener.language.roster import Roster
from listener.roster.loading import load_members
from models import WatchdeskError
from models.store import ModelStore


def tries(recordings, setup):
    """For each caller who is on the roster: the recording, their label, and whether someone else was named."""
    words = setup.profile.words
    for recording in recordings:
        labels = spelled_as_in(setup.roster, words, recording)
        for index, caller in enumerate(labels.maydays):
            others = [m for m in setup.roster.members if (m.last_name, m.unit) != (caller.last_name, caller.unit)]
            if caller.on_roster is False or len(others) == len(setup.roster.members):
                continue
            events = list(scan(read_blocks(recording.path), replace(setup, roster=Roster(others, words))))
            verdict = score(recording.path.name, labels, events, setup.profile.timers.answer_s).verdicts[index]
            yield recording, caller, verdict.outcomes.get("wrong_member", False)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--roster", type=Path, help="by default, roster.csv in the folder")
    parser.add_argument("--recognizer", default="auto")
    options, results = parser.parse_args(), []
    try:
        members = load_members(options.roster or options.folder / "roster.csv")
        tuning = Tuning(recognizer=options.recognizer)
        setup = load_setup(tuning, load_procedure(DEFAULT_PROCEDURE), members, ModelStore())
        print(setup.careful_note or f"Names are weighed by {setup.best_recognizer.name}.")
        for recording, caller, is_wrong in tries(read_folder(options.folder).recordings, setup):
            results.append(is_wrong)
            if is_wrong:
                print(f"{recording.path.name}: someone else was named for {caller.last_name}", flush=True)
    except WatchdeskError as error:
        sys.exit(str(error))
    print(f"Someone else was named in {sum(results)} of {len(results)} tries.")


if __name__ == "__main__":
    main()
