"""Load what `listen` needs. Where a site has worked, it makes do with the models that are still sound."""

from collections.abc import Iterator, Sequence

from api.cli.options import members_on_duty, model_store, prepare
from listener.config.configuration import Configuration
from listener.config.procedures import load_procedure
from listener.config.tuning import Tuning
from listener.hearing.setup import Setup
from listener.language.roster import Roster
from listener.runtime.last_good import LastGood
from listener.service.ingest.pool import model_slots
from listener.service.start import with_usable_files
from models import Samples, WatchdeskError
from models.recognizer import Hints

_SPOTTERS_MODEL = "whisper-tiny"
_WHISPERS = ("whisper-base", _SPOTTERS_MODEL, "whisper-small.en", "whisper-small")


class NoRecognizer:
    """With it, buttons, operators and the Maydays that are open still raise their alarms."""

    name = "none"

    def stream(self, hints: Hints) -> None:
        return None

    def transcribe(self, samples: Samples, hints: Hints) -> str:
        return ""

    def score(self, samples: Samples, texts: Sequence[str], hints: Hints) -> None:
        return None


def prepare_to_listen(configuration: Configuration, files: LastGood) -> Setup:
    usable, slots = with_usable_files(configuration, files), model_slots(configuration)
    try:
        return prepare(usable, slots)
    except Exception as error:
        if not files.has_worked:
            raise
        cause = str(error) if isinstance(error, WatchdeskError) else f"The models cannot be loaded ({error!r})."
    for tuning in _lesser(configuration.tuning):
        try:
            setup = prepare(usable.model_copy(update={"tuning": tuning}), slots, may_wait=False)
        except Exception:
            continue
        spotter = "" if tuning.spotter else " and no spotter"
        files.lacking_models = f"Watchdesk listens with {setup.recognizer.name}{spotter} until it is restarted. {cause}"
        return setup
    files.lacking_models = f"No speech is heard, since no model can be loaded. {cause}"
    profile, tuning = load_procedure(usable.procedure), configuration.tuning.model_copy(update={"spotter": False})
    return Setup(None, NoRecognizer(), tuning, profile, Roster(members_on_duty(usable), profile.words))


def _lesser(wanted: Tuning) -> Iterator[Tuning]:
    """The best first, and none that needs a download. The spotter matters more than any recognizer."""
    store = model_store()
    sound = [name for name in _WHISPERS if store.installed(name) and not store.damage(name)]
    if wanted.spotter and _SPOTTERS_MODEL in sound:
        yield from (wanted.model_copy(update={"recognizer": name}) for name in sound)
    own = [wanted.recognizer] if "whisper-base" in sound and wanted.recognizer not in _WHISPERS else []
    for name in (*own, *sound):
        yield wanted.model_copy(update={"recognizer": name, "spotter": False})
