"""What each worker hears with: the same settings and models in every process, and after every restart."""

from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import version
from pathlib import Path

from cachetools import LRUCache

from listener.config.configuration import Configuration
from listener.hearing.channel import Heard, Transmission
from listener.hearing.setup import Setup, load_setup
from listener.incident.profile import Profile
from listener.language.identity import Member
from listener.language.roster import Roster
from listener.vetting.answers import with_answers_kept
from listener.vetting.work import Work, digest
from models import WatchdeskError
from models.store import ModelStore

_HELD_BYTES = 100 * 1024**2
_LEAST_BYTES = 1024**2  # so that few parts are held, however short they are


class ModelsError(WatchdeskError):
    """No other file could be heard either."""


@dataclass(frozen=True)
class Settings:
    folder: Path
    output: Path
    configuration: Configuration
    profile: Profile
    members: tuple[Member, ...]

    def basis(self) -> dict[str, str]:
        """What every result rests on, by the name that a person knows it by."""
        return {
            "procedure": digest(self.profile.model_dump_json()),
            "roster": digest(self.members),
            "tuning or recognizer": digest(self.configuration.tuning.model_dump(exclude={"budget_s"})),
            "uploads.max_s": digest(self.configuration.uploads.max_s),
            "version of Watchdesk": digest(version("watchdesk")),
        }


def models_of(setup: Setup) -> dict[str, str | None]:
    return {
        "recognizer": setup.recognizer.name,
        "careful ear": setup.careful.recognizer.name if setup.careful else None,
        "captions": setup.captioner.name if setup.captioner else None,
    }


def settle(work: Work, settings: Settings, models: dict[str, str | None] | None) -> None:
    """The first run gives the `models`. A later one with other settings is refused, since days of work are at stake."""
    begun = work.setting("basis") or settings.basis()
    if changed := [name for name, value in settings.basis().items() if begun.get(name) != value]:
        raise WatchdeskError(
            f"{settings.output} was begun with another {' and '.join(changed)}. Give the same to go on, or another "
            "--output to hear the recordings anew."
        )
    work.keep_setting("basis", begun)
    if models:
        work.keep_setting("models", models)


class Ears:
    """One process's. The models are loaded when they are first needed."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self.work = settings, Work(settings.output)
        self.held: LRUCache[int, list[Heard]] = LRUCache(_HELD_BYTES, _size_of)
        """What the quick stages made of the parts that were last heard again."""

    @cached_property
    def roster(self) -> Roster:
        """Deciding needs it, and mostly no model."""
        return Roster(self.settings.members, self.settings.profile.words)

    @cached_property
    def setup(self) -> Setup:
        settings, models = self.settings, self.work.setting("models")
        # Left to `auto`, the careful ear would go by how quick each process happened to find it.
        tuning = settings.configuration.tuning.model_copy(update={"careful": "on" if models["careful ear"] else "off"})
        try:
            setup = load_setup(tuning, settings.profile, settings.members, ModelStore())
        except WatchdeskError as error:
            raise ModelsError(str(error)) from error
        if models_of(setup) != models:
            names = ", ".join(filter(None, models.values()))
            raise ModelsError(
                f"{settings.output} was begun with the models {names}. Install just those, or give another --output."
            )
        return with_answers_kept(setup, self.work)


def _size_of(part: list[Heard]) -> int:
    """One that is larger than the cache is held alone."""
    size = sum(heard.samples.nbytes for heard in part if isinstance(heard, Transmission))
    return min(max(size, _LEAST_BYTES), _HELD_BYTES)
