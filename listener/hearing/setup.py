"""Everything that the channels share: the models, the procedure, the roster and the settings."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from listener.config.tuning import Tuning
from listener.hearing.careful import CarefulEar, load_careful_ear
from listener.hearing.heap import share_one_heap
from listener.hearing.meter import Meter
from listener.incident.profile import Profile
from listener.language.hints import mayday_hints, routine_hints
from listener.language.identity import Member
from listener.language.roster import Roster
from listener.language.words import plain
from models import RATE
from models.loading import load_recognizer
from models.priority import loaded_nicely
from models.recognizer import Batching, Hints, Recognizer
from models.spotter import Spotter
from models.store import ModelStore
from models.vosk_recognizer import VoskRecognizer
from models.whisper_model import WhisperModel
from models.whisper_recognizer import WhisperRecognizer

_RECOGNIZER_NICENESS = 3  # half of another thread's share, so that it holds up no channel's spotter
_ROUGH_NICENESS = 6  # a quarter of another thread's share; with much less, a batch could be taken for hung


@dataclass(frozen=True)
class Setup:
    spotter: Spotter | None
    recognizer: Recognizer
    tuning: Tuning
    profile: Profile
    roster: Roster
    meter: Meter = field(default_factory=Meter)
    rough: Batching | None = None
    """A quicker and worse recognizer, for routine traffic that would otherwise go untranscribed."""
    careful: CarefulEar | None = None
    careful_note: str = ""
    """Why there is none, though one was wanted."""
    captioner: Recognizer | None = None
    """Vosk beside Whisper: it streams all traffic, and votes on the word."""

    @property
    def best_recognizer(self) -> Recognizer:
        return self.careful.recognizer if self.careful else self.recognizer

    @property
    def streaming_recognizer(self) -> Recognizer:
        return self.captioner or self.recognizer

    def metered_by(self, meter: Meter) -> "Setup":
        """Unlike `replace`, it keeps the hints, which are costly to work out for a large roster."""
        twin = replace(self, meter=meter)
        vars(twin).update(hints=self.hints, mayday_hints=self.mayday_hints)
        return twin

    def on_fire(self, department: str, units: Sequence[str]) -> "Setup":
        """With `Roster.on_fire`, and the same hints."""
        twin = replace(self, roster=self.roster.on_fire(department, units))
        vars(twin).update(hints=self.hints, mayday_hints=self.mayday_hints)
        return twin

    @property
    def words_in_a_call(self) -> int:
        """In a row, to be declared before there is a transcript."""
        return max(2, self.profile.words.repeats)

    @cached_property
    def spots(self) -> bool:
        """The spotter knows one word, so it is of no use to a procedure with another."""
        knows_the_word = any("".join(plain(trigger)) == "mayday" for trigger in self.profile.words.triggers)
        return self.spotter is not None and self.tuning.spotter and knows_the_word

    @cached_property
    def hints(self) -> Hints:
        book = self.profile.phrasebook()
        for cue in self.profile.all_cues().values():
            book.compile(cue.heard)
        return routine_hints(self.roster, tuple(sorted(book.words)))

    @cached_property
    def mayday_hints(self) -> Hints:
        return mayday_hints(self.roster, self.hints)


def load_setup(
    tuning: Tuning, profile: Profile, members: Sequence[Member], store: ModelStore, workers: int = 1
) -> Setup:
    """`workers` is how many calls each model can run at once."""
    share_one_heap()
    niceness = _RECOGNIZER_NICENESS if workers > 1 else 0
    recognizer = loaded_nicely(lambda: load_recognizer(tuning.recognizer, store, workers), niceness)
    setup = Setup(None, recognizer, tuning, profile, Roster(members, profile.words))
    if tuning.recognizer == "auto" and isinstance(recognizer, VoskRecognizer):
        whisper = loaded_nicely(lambda: load_recognizer("whisper", store, workers), niceness)
        setup = replace(setup, recognizer=whisper, captioner=recognizer)
    if tuning.wants_careful_ear and isinstance(setup.recognizer, WhisperRecognizer):
        careful, note = load_careful_ear(store, workers, however_slow=tuning.careful == "on")
        setup = replace(setup, careful=careful, careful_note=note)
    if workers > 1:
        _load_the_scorers(setup)
    if not tuning.spotter:
        return setup
    folder = store.require("whisper-tiny")
    tiny = WhisperModel(folder, workers)
    # A copy of its own, so that a backlog of routine traffic gets only the processor time that Maydays leave.
    rough = loaded_nicely(lambda: WhisperModel(folder, workers), _ROUGH_NICENESS) if workers > 1 else tiny
    return replace(setup, spotter=Spotter(tiny), rough=WhisperRecognizer(rough, "whisper-tiny"))


def _load_the_scorers(setup: Setup) -> None:
    """For a service. Reading their weights holds the GIL, which would stop every channel during the first Mayday."""
    for recognizer in {setup.recognizer, setup.best_recognizer}:
        recognizer.score(np.zeros(RATE, np.float32), ["Mayday"], Hints())
