"""Follow one transmission as it is spoken: when each ear looks, and whether by now it is a Mayday call."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from typing import Any

from listener.audio.spotting import FADE, Hit, Look, Overlay, Spotting
from listener.hearing import thresholds
from listener.hearing.call_evidence import (
    is_a_call,
    of_both_stages,
    scores_of,
    second_look,
    strongest_row,
    with_reading,
)
from listener.hearing.call_score import Evidence, chance
from listener.hearing.setup import Setup
from listener.language.meaning import longest_run
from listener.language.words import words_of
from models import RATE, Samples

Ask = Callable[[Callable[[], Any]], Future[Any]]
"""Runs a costlier ear somewhere else, so that the first stage goes on meanwhile."""

_MOST_PROMPT_QUESTIONS = 4  # for a transmission, to bound the work that is never shed


@dataclass(frozen=True)
class Hits:
    """Each stage's."""

    first: Sequence[Hit] = ()
    second: Sequence[Hit] = ()

    def later(self, seconds: float) -> "Hits":
        first, second = ([Hit(hit.at + seconds, hit.score) for hit in own] for own in (self.first, self.second))
        return Hits(first, second)

    def since(self, at: float) -> "Hits":
        return Hits([hit for hit in self.first if hit.at >= at], [hit for hit in self.second if hit.at >= at])


class CallWatch:
    def __init__(self, setup: Setup, carried: Hits | None = None, ask: Ask | None = None) -> None:
        """`carried` are the words of the transmissions just before. With no `ask`, every ear answers on the spot."""
        self._setup, self._carried, self._ask = setup, carried or Hits(), ask
        self._needed = setup.words_in_a_call
        self._first = Spotting(setup.spotter, setup.tuning.hop_s) if setup.spotter and setup.spots else None
        self._whole_until_s = 0.0
        """A later word has not been heard to its end."""
        self._second: list[Hit] = []
        self._read: Evidence | None = None
        self._asked_until_s, self._prompt_questions = 0.0, 0
        self._waiting: dict[Future[Look | Evidence], int] = {}
        """With the sample at which each was asked."""
        self._partial_run = 0
        self._has_news = False
        self.second_looks: list[Look] = []
        self.is_call = False
        """By the spotter. Once set, it stays."""

    @property
    def spots(self) -> bool:
        return self._first is not None

    @property
    def hits(self) -> list[Hit]:
        """The first stage's, in this transmission."""
        return self._first.hits if self._first else []

    @property
    def all_hits(self) -> Hits:
        return Hits([*self._carried.first, *self.hits], [*self._carried.second, *self._second])

    def hear(self, audio: Samples, speech_ends: int, *, is_hurried: bool = False) -> None:
        """After each block, with the whole transmission so far. If it `is_hurried`, extra looks are left out."""
        if self._first is None:
            return
        if self._first.is_due(len(audio), speech_ends, is_hurried=is_hurried):
            self._look_first(self._first, audio, speech_ends)
            if self._has_a_new_pair(is_hurried=is_hurried):
                self._prompt_questions += 1
                self._ask_about(audio)
        is_time = len(audio) / RATE >= max(self._asked_until_s + thresholds.SECOND_HOP_S, thresholds.FIRST_PAIR_S)
        if is_time and not is_hurried and self._wants_an_extra_look(speech_ends):
            self._ask_about(audio)
        self._judge()

    def finish(self, audio: Samples, speech_ends: int, *, is_hurried: bool = False) -> tuple[int, ...]:
        """The transmission is over, and waits for no ear. Returns where each look ends that the second stage owes."""
        if self._first is None:
            return ()
        if self._first.has_unseen(speech_ends):
            self._look_first(self._first, audio, speech_ends)
        self._judge()
        for answer in self._waiting:
            answer.cancel()
        if self.is_call or is_hurried or self._setup.careful is None:
            return ()
        last = (len(audio),) if self._wants_an_extra_look(speech_ends) else ()
        return (*self._waiting.values(), *last)

    def by_recognizer(self, partial: str) -> bool:
        """A partial result can be withdrawn, so it must stand twice. A grammar also turns near misses into the word."""
        setup, vocabulary = self._setup, self._setup.roster.vocabulary
        before, self._partial_run = self._partial_run, longest_run(words_of(partial), vocabulary, vocabulary.triggers)
        self._has_news |= before != self._partial_run
        if setup.captioner and setup.spots:
            return False  # beside Whisper it only votes, here and when the transmission is over
        needed = self._needed if self.hits or not setup.spots else max(3, self._needed)
        return min(before, self._partial_run) >= needed

    def settle(self) -> None:
        """It has been declared, so the costlier ears have no more to say."""
        self.is_call = True
        if self._first:
            self._first.settled = True

    def evidence(self) -> tuple[Evidence, list[Hit]]:
        """So far, with the words of its row."""
        first, vote = self._whole_words(), self._partial_run >= self._needed
        if self._setup.careful:
            evidence, words = of_both_stages(first, self.all_hits.second)
            return replace(evidence, has_a_vote=vote), words
        words = strongest_row(first)
        unread = Evidence(scores_of(words)).with_the_worst_reading()
        return replace(self._read or unread, first=unread.first, has_a_vote=vote), words

    def _whole_words(self) -> list[Hit]:
        return [hit for hit in self.all_hits.first if hit.at <= self._whole_until_s]

    def _look_first(self, first: Spotting, audio: Samples, speech_ends: int) -> None:
        with self._setup.meter.stage("spotting"):
            first.look(audio)
        is_speaking = first.has_unseen(speech_ends)
        self._whole_until_s = len(audio) / RATE - (thresholds.WHOLE_WORD_S if is_speaking else 0)
        self._has_news = True
        self._judge()

    def _has_a_new_pair(self, *, is_hurried: bool) -> bool:
        """A likely call does not wait for the next extra look."""
        row = strongest_row(self._whole_words())
        if self.is_call or len(row) < self._needed or max(scores_of(row)) < self._setup.tuning.likely:
            return False
        if row[-1].at + thresholds.WHOLE_WORD_S <= self._asked_until_s:
            return False
        if self._setup.careful and not is_hurried:
            return True
        is_likely = chance(Evidence(scores_of(row))) >= thresholds.WORTH_HURRYING
        return is_likely and self._prompt_questions < _MOST_PROMPT_QUESTIONS

    def _wants_an_extra_look(self, speech_ends: int) -> bool:
        """The second stage hears each opening, and all that stirs the first."""
        if self.is_call or self._setup.careful is None or speech_ends + FADE <= self._asked_until_s * RATE:
            return False
        is_stirred = bool(self.hits) and self._asked_until_s < self.hits[-1].at + thresholds.AFTER_A_STIR_S
        return is_stirred or self._asked_until_s < thresholds.OPENING_S

    def _ask_about(self, audio: Samples) -> None:
        setup, row = self._setup, strongest_row(self._whole_words())
        self._asked_until_s, self._read = len(audio) / RATE, None

        def opinion() -> Look | Evidence:
            if setup.careful:
                return second_look(audio, setup.careful.spotter, setup)
            return with_reading(row, audio, setup)

        if self._ask:
            self._waiting[self._ask(opinion)] = len(audio)
        else:
            self._take(opinion())

    def _take(self, opinion: Look | Evidence) -> None:
        self._has_news = True
        if isinstance(opinion, Evidence):
            self._read = opinion
        else:
            self.second_looks.append(opinion)
            self._second = Overlay(self.second_looks).hits()

    def _judge(self) -> None:
        for answer in [answer for answer in self._waiting if answer.done()]:
            del self._waiting[answer]
            # An ear that fails must not stop the first stage. The words will fail too, and report it.
            if not answer.cancelled() and answer.exception() is None:
                self._take(answer.result())
        if self._has_news and not self.is_call and (self.hits or self._second):
            self.is_call = is_a_call(*self.evidence(), self._setup)
        self._has_news = False
