"""The transmissions that stirred the spotter, each with what every ear makes of it."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from listener.hearing.call_evidence import full_evidence
from listener.hearing.call_score import Evidence
from listener.hearing.channel import Channel, Transmission
from listener.hearing.setup import Setup
from listener.hearing.transcription import is_stirring, with_owed_looks
from models import Samples


@dataclass(frozen=True)
class Moment:
    """A transmission that stirred the spotter."""

    start: float
    end: float
    evidence: Evidence


def moments(blocks: Iterable[Samples], setup: Setup) -> Iterator[Moment]:
    # No score reaches this cut. Once a call is declared, the second stage would look no further.
    never = setup.tuning.model_copy(update={"declare": 2})
    channel = Channel("", replace(setup, tuning=never, recognizer=_NoOpinion(), captioner=None))
    heard = (item for block in (*blocks, None) for item in (channel.flush() if block is None else channel.push(block)))
    for each in (with_owed_looks(item, setup) for item in heard if isinstance(item, Transmission)):
        if is_stirring(each):
            evidence, _ = full_evidence(each.hits, each.second_looks, each.samples, setup)
            yield Moment(each.start, each.end, evidence)


class _NoOpinion:
    name = "none"

    def stream(self, hints: object) -> None: ...

    def transcribe(self, samples: Samples, hints: object) -> str:
        return ""

    def score(self, samples: Samples, texts: Sequence[str], hints: object) -> None: ...
