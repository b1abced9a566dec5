"""Every transmission that may be a call, so that none is hidden in a Mayday that the desk took it to belong to."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

from listener.incident.desk import Desk
from listener.incident.entries import Said
from listener.incident.events import Event
from listener.incident.finding import Move
from listener.language.meaning import longest_run
from listener.language.words import words_of

TakenFor = Literal["repeat", "same_mayday", "talk"]

_TAKEN_FOR: dict[Move, TakenFor] = {
    Move.CALL: "same_mayday",
    Move.CONTINUE: "same_mayday",
    Move.REPORT: "same_mayday",
    Move.REPEAT: "repeat",
}


@dataclass(frozen=True)
class Call:
    part: int
    channel: str
    start: float
    end: float
    words: str
    taken_for: TakenFor


class FurtherCalls:
    """Follows one desk. It keeps whatever has the word in it, and whatever a Mayday took for a call of its own."""

    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._calls: dict[tuple[str, float], Call] = {}

    def note(self, events: list[Event], part: int) -> None:
        """After each step of the desk. `part` is the one that is being played."""
        vocabulary = self._desk.roster.vocabulary
        for event in (event for event in events if event.type == "transcript"):
            if longest_run(words_of(event.message), vocabulary, vocabulary.triggers):
                call = Call(part, event.channel, event.details["start"], event.details["end"], event.message, "talk")
                self._calls[_key(call.channel, call.start)] = call
        for step in (step for mayday in self._desk.maydays() for step in mayday.steps):
            if step.move in _TAKEN_FOR and isinstance(step.entry, Said):
                said = step.entry.as_speech()
                key = _key(said.channel, said.start)
                known = self._calls.get(key)
                call = Call(part, said.channel, said.start, said.end, said.text, _TAKEN_FOR[step.move])
                self._calls[key] = replace(known, taken_for=call.taken_for) if known and known.words else call

    def beside(self, listed: Iterable[tuple[str, float]]) -> list[Call]:
        """`listed` has the channel and start of each transmission that is on the page already."""
        keys = {_key(channel, start) for channel, start in listed}
        return [call for key, call in self._calls.items() if key not in keys]


def _key(channel: str, start: float) -> tuple[str, float]:
    return channel, round(start, 2)  # as events round it
