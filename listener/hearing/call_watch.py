"""Decide, while a transmission is still being spoken, whether it is a Mayday call. The cheapest ear is asked first."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from dataclasses import replace
from typing import Any

from listener.audio.spotting import Hit
from listener.hearing import thresholds
from listener.hearing.call_evidence import Opinion, full_evidence, scores_of, second_stage, strongest_row, with_reading
from listener.hearing.call_score import Evidence, chance
from listener.hearing.setup import Setup
from listener.language.meaning import longest_run
from listener.language.words import words_of
from models import RATE, Samples

Ask = Callable[[Callable[[], Any]], Future[Any]]
"""Runs a costlier ear somewhere else, so that the first stage goes on meanwhile."""

_MOST_OPINIONS = 4  # for a transmission, to bound the cost


class CallWatch:
    def __init__(self, setup: Setup, *, ask: Ask | None = None) -> None:
        """With no `ask`, every ear answers on the spot."""
        self._setup, self._elsewhere = setup, ask
        self._needed = max(2, setup.profile.words.repeats)
        self._asked: list[tuple[float, bool]] = []
        self._partial_run = 0
        self._answer: Future[bool] | None = None
        self.opinion: Opinion | None = None
        """The latest from every ear."""

    def by_spotter(self, hits: Sequence[Hit], audio: Samples) -> bool:
        """What is left in doubt here is judged again when the transmission is over."""
        now, setup = len(audio) / RATE, self._setup
        row = strongest_row([hit for hit in hits if now - hit.at >= thresholds.WHOLE_WORD_S])
        if len(row) < self._needed or max(scores_of(row)) < setup.tuning.likely:
            return False
        first = chance(Evidence(scores_of(row)))
        has_a_vote = self._partial_run >= self._needed and first >= setup.tuning.possible
        if has_a_vote or first >= max(thresholds.CERTAIN, setup.tuning.declare) or self.by_answer():
            return True
        is_over = now - row[-1].at >= thresholds.ROW_OVER_S and hits[-1] is row[-1]
        if first < thresholds.WORTH_HURRYING or self._answer or not self._is_a_new_question(row[-1].at, is_over):
            return False
        if self._elsewhere is None:
            return self._ask(row, audio, is_over)
        self._answer = self._elsewhere(lambda: self._ask(row, audio, is_over))
        return False

    def by_answer(self, patience_s: float = 0.0) -> bool:
        """Whether the costlier ears have meanwhile found it to be a call. If they fail, the spotter must go on."""
        if self._answer is None or not wait([self._answer], patience_s).done:
            return False
        answer, self._answer = self._answer, None
        return (
            not answer.cancelled() and answer.exception() is None and answer.result()
        )  # the words will fail too, and report it

    def by_recognizer(self, partial: str, hits: Sequence[Hit]) -> bool:
        """A partial result can be withdrawn, so it must stand twice. A grammar also turns near misses into the word."""
        setup, vocabulary = self._setup, self._setup.roster.vocabulary
        before, self._partial_run = self._partial_run, longest_run(words_of(partial), vocabulary, vocabulary.triggers)
        if setup.captioner and setup.spots:
            return False  # beside Whisper it only votes, here and when the transmission is over
        needed = self._needed if hits or not setup.spots else max(3, self._needed)
        return min(before, self._partial_run) >= needed

    def _ask(self, row: Sequence[Hit], audio: Samples, is_over: bool) -> bool:
        setup, first = self._setup, Evidence(scores_of(row))
        if setup.careful is None:
            return chance(with_reading(first, row, audio, setup)) >= setup.tuning.declare
        if not is_over:
            both = replace(first, second=scores_of(second_stage(row, audio, setup) or ()))
            return chance(both) >= max(thresholds.NEARLY_CERTAIN, setup.tuning.declare)
        self.opinion = Opinion(tuple(row), *full_evidence(row, audio, setup, setup.tuning.possible))
        return chance(self.opinion.evidence) >= setup.tuning.declare

    def _is_a_new_question(self, last_word_at: float, is_over: bool) -> bool:
        asked = [was_over for at, was_over in self._asked if abs(last_word_at - at) < thresholds.WHOLE_WORD_S]
        if len(self._asked) >= _MOST_OPINIONS or is_over in asked or (asked and self._setup.careful is None):
            return False
        self._asked.append((last_word_at, is_over))
        return True


def on_a_thread(ask: Callable[[], bool]) -> Future[bool]:
    """Not a pool's: one that hangs in a model must hold up neither other questions nor the exit."""
    answer: Future[bool] = Future()

    def run() -> None:
        try:
            answer.set_result(ask())
        except Exception as error:
            answer.set_exception(error)

    threading.Thread(target=run, name="second opinion", daemon=True).start()
    return answer
