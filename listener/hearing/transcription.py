"""A finished transmission's words: cheaply for routine traffic, and with every ear where a Mayday may be in it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from listener.audio.cutter import BLOCK
from listener.audio.spotting import Hit
from listener.hearing import thresholds
from listener.hearing.call_evidence import full_evidence, scores_of, strongest_row
from listener.hearing.call_score import Evidence, chance
from listener.hearing.channel import Transmission
from listener.hearing.setup import Setup
from listener.hearing.slowed_hearing import chance_with_a_slowed_hearing
from listener.hearing.transcript_repair import as_a_call, with_one_word
from listener.language.meaning import longest_run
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


def transcribe(transmission: Transmission, samples: Samples, setup: Setup, *, expected: bool) -> Words:
    """The word is `expected` while a Mayday is open."""
    transcriber = _Transcriber(transmission, samples, setup)
    return transcriber.guaranteed(expected=expected) or transcriber.routine()


def transcribe_if_guaranteed(
    transmission: Transmission, samples: Samples, setup: Setup, *, expected: bool
) -> Words | None:
    """None if it proves to be routine traffic."""
    return _Transcriber(transmission, samples, setup).guaranteed(expected=expected)


@dataclass(frozen=True)
class _Transcriber:
    transmission: Transmission
    samples: Samples
    setup: Setup

    def guaranteed(self, *, expected: bool) -> Words | None:
        setup, hits = self.setup, self.transmission.hits
        if not setup.spots:
            return Words(self._careful(setup.hints) if expected or self.transmission.called else self._routine())
        if self.transmission.called:
            return self._call(hits)
        evidence, row = self._evidence if is_stirring(self.transmission, expected=expected) else (None, [*hits])
        if evidence and chance(evidence) >= setup.tuning.declare:
            return self._call(row)
        is_likely = evidence is not None and (
            _chance_of_the_word(evidence) >= setup.tuning.possible or self._is_possible
        )
        if expected or is_likely:
            # Told to listen for the word, a recognizer finds it in "radio" too. So only an open Mayday earns that.
            hints = setup.mayday_hints if expected and self.transmission.urgent else setup.hints
            words = self._checked(self._careful(hints), hints, evidence, row, expected=expected)
            return replace(words, hints=words.hints or hints)
        return None

    def routine(self) -> Words:
        setup, hits = self.setup, self.transmission.hits
        if not self._run(text := self._routine()):
            return Words(text)
        is_a_pair, text = self._run(text) > 1, self._careful(setup.hints) if self._can_do_better else text
        words = self._checked(text, setup.hints, None, hits, expected=False)
        is_a_vote = is_a_pair and setup.captioner is not None and bool(hits) and not self._run(words.text)
        return replace(words, doubtful=words.doubtful or is_a_vote)

    def _checked(
        self, text: str, hints: Hints, evidence: Evidence | None, row: Sequence[Hit], *, expected: bool
    ) -> Words:
        """A "Mayday" that a recognizer wrote passes the same test as one that the spotter heard."""
        setup, run = self.setup, self._run(text)
        # Without the second stage, the test would fail most true answers.
        is_sure = any(hit.score >= setup.tuning.sure for hit in self.transmission.hits)
        is_believed = expected and run == 1 and is_sure and not setup.careful
        if evidence is None and run and not is_believed:
            evidence, row = self._evidence
            if chance(evidence) >= setup.tuning.declare:
                return self._call(row)
        is_possible = evidence is not None and self._is_possible
        word = _chance_of_the_word(evidence) if evidence else 0.0
        if run:
            # One word in mid-sentence, as in an answer, may set a decoder looping.
            text = text if is_possible and len(row) > 1 else said_once(text, setup.roster.vocabulary.triggers)
            is_borne_out = word >= (setup.tuning.possible if setup.careful else setup.tuning.declare)
            return Words(text, doubtful=not (is_borne_out or is_believed))
        if row and (expected or word >= setup.tuning.declare):
            best = max(row, key=lambda hit: hit.score)
            repaired = with_one_word(text, best, self.transmission, self.samples, hints, setup, expected=expected)
            text = repaired if repaired != text and not self._second_stage_denies_the_word() else text
        if self._run(text):
            return Words(text, doubtful=not (is_possible or expected))
        return Words(text, doubtful=is_possible or (word >= setup.tuning.possible and self._opens_with(row)))

    def _opens_with(self, row: Sequence[Hit]) -> bool:
        """A late grant or a shout can leave one word of a call. Real sound-alikes mostly stand alone or come later."""
        heard = self.transmission
        is_first = bool(row) and max(row, key=lambda hit: hit.score).at - heard.lead_s <= _FIRST_WORD_S
        return is_first and heard.end - heard.start >= thresholds.LONE_WORD_S

    def _second_stage_denies_the_word(self) -> bool:
        return self.setup.careful is not None and _chance_of_the_word(self._evidence[0]) < self.setup.tuning.possible

    @cached_property
    def _is_possible(self) -> bool:
        setup, (evidence, row) = self.setup, self._evidence
        score, cut = chance(evidence), setup.tuning.possible
        if chance(Evidence(evidence.first)) >= max(thresholds.NEVER_DROPPED, cut):
            return True
        if setup.careful and len(row) > 1 and thresholds.WORTH_SLOWING <= score < setup.tuning.declare:
            heard = strongest_row(self.transmission.hits) or row
            score = chance_with_a_slowed_hearing(evidence, heard, self.transmission.samples, setup)
        return score >= cut

    def _call(self, hits: Sequence[Hit]) -> Words:
        setup = self.setup
        text = self._careful(hints := self._opening(hits))
        return Words(as_a_call(text, hits, self.transmission, setup), hints=hints)

    @cached_property
    def _evidence(self) -> tuple[Evidence, list[Hit]]:
        heard, row = self.transmission, strongest_row(self.transmission.hits)
        if heard.opinion and heard.opinion.is_of(row):
            return replace(heard.opinion.evidence, first=scores_of(row)), heard.opinion.words
        return full_evidence(heard.hits, heard.samples, self.setup, self.setup.tuning.possible)

    def _opening(self, hits: Sequence[Hit]) -> Hints:
        """Told that a call begins with the word and has no more of it, the recognizer makes far more of the rest."""
        setup, count, last = self.setup, 0, max(self.transmission.lead_s, _onset_s(self.transmission.samples))
        for hit in hits:
            if hit.at - last <= (_NEXT_WORD_S if count else _FIRST_WORD_S) and count < 3:
                count, last = count + 1, hit.at
        if not count:
            return setup.mayday_hints
        word = setup.roster.vocabulary.triggers[0].capitalize()
        again = any(hit.at > last and hit.score >= setup.tuning.likely for hit in self.transmission.hits)
        return replace(setup.hints, prompt="", opening=", ".join([word] * count) + ".", unsaid="" if again else word)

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


def is_stirring(transmission: Transmission, *, expected: bool = False) -> bool:
    """Whether the costlier ears are worth asking. While a Mayday is open, the word once is no news."""
    row = strongest_row(transmission.hits)
    return sum(scores_of(row)) >= thresholds.WORTH_ASKING and not (expected and len(row) == 1)


def _chance_of_the_word(evidence: Evidence) -> float:
    return max(chance(evidence), chance(evidence.as_if_repeated()))


def _onset_s(samples: Samples) -> float:
    """Where the voice begins. A radio can be keyed, and hiss, for a while before it."""
    levels = samples[: len(samples) // BLOCK * BLOCK].reshape(-1, BLOCK).std(axis=1)
    return float((levels >= levels.max(initial=0) * _VOICE_SHARE).argmax()) * BLOCK / RATE if len(levels) else 0.0
