"""The whole training run: synthesise, encode, fit both stages. Work is kept in a folder, so a second run reuses it."""

import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from audio_fixtures.generator.utterance import Utterance
from models import RATE, Samples
from models.spotter import WINDOW, Head, Spotter, save_heads, window_features
from models.training.spotter import corpus, head
from models.training.spotter.examples import examples
from models.whisper_model import WhisperModel

_TAKES, _JOINED_TAKES = 6, 2
_READING = 3 * RATE
_SNIPPETS = 1500
_SHARD = 50  # sources for each file of encoded windows
_WITH_THE_WORD, _HARDEST = 0.5, 0.3  # shares of the second stage's windows; the rest are drawn from all others
Report = Callable[[str], None]


@dataclass(frozen=True)
class Recipe:
    voices: Path
    work: Path
    utterances: int
    rounds: int
    """How many times each synthetic utterance goes through other deliveries and radios."""
    epochs: int
    seed: int
    careful_windows: int = 6000
    """For the second stage, whose encoder costs ten times as much."""


def train_first_stage(recipe: Recipe, shards: Sequence[Path], output: Path, report: Report) -> None:
    # Real snippets make a head warier of short words, and a little deafer. One head learns without them and one with.
    broad = [shard for shard in shards if "-short-" not in shard.name]
    save_heads([_fitted(chosen, recipe.epochs, recipe.seed, report) for chosen in (broad, shards)], output)


def train_second_stage(
    recipe: Recipe,
    shards: Sequence[Path],
    real_voices: Path,
    first: Spotter,
    encoder: WhisperModel,
    output: Path,
    report: Report,
) -> None:
    """It is shown what fools the first stage most. One head also learns from `real_voices`, of `encode_joined`."""
    chosen = _chosen(shards, first, recipe)

    def encode_shard(shard: Path, rows: NDArray[np.intp]) -> Path:
        path = shard.with_name(f"careful-{recipe.careful_windows}-{shard.name}")
        if not path.exists():
            with np.load(shard) as saved:
                audio, lengths, labels = saved["audio"][rows], saved["lengths"][rows], saved["labels"][rows]
            windows = (window[:length].astype(np.float32) for window, length in zip(audio, lengths, strict=True))
            features = np.concatenate([window_features(encoder, [window]) for window in windows])
            _save(path, features=features.astype(np.float16), labels=labels)
            report(f"Encoded {path.stem}")
        return path

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        careful = list(pool.map(encode_shard, chosen, chosen.values()))
    lessons = enumerate((careful, [*careful, real_voices]))
    save_heads([_fitted(own, 2 * recipe.epochs, recipe.seed + number, report) for number, own in lessons], output)


def encode_joined(
    recipe: Recipe,
    joined: Iterable[Utterance],
    readers: Sequence[Samples],
    noises: Sequence[Samples],
    encoder: WhisperModel,
) -> Path:
    """The second stage's windows of words that were joined from real speakers' sounds."""
    path = recipe.work / "windows" / f"careful-{recipe.seed}-joined.npz"
    if not path.exists():
        random = np.random.default_rng([recipe.seed, 7])
        made = [example for source in joined for example in examples(source, _JOINED_TAKES, random, noises, readers)]
        features = np.concatenate([window_features(encoder, [window]) for window, _ in made])
        _save(path, features=features.astype(np.float16), labels=np.stack([labels for _, labels in made]))
    return path


def _chosen(shards: Sequence[Path], first: Spotter, recipe: Recipe) -> dict[Path, NDArray[np.intp]]:
    has_word, false_scores, counts = [], [], []
    for shard in shards:
        with np.load(shard) as saved:
            for features, labels in zip(saved["features"], saved["labels"], strict=True):
                has_word.append(labels.max() == 1)
                false_scores.append(first.head(features.astype(np.float32))[labels == 0].max(initial=0))
            counts.append(len(saved["labels"]))
    order, wanted = np.random.default_rng(recipe.seed).permutation(len(has_word)), recipe.careful_windows
    positive = np.array(has_word)[order]
    words, others = order[positive][: int(_WITH_THE_WORD * wanted)], order[~positive]
    hardest = others[np.argsort(-np.array(false_scores)[others], kind="stable")][: int(_HARDEST * wanted)]
    is_chosen = np.zeros(len(order), bool)
    is_chosen[[*words, *hardest]] = True
    is_chosen[others[~is_chosen[others]][: wanted - is_chosen.sum()]] = True
    parts = zip(shards, np.split(is_chosen, np.cumsum(counts)[:-1]), strict=True)
    return {shard: np.flatnonzero(part) for shard, part in parts if part.any()}


def _fitted(shards: Sequence[Path], epochs: int, seed: int, report: Report) -> Head:
    labels = np.concatenate([np.load(shard)["labels"] for shard in shards])
    features = np.empty((len(labels), *np.load(shards[0])["features"].shape[1:]), np.float16)
    filled = 0
    for shard in shards:
        block = np.load(shard)["features"]
        features[filled : filled + len(block)] = block
        filled += len(block)
    report(f"Fitting on {len(labels):,} windows")
    return head.fit(features, labels, epochs, seed, report).arrays()


def encode(
    recipe: Recipe, readers: Sequence[Samples], noises: Sequence[Samples], encoder: WhisperModel, report: Report
) -> list[Path]:
    """The first stage's windows. `readers` is real speech without the word; `noises` is anything else."""
    speech, windows = recipe.work / "speech", recipe.work / "windows"
    for folder in (speech, windows):
        folder.mkdir(parents=True, exist_ok=True)
    pieces = [clip[at : at + _READING] for clip in (*readers, *noises) for at in range(0, len(clip) - RATE, _READING)]
    real = {"real": [piece for piece in pieces if piece.std() > 1e-4], "short": _snippets(readers, recipe.seed)}

    def synthesise(index: int) -> Path:
        return corpus.synthesise(index, seed=recipe.seed, voices=recipe.voices, folder=speech)

    def encode_shard(job: tuple[int, str, range]) -> Path:
        round_, kind, indices = job
        synthetic = kind == "made"
        path = windows / f"{recipe.seed}-{round_}-{kind}-{indices[0]}-{indices[-1]}.npz"
        if not path.exists():
            random = np.random.default_rng([recipe.seed, round_, synthetic, indices[0]])
            features, made = [], []
            for index in indices:
                source = Utterance.load(synthesise(index)) if synthetic else Utterance(real[kind][index])
                own = list(examples(source, _TAKES if synthetic else 1, random, noises, readers))
                features.append(window_features(encoder, [window for window, _ in own]).astype(np.float16))
                made += own
            _save(
                path,
                features=np.concatenate(features),
                labels=np.stack([label for _, label in made]),
                audio=np.stack([np.pad(window, (0, WINDOW - len(window))) for window, _ in made]).astype(np.float16),
                lengths=np.array([len(window) for window, _ in made]),
            )
            report(f"Encoded {path.stem}")
        return path

    sets = [(round_, "made", recipe.utterances) for round_ in range(recipe.rounds)]
    sets += [(0, kind, len(clips)) for kind, clips in real.items()]
    jobs = [
        (round_, kind, range(first, min(count, first + _SHARD)))
        for round_, kind, count in sets
        for first in range(0, count, _SHARD)
    ]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        report(f"Synthesising {recipe.utterances:,} utterances")
        list(pool.map(synthesise, range(recipe.utterances)))
        return list(pool.map(encode_shard, jobs))


def _save(path: Path, **arrays: NDArray[np.generic]) -> None:
    partial = path.with_suffix(".partial.npz")
    np.savez(partial, allow_pickle=False, **arrays)
    partial.replace(path)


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
