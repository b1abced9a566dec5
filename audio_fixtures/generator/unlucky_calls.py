"""Two unanswered calls for each mishap: one on an analog radio, and one on a digital."""

from itertools import product
from random import Random

from audio_fixtures.generator.mishaps import MISHAPS
from audio_fixtures.generator.script import Line, Script, roster

_WORDINGS = {"analog": "Mayday, Mayday, Mayday! {name}, {unit}.", "digital": "Mayday Mayday Mayday, {unit}, {name}!"}


def unlucky_calls(seed: int) -> list[Script]:
    cases = list(product(MISHAPS, _WORDINGS))
    scripts = []
    for (mishap, radio), caller in zip(cases, Random(seed).sample(roster(), len(cases)), strict=True):
        call = Line(
            "caller", _WORDINGS[radio].format(name=caller.name, unit=caller.company), 0.8, "call", caller, mishap
        )
        scripts.append(Script(f"mishaps/{mishap}-{radio}", mishap, radio, (call,), group="mishap"))
    return scripts
