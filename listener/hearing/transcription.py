"""A finished transmission's words: cheaply for routine traffic, and with every ear where a Mayday may be in it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from listener.audio.cutter import BLOCK
from listener.audio.spotting import Hit, Overlay
from listener.hearing import thresholds
from listener.hearing.call_evidence import (
    full_evidence,
    is_a_call,
    of_both_stages,
    second_look,
    strongest_row,
    with_missing_looks,
)
from listener.hearing.call_score import Evidence, Verdict, chance_of_the_word, judge
from listener.hearing.channel import Transmission
from listener.hearing.setup import Setup
from listener.hearing.transcript_repair import as_a_call, with_one_word
from listener.language.context import Context
from listener.language.hints import callers_prompt
from listener.language.meaning import Intent, Reading, longest_run, read_in_context
from listener.language.repair import said_once
from listener.language.words import words_of
from models import RATE, Samples
from models.recognizer import Hints, Recognizer

_VOICE_SHARE = 0.15  # of the loudest level
_FIRST_WORD_S = 0.9
_NEXT_WORD_S = 1.0


@dataclass(frozen=True)
class Words:
    text: str
    doubtful: bool = False
    """As in `Speech`."""
    hints: Hints | None = None
    """What the recognizer was told, unless it was routine traffic."""
    faint: bool = False
    disputed: bool = False
    """Both as in `Speech`."""


def transcribe(transmission: Transmission, samples: Samples, setup: Setup, *, expected: bool) -> Words:
    """The word is `expected` while a Mayday is open."""
    transcriber = _Transcriber(with_owed_looks(transmission, setup), samples, setup)
    return transcriber.guaranteed(expected=expected) or transcriber.routine()


def transcribe_if_guaranteed(
    transmission: Transmission, samples: Samples, setup: Setup, *, expected: bool
) -> Words | None:
    """None if it proves to be routine traffic."""
    return _Transcriber(with_owed_looks(transmission, setup), samples, setup).guaranteed(expected=expected)


@dataclass(frozen=True)
class _Transcriber:
    transmission: Transmission
    samples: Samples
    setup: Setup

    def guaranteed(self, *, expected: bool) -> Words | None:
        setup, heard = self.setup, self.transmission
        if not setup.spots:
            return Words(self._careful(setup.hints) if expected or heard.called else self._routine())
        if heard.called:
            return self._call(_words_of_a_call(heard))
        # While a Mayday is open, the word once is no news.
        is_asked = is_stirring(heard) and not (expected and heard.has_one_word)
        verdict = self._verdict if is_asked else Verdict.NOTHING
        if verdict is Verdict.CALL:
            return self._call(self._evidence[1])
        if not (expected or verdict or (is_asked and self._word >= setup.tuning.possible)):
            return None
        # Told to listen for the word, a recognizer finds it in "radio" too. So only an open Mayday earns that.
        hints = setup.mayday_hints if expected and heard.urgent else setup.hints
        words = self._checked(self._careful(hints), hints, is_asked=is_asked, expected=expected)
        return replace(words, hints=words.hints or hints)

    def routine(self) -> Words:
        setup, hits = self.setup, self.transmission.hits
        if not self._run(text := self._routine()):
            may_be_a_plea = setup.careful and read_alone(text, setup).chance(Intent.PLEA) >= thresholds.MAY_BE_A_PLEA
            return self._plea(text) if may_be_a_plea else Words(text)
        is_a_pair, text = self._run(text) > 1, self._careful(setup.hints) if self._can_do_better else text
        words = self._checked(text, setup.hints, is_asked=False, expected=False)
        is_a_vote = is_a_pair and setup.captioner is not None and bool(hits) and not self._run(words.text)
        return replace(words, doubtful=words.doubtful or is_a_vote)

    def _plea(self, routine: str) -> Words:
        """The routine recognizer garbles real traffic into pleas. Of the two ears' words, the more alarming stand."""
        setup = self.setup
        careful = self._careful(setup.hints)
        if self._run(careful):
            return self._with_the_word(careful, is_asked=False, expected=False)
        by_routine, by_careful = (
            read_alone(text, setup).chance(Intent.PLEA, Intent.REPORT) for text in (routine, careful)
        )
        if by_careful >= by_routine:
            return Words(careful)
        return Words(routine, disputed=by_careful < thresholds.BEARS_OUT_A_PLEA)

    def _checked(self, text: str, hints: Hints, *, is_asked: bool, expected: bool) -> Words:
        """The words, held against the spotter's. `is_asked` is whether it has been judged by every ear already."""
        if self._run(text):
            return self._with_the_word(text, is_asked=is_asked, expected=expected)
        setup, heard = self.setup, self.transmission
        verdict, row = (self._verdict, self._evidence[1]) if is_asked else (Verdict.NOTHING, list(heard.hits))
        # A recognizer that heard nothing is no evidence against the spotter, so its reading is left out.
        if is_asked and not text and judge(replace(self._evidence[0], lead=None), setup.tuning) is Verdict.CALL:
            return self._call(row)
        is_wanted = bool(row) and (expected or (is_asked and self._word >= setup.tuning.declare))
        if is_wanted and (setup.careful is None or self._word >= setup.tuning.possible):
            if not text and verdict < Verdict.DOUBTFUL and self._word < setup.tuning.sure:
                return Words(text, faint=True)  # with no words to fit it into, only a sure one is put in
            best = max(row, key=lambda hit: hit.score)
            repaired = with_one_word(text, best, heard, self.samples, hints, setup, expected=expected)
            if repaired != text:
                return Words(repaired, doubtful=not (verdict is Verdict.DOUBTFUL or expected))
        return Words(text, doubtful=verdict is Verdict.DOUBTFUL, faint=verdict is Verdict.FAINT)

    def _with_the_word(self, text: str, *, is_asked: bool, expected: bool) -> Words:
        """A "Mayday" that a recognizer wrote passes the same test as one that the spotter heard."""
        setup = self.setup
        once = said_once(text, setup.roster.vocabulary.triggers)
        # Without the second stage, the test would fail most true answers.
        is_sure = any(hit.score >= setup.tuning.sure for hit in self.transmission.hits)
        is_believed = expected and self._run(text) == 1 and is_sure and not setup.careful
        if is_believed and not is_asked:
            return Words(once)
        row = self._evidence[1]
        if self._verdict is Verdict.CALL:
            return self._call(row)
        # One word in mid-sentence, as in an answer, may set a decoder looping.
        is_in_a_row = self._verdict is Verdict.DOUBTFUL and len(row) > 1
        is_borne_out = self._word >= (setup.tuning.possible if setup.careful else setup.tuning.declare)
        return Words(text if is_in_a_row else once, doubtful=not (is_borne_out or is_believed))

    def _call(self, hits: Sequence[Hit]) -> Words:
        setup = self.setup
        text = self._careful(hints := self._opening(hits))
        return Words(as_a_call(text, hits, self.transmission, setup), hints=hints)

    @cached_property
    def _evidence(self) -> tuple[Evidence, list[Hit]]:
        heard = self.transmission
        return full_evidence(heard.hits, heard.second_looks, heard.samples, self.setup)

    @property
    def _verdict(self) -> Verdict:
        return judge(self._evidence[0], self.setup.tuning)

    @property
    def _word(self) -> float:
        return chance_of_the_word(self._evidence[0])

    def _opening(self, hits: Sequence[Hit]) -> Hints:
        """Told that a call begins with the word and has no more of it, the recognizer makes far more of the rest."""
        setup, count, last = self.setup, 0, max(self.transmission.lead_s, _onset_s(self.transmission.samples))
        row = strongest_row(hits)
        for hit in (hit for hit in hits if hit in row or hit.score >= setup.tuning.likely):
            if hit.at - last <= (_NEXT_WORD_S if count else _FIRST_WORD_S) and count < 3:
                count, last = count + 1, hit.at
        if not count:
            return setup.mayday_hints
        word = setup.roster.vocabulary.triggers[0].capitalize()
        again = any(hit.at > last and hit.score >= setup.tuning.likely for hit in self.transmission.hits)
        prompt = callers_prompt(setup.roster) if setup.careful else ""  # a smaller model recites it
        return replace(
            setup.hints, prompt=prompt, opening=", ".join([word] * count) + ".", unsaid="" if again else word
        )

    @property
    def _can_do_better(self) -> bool:
        return self.setup.careful is not None or self.setup.captioner is not None

    def _routine(self) -> str:
        text = self.transmission.text
        return self._written(self.setup.recognizer, self.setup.hints) if text is None else text

    def _careful(self, hints: Hints) -> str:
        text = None if self._can_do_better else self.transmission.text
        return self._written(self.setup.best_recognizer, hints) if text is None else text

    def _written(self, recognizer: Recognizer, hints: Hints) -> str:
        with self.setup.meter.stage("recognition"):
            return recognizer.transcribe(self.samples, hints)

    def _run(self, text: str) -> int:
        vocabulary = self.setup.roster.vocabulary
        return longest_run(words_of(text), vocabulary, vocabulary.triggers)


def read_alone(text: str, setup: Setup) -> Reading:
    """With nothing known of the incident."""
    return read_in_context(text, setup.roster.vocabulary, Context())


def is_stirring(transmission: Transmission) -> bool:
    """Whether it is worth judging by every ear, or may prove to be."""
    return bool(transmission.owed_looks) or transmission.stir >= thresholds.WORTH_ASKING


def with_owed_looks(heard: Transmission, setup: Setup) -> Transmission:
    if setup.careful is None:
        return replace(heard, owed_looks=())
    looks = (second_look(heard.samples[:end], setup.careful.spotter, setup) for end in heard.owed_looks)
    return replace(heard, second_looks=(*heard.second_looks, *looks), owed_looks=())


def spotted_whole(heard: Transmission, setup: Setup) -> Transmission:
    """With every look of the second stage that its verdict needs, and `called` if they make it a call."""
    heard = with_owed_looks(heard, setup)
    if setup.careful is None or not is_stirring(heard):
        return heard
    looks = with_missing_looks(heard.hits, heard.second_looks, heard.samples, setup.careful.spotter, setup)
    is_called = is_a_call(*of_both_stages(heard.hits, Overlay(looks).hits()), setup)
    return replace(heard, second_looks=tuple(looks), called=is_called, urgent=heard.urgent or is_called)


def _words_of_a_call(call: Transmission) -> list[Hit]:
    """The first stage's, which goes on looking once a call is declared, unless the second heard more of it."""
    _, words = of_both_stages(call.hits, Overlay(call.second_looks).hits())
    return words if len(words) > len(strongest_row(call.hits)) else list(call.hits)


def _onset_s(samples: Samples) -> float:
    """Where the voice begins. A radio can be keyed, and hiss, for a while before it."""
    levels = samples[: len(samples) // BLOCK * BLOCK].reshape(-1, BLOCK).std(axis=1)
    return float((levels >= levels.max(initial=0) * _VOICE_SHARE).argmax()) * BLOCK / RATE if len(levels) else 0.0
