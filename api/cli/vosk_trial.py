"""Measure a Vosk model that has just been installed, beside Whisper."""

from api.cli import measuring
from api.cli.measuring import report_line
from audio_fixtures import BENCHMARK, ROSTER
from models import WatchdeskError
from models.store import ModelStore

_WHISPER, _SPOTTER = "whisper-base", "whisper-tiny"
_EVERY = 4  # which still meets each kind of scene and each radio condition


def show_trial(name: str, store: ModelStore) -> None:
    """Nothing is downloaded for it, and the model stays installed whatever comes of it."""
    from listener.config.procedures import DEFAULT_PROCEDURE, load_procedure
    from listener.config.tuning import Tuning
    from listener.evaluation.recordings import read_folders
    from listener.evaluation.summary import summarise
    from listener.evaluation.tables import side_by_side
    from listener.evaluation.trials import try_watchdesk
    from listener.evaluation.word_errors import word_error_rate
    from listener.hearing.setup import load_setup
    from listener.roster.loading import load_members

    everything = read_folders("bundled", BENCHMARK).recordings
    recordings, spots = everything[::_EVERY], store.installed(_SPOTTER)
    profile, members = load_procedure(DEFAULT_PROCEDURE), load_members(ROSTER)
    report_line(
        f"Measuring it on {len(recordings)} of the {len(everything)} bundled recordings. --no-measure skips this."
    )
    trials = {}
    for each in (name, _WHISPER):
        if not store.installed(each):
            report_line(f"{each} is not installed, so it is not compared. To install it, run: watchdesk models fetch")
            continue
        try:
            setup = load_setup(Tuning(recognizer=each, spotter=spots), profile, members, store)
        except WatchdeskError as error:
            report_line(f"{each} could not be measured. {error}")
            break
        trials[each] = [try_watchdesk(one, setup) for one in measuring.with_progress(recordings, each)]
    if name not in trials:
        return
    title = f"Each as the only recognizer, {'with' if spots else 'without'} the spotter"
    table = side_by_side(title, {each: summarise(own) for each, own in trials.items()})
    table.rows.insert(0, ("Word errors", *(f"{word_error_rate(recordings, own):.0%}" for own in trials.values())))
    measuring.show([table])
    report_line(f"By default Vosk now works beside Whisper. To measure it alone: watchdesk bench --recognizer {name}")
