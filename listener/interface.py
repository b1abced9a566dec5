"""Scan a recording or replay a radio log from Python. The heavy libraries are imported only when one is called."""

from collections.abc import Iterator
from pathlib import Path

from listener.incident.events import Event


def scan(
    recording: str | Path, *, roster: str | Path | None = None, procedure: str | None = None, recognizer: str = "auto"
) -> Iterator[Event]:
    """The events in any file that FFmpeg reads, as `watchdesk scan` gives them. The first call fetches the models."""
    from listener.audio.decoding import read_sides
    from listener.config.procedures import DEFAULT_PROCEDURE, load_procedure
    from listener.config.tuning import Tuning
    from listener.hearing.setup import load_setup
    from listener.hearing.stereo_scan import scan_sides
    from listener.incident.playback import with_incidents
    from listener.roster.loading import load_members
    from models.store import ModelStore

    profile, members = load_procedure(procedure or DEFAULT_PROCEDURE), load_members(Path(roster)) if roster else ()
    setup = load_setup(Tuning(recognizer=recognizer), profile, members, ModelStore())
    return with_incidents(scan_sides(read_sides(Path(recording)), setup))


def replay(log: str | Path, *, roster: str | Path | None = None, procedure: str | None = None) -> Iterator[Event]:
    """The events in a written radio log, as `watchdesk replay` gives them. It loads no speech model."""
    from listener.config.procedures import DEFAULT_PROCEDURE, load_procedure
    from listener.evaluation import log_replay
    from listener.evaluation.radio_log import read_log
    from listener.language.roster import Roster
    from listener.roster.loading import load_members

    profile, members = load_procedure(procedure or DEFAULT_PROCEDURE), load_members(Path(roster)) if roster else ()
    return log_replay.replay(read_log(Path(log)), profile, Roster(members, profile.words))
