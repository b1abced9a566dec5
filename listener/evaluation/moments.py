"""The transmissions that stirred the spotter, each with what every ear makes of it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from listener.hearing.call_evidence import full_evidence, scores_of, strongest_row, with_reading
from listener.hearing.call_score import Evidence
from listener.hearing.channel import Channel, Transmission
from listener.hearing.setup import Setup
from listener.hearing.transcription import is_stirring
from models import Samples


@dataclass(frozen=True)
class Moment:
    """A transmission that stirred the spotter."""

    start: float
    end: float
    evidence: tuple[Evidence, ...]
    """As each set of ears has it. The last is the fullest."""


def moments(blocks: Iterable[Samples], setup: Setup) -> Iterator[Moment]:
    # No score reaches this cut. Once a call is declared, the spotter would look less closely at the rest.
    never = setup.tuning.model_copy(update={"declare": 2})
    channel = Channel("", replace(setup, tuning=never, careful=None, recognizer=_NoOpinion(), captioner=None))
    heard = (item for block in (*blocks, None) for item in (channel.flush() if block is None else channel.push(block)))
    for each in heard:
        if isinstance(each, Transmission) and is_stirring(each):
            yield Moment(each.start, each.end, _evidence(each, setup))


def _evidence(transmission: Transmission, setup: Setup) -> tuple[Evidence, ...]:
    hits, audio = transmission.hits, transmission.samples
    first, row = Evidence(scores_of(strongest_row(hits))), strongest_row(hits)
    full = full_evidence(hits, audio, setup)[0]
    alone = with_reading(first, row, audio, setup) if len(row) > 1 and setup.careful else first
    return tuple(dict.fromkeys((first, alone, replace(full, lead=None, fit=0.0), full)))


class _NoOpinion:
    name = "none"

    def stream(self, hints: object) -> None: ...

    def transcribe(self, samples: Samples, hints: object) -> str:
        return ""

    def score(self, samples: Samples, texts: Sequence[str], hints: object) -> None: ...
