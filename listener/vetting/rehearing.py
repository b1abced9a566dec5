"""While a Mayday is open, its incident has the careful ear, and its callers' names are listened for.

A desk needs each transmission's words before it can say who is calling at the next. That seldom changes, so the workers
hear a few transmissions ahead of it, as if it would not.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from listener.hearing.channel import Transmission
from listener.hearing.interpreter import interpret
from listener.language.identity import Identity
from listener.vetting import parts
from listener.vetting.ears import Ears
from listener.vetting.stretches import Turn, turns_from
from listener.vetting.work import Work, digest
from listener.vetting.workers import Doing


def heard_with(work: Work, turn: Turn, callers: Sequence[Identity]) -> str | None:
    """Its observations as text, if it has been heard with these callers."""
    sql = "SELECT observations FROM heard_with_callers WHERE part = ? AND number = ? AND callers = ?"
    text: str | None = work.value(sql, turn.part, turn.number, digest(*callers))
    return text


def hear_again(ears: Ears, place: int, callers: Sequence[Identity]) -> None:
    """It keeps nothing if the file no longer holds that turn."""
    ((part, number),) = ears.work.db.execute("SELECT part, number FROM turns WHERE place = ?", (place,)).fetchall()
    if part not in ears.held:  # a month of speech is too much to store, so it is cut again, by the kept answers
        found, read = parts.read(ears, part)
        ears.held[part] = [heard for _, heard in parts.quick_stages(ears, found, read.calls)]
    transmission = next(iter(ears.held[part][number:]), None)
    if isinstance(transmission, Transmission):
        row = part, number, digest(*callers), parts.as_text(interpret(transmission, ears.setup, callers))
        with ears.work.db:
            ears.work.db.execute("REPLACE INTO heard_with_callers VALUES (?, ?, ?, ?)", row)


class Rehearing:
    """Gives the workers what one desk needs. Ask it for turns in the order of their places."""

    def __init__(self, work: Work, workers: Doing, waiting: Callable[[], None]) -> None:
        """`waiting` is called every second or so."""
        self._work, self._workers, self._waiting = work, workers, waiting
        self._callers: Sequence[Identity] = ()
        """Whom the workers are hearing for. With none, they are given no more."""
        self._ending: Iterator[tuple[int, str | None]] = iter(())
        self._ended: set[int] = set()
        """The places that have ended, and have not been asked for."""

    def observations(self, turn: Turn, callers: Sequence[Identity]) -> str | None:
        """As text. None if it had to be heard again, and could not be."""
        if not turn.is_transmission:
            return turn.observations
        if digest(*callers) != digest(*self._callers):
            self.stop()
            self._callers = callers
            self._ending = self._workers.do(partial(hear_again, callers=callers), self._ahead(turn), self._waiting)
        if not callers:
            return turn.observations
        while turn.place not in self._ended and heard_with(self._work, turn, callers) is None:
            self._ended.add(next(self._ending)[0])
        self._ended = {place for place in self._ended if place > turn.place}
        return heard_with(self._work, turn, callers)

    def stop(self) -> None:
        """It waits for what is under way. Call it at the end of each stretch."""
        self._callers = ()
        list(self._ending)
        self._ended.clear()

    def _ahead(self, first: Turn) -> Iterator[int]:
        for turn in turns_from(self._work, first.place):
            if not self._callers:
                return
            if turn.is_transmission and heard_with(self._work, turn, self._callers) is None:
                yield turn.place
