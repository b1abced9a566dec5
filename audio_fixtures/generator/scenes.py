"""The benchmark's scenes: each of nine kinds in each radio condition, with wording that training never heard."""

from collections.abc import Iterator, Sequence
from random import Random
from typing import TypeVar

from audio_fixtures.generator.radio import CONDITIONS
from audio_fixtures.generator.script import Line, Person, Script, roster

T = TypeVar("T")

_STRANGERS = (
    Person("Firefighter", "Abernathy", "E53"),
    Person("Captain", "Pettersen", "L31"),  # nearly two members' name
    Person("Lieutenant", "Sullivan", "T84"),  # a member's name, from another town
    Person("Firefighter", "Kaminski", "R6"),
    Person("Captain", "Oyelaran", "E35"),
)
_CALLS = (
    "Mayday, Mayday, Mayday! {name}, {unit}.",
    "Mayday Mayday Mayday, this is {name} with {unit}!",
    "Mayday! Mayday! Mayday! {unit}, {name}.",
    "Mayday, Mayday, Mayday. {name} on {unit}, I'm pinned!",
    "Mayday Mayday Mayday! {name}, {unit}, no air!",
)
_CALLS_SAID_TWICE = (
    "{name}, {unit}, Mayday, Mayday!",
    "Command, {name} on {unit}, the stairs fell! Mayday Mayday!",
    "This is {name}, {unit}. I'm stuck. Mayday! Mayday!",
)
_ANSWERS = (
    "{unit}, Command hears your Mayday.",
    "{name}, Mayday acknowledged. Where are you?",
    "Mayday understood, {unit}. The RIC is coming.",
    "Command has the Mayday from {unit}. Talk to me.",
    "Chief 3 to {name}, I copy your Mayday.",
    "{name}, this is Command. Send your Mayday.",
)
_ANSWERS_TO_A_STRANGER = (
    "Last unit with the Mayday, identify yourself.",
    "Command to the Mayday caller, go ahead.",
    "Mayday caller, Command hears you. Who is this?",
)
_REPORTS = ("{name}, {unit}. I'm lost in the cellar.", "It's {name} with {unit}, my leg is caught.")
_REBROADCASTS = (
    "Mayday, Mayday, Mayday. Dispatch to all companies, keep this channel clear.",
    "All units, all units, Mayday, Mayday. Stay off the air.",
)
_HAILS = (
    "Command from Dispatch, you have a Mayday.",
    "Dispatch calling Command, acknowledge the Mayday.",
    "Command, Dispatch. Are you hearing that Mayday?",
)
_ENDINGS = (
    "From Command, the Mayday is terminated.",
    "All companies, the Mayday is over. Back to work.",
    "Dispatch from Command, clear the Mayday.",
)
_OTHER_BUSINESS = (
    ("Command, Tanker 5 is at the hydrant.", "Tanker 5, Command copies."),
    ("Command from Medic 30.", "Go ahead, Medic 30."),
    ("Command, the power is cut.", "Received, power is cut."),
    ("Squad 40 to Command, roof is open.", "Command has that, Squad 40."),
    ("Command, where do you want the fan?", "This is Command, front door."),
)
_TRAFFIC = (
    *("Charge the second line.", "Secondary search, all clear.", "Tanker 5 is refilling."),
    *("Bring a hook to the rear.", "Fire is knocked down.", "We need lights on side Delta."),
)
_SOUND_ALIKES = (
    *("Hey Ray, hey Ray, grab the irons.", "Grade A, grade A lumber back here.", "Bay door, bay door, open it up."),
    *("They may, they may need foam.", "Meet Jay, meet Jay at the pump.", "Wait, wait, wait, shut it down!"),
    *(
        "Stairway, stairway, stairway is clear.",
        "Mainline, mainline is charged.",
        "Rainy day, rainy day, roads are slick.",
    ),
    "Spray it, spray it, spray it!",
)
_MENTIONS = (
    *("The Mayday class moves to next week.", "Crews, review the Mayday policy tonight."),
    *("Radio shop says the Mayday button is fixed.", "The May Day parade closes Elm Street."),
    "No Mayday here, that was an open mike.",
)


class _Writer:
    """Each public method writes one kind of scene."""

    def __init__(self, seed: int) -> None:
        self._random = Random(seed)
        self._decks: dict[int, list[int]] = {}

    def answered(self) -> Iterator[Line]:
        caller = self._draw(roster())
        yield self._call(caller)
        yield self._answer(caller)
        yield Line("dispatch", self._draw(_REBROADCASTS), self._gap())
        yield Line("command", self._draw(_ENDINGS), self._gap(2, 5), "ending")

    def missed(self) -> Iterator[Line]:
        yield Line("crew", self._draw(_TRAFFIC), self._gap())
        yield self._call(self._draw(roster()))

    def talked_over(self) -> Iterator[Line]:
        yield self._call(self._draw(roster()))
        hail, reply = self._draw(_OTHER_BUSINESS)
        yield Line("crew", hail, self._gap(0.7, 1.5))
        yield Line("command", reply, self._gap(0.7, 1.5))

    def repeated(self) -> Iterator[Line]:
        caller = self._draw(roster())
        yield self._call(caller)
        yield Line("caller", _fill(self._draw(_CALLS), caller), self._gap(3.5, 5.5), "repeat")
        yield Line("dispatch", self._draw(_HAILS), self._gap(1.2, 2.5))
        yield self._answer(caller, gap_s=self._gap(2.5, 4))

    def bare(self) -> Iterator[Line]:
        caller = self._draw(roster())
        yield self._call(caller, ("Mayday, Mayday, Mayday!", "Mayday Mayday Mayday!"))
        yield self._answer(caller, _ANSWERS_TO_A_STRANGER)
        yield Line("caller", _fill(self._draw(_REPORTS), caller), self._gap())

    def twice(self) -> Iterator[Line]:
        caller = self._draw(roster())
        yield self._call(caller, _CALLS_SAID_TWICE)
        yield self._answer(caller)

    def two_callers(self) -> Iterator[Line]:
        first = self._draw(roster())
        yield self._call(first)
        yield self._answer(first)
        second = self._draw(roster())
        while second == first:
            second = self._draw(roster())
        yield self._call(second, gap_s=self._gap(2, 6))

    def mutual_aid(self) -> Iterator[Line]:
        caller = self._draw(_STRANGERS)
        yield self._call(caller)
        yield self._answer(caller)

    def routine(self) -> Iterator[Line]:
        yield Line("crew", self._draw(_SOUND_ALIKES), self._gap())
        yield Line("dispatch", self._draw(_MENTIONS), self._gap())
        yield Line("crew", self._draw(_TRAFFIC), self._gap())
        yield Line("crew", self._draw(_SOUND_ALIKES), self._gap())

    def _call(self, caller: Person, wordings: Sequence[str] = _CALLS, gap_s: float | None = None) -> Line:
        return Line("caller", _fill(self._draw(wordings), caller), gap_s or self._gap(), "call", caller)

    def _answer(self, caller: Person, wordings: Sequence[str] = _ANSWERS, gap_s: float | None = None) -> Line:
        return Line("command", _fill(self._draw(wordings), caller), gap_s or self._gap(0.9, 4.5), "answer")

    def _gap(self, shortest: float = 0.8, longest: float = 2.2) -> float:
        return self._random.uniform(shortest, longest)

    def _draw(self, choices: Sequence[T]) -> T:
        """As from a shuffled deck, so that every choice is used before any is used again."""
        deck = self._decks.setdefault(hash(tuple(choices)), [])
        if not deck:
            deck += self._random.sample(range(len(choices)), len(choices))
        return choices[deck.pop()]


KINDS = ("answered", "missed", "talked_over", "repeated", "bare", "twice", "two_callers", "mutual_aid", "routine")


def scenes(seed: int) -> list[Script]:
    writer = _Writer(seed)
    pairs = [(kind, condition) for kind in KINDS for condition in CONDITIONS]
    return [
        Script(f"scenes/{number:02}-{kind}-{condition}", kind, condition, tuple(getattr(writer, kind)()))
        for number, (kind, condition) in enumerate(pairs)
    ]


def _fill(wording: str, person: Person) -> str:
    return wording.format(name=person.name, unit=person.company)
