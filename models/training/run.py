"""The whole training run: synthesise, encode, fit. Work is kept in a folder, so a second run reuses it."""

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from audio_fixtures.generator.utterance import Utterance
from models import RATE, Samples
from models.spotter import Head, save_heads, window_features
from models.training import corpus, head
from models.training.examples import examples
from models.whisper_model import WhisperModel

_TAKES = 5
_READING = 3 * RATE
_SNIPPETS = 1500
_SHARD = 50  # sources for each file of encoded windows


@dataclass(frozen=True)
class Recipe:
    voices: Path
    work: Path
    utterances: int
    rounds: int
    """How many times each source goes through other deliveries and radios."""
    epochs: int
    seed: int


def train(
    recipe: Recipe,
    readers: Sequence[Samples],
    noises: Sequence[Samples],
    encoder: WhisperModel,
    output: Path,
    report: Callable[[str], None],
) -> None:
    """`readers` is real speech without the word; `noises` is anything else."""
    shards = encode(recipe, readers, noises, encoder, report)
    # Real snippets make a head warier of short words, and a little deafer. One head learns without them and one with.
    broad = [shard for shard in shards if "-short-" not in shard.name]
    save_heads([_fitted(chosen, recipe, report) for chosen in (broad, shards)], output)


def _fitted(shards: Sequence[Path], recipe: Recipe, report: Callable[[str], None]) -> Head:
    labels = np.concatenate([np.load(shard)["labels"] for shard in shards])
    features = np.empty((len(labels), *np.load(shards[0])["features"].shape[1:]), np.float16)
    filled = 0
    for shard in shards:
        block = np.load(shard)["features"]
        features[filled : filled + len(block)] = block
        filled += len(block)
    report(f"Fitting on {len(labels):,} windows")
    return head.fit(features, labels, recipe.epochs, recipe.seed, report).arrays()


def encode(
    recipe: Recipe,
    readers: Sequence[Samples],
    noises: Sequence[Samples],
    encoder: WhisperModel,
    report: Callable[[str], None],
) -> list[Path]:
    speech, windows = recipe.work / "speech", recipe.work / "windows"
    for folder in (speech, windows):
        folder.mkdir(parents=True, exist_ok=True)
    pieces = [clip[at : at + _READING] for clip in (*readers, *noises) for at in range(0, len(clip) - RATE, _READING)]
    pieces = [piece for piece in pieces if piece.std() > 1e-4]

    snippets = _snippets(readers, recipe.seed)
    real = {"real": pieces, "short": snippets}

    def synthesise(index: int) -> Path:
        return corpus.synthesise(index, seed=recipe.seed, voices=recipe.voices, folder=speech)

    def encode_shard(job: tuple[int, str, range]) -> Path:
        round_, kind, indices = job
        synthetic = kind == "made"
        path = windows / f"{recipe.seed}-{round_}-{kind}-{indices[0]}-{indices[-1]}.npz"
        if not path.exists():
            random = np.random.default_rng([recipe.seed, round_, synthetic, indices[0]])
            features, labels = [], []
            for index in indices:
                source = Utterance.load(synthesise(index)) if synthetic else Utterance(real[kind][index])
                made = list(examples(source, _TAKES if synthetic else 1, random, noises, readers))
                features.append(window_features(encoder, [window for window, _ in made]).astype(np.float16))
                labels += [label for _, label in made]
            partial = path.with_suffix(".partial.npz")
            np.savez(partial, features=np.concatenate(features), labels=np.stack(labels))
            partial.replace(path)
            report(f"Encoded {path.stem}")
        return path

    jobs = [
        (round_, kind, range(first, min(count, first + _SHARD)))
        for round_ in range(recipe.rounds)
        for kind, count in (("made", recipe.utterances), ("real", len(pieces)), ("short", len(snippets)))
        for first in range(0, count, _SHARD)
    ]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        report(f"Synthesising {recipe.utterances:,} utterances")
        list(pool.map(synthesise, range(recipe.utterances)))
        return list(pool.map(encode_shard, jobs))


def _snippets(readers: Sequence[Samples], seed: int) -> list[Samples]:
    """A real word or two, often said again: most real transmissions are this short, and none of ours but calls."""
    random = np.random.default_rng(seed)
    snippets: list[Samples] = []
    while len(snippets) < _SNIPPETS:
        reader = readers[int(random.integers(len(readers)))]
        snippet = np.roll(reader, random.integers(len(reader)))[: int(random.uniform(0.35, 0.8) * RATE)]
        if snippet.std() > 0.8 * reader.std():
            faded = snippet * np.minimum(1, 8 * np.hanning(len(snippet))).astype(np.float32)
            snippets.append(np.tile(faded, random.choice((1, 2, 2, 3))))
    return snippets
