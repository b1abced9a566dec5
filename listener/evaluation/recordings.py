"""Find the labelled recordings in a folder."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from listener.config.validation import shown
from listener.evaluation.labels import Labels, MaydayLabel, load
from listener.language.roster import Roster
from listener.language.units import parse_unit
from listener.language.vocabulary import Vocabulary
from models import WatchdeskError

_AUDIO = (".aac", ".aif", ".aiff", ".amr", ".flac", ".m4a", ".mp3", ".oga", ".ogg", ".opus", ".wav", ".webm", ".wma")
_LABELS = (".txt", ".json")  # a recorder's own NAME.json may lie beside the label track, so the track wins


@dataclass(frozen=True)
class Recording:
    path: Path
    labels: Labels


@dataclass(frozen=True)
class Folder:
    name: str
    recordings: tuple[Recording, ...]
    unpaired: tuple[str, ...]
    """Recordings without labels, and labels without a recording. They are not scored."""


def read_folder(folder: Path) -> Folder:
    try:
        files = sorted(path for path in folder.iterdir() if path.is_file() and not path.name.startswith("."))
    except OSError as error:
        raise WatchdeskError(
            f"Cannot read the folder {folder}: {error.strerror}. Give a folder of recordings."
        ) from error
    labels = {path.stem: path for suffix in reversed(_LABELS) for path in files if path.suffix.lower() == suffix}
    audio = [path for path in files if path.suffix.lower() in _AUDIO]
    recordings = tuple(Recording(path, load(labels[path.stem])) for path in audio if path.stem in labels)
    if not recordings:
        raise WatchdeskError(
            f"{folder} has no labelled recording. Beside NAME.wav put NAME.txt from Audacity or NAME.json; "
            "an empty file means routine traffic."
        )
    paired = {recording.path.stem for recording in recordings}
    unpaired = sorted(path.name for path in (*audio, *labels.values()) if path.stem not in paired)
    return Folder(folder.resolve().name, recordings, tuple(unpaired))


def read_folders(name: str, folders: Iterable[Path]) -> Folder:
    """As one. Scores go by a file's name, so no two may share one."""
    read = [read_folder(folder) for folder in folders]
    recordings = tuple(recording for folder in read for recording in folder.recordings)
    return Folder(name, recordings, tuple(file for folder in read for file in folder.unpaired))


def spelled_as_in(roster: Roster, vocabulary: Vocabulary, recording: Recording) -> Labels:
    """Its labels, with each caller as the roster writes them. With no roster, naming is not scored."""

    def respell(mayday: MaydayLabel) -> MaydayLabel:
        if mayday.on_roster is False or not mayday.last_name:
            return mayday
        if not roster.members:
            return mayday.model_copy(update={"last_name": ""})
        named = [member for member in roster.members if _letters(member.last_name) == _letters(mayday.last_name)]
        unit = parse_unit(mayday.unit, vocabulary)
        exact = [member for member in named if member.unit == mayday.unit]
        alike = [member for member in named if not unit or parse_unit(member.unit, vocabulary) == unit]
        found = {(member.last_name, member.unit) for member in exact or alike}
        if len(found) != 1:
            units = " or ".join(shown(member.unit) for member in named)
            raise WatchdeskError(
                f"The labels of {recording.path} name {shown(f'{mayday.last_name} {mayday.unit}'.strip())}, who is not "
                f"one member of the roster. {f'Give the unit as {units}' if named else 'Check the spelling'}. "
                'Label someone off the roster "mayday: stranger", or in JSON "on_roster": false.'
            )
        return mayday.model_copy(update=dict(zip(("last_name", "unit"), found.pop(), strict=True)))

    return recording.labels.model_copy(update={"maydays": tuple(map(respell, recording.labels.maydays))})


def _letters(name: str) -> str:
    return "".join(filter(str.isalpha, name.casefold()))
