"""Listens for a profile's cues in one transmission."""

from dataclasses import dataclass
from functools import lru_cache

from listener.incident.observations import Speech
from listener.incident.profile import Profile
from listener.incident.records import Source
from listener.language.phrases import Phrase, asserted
from listener.language.unit_towns import UnitTowns
from listener.language.units import Found, find_units
from listener.language.utterance import MOST_WORDS, Span, Utterance
from listener.language.vocabulary import Vocabulary
from listener.language.words import quote

_MOST_QUOTED = 500  # characters


@dataclass(frozen=True)
class _Compiled:
    heard: Phrase
    unless: Phrase
    by: tuple[str, ...]
    questions: bool


class Ear:
    """A profile's patterns, compiled."""

    def __init__(self, profile: Profile) -> None:
        book = profile.phrasebook()
        owners = {
            f"steps.{key}": ("command" if owner == "ic" else "dispatch",) for owner, key, _ in profile.listed_steps()
        }
        self.cues = {
            place: _Compiled(
                book.compile(cue.heard), book.compile(cue.unless), cue.by or owners.get(place, ()), cue.questions
            )
            for place, cue in profile.all_cues().items()
        }
        self.the_word = book.compile(["<mayday>"])
        self.known = book.words


def ear_for(profile: Profile) -> Ear:
    return _ear_for(profile.model_dump_json())


@lru_cache(maxsize=8)
def _ear_for(profile_json: str) -> Ear:
    return Ear(Profile.model_validate_json(profile_json))


class Heard:
    def __init__(
        self,
        ear: Ear,
        speech: Speech,
        speaker: str,
        vocabulary: Vocabulary,
        towns: UnitTowns | None = None,
        *,
        shows_command: bool = False,
    ) -> None:
        self.speech, self.speaker, self._ear, self._towns = speech, speaker, ear, towns
        self.speaker_assumed = speaker in ("command", "unknown") and not shows_command
        """The speaker counts as Command, though neither the words nor the radio show that."""
        units = find_units(speech.words[:MOST_WORDS], vocabulary)
        self.crews: list[Found] = [found for found in units if found.unit.kind not in vocabulary.command_units]
        """The units named, without chiefs."""
        self._said = Utterance(speech.words, ear.known, [(found.first, found.after) for found in units])
        self._found: dict[str, Span | None] = {}

    @property
    def has_the_word(self) -> bool:
        return bool(self._ear.the_word.spans(self._said))

    def find(self, place: str) -> Span | None:
        """Where the cue at `place` in the profile, such as "steps.ric", is first said."""
        if place not in self._found:
            self._found[place] = self._find(place)
        return self._found[place]

    def rests_on_assumption(self, place: str) -> bool:
        """The cue is found, but only because the speaker counts as Command."""
        return self.speaker_assumed and bool(self._ear.cues[place].by) and self.find(place) is not None

    def _find(self, place: str) -> Span | None:
        cue = self._ear.cues[place]
        if cue.by and ("command" if self.speaker == "unknown" else self.speaker) not in cue.by:
            return None
        for span in asserted(cue.heard, self._said):
            first, after = self._sentence(span)
            is_asked = self._said.words[after - 1].mark == "?" and not cue.questions
            if not is_asked and not any(first < end and start < after for start, end in cue.unless.spans(self._said)):
                return span
        return None

    def name_of(self, crew: Found) -> str:
        if self._towns is None:
            return str(crew.unit)
        speech = self.speech
        return self._towns.name_of(self._towns.as_spoken(crew, speech.text, speech.words, speech.radio_id))

    def crews_near(self, span: Span) -> list[Found]:
        """The units named in the same sentence."""
        first, after = self._sentence(span)
        return [found for found in self.crews if first <= found.first < after]

    def quote(self, span: Span) -> str:
        return quote(self.speech.text, self.speech.words[slice(*span)])

    def source(self, words: str | None = None) -> Source:
        """By default, of the whole transmission."""
        speech = self.speech
        return Source((words or speech.text)[:_MOST_QUOTED], speech.channel, speech.start, speech.end, self.speaker)

    def _sentence(self, span: Span) -> Span:
        stops = [at + 1 for at, word in enumerate(self._said.words) if word.mark in (".", "?")]
        first = max((stop for stop in stops if stop <= span[0]), default=0)
        return first, min((stop for stop in stops if stop >= span[1]), default=len(self._said.words))
