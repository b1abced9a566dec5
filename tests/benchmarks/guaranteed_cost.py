"""What the guaranteed work costs on routine traffic, beside the routine words and a scanner transcriber's method.

python -m tests.benchmarks.guaranteed_cost FILE...
"""

import argparse
import time
from collections import Counter
from contextlib import contextmanager
from pathlib import Path

from api.cli.options import configuration_from, prepare
from listener.audio.decoding import read_blocks
from listener.evaluation.peer import PaddedRecognizer
from listener.hearing.channel import Channel, Transmission
from listener.hearing.interpreter import draft_routine, finish_routine, interpret, interpret_if_guaranteed
from listener.hearing.transcription import is_stirring
from models.recognizer import Hints
from models.store import ModelStore
from models.whisper_model import WhisperModel

GUARANTEED = ("cutting and spotting", "checks of stirrings", "words that read like trouble")
spent = Counter()


@contextmanager
def counted(work):
    began = time.process_time()
    yield
    spent[work] += time.process_time() - began


def transmissions(path, setup):
    channel = Channel("", setup)
    channel.is_hurried = True
    for block in (*read_blocks(path), None):
        with counted(GUARANTEED[0]):
            heard = channel.flush() if block is None else channel.push(block)
        yield from (each for each in heard if isinstance(each, Transmission))


def hear(transmission, setup):
    """By the same lanes as the service."""
    if transmission.called or is_stirring(transmission):
        with counted(GUARANTEED[1]):
            if interpret_if_guaranteed(transmission, setup) is not None:
                return
    with counted("routine words"):
        (draft,) = draft_routine([transmission], setup.recognizer, setup.hints, together=False)
        observations = finish_routine(transmission, draft, setup)
    if observations is None:
        with counted(GUARANTEED[2]):
            interpret(transmission, setup)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--every", type=int, default=1, help="the transcriber takes one transmission in so many")
    given = parser.parse_args()
    setup = prepare(configuration_from(None))
    transcriber = PaddedRecognizer(WhisperModel(ModelStore().require("whisper-small")), "transcriber")
    count = sampled = 0
    for transmission in (each for path in given.files for each in transmissions(path, setup)):
        hear(transmission, setup)
        if count % given.every == 0:
            with counted("the transcriber"):
                transcriber.transcribe(transmission.samples, Hints())
            sampled += 1
        count += 1
    spent["the transcriber"] *= count / sampled
    spent["all guaranteed work"] = sum(spent[work] for work in GUARANTEED)
    speech_s = setup.meter.speech_s
    print(f"{count} transmissions and {speech_s:.0f} s of speech. The transcriber took {sampled} of them.")
    for work, seconds in sorted(spent.items(), key=lambda item: item[1]):
        share = spent["the transcriber"] / seconds if seconds else float("inf")
        print(f"{work:30} {seconds:8.1f} core-s {seconds / speech_s:8.4f} a second of speech   1/{share:.1f}")


if __name__ == "__main__":
    main()
