"""Whether labelled scenes give the same Maydays and answers when a recorder has cut them into transmissions.

    python -m tests.benchmarks.cut_scenes FOLDER [--scenes N] [--recognizer NAME]

It scans each scene whole. Then it writes a file for each labelled transmission, with the scenes an hour apart on one
talkgroup, and scans that folder under three recorders' names. They give times in whole seconds, and radios that are not
on the roster. It exits non-zero if more than two Maydays and answers differ under any of them.
"""

import argparse
import sys
import tempfile
from contextlib import closing
from datetime import datetime
from itertools import zip_longest
from pathlib import Path

from listener.audio.decoding import read_all, read_blocks
from listener.config.configuration import Configuration
from listener.config.procedures import DEFAULT_PROCEDURE, load_procedure
from listener.config.tuning import Tuning
from listener.evaluation.recordings import read_folder
from listener.hearing.folder_scan import FolderScanner, doubts_about, find_calls
from listener.hearing.scanner import scan
from listener.hearing.setup import load_setup
from listener.roster.loading import load_members
from listener.store.clips import wav_bytes
from listener.vetting.answers import with_answers_kept
from listener.vetting.work import Work
from models import RATE, WatchdeskError
from models.store import ModelStore

BEGINS = datetime(2031, 5, 17, 6).timestamp()
APART_S = 3600
MARGIN_S = 0.2
MOST_DIFFERENCES = 2
RECORDERS = {
    "dsd-fme": ("{end:%Y%m%d_%H%M%S}_{number:05}_P25_2A1_GROUP_TGT_101_SRC_{radio}", None),
    "DSDPlus": ("{start:%Y%m%d/%H%M%S}_{seconds:03}_P25_BEE00.2A1-1.3_GC_101_{radio}", None),
    "a logger, by a pattern": ("{start:%Y%m%d_%H%M%S}_TAC3_{radio}", "{date}_{time}_{channel}_{radio}"),
}
"""How each names a file, and the pattern that Watchdesk must be given for it."""


def radio_of(labels, place):
    """The labels do not tell one caller or crew from another, so each call and each crew's transmission has its own."""
    said = labels.transmissions[place]
    if said.speaker == "caller":
        return 900_100 + sum(mayday.start <= said.start for mayday in labels.maydays)
    return {"command": 900_001, "dispatch": 900_002}.get(said.speaker, 900_200 + place)


def cut(recordings, name, folder):
    for scene, recording in enumerate(recordings):
        audio, begins = read_all(recording.path), BEGINS + scene * APART_S
        for place, said in enumerate(recording.labels.transmissions):
            start_s, end_s = max(0, said.start - MARGIN_S), said.end + MARGIN_S
            stem = name.format(
                start=datetime.fromtimestamp(begins + start_s),
                end=datetime.fromtimestamp(begins + end_s),
                seconds=round(end_s - start_s),
                number=100 * scene + place,
                radio=radio_of(recording.labels, place),
            )
            (path := folder / f"{stem}.wav").parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(wav_bytes(audio[round(start_s * RATE) : round(end_s * RATE)]))


def answers_in(events):
    """For each Mayday in turn, whether an answer was heard. One that was merged into another is none of its own."""

    def maydays(kind):
        return [event.mayday for event in events if event.type == f"mayday.{kind}"]

    return [mayday in maydays("acknowledged") for mayday in maydays("declared") if mayday not in maydays("merged")]


def scan_folder(folder, pattern, setup, scenes):
    """Returns `answers_in` each scene. A file that is not read, or a name that is guessed at, ends the run."""
    configuration = Configuration()
    calls = find_calls(folder, configuration, sys.exit, pattern=pattern)
    scanner = FolderScanner(setup, configuration, BEGINS)
    if doubts := doubts_about(calls, configuration):
        sys.exit(doubts[0])
    events = [event for call in calls for event in scanner.push(call, sys.exit)] + scanner.finish()
    return [answers_in([event for event in events if round(event.at / APART_S) == scene]) for scene in range(scenes)]


def differences(whole, in_files):
    """A Mayday that only one of them has counts once, and its answer once more."""
    answers = zip_longest(whole, in_files, fillvalue=False)
    return abs(len(whole) - len(in_files)) + sum(one != other for one, other in answers)


def counted(scenes):
    return f"{sum(map(len, scenes))} Maydays, {sum(map(sum, scenes))} answered"


def compare(recordings, setup, top):
    """Returns the most differences under any recorder's names."""
    whole, most = [answers_in(list(scan(read_blocks(recording.path), setup))) for recording in recordings], 0
    labelled = [[mayday.acknowledged_at is not None for mayday in each.labels.maydays] for each in recordings]
    print(f"{len(recordings)} scenes. Labelled: {counted(labelled)}. Whole: {counted(whole)}.", flush=True)
    for number, (recorder, (name, pattern)) in enumerate(RECORDERS.items()):
        cut(recordings, name, folder := top / str(number))
        in_files = scan_folder(folder, pattern, setup, len(recordings))
        count = sum(map(differences, whole, in_files))
        print(f"As {recorder}: {counted(in_files)}. Differences: {count}.", flush=True)
        for recording, one, other in zip(recordings, whole, in_files, strict=True):
            if one != other:
                print(f"  {recording.path.name}: {counted([one])} whole, and {counted([other])} in files")
        most = max(most, count)
    return most


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, help="with its roster.csv")
    parser.add_argument("--scenes", type=int, help="only this many, spread evenly over the folder")
    parser.add_argument("--recognizer", default="auto")
    options = parser.parse_args()
    try:
        recordings = read_folder(options.folder).recordings
        if not all(recording.labels.transmissions for recording in recordings):
            sys.exit("Each scene's labels must list its transmissions.")
        count = min(options.scenes or len(recordings), len(recordings))
        recordings = [recordings[number * len(recordings) // count] for number in range(count)]
        members, profile = load_members(options.folder / "roster.csv"), load_procedure(DEFAULT_PROCEDURE)
        setup = load_setup(Tuning(recognizer=options.recognizer), profile, members, ModelStore())
        print(setup.careful_note or f"The best recognizer is {setup.best_recognizer.name}.")
        with tempfile.TemporaryDirectory() as temporary, closing(Work(top := Path(temporary))) as work:
            work.begin_a_run()  # each recorder's files hold the same audio, which the models then hear only once
            most = compare(recordings, with_answers_kept(setup, work), top)
    except WatchdeskError as error:
        sys.exit(str(error))
    if most > MOST_DIFFERENCES:
        sys.exit(f"More than {MOST_DIFFERENCES} Maydays and answers differ.")


if __name__ == "__main__":
    main()
